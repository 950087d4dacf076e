"""What `intact` and `trusted` mean."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..errors import DamagedArchive
from ..formats.manifest import Entry
from ..package.package import Package
from ..streams.digests import BROKEN, algorithm_of_hex
from . import files
from .findings import Finding
from .rule import DECLARED

if TYPE_CHECKING:
    from ..crypto.certificates import Certificate


def is_intact(findings: Iterable[Finding]) -> bool:
    """No wrong digest, no listed file missing, no bad signature. A waived finding counts like any other."""
    return not any(DECLARED[finding["rule"]].breaks_integrity for finding in findings)


def self_evident_certificate(package: Package, path: Sequence[Certificate]) -> str | None:
    """The package's certificate file, if it needs no digest: it holds certificates of the signer's verified path alone.

    Whoever changes such a file can put nothing into it that the operator's roots do not vouch for already.
    """
    name, contents = package.certificate_place, package.contents
    if package.security_option != 1 or not path or name not in contents.files:
        return None
    if _has_sound_digest(entry for entry, listed in package.listed if listed == name):
        return None
    from ..crypto.certificates import holds_only

    try:
        return name if holds_only(contents.read(name, "signature_size"), path) else None
    except DamagedArchive:
        return None


def covers_every_file(package: Package, excused: str | None = None) -> bool:
    """Whether the primary signature, if it holds and the package is intact, binds every file's name and content.

    A wrapper's signature covers all the bytes of the CSAR. A manifest's covers the files that it lists
    with a sound digest. An artifact's own signature never counts: it does not bind the artifact's name.
    """
    if not all(map(_has_sound_digest, files.entries_by_uri(package).values())):
        return False
    if package.wrapper is not None:
        return True
    return all(name == excused or _has_sound_digest(entries) for name, entries in files.entries_by_file(package).items())


def _has_sound_digest(entries: Iterable[Entry]) -> bool:
    for entry in entries:
        digest = entry.digest
        if digest is not None and digest.algorithm not in BROKEN and algorithm_of_hex(digest.hex) == digest.algorithm:
            return True
    return False
