"""Inflates a gzip file (RFC 1952) as it is fed, in bounded pieces."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import FormatError
from .feeding import Consumer, Piece

GZIP_MAGIC = b"\x1f\x8b\x08"
_HAS_CRC, _HAS_EXTRA, _HAS_NAME, _HAS_COMMENT = 2, 4, 8, 16
_FIXED_HEADER = 10
_TRAILER = 8
_LONGEST_TEXT = 512  # of a name or comment, in Go's reader
_INPUT_STEP = 1 << 16
_FIRST_OUTPUT, _LARGEST_OUTPUT = 512, 1 << 20


class CutShort(FormatError):
    """A gzip file ends before its stream does."""


class GzipReader:
    """Passes the content on to `inner`.

    The CRC is not compared: Helm never reads as far, and an image's blobs have hashes of their own.
    """

    def __init__(self, inner: Consumer, on_member: Callable[[], None], *, large: bool = False) -> None:
        self._inner = inner
        self._on_member = on_member
        self._library: Any = zlib
        if large:  # isal is faster, but reads ahead, and so tells less about a damaged file
            with suppress(ImportError):
                from isal import isal_zlib

                self._library = isal_zlib
        self._inflater: Any = None
        self._between = b""  # the last member's trailer and the next one's header
        self._trailer = 0
        # An error loses the output of its call, so the first calls, which show what the file is, are small.
        self._output_step = _FIRST_OUTPUT

    def feed(self, piece: Piece) -> None:
        view = memoryview(piece)
        for start in range(0, len(view), _INPUT_STEP):
            data = bytes(view[start : start + _INPUT_STEP])
            while data:
                data = self._start_member(data) if self._inflater is None else self._inflate(data)

    def close(self) -> None:
        if self._inflater is not None or not self._trailer or len(self._between) != self._trailer:
            raise CutShort("the gzip stream is cut short")
        self._inner.close()

    def _start_member(self, data: bytes) -> bytes:
        self._between += data
        header = self._between[self._trailer :]
        length = _header_length(header)
        if length is None:
            return b""
        self._on_member()
        self._between = b""
        self._inflater = self._library.decompressobj(-zlib.MAX_WBITS)
        return header[length:]

    def _inflate(self, data: bytes) -> bytes:
        """Returns what follows the member, if it ends here."""
        inflater = self._inflater
        while not inflater.eof:
            try:
                output = inflater.decompress(data, self._output_step)
            except self._library.error as error:
                raise FormatError("the gzip stream is damaged") from error
            data = inflater.unconsumed_tail
            if output:
                self._output_step = min(self._output_step + len(output) // 2, _LARGEST_OUTPUT)
                self._inner.feed(output)
            elif not data and not inflater.eof:
                return b""
        self._inflater, self._trailer = None, _TRAILER
        return bytes(inflater.unused_data)


def _header_length(data: bytes) -> int | None:
    """None while the header is incomplete."""
    if not GZIP_MAGIC.startswith(data[: len(GZIP_MAGIC)]):
        raise FormatError("the gzip stream is damaged")
    if len(data) < _FIXED_HEADER:
        return None
    flags, length = data[3], _FIXED_HEADER
    if flags & _HAS_EXTRA:
        length += 2 + int.from_bytes(data[length : length + 2], "little")
    for text in (_HAS_NAME, _HAS_COMMENT):
        if flags & text:
            end = data.find(b"\0", length, length + _LONGEST_TEXT)
            if end < 0 and len(data) >= length + _LONGEST_TEXT:
                raise FormatError("the gzip stream is damaged")
            if end < 0:
                return None
            length = end + 1
    length += 2 if flags & _HAS_CRC else 0
    return length if length <= len(data) else None
