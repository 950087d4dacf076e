"""Reads a tar archive as it is fed.

`tarfile` must pull its input, and takes a damaged header for the end. This reader accepts what Go's does,
which is the one in Helm and in the container tools.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..errors import FormatError
from .feeding import Collector, Consumer, Finished, Piece

BLOCK = 512
_ZEROS = bytes(BLOCK)
_HARD_LINK, _SYMBOLIC_LINK, _FOLDER = b"1", b"2", b"5"
_WITHOUT_DATA = b"123456"
_PAX, _PAX_GLOBAL, _LONG_NAME, _LONG_LINK = b"x", b"g", b"L", b"K"
_SPARSE = b"S"
_MAP_GOES_ON, _MAP_BLOCK_GOES_ON = 482, 504  # where a sparse file's header, and each block of its map, say that one follows
_OCTAL_FIELD = b"01234567 \0"
_UNUSED_NUMBERS = ((100, 108), (108, 116), (116, 124), (136, 148))  # mode, owner, group and time: Go parses them too
_POSITIVE, _NEGATIVE = 0x80, 0xFF  # start GNU's binary form, which a size of 8 GiB or more needs
_LARGEST_EXTENSION = 1 << 20
_EXTENSION_BYTES_PER_HEADER = 64  # so many cost as much time or memory as a header does
_PAX_LENGTH = re.compile(rb"([0-9]{1,8}) ")


class TarEntry(NamedTuple):
    """A file, folder or link, with any extended headers applied."""

    name: str
    size: int
    is_folder: bool
    link: str | None  # counted from the archive's root


class TarReader:
    """Calls `enter` for each entry, and feeds its content to the consumer that it returns, if any.

    `charge` is told of the work on headers before it is done. The end marker raises Finished.
    """

    def __init__(self, enter: Callable[[TarEntry], Consumer | None], charge: Callable[[int], None]) -> None:
        self._enter = enter
        self._charge = charge
        self._header = b""
        self._overrides: dict[bytes, bytes] = {}
        self._consumer: Consumer | None = None
        self._name = ""
        self._remaining = 0
        self._padding = 0
        self._after_map: int | None = None  # the size of a sparse file whose map is being passed over
        self.has_end_marker = False

    def feed(self, piece: Piece) -> None:
        view = memoryview(piece)
        while view:
            if self._remaining:
                taken = min(self._remaining, len(view))
                self._remaining -= taken
                self._pass_on(view[:taken])
            elif self._padding:
                taken = min(self._padding, len(view))
                self._padding -= taken
            else:
                taken = BLOCK - len(self._header)
                self._header += view[:taken]
                if len(self._header) == BLOCK:
                    header, self._header = self._header, b""
                    self._read_header(header)
            view = view[taken:]

    def close(self) -> None:
        if self._remaining:
            raise FormatError(f"the archive is cut short inside {self._name}")
        if self._header or self._after_map is not None:
            raise FormatError("the archive is cut short")

    def _pass_on(self, piece: Piece) -> None:
        if self._consumer is not None:
            self._consumer.feed(piece)
            if not self._remaining:
                self._consumer.close()

    def _read_header(self, header: bytes) -> None:
        if self._after_map is not None:
            self._charge(1)
            if not header[_MAP_BLOCK_GOES_ON]:
                self._start_data(self._after_map)
            return
        if header == _ZEROS:
            if self.has_end_marker:
                raise Finished
            self.has_end_marker = True
            return
        if self.has_end_marker or not _checksum_holds(header):
            raise self._damaged()
        if header[100:148].translate(None, _OCTAL_FIELD):
            for start, end in _UNUSED_NUMBERS:
                if header[start] != _NEGATIVE:
                    self._number(header[start:end])
        kind, size = header[156:157], self._number(header[124:136])
        self._charge(1)
        if kind in (_PAX, _PAX_GLOBAL, _LONG_NAME, _LONG_LINK):
            if size > _LARGEST_EXTENSION:
                raise self._damaged()
            self._charge(size // _EXTENSION_BYTES_PER_HEADER)
            self._consumer = Collector(partial(self._extend, kind))
        else:
            entry = self._entry(header, kind, size)
            self._name, size = entry.name, entry.size
            self._consumer = self._enter(entry)
        if kind == _SPARSE and header[_MAP_GOES_ON]:
            self._after_map = size
        else:
            self._start_data(size)

    def _start_data(self, size: int) -> None:
        self._remaining, self._padding, self._after_map = size, -size % BLOCK, None
        if not size:
            self._pass_on(b"")

    def _entry(self, header: bytes, kind: bytes, size: int) -> TarEntry:
        overrides, self._overrides = self._overrides, {}
        written = _field(header[:100])
        prefix = _field(header[345:500]) if header.startswith(b"ustar\0", 257) else b""
        name = _text(overrides.get(b"path") or (prefix + b"/" + written if prefix else written))
        if overrides.get(b"size"):
            if not re.fullmatch(rb"[0-9]{1,18}", overrides[b"size"]):
                raise self._damaged()
            size = int(overrides[b"size"])
        is_folder = kind == _FOLDER or (kind == b"\0" and name.endswith("/"))
        link = None
        if kind in (_HARD_LINK, _SYMBOLIC_LINK):
            link = _text(overrides.get(b"linkpath") or _field(header[157:257]))
            if kind == _SYMBOLIC_LINK and not link.startswith("/"):
                link = name[: name.rfind("/") + 1] + link
        return TarEntry(name, 0 if is_folder or kind in _WITHOUT_DATA else size, is_folder, link)

    def _extend(self, kind: bytes, data: bytes) -> None:
        if kind in (_LONG_NAME, _LONG_LINK):
            self._overrides[b"path" if kind == _LONG_NAME else b"linkpath"] = _field(data)
            return
        start = 0
        while start < len(data):
            length = _PAX_LENGTH.match(data, start)
            end = start + int(length[1]) if length else 0
            if length is None or end <= length.end() or data[end - 1 : end] != b"\n":
                raise self._damaged()
            key, equals, value = data[length.end() : end - 1].partition(b"=")
            if not (key and equals):
                raise self._damaged()
            if kind == _PAX and key in (b"path", b"linkpath", b"size"):
                self._overrides[key] = value
            start = end

    def _number(self, field: bytes) -> int:
        if field[0] == _POSITIVE:
            return int.from_bytes(field[1:], "big")
        number = _octal(field)
        if number is None:
            raise self._damaged()
        return number

    def _damaged(self) -> FormatError:
        place = f"after {self._name}" if self._name else "at the start"
        return FormatError(f"there is no valid tar header {place}")


def _field(data: bytes) -> bytes:
    return data.partition(b"\0")[0]


def _text(data: bytes) -> str:
    return data.decode(errors="replace")


def _octal(field: bytes) -> int | None:
    digits = _field(field.strip(b" \0"))
    return None if digits.strip(b"01234567") else int(digits or b"0", 8)


def _checksum_holds(header: bytes) -> bool:
    """Old programs summed the bytes as signed ones."""
    stated = _octal(header[148:156])
    summed = (header[:148] + b" " * 8 + header[156:]).translate(None, b"\0")
    unsigned = sum(summed)
    return stated == unsigned or stated == unsigned - 256 * sum(byte > 127 for byte in summed)
