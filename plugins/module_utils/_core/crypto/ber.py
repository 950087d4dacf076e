"""Thin helpers on asn1crypto's parser.

Its typed classes cost half a millisecond for each signature, and a package may hold 200,000.
"""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ..errors import FormatError

with suppress(ImportError):
    from asn1crypto import core, parser

BOOLEAN = 0x01
INTEGER = 0x02
OCTETS = 0x04
OID = 0x06
UTC_TIME = 0x17
GENERALIZED_TIME = 0x18
SEQUENCE = 0x30
SET = 0x31
CONSTRUCTED = 0x20
PRIMITIVE_0 = 0x80
CONTEXT_0 = 0xA0
CONTEXT_1 = 0xA1
NULL = b"\x05\x00"
_OPEN_LENGTH, _LONG_TAG = 0x80, 0x1F
_MOST_UNUSUAL = 128  # among one value's children; each costs a copy of all that follows it
# Real encoders write pieces of a line or of about 1,000 bytes, and do not nest them.
_FREE_PIECES, _BYTES_PER_PIECE, _DEEPEST_PIECE = 1000, 8, 2

DATA = "1.2.840.113549.1.7.1"
SIGNED_DATA = "1.2.840.113549.1.7.2"
ENVELOPED_DATA = "1.2.840.113549.1.7.3"
AUTH_ENVELOPED_DATA = "1.2.840.113549.1.9.16.1.23"
CONTENT_TYPE = "1.2.840.113549.1.9.3"
MESSAGE_DIGEST = "1.2.840.113549.1.9.4"
SIGNING_TIME = "1.2.840.113549.1.9.5"
TST_INFO = "1.2.840.113549.1.9.16.1.4"
TIME_STAMP = "1.2.840.113549.1.9.16.2.14"


class Node(NamedTuple):
    """One BER value: its first byte, its contents, and all of it as it was written."""

    tag: int
    contents: bytes
    encoded: bytes

    def expect(self, tag: int) -> Node:
        if self.tag != tag:
            raise malformed()
        return self

    def children(self, tag: int, most: int = 64) -> list[Node]:
        return nodes(self.expect(tag).contents, most)

    def oid(self) -> str:
        if len(self.expect(OID).contents) > 64:
            raise malformed()
        return _dotted(self.encoded)

    def integer(self, tag: int = INTEGER) -> int:
        if not 1 <= len(self.expect(tag).contents) <= 64:
            raise malformed()
        return int.from_bytes(self.contents, "big", signed=True)


def malformed() -> FormatError:
    return FormatError("the ASN.1 structure is malformed")


def nodes(data: bytes, most: int) -> list[Node]:
    """Split BER into its values. Stops at one more than `most`, so that the caller sees the excess."""
    found: list[Node] = []
    start, size, unusual = 0, len(data), 0
    while start < size and len(found) <= most:
        tag, inside = data[start], start + 2
        length = data[start + 1] if inside <= size else _OPEN_LENGTH
        if length == _OPEN_LENGTH or tag & _LONG_TAG == _LONG_TAG:
            unusual += 1
            if unusual > _MOST_UNUSUAL:
                raise malformed()
            found.append(_unusual_node(data[start:]))
            start += len(found[-1].encoded)
            continue
        # Nearly every value has a one-byte tag and a stated length, and the library's parser takes twice as long for it.
        if length > _OPEN_LENGTH:
            inside += length - _OPEN_LENGTH
            length = int.from_bytes(data[start + 2 : inside], "big")
        end = inside + length
        if end > size:
            raise malformed()
        found.append(Node(tag, data[inside:end], data[start:end]))
        start = end
    return found


def _unusual_node(data: bytes) -> Node:
    try:
        _class, _method, _tag, header, contents, trailer = parser.parse(data)
    except ValueError as error:
        raise malformed() from error
    return Node(data[0], contents, data[: len(header) + len(contents) + len(trailer)])


@lru_cache(maxsize=256)
def _dotted(encoded: bytes) -> str:
    try:
        return str(core.ObjectIdentifier.load(encoded).dotted)
    except ValueError as error:
        raise malformed() from error


def octets(node: Node, depth: int = 0) -> bytes:
    """An OCTET STRING, which BER may give in pieces. The library takes quadratic time to join them."""
    if node.tag == OCTETS:
        return node.contents
    most = _FREE_PIECES + len(node.contents) // _BYTES_PER_PIECE
    pieces = node.children(OCTETS | CONSTRUCTED, most)
    if len(pieces) > most or depth > _DEEPEST_PIECE:
        raise malformed()
    return b"".join([octets(piece, depth + 1) for piece in pieces])


def signed_data_fields(data: bytes) -> list[Node]:
    top = nodes(data, 0)
    if not top or data[len(top[0].encoded) :].strip():
        raise malformed()
    content_info = top[0].children(SEQUENCE)
    if len(content_info) != 2 or content_info[0].oid() != SIGNED_DATA:
        raise FormatError("the CMS structure is not SignedData, so it is not a signature")
    content = content_info[1].children(CONTEXT_0)
    fields = content[0].children(SEQUENCE) if len(content) == 1 else []
    if not 4 <= len(fields) <= 6:
        raise malformed()
    return fields


def header(tag: int, length: int) -> bytes:
    """Written apart from the contents, which may be a stream of many gigabytes."""
    if length < 0x80:
        return bytes((tag, length))
    width = (length.bit_length() + 7) // 8
    return bytes((tag, 0x80 | width)) + length.to_bytes(width, "big")


def encode(tag: int, *parts: bytes) -> bytes:
    contents = b"".join(parts)
    return header(tag, len(contents)) + contents


@lru_cache(maxsize=32)
def encode_oid(dotted: str) -> bytes:
    return bytes(core.ObjectIdentifier(dotted).dump())
