"""Reads the key and the certificates that a task's options name."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..crypto.certificates import Certificate, load_certificates
from ..crypto.keys import Identity, SoftwareKey, identify, load_key
from ..dependencies import CMS_LIBRARIES, require
from ..streams.source import read_small_file
from .certificate_files import load_all


class KeyOptions(NamedTuple):
    private_key: str | None
    private_key_content: str | None
    private_key_passphrase: str | None
    certificate: str | None
    certificate_content: str | None


class SignerOptions(NamedTuple):
    """What signing takes beyond a key in software."""

    chain: list[str] | None
    pkcs11: dict[str, Any] | None


def _certificates(options: KeyOptions) -> list[Certificate]:
    if options.certificate_content:
        return load_certificates(options.certificate_content.encode(), "certificate_content")
    return load_certificates(read_small_file(options.certificate), options.certificate) if options.certificate else []


def load_software_key(options: KeyOptions, chain: list[str] | None = None) -> tuple[SoftwareKey, Identity]:
    require(*CMS_LIBRARIES)
    origin = options.private_key or "private_key_content"
    data = read_small_file(options.private_key) if options.private_key else (options.private_key_content or "").encode()
    key = load_key(data, options.private_key_passphrase, origin)
    return key, identify(key, _certificates(options), load_all(chain, load_certificates), origin)


@contextmanager
def open_identity(options: KeyOptions, signer: SignerOptions) -> Iterator[Identity]:
    chain, token = signer.chain, signer.pkcs11
    if token is None:
        yield load_software_key(options, chain)[1]
        return
    require(*CMS_LIBRARIES)
    from ..crypto.hsm import open_token_key

    with open_token_key(token["library"], token["token"], token["key_label"], token["pin"]) as key:
        yield identify(key, _certificates(options), load_all(chain, load_certificates), token["key_label"])
