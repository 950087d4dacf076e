"""Reads the key and the certificates that a task's options name."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

from ..crypto.certificates import Certificate, load_certificates
from ..crypto.keys import Identity, SoftwareKey, identify, load_key
from ..dependencies import CMS_LIBRARIES, require
from ..errors import UsageError
from ..grouping import grouped
from ..streams.source import read_small_file
from .certificate_files import load_all


class KeyOptions(NamedTuple):
    """A key in software, and its certificate."""

    private_key: str | None
    private_key_content: str | None
    private_key_passphrase: str | None
    certificate: str | None
    certificate_content: str | None


class SignerOptions(NamedTuple):
    """What signing takes beyond a key in software."""

    chain: list[str] | None
    pkcs11: dict[str, Any] | None
    vault_transit: dict[str, Any] | None = None
    timestamp_url: str | None = None


def _certificates(options: KeyOptions) -> list[Certificate]:
    if options.certificate_content:
        return load_certificates(options.certificate_content.encode(), "certificate_content")
    return load_certificates(read_small_file(options.certificate), options.certificate) if options.certificate else []


def load_software_key(options: KeyOptions, chain: list[str] | None = None) -> tuple[SoftwareKey, Identity]:
    require(*CMS_LIBRARIES)
    origin = options.private_key or "private_key_content"
    data = read_small_file(options.private_key) if options.private_key else (options.private_key_content or "").encode()
    key = load_key(data, options.private_key_passphrase, origin)
    return key, identify([key], _certificates(options), load_all(chain, load_certificates), origin)


@contextmanager
def open_identity(options: KeyOptions, signer: SignerOptions, *, check_mode: bool = False) -> Iterator[Identity]:
    """In check mode no time-stamp authority is asked, so what the identity signs is only fit to be compared."""
    require(*CMS_LIBRARIES)
    with ExitStack() as stack:
        if signer.pkcs11 is not None:
            identity = stack.enter_context(_token_identity(signer.pkcs11, options, signer.chain))
        elif signer.vault_transit is not None:
            identity = _transit_identity(signer.vault_transit, options, signer.chain)
        else:
            _key, identity = load_software_key(options, signer.chain)
        if signer.timestamp_url:
            from ..crypto.stamping import TimeStampAuthority

            authority = TimeStampAuthority(signer.timestamp_url, identity.certificate, may_ask=not check_mode)
            identity = identity._replace(authority=authority)
        yield identity


@contextmanager
def _token_identity(settings: dict[str, Any], options: KeyOptions, chain: list[str] | None) -> Iterator[Identity]:
    from ..crypto.hsm import open_token_keys
    from ..crypto.token_address import TokenOptions, address_of

    address = address_of(grouped(settings, TokenOptions))
    given = _certificates(options)
    with open_token_keys(address) as keys:
        if len(keys) > 1 and not given:
            ids = ", ".join(sorted(key.key_id.hex() or "none" for key in keys))
            hint = f"Set certificate, or pkcs11.key_id to one of: {ids}."
            raise UsageError(f"there are {len(keys)} private keys {address.key_words}", hint)
        yield identify(keys, given, load_all(chain, load_certificates), settings["key_label"] or "pkcs11")


def _transit_identity(settings: dict[str, Any], options: KeyOptions, chain: list[str] | None) -> Identity:
    from ..crypto.vault_transit import TransitKey, TransitOptions

    key = TransitKey(grouped(settings, TransitOptions))
    hint = "If the key was rotated, set vault_transit.key_version to the version that the certificate is for."
    return identify([key], _certificates(options), load_all(chain, load_certificates), "vault_transit", hint)
