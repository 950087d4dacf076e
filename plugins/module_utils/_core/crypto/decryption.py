"""Decrypts streamed CMS EnvelopedData (AES-CBC) and AuthEnvelopedData (AES-GCM) for an RSA recipient."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ..errors import FormatError, WrongKey
from . import ber
from .algorithms import RSA_OID, hash_named, read_padding_digests
from .ber_stream import BerStream
from .certificates import Certificate
from .encryption import AES_BLOCK, OAEP_OID
from .keys import SoftwareKey

with suppress(ImportError):
    from cryptography import exceptions
    from cryptography.hazmat.primitives.asymmetric import padding, rsa
    from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes
    from cryptography.hazmat.primitives.padding import PKCS7

_AES = "2.16.840.1.101.3.4.1."
_CBC_KEY_SIZES = {_AES + "2": 16, _AES + "22": 24, _AES + "42": 32}
_GCM_KEY_SIZES = {_AES + "6": 16, _AES + "26": 24, _AES + "46": 32}
_SHORTEST_TAG = 12
_MOST_RECIPIENTS = 1000


class EncryptedArtifact:
    """Reading the head proves that the file is CMS with recipients; `decrypt` goes on from there."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._stream = stream = BerStream(chunks)
        stream.enter(ber.SEQUENCE)
        if stream.small_value().oid() not in (ber.ENVELOPED_DATA, ber.AUTH_ENVELOPED_DATA):
            raise FormatError("the CMS structure is not EnvelopedData")
        stream.enter(ber.CONTEXT_0)
        stream.enter(ber.SEQUENCE)
        stream.small_value().expect(ber.INTEGER)
        if stream.next_tag() == ber.CONTEXT_0:
            stream.small_value()  # the originator's certificates
        self._recipients = stream.small_value().children(ber.SET, _MOST_RECIPIENTS)
        self._content_end = stream.enter(ber.SEQUENCE)
        stream.small_value().oid()
        self._cipher = stream.small_value().children(ber.SEQUENCE)
        if not self._recipients or not self._cipher:
            raise FormatError("the CMS structure names no recipient or no cipher")

    def decrypt(self, key: SoftwareKey, certificate: Certificate) -> Iterator[bytes]:
        """The padding or the tag is checked last, so the output counts only once the iterator has ended."""
        cipher = self._cipher[0].oid()
        key_size = {**_CBC_KEY_SIZES, **_GCM_KEY_SIZES}.get(cipher)
        if key_size is None or len(self._cipher) != 2:
            raise FormatError(f"the cipher {cipher} is neither AES-CBC nor AES-GCM")
        try:
            content_key = self._unwrap(key, certificate)
            if len(content_key) != key_size:
                raise ValueError
            yield from (self._cbc if cipher in _CBC_KEY_SIZES else self._gcm)(algorithms.AES(content_key))
        except (ValueError, IndexError, exceptions.InvalidTag, exceptions.UnsupportedAlgorithm):
            # One message for every stage, so that failures tell nothing about the padding.
            raise WrongKey("decryption failed", "The key is wrong, or the artifact was damaged before it was signed.") from None

    def _unwrap(self, key: SoftwareKey, certificate: Certificate) -> bytes:
        if not isinstance(key.private, rsa.RSAPrivateKey):
            raise WrongKey("only an RSA key can decrypt an artifact", "Ask the vendor to encrypt for an RSA certificate.")
        for recipient in self._recipients:
            fields = recipient.children(ber.SEQUENCE) if recipient.tag == ber.SEQUENCE else []
            if len(fields) == 4 and fields[1].encoded in certificate.identifiers:
                return key.private.decrypt(ber.octets(fields[3]), _key_padding(fields[2]))
        raise WrongKey(
            f"the artifact is not encrypted for {certificate.subject}",
            "Give the key of one of its recipients, or leave it out with include.",
        )

    def _cbc(self, aes: algorithms.AES) -> Iterator[bytes]:
        decryptor = Cipher(aes, modes.CBC(ber.octets(self._cipher[1]))).decryptor()
        unpadder = PKCS7(8 * AES_BLOCK).unpadder()
        for chunk in self._stream.octets(ber.PRIMITIVE_0):
            yield unpadder.update(decryptor.update(chunk))
        yield unpadder.update(decryptor.finalize()) + unpadder.finalize()

    def _gcm(self, aes: algorithms.AES) -> Iterator[bytes]:
        nonce = ber.octets(self._cipher[1].children(ber.SEQUENCE)[0])
        decryptor = Cipher(aes, modes.GCM(nonce, min_tag_length=_SHORTEST_TAG)).decryptor()
        for chunk in self._stream.octets(ber.PRIMITIVE_0):
            yield decryptor.update(chunk)
        if not self._stream.leave(self._content_end):
            raise ber.malformed()
        if self._stream.next_tag() == ber.CONTEXT_1:
            raise FormatError("authenticated attributes are not supported, as they follow the content that depends on them")
        yield decryptor.finalize_with_tag(ber.octets(self._stream.small_value()))


def _key_padding(algorithm: ber.Node) -> padding.AsymmetricPadding:
    oid = algorithm.children(ber.SEQUENCE)[0].oid()
    if oid == RSA_OID:
        return padding.PKCS1v15()
    if oid != OAEP_OID:
        raise FormatError(f"the key transport algorithm {oid} is not supported")
    digest, mask_digest, parameters = read_padding_digests(algorithm)
    label = ber.octets(parameters[2].children(ber.SEQUENCE)[1]) if 2 in parameters else b""
    return padding.OAEP(padding.MGF1(hash_named(mask_digest)), hash_named(digest), label or None)
