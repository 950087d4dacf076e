"""Reads the keys, certificates and CRLs that a task's options name."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from typing import Any, NamedTuple, TypeVar

from ..archive.limits import Limits
from ..archive.source import read_small_file
from ..crypto.certificates import Certificate, load_certificates, load_crls
from ..crypto.keys import Identity, SoftwareKey, identify, load_key
from ..crypto.trust import TrustPolicy
from ..dependencies import CMS_LIBRARIES, require
from ..errors import FormatError, UsageError
from ..formats.dates import parse_option

Loaded = TypeVar("Loaded")


class KeyOptions(NamedTuple):
    private_key: str | None
    private_key_content: str | None
    private_key_passphrase: str | None
    certificate: str | None
    certificate_content: str | None


class TrustOptions(NamedTuple):
    trusted_roots: list[str] | None
    trusted_roots_content: str | None
    crls: list[str] | None
    at_time: str | None
    allowed_signers: object


def _certificates(options: KeyOptions) -> list[Certificate]:
    if options.certificate_content:
        return load_certificates(options.certificate_content.encode(), "certificate_content")
    return load_certificates(read_small_file(options.certificate), options.certificate) if options.certificate else []


def load_software_key(options: KeyOptions, chain: list[str] | None = None) -> tuple[SoftwareKey, Identity]:
    require(*CMS_LIBRARIES)
    origin = options.private_key or "private_key_content"
    data = read_small_file(options.private_key) if options.private_key else (options.private_key_content or "").encode()
    key = load_key(data, options.private_key_passphrase, origin)
    return key, identify(key, _certificates(options), _load_all(chain, load_certificates), origin)


@contextmanager
def open_identity(options: KeyOptions, chain: list[str] | None, token: dict[str, Any] | None) -> Iterator[Identity]:
    if token is None:
        yield load_software_key(options, chain)[1]
        return
    require(*CMS_LIBRARIES)
    from ..crypto.hsm import open_token_key

    with open_token_key(token["library"], token["token"], token["key_label"], token["pin"]) as key:
        yield identify(key, _certificates(options), _load_all(chain, load_certificates), token["key_label"])


def load_trust_policy(options: TrustOptions, limits: Limits) -> TrustPolicy:
    if options.trusted_roots or options.trusted_roots_content or options.crls:
        require(*CMS_LIBRARIES, "pyOpenSSL")
    roots = _load_all(options.trusted_roots, load_certificates)
    if options.trusted_roots_content:
        roots += load_certificates(options.trusted_roots_content.encode(), "trusted_roots_content")
    moment = parse_option(options.at_time, "at_time") if options.at_time else datetime.now(timezone.utc)
    return TrustPolicy(roots, _load_all(options.crls, load_crls), moment, _allowed_signers(options.allowed_signers), limits)


def _allowed_signers(given: object) -> list[str]:
    """Ansible would split a single subject at its commas, and each part would then allow a signer."""
    entries = [] if given is None else given if isinstance(given, list) else [given]
    if not all(isinstance(entry, str) for entry in entries):
        raise UsageError("allowed_signers holds something that is not text", "Give a list of quoted subjects or fingerprints.")
    return list(map(str, entries))


def _load_all(paths: list[str] | None, load: Callable[[bytes, str], list[Loaded]]) -> list[Loaded]:
    return [
        item for path in paths or () for item in (_load_folder(path, load) if os.path.isdir(path) else load(read_small_file(path), path))
    ]


def _load_folder(folder: str, load: Callable[[bytes, str], list[Loaded]]) -> list[Loaded]:
    """A folder may hold other files too, such as a README. One that is named like a CRL must be readable."""
    found: list[Loaded] = []
    for name in sorted(os.listdir(folder)):
        path = os.path.join(folder, name)
        try:
            found += load(read_small_file(path), path) if os.path.isfile(path) else []
        except FormatError:
            if load is load_crls and name.lower().endswith((".crl", ".crl.pem")):
                raise
    if not found:
        raise UsageError("the folder holds nothing of the kind that the option asks for", "Put PEM or DER files in it.", path=folder)
    return found
