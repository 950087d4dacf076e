"""Reads BER from a stream of any size, given as binary, PEM or S/MIME."""

from __future__ import annotations

import base64
import itertools
import re
from collections.abc import Iterable, Iterator

from ..errors import FormatError
from ..streams.source import CHUNK
from . import ber, pem

_BODY_START = re.compile(rb"-----BEGIN (?:CMS|PKCS7)-----|application/(?:x-)?pkcs7-mime.{0,1000}?\r?\n\r?\n", re.DOTALL)
_DEEPEST = 8
_MOST_SMALL_VALUES = 2000


def _binary(chunks: Iterable[bytes]) -> Iterator[bytes]:
    remaining = iter(chunks)
    head = b""
    for chunk in remaining:
        head += chunk
        if len(head) >= 4096:
            break
    if pem.looks_like_der(head):
        yield from itertools.chain([head], remaining)
        return
    start = _BODY_START.search(head, 0, 4096)
    if start is None:
        raise FormatError("this is not CMS, as DER, PEM or S/MIME")
    carry = b""
    for chunk in itertools.chain([head[start.end() :]], remaining):
        body, end, _rest = chunk.partition(b"-")
        text = carry + body.translate(None, b" \t\r\n")
        whole = len(text) - len(text) % 4
        carry = text[whole:]
        try:
            yield base64.b64decode(text[:whole], validate=True)
        except ValueError as error:
            raise FormatError("the CMS is not valid base64") from error
        if end:
            return


class BerStream:
    """A cursor in streamed BER. Small values are read whole, and content in pieces."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = _binary(chunks)
        self._buffer = b""
        self._at = 0
        self._position = 0
        self._small_values = 0

    def _peek(self, size: int) -> bytes:
        while len(self._buffer) - self._at < size:
            chunk = next(self._chunks, None)
            if chunk is None:
                raise FormatError("the CMS structure is cut short")
            self._buffer, self._at = self._buffer[self._at :] + chunk, 0
        return self._buffer[self._at : self._at + size]

    def _take(self, size: int) -> bytes:
        data = self._peek(size)
        self._at += size
        self._position += size
        return data

    def next_tag(self) -> int:
        return self._peek(1)[0]

    def enter(self, tag: int) -> int | None:
        """Read a header, and return where its value ends; None if its length is open."""
        found, first = self._take(2)
        if found != tag or first > 0x88 or (first == 0x80 and not tag & ber.CONSTRUCTED):
            raise ber.malformed()
        if first == 0x80:
            return None
        length = first if first < 0x80 else int.from_bytes(self._take(first & 0x7F), "big")
        return self._position + length

    def leave(self, end: int | None) -> bool:
        """Whether the value that `enter` opened is over."""
        if end is not None:
            return self._position >= end
        return self._peek(2) == b"\x00\x00" and bool(self._take(2))

    def small_value(self, depth: int = 0) -> ber.Node:
        """Read a whole value that is no artifact: it must fit one chunk."""
        tag, start = self.next_tag(), self._position
        end = self.enter(tag)
        self._small_values += 1
        if depth > _DEEPEST or (end or 0) - start > CHUNK or self._small_values > _MOST_SMALL_VALUES:
            raise ber.malformed()
        if end is not None:
            contents = self._take(end - self._position)
        else:
            parts = []
            while not self.leave(None):
                parts.append(self.small_value(depth + 1).encoded)
                if self._position - start > CHUNK:
                    raise ber.malformed()
            contents = b"".join(parts)
        return ber.Node(tag, contents, ber.encode(tag, contents))

    def octets(self, tag: int, depth: int = 0) -> Iterator[bytes]:
        """Yield an OCTET STRING with this tag, whole or in pieces."""
        if self.next_tag() == tag:
            end = self.enter(tag) or 0
            while self._position < end:
                self._peek(1)
                yield self._take(min(end - self._position, len(self._buffer) - self._at))
            return
        if depth > _DEEPEST:
            raise ber.malformed()
        outer_end = self.enter(tag | ber.CONSTRUCTED)
        while not self.leave(outer_end):
            yield from self.octets(ber.OCTETS, depth + 1)
