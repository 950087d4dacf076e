"""The signature and digest algorithms that CMS names, and checking a signature over a digest."""

from __future__ import annotations

from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

from . import ber
from .certificates import Certificate
from .unsupported import UnsupportedAlgorithm, unsupported

with suppress(ImportError):
    from cryptography import exceptions
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa, utils

DIGEST_OIDS = {
    "md5": "1.2.840.113549.2.5",
    "sha-1": "1.3.14.3.2.26",
    "sha-224": "2.16.840.1.101.3.4.2.4",
    "sha-256": "2.16.840.1.101.3.4.2.1",
    "sha-384": "2.16.840.1.101.3.4.2.2",
    "sha-512": "2.16.840.1.101.3.4.2.3",
}
_DIGEST_NAMES = {oid: name for name, oid in DIGEST_OIDS.items()}

RSA, PSS, ECDSA = "RSA", "RSA-PSS", "ECDSA"
RSA_OID = "1.2.840.113549.1.1.1"
_PSS_OID = "1.2.840.113549.1.1.10"


class Scheme(NamedTuple):
    """How a key signs a digest. The last two fields are for RSA-PSS."""

    family: str
    digest: str | None = None  # None: whichever the signer names apart
    mask_digest: str = "sha-1"
    salt_length: int = 20


_SCHEMES = {
    RSA_OID: Scheme(RSA),
    "1.2.840.113549.1.1.4": Scheme(RSA, "md5"),
    "1.2.840.113549.1.1.5": Scheme(RSA, "sha-1"),
    "1.2.840.113549.1.1.14": Scheme(RSA, "sha-224"),
    "1.2.840.113549.1.1.11": Scheme(RSA, "sha-256"),
    "1.2.840.113549.1.1.12": Scheme(RSA, "sha-384"),
    "1.2.840.113549.1.1.13": Scheme(RSA, "sha-512"),
    "1.2.840.10045.2.1": Scheme(ECDSA),
    "1.2.840.10045.4.1": Scheme(ECDSA, "sha-1"),
    "1.2.840.10045.4.3.1": Scheme(ECDSA, "sha-224"),
    "1.2.840.10045.4.3.2": Scheme(ECDSA, "sha-256"),
    "1.2.840.10045.4.3.3": Scheme(ECDSA, "sha-384"),
    "1.2.840.10045.4.3.4": Scheme(ECDSA, "sha-512"),
}
SCHEME_OIDS = {scheme: oid for oid, scheme in _SCHEMES.items()}


@cache
def hash_named(name: str) -> hashes.HashAlgorithm:
    algorithm: hashes.HashAlgorithm = getattr(hashes, name.replace("-", "").upper())()
    return algorithm


def _identifier(node: ber.Node) -> str:
    parts = node.children(ber.SEQUENCE)
    if not parts:
        raise ber.malformed()
    return parts[0].oid()


@lru_cache(maxsize=16)
def read_digest_algorithm(node: ber.Node) -> str:
    oid = _identifier(node)
    if oid not in _DIGEST_NAMES:
        raise unsupported("digest", oid)
    return _DIGEST_NAMES[oid]


@lru_cache(maxsize=16)
def read_scheme(node: ber.Node) -> Scheme:
    oid = _identifier(node)
    if oid == _PSS_OID:
        digest, mask_digest, parameters = read_padding_digests(node)
        salt_length = int.from_bytes(parameters[2].expect(ber.INTEGER).contents[:4], "big") if 2 in parameters else 20
        return Scheme(PSS, digest, mask_digest, salt_length)
    if oid not in _SCHEMES:
        raise unsupported("signature", oid)
    return _SCHEMES[oid]


def read_padding_digests(algorithm: ber.Node) -> tuple[str, str, dict[int, ber.Node]]:
    """The digest, the mask's digest and all numbered parameters of PSS or OAEP (RFC 4055), which start alike."""
    parameters = {
        field.tag - ber.CONTEXT_0: value
        for sequence in algorithm.children(ber.SEQUENCE)[1:2]
        for field in sequence.children(ber.SEQUENCE)
        for value in ber.nodes(field.contents, 0)
    }
    mask = parameters[1].children(ber.SEQUENCE)[1:] if 1 in parameters else []
    return (
        read_digest_algorithm(parameters[0]) if 0 in parameters else "sha-1",
        read_digest_algorithm(mask[0]) if mask else "sha-1",
        parameters,
    )


def family_of(certificate: Certificate) -> str | None:
    if isinstance(certificate.public_key, rsa.RSAPublicKey):
        return RSA
    return ECDSA if isinstance(certificate.public_key, ec.EllipticCurvePublicKey) else None


def signature_matches(certificate: Certificate, scheme: Scheme, algorithm: str, digest: bytes, signature: bytes) -> bool:
    key = certificate.public_key
    prehashed = utils.Prehashed(hash_named(algorithm))
    try:
        if isinstance(key, ec.EllipticCurvePublicKey) and scheme.family == ECDSA:
            key.verify(signature, digest, ec.ECDSA(prehashed))
        elif isinstance(key, rsa.RSAPublicKey) and scheme.family == RSA:
            key.verify(signature, digest, padding.PKCS1v15(), prehashed)
        elif isinstance(key, rsa.RSAPublicKey) and scheme.family == PSS:
            key.verify(signature, digest, padding.PSS(padding.MGF1(hash_named(scheme.mask_digest)), scheme.salt_length), prehashed)
        else:
            return False
    except exceptions.UnsupportedAlgorithm as error:
        raise UnsupportedAlgorithm(f"this host's OpenSSL does not support {scheme.family} with {algorithm.upper()}") from error
    except (exceptions.InvalidSignature, ValueError, OverflowError):
        return False
    return True
