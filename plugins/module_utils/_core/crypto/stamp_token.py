"""Reads an RFC 3161 time-stamp token, and checks it against a signature. Trust is judged elsewhere."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from ..errors import FormatError
from ..streams.digests import new_hash
from ..streams.limits import Limits
from . import ber
from .algorithms import read_digest_algorithm
from .certificates import Certificate
from .signed_data import SignerInfo, attribute_values, parse_signed_data

_SIGNING_CERTIFICATE = "1.2.840.113549.1.9.16.2.12"  # RFC 2634, with SHA-1
_SIGNING_CERTIFICATE_V2 = "1.2.840.113549.1.9.16.2.47"  # RFC 5035
_TIME = re.compile(rb"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.(\d{1,20}))?Z")
_MICROSECONDS = {ber.INTEGER: 1_000_000, 0x80: 1000, 0x81: 1}  # the parts of an accuracy, by tag
_ACCURACY, _ORDERING, _NONCE, _NAME, _EXTENSIONS = ber.SEQUENCE, ber.BOOLEAN, ber.INTEGER, ber.CONTEXT_0, ber.CONTEXT_1


class StampToken(NamedTuple):
    """An authority's statement that some bytes existed at `time`. It is a claim until `authority_for` accepts it."""

    time: datetime
    accuracy: timedelta  # how far `time` may be off, either way
    imprint_algorithm: str
    imprint: bytes
    serial: int
    policy: str
    nonce: int | None
    signer: SignerInfo
    certificates: list[Certificate]
    statement: bytes  # the TSTInfo, which is what the authority signed
    certificate_digests: list[tuple[str, bytes]]  # of the authority's certificate, with their algorithms

    def authority_for(self, signature: bytes, also: Iterable[Certificate] = ()) -> Certificate:
        """The certificate whose key stamped this signature value. Raises FormatError with the reason if there is none.

        `also` are certificates for a token that embeds none.
        """
        if self.imprint != new_hash(self.imprint_algorithm, signature).digest():
            raise FormatError("it was made for another signature")
        named = [each for each in (*self.certificates, *also) if self.signer.names(each) and self._binds(each)]
        if not named:
            raise FormatError("the certificate that it names as its authority's is not at hand")
        if not self.signer.is_by(named[0], new_hash(self.signer.algorithm, self.statement).digest()):
            raise FormatError(f"it does not match the key of {named[0].subject}")
        return named[0]

    def _binds(self, certificate: Certificate) -> bool:
        return all(new_hash(algorithm, certificate.der).digest() == digest for algorithm, digest in self.certificate_digests)


def parse_stamp_token(der: bytes, limits: Limits) -> StampToken:
    """Read the bare token, as a signature stores it and as the second field of a TimeStampResp holds it."""
    signed = parse_signed_data(der, limits, ber.TST_INFO)
    if len(signed.signers) != 1 or signed.attached is None:
        raise FormatError("a time stamp needs its statement and exactly one signer")
    fields = _only(ber.nodes(signed.attached, 1)).children(ber.SEQUENCE)
    if len(fields) < 5 or fields[0].integer() != 1:
        raise FormatError("the time stamp is not of version 1")
    imprint = fields[2].children(ber.SEQUENCE)
    if len(imprint) != 2:
        raise ber.malformed()
    optional = _optional_fields(fields[5:])
    return StampToken(
        time=_time(fields[4]),
        accuracy=_accuracy(optional[_ACCURACY]) if _ACCURACY in optional else timedelta(),
        imprint_algorithm=read_digest_algorithm(imprint[0]),
        imprint=imprint[1].expect(ber.OCTETS).contents,
        serial=fields[3].integer(),
        policy=fields[1].oid(),
        nonce=optional[_NONCE].integer() if _NONCE in optional else None,
        signer=signed.signers[0],
        certificates=signed.certificates,
        statement=signed.attached,
        certificate_digests=_certificate_digests(signed.signers[0]),
    )


def _only(nodes: list[ber.Node]) -> ber.Node:
    if len(nodes) != 1:
        raise ber.malformed()
    return nodes[0]


def _first(node: ber.Node) -> ber.Node:
    return _only(node.children(ber.SEQUENCE)[:1])


def _optional_fields(fields: list[ber.Node]) -> dict[int, ber.Node]:
    by_tag = {field.tag: field for field in fields}
    in_order = [tag for tag in (_ACCURACY, _ORDERING, _NONCE, _NAME, _EXTENSIONS) if tag in by_tag]
    if [field.tag for field in fields] != in_order:
        raise ber.malformed()
    for extension in by_tag[_EXTENSIONS].children(_EXTENSIONS) if _EXTENSIONS in by_tag else ():
        parts = extension.children(ber.SEQUENCE)
        if any(part.tag == ber.BOOLEAN and any(part.contents) for part in parts):
            raise FormatError(f"the time stamp has the unknown critical extension {parts[0].oid()}")
    return by_tag


def _time(node: ber.Node) -> datetime:
    match = _TIME.fullmatch(node.expect(ber.GENERALIZED_TIME).contents)
    if match is None:
        raise FormatError("the time stamp's time is not in UTC with seconds")
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    microsecond = int((match[7] or b"").ljust(6, b"0")[:6])
    try:
        return datetime(year, month, day, hour, minute, second, microsecond, timezone.utc)
    except ValueError as error:
        raise FormatError("the time stamp's time is no real date") from error


def _accuracy(node: ber.Node) -> timedelta:
    microseconds = 0
    for part in node.children(ber.SEQUENCE, 3):
        amount = part.integer(part.tag)
        if part.tag not in _MICROSECONDS or not 0 <= amount < 2**31:
            raise ber.malformed()
        microseconds += amount * _MICROSECONDS[part.tag]
    return timedelta(microseconds=microseconds)


def _certificate_digests(signer: SignerInfo) -> list[tuple[str, bytes]]:
    """The authority signs a digest of its certificate, so that no other one for the same key can stand in."""
    attributes = attribute_values(signer.signed_attributes)
    digests = []
    for oid, default in ((_SIGNING_CERTIFICATE, "sha-1"), (_SIGNING_CERTIFICATE_V2, "sha-256")):
        if oid in attributes:
            parts = _first(_first(_only(attributes[oid]))).children(ber.SEQUENCE)
            names_algorithm = bool(parts) and parts[0].tag == ber.SEQUENCE
            algorithm = read_digest_algorithm(parts.pop(0)) if names_algorithm else default
            digests.append((algorithm, _only(parts[:1]).expect(ber.OCTETS).contents))
    if not digests:
        raise FormatError("the time stamp does not sign a digest of its authority's certificate")
    return digests
