"""Private keys from PEM, DER and PKCS#12, and the certificate that belongs to one."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from ..errors import FormatError, MalformedKey, UsageError, WrongKey, WrongPassphrase
from . import ber, pem
from .algorithms import Scheme, family_of, hash_named, signature_matches
from .certificates import Certificate, distinct, from_der, from_parsed

with suppress(ImportError):
    from cryptography import exceptions
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils
    from cryptography.hazmat.primitives.serialization import pkcs12

_LEGACY_HEADERS = re.compile(r"\s*Proc-Type:\s*4,ENCRYPTED\s+DEK-Info:\s*(\S+)(.*)", re.DOTALL)
_KEY_FORMS = "Give an RSA or ECDSA private key as PEM, DER or PKCS#12."


class SigningKey(Protocol):
    certificates: list[Certificate]  # those that were stored with the key

    def sign(self, digest: bytes, algorithm: str) -> bytes: ...


class SoftwareKey:
    _repeatable = True  # until the library proves unable

    def __init__(self, key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey, certificates: list[Certificate]) -> None:
        self.private = key
        self.certificates = certificates

    def sign(self, digest: bytes, algorithm: str) -> bytes:
        prehashed = utils.Prehashed(hash_named(algorithm))
        if isinstance(self.private, rsa.RSAPrivateKey):
            return self.private.sign(digest, padding.PKCS1v15(), prehashed)
        if self._repeatable:
            with suppress(exceptions.UnsupportedAlgorithm):  # RFC 6979 needs OpenSSL 3.2
                return self.private.sign(digest, ec.ECDSA(prehashed, deterministic_signing=True))
            self._repeatable = False
        return self.private.sign(digest, ec.ECDSA(prehashed))


class Identity(NamedTuple):
    key: SigningKey
    family: str
    certificates: list[Certificate]  # the key's own first

    @property
    def certificate(self) -> Certificate:
        return self.certificates[0]


def identify(key: SigningKey, given: Sequence[Certificate], chain: Sequence[Certificate], origin: str) -> Identity:
    """Find the key's certificate by trying a signature, which works for a key in an HSM too."""
    candidates = list(given or key.certificates)
    if not candidates:
        raise UsageError("no certificate comes with the key", "Set certificate or certificate_content.", path=origin)
    probe = b"nfv.csar: does this key match?".ljust(32)
    signature = key.sign(probe, "sha-256")
    for certificate in candidates:
        family = family_of(certificate)
        if family is not None and signature_matches(certificate, Scheme(family), "sha-256", probe, signature):
            return Identity(key, family, distinct([certificate, *candidates, *chain]))
    raise WrongKey(
        f"the private key does not match the certificate of {candidates[0].subject}",
        "Give the certificate that was issued for this key.",
        path=origin,
    )


def load_key(data: bytes, passphrase: str | None, origin: str) -> SoftwareKey:
    """No message quotes the input or a library's words about it, as either could hold key material."""
    password = passphrase.encode() if passphrase else None
    protected = False
    try:
        found = [] if pem.looks_like_der(data) else pem.blocks(data)
        certificates = [from_der(block.der()) for block in found if block.label == "CERTIFICATE"]
        der, legacy_pem = _key_bytes(data, found, origin)
        shape = [] if legacy_pem else [node.tag for node in ber.nodes(der, 0)[0].children(ber.SEQUENCE)]
        is_pkcs12 = shape[:2] == [ber.INTEGER, ber.SEQUENCE] and shape[2:3] != [ber.OCTETS]
        protected = bool(legacy_pem) or is_pkcs12 or shape == [ber.SEQUENCE, ber.OCTETS]
        key: object
        if legacy_pem:
            key = serialization.load_pem_private_key(legacy_pem, password)
        elif is_pkcs12:
            key, own, others = pkcs12.load_key_and_certificates(der, password)
            certificates = [from_parsed(certificate) for certificate in (own, *others) if certificate is not None]
        else:
            key = serialization.load_der_private_key(der, password if protected else None)
    except (ValueError, TypeError, IndexError, FormatError, exceptions.UnsupportedAlgorithm, exceptions.InternalError):
        if not protected:
            raise MalformedKey("the private key is malformed", _KEY_FORMS, path=origin) from None
        cause = "the passphrase is wrong" if password else "the key is encrypted and needs a passphrase"
        raise WrongPassphrase(cause, "Check private_key_passphrase.", path=origin) from None
    if not isinstance(key, (rsa.RSAPrivateKey, ec.EllipticCurvePrivateKey)):
        raise MalformedKey("there is no RSA or ECDSA private key in it", _KEY_FORMS, path=origin)
    return SoftwareKey(key, certificates)


def _key_bytes(data: bytes, found: list[pem.Block], origin: str) -> tuple[bytes, bytes]:
    """Return the DER and, for OpenSSL's old encryption, whose parameters are PEM headers, the cleaned PEM."""
    if pem.looks_like_der(data):
        return data, b""
    if not found:  # Ansible Vault holds text, so a binary key comes as base64
        return base64.b64decode(b"".join(data.split()), validate=True), b""
    keys = [block for block in found if block.label.endswith("PRIVATE KEY")]
    if len(keys) != 1:
        what = "several private keys" if keys else f"a {found[0].label} block, but no private key"
        raise MalformedKey(f"the file holds {what}", _KEY_FORMS, path=origin)
    legacy = _LEGACY_HEADERS.fullmatch(keys[0].body)
    if legacy is None:
        return keys[0].der(), b""
    armored = pem.armor(keys[0].label, pem.Block(keys[0].label, legacy[2]).der())
    return b"", armored.replace(b"\n", f"\nProc-Type: 4,ENCRYPTED\nDEK-Info: {legacy[1]}\n\n".encode(), 1)
