"""Writes detached CMS signatures over a digest that was computed elsewhere."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime, timezone
from itertools import islice

from ..errors import CsarError
from ..streams.digests import new_hash
from ..streams.limits import Limits
from . import ber, pem
from .algorithms import DIGEST_OIDS, RSA, RSA_OID, SCHEME_OIDS, Scheme
from .keys import Identity
from .signed_data import SignerInfo, parse_signature

_VERSION_1 = b"\x02\x01\x01"
_BATCH = 1000  # bounds what is held for a package of very many files
# In check mode, stands for the stamp that is due, so that the signature equals none that is stored. 2.999 is the arc for examples.
_STAMP_DUE = "2.999"


def _attribute(oid: str, value: bytes) -> bytes:
    return ber.encode(ber.SEQUENCE, ber.encode_oid(oid), ber.encode(ber.SET, value))


def _time(moment: datetime) -> bytes:
    text = moment.astimezone(timezone.utc).strftime("%Y%m%d%H%M%SZ").encode()
    return ber.encode(ber.UTC_TIME, text[2:]) if b"1950" <= text[:4] < b"2050" else ber.encode(ber.GENERALIZED_TIME, text)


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
        self._signed: dict[bytes, bytes] = {}

    def sign(self, digest: bytes, previous: bytes | None = None) -> bytes:
        """The signature of a manifest or a wrapper, as PEM, with a time stamp if the identity has an authority.

        The signature value and the stamp of `previous` are used again while they hold. That makes signing
        idempotent with an authority, and with keys whose signatures are not repeatable.
        """
        if digest not in self._signed:  # a wrapper is signed once to be compared, and again to be written
            old = self._reusable(digest, previous)
            value = old.signature if old else self._new_values([digest])[0]
            self._signed[digest] = self._render(digest, value, self._stamp_attribute(value, old))
        return self._signed[digest]

    def sign_artifacts(self, requests: Iterable[tuple[bytes, bytes | None]]) -> Iterator[bytes]:
        """The signatures of many files, in order. Each request is a digest and the previous signature.

        They get no stamps: the manifest holds their digests, so its stamp dates them too.
        """
        remaining = iter(requests)
        while batch := list(islice(remaining, _BATCH)):
            kept = [self._reusable(digest, previous) for digest, previous in batch]
            new = iter(self._new_values([digest for (digest, _previous), old in zip(batch, kept) if old is None]))
            for (digest, _previous), old in zip(batch, kept):
                yield self._render(digest, old.signature if old else next(new))

    def _signed_attributes(self, digest: bytes) -> bytes:
        stated = _attribute(ber.MESSAGE_DIGEST, ber.encode(ber.OCTETS, digest))
        return b"".join(sorted([*self._attributes, stated]))

    def _to_be_signed(self, digest: bytes) -> bytes:
        return new_hash(self.algorithm, ber.encode(ber.SET, self._signed_attributes(digest))).digest()

    def _new_values(self, digests: list[bytes]) -> list[bytes]:
        return self.identity.sign_all([self._to_be_signed(digest) for digest in digests], self.algorithm)

    def _reusable(self, digest: bytes, previous: bytes | None) -> SignerInfo | None:
        """The signer of `previous`, if that is a good signature and differs from a new one only in its value and stamp."""
        if previous is not None:
            with suppress(CsarError):
                signer = parse_signature(previous, Limits()).signers[0]
                is_ours = self._render(digest, signer.signature, signer.unsigned_attributes) == previous
                if is_ours and signer.is_by(self.identity.certificate, digest):
                    return signer
        return None

    def _stamp_attribute(self, value: bytes, old: SignerInfo | None) -> bytes:
        authority = self.identity.authority
        if authority is None:
            return b""
        tokens = []
        with suppress(CsarError):
            tokens = old.stamp_tokens() if old else []
        token = authority.stamp(value, self.algorithm, tokens[0] if tokens else None)
        return _attribute(ber.TIME_STAMP, token) if token else _attribute(_STAMP_DUE, ber.NULL)

    def _render(self, digest: bytes, value: bytes, unsigned_attributes: bytes = b"") -> bytes:
        signer = ber.encode(
            ber.SEQUENCE,
            self._signer_head,
            ber.encode(ber.CONTEXT_0, self._signed_attributes(digest)),
            self._scheme,
            ber.encode(ber.OCTETS, value),
            ber.encode(ber.CONTEXT_1, unsigned_attributes) if unsigned_attributes else b"",
        )
        signed_data = ber.encode(ber.SEQUENCE, self._head, ber.encode(ber.SET, signer))
        return pem.armor("CMS", ber.encode(ber.SEQUENCE, ber.encode_oid(ber.SIGNED_DATA), ber.encode(ber.CONTEXT_0, signed_data)))
