"""Private keys from PEM, DER and PKCS#12, and the certificate that belongs to one."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..errors import FormatError, MalformedKey, UsageError, WrongKey, WrongPassphrase
from ..text import decode
from . import ber, pem
from .algorithms import Scheme, family_of, hash_named, signature_matches
from .certificates import Certificate, distinct, from_der, from_parsed

with suppress(ImportError):
    from cryptography import exceptions
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils
    from cryptography.hazmat.primitives.serialization import pkcs12

if TYPE_CHECKING:  # it loads the HTTP client
    from .stamping import TimeStampAuthority

_LEGACY_HEADERS = re.compile(r"\s*Proc-Type:\s*4,ENCRYPTED\s+DEK-Info:\s*(\S+)(.*)", re.DOTALL)
_KEY_FORMS = "Give an RSA or ECDSA private key as PEM, DER or PKCS#12."
_ANSIBLE_VAULT = re.compile(r"\$ANSIBLE_VAULT;\d")
_ANSIBLE_VAULT_HINT = (
    "Only the controller can decrypt it. Set private_key_content to lookup('ansible.builtin.file', PATH), "
    "and give Ansible the vault password. Encode a DER or PKCS#12 key as base64 before you encrypt it."
)


class SigningKey(Protocol):
    """A private key, wherever it is kept."""

    certificates: list[Certificate]  # those that were stored with the key

    def sign_all(self, digests: Sequence[bytes], algorithm: str) -> list[bytes]:
        """One signature for each digest, in order: PKCS#1 v1.5 for RSA, DER for ECDSA."""


class SoftwareKey:
    """A private key in this process's memory."""

    _repeatable = True  # until the library proves unable

    def __init__(self, key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey, certificates: list[Certificate]) -> None:
        self.private = key
        self.certificates = certificates

    def sign_all(self, digests: Sequence[bytes], algorithm: str) -> list[bytes]:
        return [self.sign(digest, algorithm) for digest in digests]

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
    """Who signs: a key, its certificates, and the authority that stamps its signatures."""

    key: SigningKey
    family: str
    certificates: list[Certificate]  # the key's own first
    authority: TimeStampAuthority | None = None

    @property
    def certificate(self) -> Certificate:
        return self.certificates[0]

    def sign_all(self, digests: Sequence[bytes], algorithm: str) -> list[bytes]:
        """What a device or a server answers is checked, since nothing else would notice before the operator does."""
        signatures = self.key.sign_all(digests, algorithm)
        if not isinstance(self.key, SoftwareKey):
            for digest, signature in zip(digests, signatures):
                if not signature_matches(self.certificate, Scheme(self.family), algorithm, digest, signature):
                    message = f"a signature came back that does not match the certificate of {self.certificate.subject}"
                    raise WrongKey(message, "Check the HSM or the server that holds the key.")
        return signatures

    def time_stamp(self) -> dict[str, object] | None:
        """The stamp on the last manifest or wrapper that was signed, for a task's result."""
        return self.authority.summary() if self.authority else None


def identify(
    keys: Sequence[SigningKey],
    given: Sequence[Certificate],
    chain: Sequence[Certificate],
    origin: str,
    hint: str = "Give the certificate that was issued for this key.",
) -> Identity:
    """Pair one of the keys with its certificate by trying a signature, which works for a key that is kept elsewhere too."""
    offered = [(key, list(given or key.certificates)) for key in keys if given or key.certificates]
    if not offered:
        raise UsageError("no certificate comes with the key", "Set certificate or certificate_content.", path=origin)
    probe = b"nfv.csar: does this key match?".ljust(32)
    for key, candidates in offered:
        (signature,) = key.sign_all([probe], "sha-256")
        for certificate in candidates:
            family = family_of(certificate)
            if family is not None and signature_matches(certificate, Scheme(family), "sha-256", probe, signature):
                return Identity(key, family, distinct([certificate, *candidates, *chain]))
    _key, candidates = offered[0]
    raise WrongKey(f"the private key does not match the certificate of {candidates[0].subject}", hint, path=origin)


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
        _refuse_ansible_vault(data, origin)
        der = base64.b64decode(b"".join(data.split()), validate=True)
        _refuse_ansible_vault(der, origin)  # as slurp returns such a file
        return der, b""
    keys = [block for block in found if block.label.endswith("PRIVATE KEY")]
    if len(keys) != 1:
        what = "several private keys" if keys else f"a {found[0].label} block, but no private key"
        raise MalformedKey(f"the file holds {what}", _KEY_FORMS, path=origin)
    legacy = _LEGACY_HEADERS.fullmatch(keys[0].body)
    if legacy is None:
        return keys[0].der(), b""
    armored = pem.armor(keys[0].label, pem.Block(keys[0].label, legacy[2]).der())
    return b"", armored.replace(b"\n", f"\nProc-Type: 4,ENCRYPTED\nDEK-Info: {legacy[1]}\n\n".encode(), 1)


def _refuse_ansible_vault(data: bytes, origin: str) -> None:
    """A whole file, or the `!vault` value that encrypt_string prints."""
    if not pem.looks_like_der(data) and _ANSIBLE_VAULT.search(decode(data).text[:1000]):
        raise UsageError("the private key is encrypted with Ansible Vault", _ANSIBLE_VAULT_HINT, path=origin)
