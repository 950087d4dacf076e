"""Writes zips whose bytes depend only on names, contents and the executable bit.

Sizes and CRC always stand in the local header: Java's streaming reader refuses a stored member
with a data descriptor.
"""

from __future__ import annotations

import stat
import struct
from collections.abc import Iterable, Iterator

from ..streams.crc import crc32
from ..streams.sinks import FileSink, Sink
from ..streams.source import BytesSource
from . import zipformat as zf
from .deflate import Compression

_UNIX = 3 << 8
_TIME, _DATE = 0, 2 << 5 | 1  # 1980-02-01, which no time zone moves before the start of zip time
# The header's size is fixed before deflating starts, and deflate may grow a file a little.
_ZIP64_FROM = 0xF0000000


def _is_large(member: zf.Member) -> bool:
    return member.size >= _ZIP64_FROM or member.packed_size >= zf.FULL32


def _shared_fields(member: zf.Member, wide: list[int]) -> tuple[tuple[int, ...], bytes]:
    """The fields from the version to the extra field's length, and the name with the extra field."""
    name = (member.name + "/" if member.is_directory else member.name).encode()
    flags = member.compression_flags | (0 if name.isascii() else zf.UTF8_NAME)
    extra = zf.EXTRA.pack(zf.ZIP64_EXTRA, 8 * len(wide)) + struct.pack(f"<{len(wide)}Q", *wide) if wide else b""
    sizes = (zf.FULL32, zf.FULL32) if _is_large(member) else (member.packed_size, member.size)
    return (45 if wide else 20, flags, member.method, _TIME, _DATE, member.crc, *sizes, len(name), len(extra)), name + extra


def _local_header(member: zf.Member) -> bytes:
    fields, tail = _shared_fields(member, [member.size, member.packed_size] if _is_large(member) else [])
    return zf.LOCAL.pack(zf.LOCAL_MAGIC, *fields) + tail


def _central_record(member: zf.Member, offset: int) -> bytes:
    wide = [member.size, member.packed_size] if _is_large(member) else []
    if offset >= zf.FULL32:
        wide.append(offset)
    fields, tail = _shared_fields(member, wide)
    mode = stat.S_IFDIR | 0o755 if member.is_directory else stat.S_IFREG | (0o755 if member.executable else 0o644)
    attributes = mode << 16 | (zf.DOS_DIRECTORY if member.is_directory else 0)
    return zf.CENTRAL.pack(zf.CENTRAL_MAGIC, _UNIX | fields[0], *fields, 0, 0, 0, attributes, min(offset, zf.FULL32)) + tail


def _directory(records: list[bytes], start: int) -> Iterator[bytes]:
    yield from records
    count, size = len(records), sum(map(len, records))
    if count >= zf.FULL16 or max(start, size) >= zf.FULL32:
        yield zf.END64.pack(zf.END64_MAGIC, zf.END64.size - 12, _UNIX | 45, 45, 0, 0, count, count, size, start)
        yield zf.LOCATOR64.pack(zf.LOCATOR64_MAGIC, 0, start + size, 1)
    count = min(count, zf.FULL16)
    yield zf.END.pack(zf.END_MAGIC, 0, 0, count, count, min(size, zf.FULL32), min(start, zf.FULL32), 0)


def pack(name: str, data: bytes, compression: Compression, *, executable: bool = False) -> tuple[zf.Member, bytes]:
    """Make a member, and its bytes as stored, of a file that is small enough to hold."""
    method, flags = compression.choose(BytesSource(data))
    packed = compression.deflate(data) if method == zf.DEFLATED else data
    member = zf.Member(name, size=len(data), packed_size=len(packed), crc=crc32(data, 0), method=method, flags=flags, executable=executable)
    return member, packed


class ZipWriter:
    """Writes members one after the other into a sink, and the directory at the end."""

    def __init__(self, sink: Sink) -> None:
        self.sink = sink
        self._records: list[bytes] = []

    def start(self, member: zf.Member) -> None:
        """Write the header of a member whose sizes and CRC are known. Its packed bytes go to `sink` next."""
        self._records.append(_central_record(member, self.sink.position))
        self.sink.write(_local_header(member))
        self.sink.expect(member.packed_size)

    def add(self, member: zf.Member, packed: bytes = b"") -> None:
        self.start(member)
        self.sink.write(packed)

    def add_stream(self, member: zf.Member, chunks: Iterable[bytes], compression: Compression) -> None:
        """Write a member of which only the size is known, and fill in its header afterwards."""
        sink = self.sink
        if not isinstance(sink, FileSink):
            raise TypeError("only a file can be patched")

        chunks = member.summing(chunks)
        offset = sink.position
        with sink.provisional():
            sink.write(_local_header(member))
            for packed in compression.deflate_stream(chunks) if member.method == zf.DEFLATED else chunks:
                member.packed_size += len(packed)
                sink.write(packed)
            sink.patch(offset, _local_header(member))
        self._records.append(_central_record(member, offset))

    def finish(self) -> None:
        for record in _directory(self._records, self.sink.position):
            self.sink.write(record)
