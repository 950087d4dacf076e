"""Encrypts an artifact as streamed CMS EnvelopedData: RSA-OAEP for each recipient, AES-256-CBC for the content.

GCM stops at 64 GiB, and the package's signature already protects the ciphertext.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from ..errors import UsageError
from . import ber
from .algorithms import DIGEST_OIDS
from .certificates import Certificate

with suppress(ImportError):
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import padding, rsa
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

OAEP_OID = "1.2.840.113549.1.1.7"
AES_BLOCK = 16
_MGF1_OID = "1.2.840.113549.1.1.8"
_AES_256_CBC = "2.16.840.1.101.3.4.1.42"
_VERSION_0 = b"\x02\x01\x00"


def recipient_key(certificate: Certificate) -> rsa.RSAPublicKey:
    if not isinstance(certificate.public_key, rsa.RSAPublicKey) or certificate.weak_key():
        raise UsageError(f"cannot encrypt for {certificate.subject}", "A recipient needs an RSA key of 2048 bits or more.")
    return certificate.public_key


def _recipient_info(certificate: Certificate, content_key: bytes) -> bytes:
    sha256 = ber.encode(ber.SEQUENCE, ber.encode_oid(DIGEST_OIDS["sha-256"]))
    mask = ber.encode(ber.SEQUENCE, ber.encode_oid(_MGF1_OID), sha256)
    parameters = ber.encode(ber.SEQUENCE, ber.encode(ber.CONTEXT_0, sha256), ber.encode(ber.CONTEXT_1, mask))
    wrapped = recipient_key(certificate).encrypt(content_key, padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None))
    return ber.encode(
        ber.SEQUENCE,
        _VERSION_0,
        certificate.issuer_and_serial,
        ber.encode(ber.SEQUENCE, ber.encode_oid(OAEP_OID), parameters),
        ber.encode(ber.OCTETS, wrapped),
    )


class Envelope:
    """The content's size is known, so the output is plain DER and its size is known too."""

    def __init__(self, recipients: Sequence[Certificate], plain_size: int) -> None:
        self._key, self._vector = os.urandom(32), os.urandom(AES_BLOCK)
        self._padding = AES_BLOCK - plain_size % AES_BLOCK
        cipher_size = plain_size + self._padding
        cipher = ber.encode(ber.SEQUENCE, ber.encode_oid(_AES_256_CBC), ber.encode(ber.OCTETS, self._vector))
        recipient_infos = ber.encode(ber.SET, *sorted(_recipient_info(each, self._key) for each in recipients))
        self._head = b""
        for tag, fields in (
            (ber.PRIMITIVE_0, b""),
            (ber.SEQUENCE, ber.encode_oid(ber.DATA) + cipher),
            (ber.SEQUENCE, _VERSION_0 + recipient_infos),
            (ber.CONTEXT_0, b""),
            (ber.SEQUENCE, ber.encode_oid(ber.ENVELOPED_DATA)),
        ):
            self._head = ber.header(tag, len(fields) + len(self._head) + cipher_size) + fields + self._head
        self.size = len(self._head) + cipher_size

    def encrypt(self, plain: Iterable[bytes]) -> Iterator[bytes]:
        encryptor = Cipher(algorithms.AES(self._key), modes.CBC(self._vector)).encryptor()
        yield self._head
        for chunk in plain:
            yield encryptor.update(chunk)
        yield encryptor.update(bytes([self._padding]) * self._padding) + encryptor.finalize()
