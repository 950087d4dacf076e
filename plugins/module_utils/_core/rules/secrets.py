"""Encrypted artifacts, and private keys that should not have been packed."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ..dependencies import require
from ..errors import DamagedArchive, FormatError
from ..package.descriptors import ENCRYPTED_SUFFIX
from ..package.package import Package
from ..package.signature_names import is_signature
from ..package.survey import Survey
from . import source  # noqa: F401  (declares its rules for `ignore`)
from .rule import NO_CLAUSE, SHALL, WARNING, Level, Problem, Rule, clause

PRIVATE_KEY = Rule(
    "secret.private-key",
    WARNING,
    NO_CLAUSE,
    "A file holds a private key. This stops a build.",
    "Leave it out with exclude, or encrypt it. If the package was shared, replace the key.",
)
ENCRYPTED_FORMAT = Rule(
    "encrypted.format",
    SHALL,
    clause("5.5"),
    "An `.enc.cms` file is not CMS with a recipient and a cipher.",
    "Encrypt it with the encrypt option, or with openssl cms -encrypt.",
)
ENCRYPTED_NAME = Rule(
    "encrypted.name", SHALL, clause("5.5"), "An encrypted CMS file is not named `.enc.cms`.", "Rename it to NAME.enc.cms."
)


def check_keys(survey: Survey, level: Level | None = None) -> Iterator[Problem]:
    for name in sorted(survey.private_keys):
        yield PRIVATE_KEY(f"{name} holds a private key", name, level=level)


def check_encrypted(package: Package) -> Iterator[Problem]:
    for name in package.contents.files:
        if name.endswith((".cms", ".p7m", ".enc")) and not is_signature(name):
            problem = _why_not_encrypted(package, name)
            if problem is not None and name.endswith(ENCRYPTED_SUFFIX):
                yield ENCRYPTED_FORMAT(problem, name)
            elif problem is None and not name.endswith(ENCRYPTED_SUFFIX):
                yield ENCRYPTED_NAME(f"{name} is encrypted, so its name must end in {ENCRYPTED_SUFFIX}", name)


def _why_not_encrypted(package: Package, name: str) -> str | None:
    require("asn1crypto")
    from ..crypto.decryption import EncryptedArtifact

    try:
        EncryptedArtifact(islice(package.contents.container.chunks(name), 4))
    except (FormatError, DamagedArchive) as error:
        return error.message
    return None
