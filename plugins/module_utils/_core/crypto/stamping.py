"""Asks an RFC 3161 authority to stamp a signature. Whether that authority deserves trust is for the verifier to say."""

from __future__ import annotations

import secrets
from contextlib import suppress
from typing import NamedTuple

from ..errors import FormatError, LimitExceeded, RemoteError, UsageError
from ..http.client import Body, Client, HttpError
from ..http.options import Connection
from ..streams.digests import BROKEN, new_hash
from ..streams.limits import Limits
from ..text import printable
from . import ber
from .algorithms import DIGEST_OIDS
from .certificates import Certificate, format_time
from .stamp_token import StampToken, parse_stamp_token

_QUERY, _REPLY = "application/timestamp-query", "application/timestamp-reply"
_HINT = "Check timestamp_url; the old output is unchanged."
_GRANTED = (0, 1)  # as asked, and with modifications
_BIT_STRING = 0x03
_LARGEST_REPLY = 64 << 10  # a token with its chain takes a few KiB, and goes into the manifest
_FAILURES = {
    0: "it does not take the digest algorithm",
    2: "it does not allow the request",
    5: "it cannot read the request",
    14: "it has no time source",
    15: "it does not offer the policy",
    25: "it has a system failure",
}


class _Stamp(NamedTuple):
    """A token that has passed every check that needs no root."""

    der: bytes
    token: StampToken
    authority: Certificate


class TimeStampAuthority:
    """The authority of `timestamp_url`, as one signer uses it during one task."""

    def __init__(self, url: str, signer: Certificate, *, may_ask: bool) -> None:
        try:
            self._client = Client(url, Connection())
        except HttpError as error:
            raise UsageError("timestamp_url is not a plain http or https URL", error.hint) from error
        self._url = url
        self._signer = signer
        self._may_ask = may_ask
        self._latest: _Stamp | None = None
        self._fetched: dict[bytes, _Stamp] = {}  # a build may sign the same bytes twice: to compare, and to write

    def stamp(self, signature: bytes, algorithm: str, previous: bytes | None) -> bytes | None:
        """A token over the signature's value: `previous` if it still holds. None if a new one is due but may not be asked for."""
        self._latest = (self._kept(previous, signature) if previous else None) or self._fetched.get(signature)
        if self._latest is None and self._may_ask:
            self._latest = self._fetched[signature] = self._ask(signature, algorithm)
        return self._latest.der if self._latest else None

    def summary(self) -> dict[str, object] | None:
        """The last stamp that was made or kept."""
        if self._latest is None:
            return None
        return {"time": format_time(self._latest.token.time), "authority": self._latest.authority.summary()}

    def _kept(self, der: bytes, signature: bytes) -> _Stamp | None:
        with suppress(FormatError, LimitExceeded):
            return self._checked(der, signature)
        return None

    def _ask(self, signature: bytes, algorithm: str) -> _Stamp:
        nonce = secrets.randbits(62) | 1 << 62  # eight bytes, positive, with no padding
        body = Body.of(_QUERY, _query(signature, algorithm, nonce))
        try:
            reply = self._client.retrying(lambda: self._client.send("POST", self._url, body, accept=_REPLY).read())
        except HttpError as error:
            raise RemoteError(f"the time-stamp authority failed: {error.message}", _HINT) from error
        try:
            stamp = self._checked(_token_in(reply), signature)
            if stamp.token.nonce != nonce:
                raise FormatError("it answers another request, as its nonce differs")
        except (FormatError, LimitExceeded) as error:
            raise RemoteError(f"the time-stamp authority's answer is of no use: {error.message}", _HINT) from error
        return stamp

    def _checked(self, der: bytes, signature: bytes) -> _Stamp:
        """What no verifier would rely on is refused now, while the signer can still get another."""
        token = parse_stamp_token(der, Limits())
        authority = token.authority_for(signature)
        weak = sorted({token.imprint_algorithm, token.signer.algorithm} & set(BROKEN))
        if weak:
            raise FormatError(f"it relies on {weak[0].upper()}")
        if problem := authority.stamping_problem() or authority.weak_key():
            raise FormatError(problem)
        if problem := authority.validity_problem(token.time) or self._signer.validity_problem(token.time):
            raise FormatError(f"it is dated {format_time(token.time)}, but {problem}")
        return _Stamp(der, token, authority)


def _query(signature: bytes, algorithm: str, nonce: int) -> bytes:
    """A TimeStampReq that asks for the authority's certificate too, since verification fetches nothing."""
    identifier = ber.encode(ber.SEQUENCE, ber.encode_oid(DIGEST_OIDS[algorithm]), ber.NULL)
    digest = ber.encode(ber.OCTETS, new_hash(algorithm, signature).digest())
    return ber.encode(
        ber.SEQUENCE,
        ber.encode(ber.INTEGER, b"\x01"),
        ber.encode(ber.SEQUENCE, identifier, digest),
        ber.encode(ber.INTEGER, nonce.to_bytes(8, "big")),
        ber.encode(ber.BOOLEAN, b"\xff"),
    )


def _token_in(reply: bytes) -> bytes:
    if len(reply) > _LARGEST_REPLY or reply[:1] != bytes([ber.SEQUENCE]):
        raise FormatError("it is no RFC 3161 reply")
    fields = ber.nodes(reply, 0)[0].children(ber.SEQUENCE)
    status = fields[0].children(ber.SEQUENCE) if fields else []
    if status and status[0].integer() not in _GRANTED:
        raise FormatError(f"the request was refused ({_reasons(status[1:]) or 'no reason is given'})")
    if not status or len(fields) != 2:
        raise FormatError("it holds no time stamp")
    return fields[1].encoded


def _reasons(details: list[ber.Node]) -> str:
    """The free text and the failure bits of a PKIStatusInfo."""
    reasons: list[str] = []
    for node in details:
        if node.tag == ber.SEQUENCE:
            reasons += [text.contents.decode(errors="replace").rstrip(".") for text in node.children(ber.SEQUENCE)]
        elif node.tag == _BIT_STRING:
            bits = "".join(f"{byte:08b}" for byte in node.contents[1:5]).ljust(32, "0")
            reasons += [reason for bit, reason in _FAILURES.items() if bits[bit] == "1"]
    return printable("; ".join(reasons), 300)
