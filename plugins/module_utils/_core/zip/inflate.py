"""Inflating with bounded memory: in sequence, and at any offset."""

from __future__ import annotations

import threading
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..errors import AmbiguousArchive, DamagedArchive
from ..streams.source import CHUNK, Source, check_range

_fastest: Any
try:
    from isal import isal_zlib as _fastest
except ImportError:
    _fastest = zlib

RAW_DEFLATE = -15
_INPUT_STEP = 1 << 18  # small, because what an inflater leaves unread is copied on every call


def inflate(packed: Iterable[bytes], path: str) -> Iterator[bytes]:
    """The deflate stream must fill `packed` exactly: a streaming reader takes what follows it for the next member."""
    inflater = _fastest.decompressobj(RAW_DEFLATE)
    try:
        for chunk in packed:
            for start in range(0, len(chunk), _INPUT_STEP):
                if inflater.eof:
                    raise _hidden_data(path)
                data = chunk[start : start + _INPUT_STEP]
                while not inflater.eof:
                    output = inflater.decompress(data, CHUNK)
                    data = inflater.unconsumed_tail
                    if output:
                        yield output
                    elif not data:
                        break
    except _fastest.error as error:
        raise _broken(path) from error
    if not inflater.eof:
        raise _broken(path)
    if inflater.unused_data:
        raise _hidden_data(path)


def _broken(path: str) -> DamagedArchive:
    return DamagedArchive("the compressed data is broken", path=path)


def _hidden_data(path: str) -> AmbiguousArchive:
    return AmbiguousArchive("data is hidden behind the end of the compressed stream", path=path)


@dataclass
class _Cursor:
    inflater: Any
    consumed: int = 0  # packed bytes read
    start: int = 0  # where `block` lies in the inflated data
    block: bytes = b""

    @property
    def end(self) -> int:
        return self.start + len(self.block)

    def bookmark(self) -> _Cursor:
        return replace(self, inflater=self.inflater.copy(), start=self.end, block=b"")


class InflatedSource:
    """A deflated CSAR read in place, without unpacking it to disk.

    Bookmarks of the inflater's state bound the cost of a jump, and a few live cursors keep
    several sequential readers cheap.
    """

    _MOST_BOOKMARKS = 256
    _MOST_CURSORS = 8
    _STEP = 1 << 15

    def __init__(self, packed: Source, size: int, path: str) -> None:
        self.size = size
        self._packed = packed
        self._path = path
        self._spacing = max(CHUNK, size // self._MOST_BOOKMARKS)
        self._bookmarks = [_Cursor(zlib.decompressobj(RAW_DEFLATE))]
        self._cursors: list[_Cursor] = []
        self._lock = threading.Lock()

    def read(self, offset: int, size: int) -> bytes:
        check_range(self, offset, size)
        parts = []
        end = offset + size
        with self._lock:
            cursor = self._cursor_before(offset)
            while offset < end:
                while cursor.end <= offset:
                    self._advance(cursor)
                parts.append(cursor.block[offset - cursor.start : end - cursor.start])
                offset += len(parts[-1])
            self._cursors = [*self._cursors[1 - self._MOST_CURSORS :], cursor]
        return b"".join(parts)

    def _cursor_before(self, offset: int) -> _Cursor:
        usable = [cursor for cursor in (*self._cursors, *self._bookmarks) if cursor.start <= offset]
        nearest = max(usable, key=lambda cursor: cursor.end)
        if not nearest.block:
            return nearest.bookmark()
        self._cursors = [cursor for cursor in self._cursors if cursor is not nearest]
        return nearest

    def _advance(self, cursor: _Cursor) -> None:
        if cursor.end >= self._bookmarks[-1].end + self._spacing:
            self._bookmarks.append(cursor.bookmark())
        data = cursor.inflater.unconsumed_tail
        if not data:
            data = self._packed.read(cursor.consumed, min(self._STEP, self._packed.size - cursor.consumed))
            cursor.consumed += len(data)
        try:
            block = b"" if cursor.inflater.eof else cursor.inflater.decompress(data, 8 * self._STEP)
        except zlib.error as error:
            raise _broken(self._path) from error
        if not block and (cursor.inflater.eof or not data):
            raise _broken(self._path)
        cursor.start, cursor.block = cursor.end, block
