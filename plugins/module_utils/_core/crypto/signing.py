"""Writes detached CMS signatures over a digest that was computed elsewhere."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime, timezone

from ..errors import CsarError
from ..streams.digests import new_hash
from ..streams.limits import Limits
from . import ber, pem
from .algorithms import DIGEST_OIDS, RSA, RSA_OID, SCHEME_OIDS, Scheme
from .keys import Identity
from .signed_data import parse_signature

_VERSION_1 = b"\x02\x01\x01"
_UTC_TIME, _GENERALIZED_TIME = 0x17, 0x18


def _attribute(oid: str, value: bytes) -> bytes:
    return ber.encode(ber.SEQUENCE, ber.encode_oid(oid), ber.encode(ber.SET, value))


def _time(moment: datetime) -> bytes:
    text = moment.astimezone(timezone.utc).strftime("%Y%m%d%H%M%SZ").encode()
    return ber.encode(_UTC_TIME, text[2:]) if b"1950" <= text[:4] < b"2050" else ber.encode(_GENERALIZED_TIME, text)


class CmsSigner:
    """Encodes once what all of a package's signatures share."""

    def __init__(self, identity: Identity, algorithm: str, *, embed: bool, signing_time: datetime | None) -> None:
        self.identity = identity
        self.algorithm = algorithm
        digest_algorithm = ber.encode(ber.SEQUENCE, ber.encode_oid(DIGEST_OIDS[algorithm]))
        if identity.family == RSA:
            self._scheme = ber.encode(ber.SEQUENCE, ber.encode_oid(RSA_OID), ber.NULL)
        else:
            self._scheme = ber.encode(ber.SEQUENCE, ber.encode_oid(SCHEME_OIDS[Scheme(identity.family, algorithm)]))
        self._attributes = [_attribute(ber.CONTENT_TYPE, ber.encode_oid(ber.DATA))]
        if signing_time is not None:
            self._attributes.append(_attribute(ber.SIGNING_TIME, _time(signing_time)))
        self._signer_head = _VERSION_1 + identity.certificate.issuer_and_serial + digest_algorithm
        self._head = _VERSION_1 + ber.encode(ber.SET, digest_algorithm) + ber.encode(ber.SEQUENCE, ber.encode_oid(ber.DATA))
        if embed:
            self._head += ber.encode(ber.CONTEXT_0, *sorted(certificate.der for certificate in identity.certificates))

    def sign(self, digest: bytes, previous: bytes | None = None) -> bytes:
        """The signature of a manifest or a wrapper, as PEM."""
        return self._sign(digest, previous)

    def sign_artifacts(self, requests: Iterable[tuple[bytes, bytes | None]]) -> Iterator[bytes]:
        """The signatures of many files, in order. Each request is a digest and the previous signature."""
        return (self._sign(digest, previous) for digest, previous in requests)

    def _sign(self, digest: bytes, previous: bytes | None) -> bytes:
        """Return the signature as PEM.

        `previous` is returned if it is a good signature that differs from a new one only in its random
        part. That makes signing idempotent with keys whose signatures are not repeatable.
        """
        attributes = b"".join(sorted([*self._attributes, _attribute(ber.MESSAGE_DIGEST, ber.encode(ber.OCTETS, digest))]))
        if previous is not None:
            with suppress(CsarError):
                signer = parse_signature(previous, Limits()).signers[0]
                if self._render(attributes, signer.signature) == previous and signer.is_by(self.identity.certificate, digest):
                    return previous
        signed = new_hash(self.algorithm, ber.encode(ber.SET, attributes)).digest()
        return self._render(attributes, self.identity.key.sign(signed, self.algorithm))

    def _render(self, attributes: bytes, signature: bytes) -> bytes:
        signer = ber.encode(
            ber.SEQUENCE, self._signer_head, ber.encode(ber.CONTEXT_0, attributes), self._scheme, ber.encode(ber.OCTETS, signature)
        )
        signed_data = ber.encode(ber.SEQUENCE, self._head, ber.encode(ber.SET, signer))
        return pem.armor("CMS", ber.encode(ber.SEQUENCE, ber.encode_oid(ber.SIGNED_DATA), ber.encode(ber.CONTEXT_0, signed_data)))
