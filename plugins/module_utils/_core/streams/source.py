"""Bytes that can be read at any offset, from any thread."""

from __future__ import annotations

import fcntl
import os
import stat
from collections.abc import Callable, Iterator
from typing import Protocol

from ..errors import DamagedArchive, SourceChanged, UsageError

CHUNK = 1 << 20
_FICLONE = 0x40049409  # of Linux; another system refuses it


class Source(Protocol):
    """Bytes of a known size."""

    size: int

    def read(self, offset: int, size: int) -> bytes:
        """Return exactly `size` bytes, or raise."""


def read_chunks(source: Source, offset: int = 0, size: int | None = None) -> Iterator[bytes]:
    end = source.size if size is None else offset + size
    for position in range(offset, end, CHUNK):
        yield source.read(position, min(CHUNK, end - position))


def check_range(source: Source, offset: int, size: int) -> None:
    if offset < 0 or offset + size > source.size:
        raise DamagedArchive("the archive points past its own end", "It is cut short or damaged; fetch it again.")


def stamp(status: os.stat_result) -> tuple[int, ...]:
    """Differs after any write, even one that restores the size and the mtime."""
    return (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


class FileSource:
    """A regular file, held open. `listener` hears of each read, on the thread that made it."""

    listener: Callable[[int, bytes], None] | None = None

    def __init__(self, path: str) -> None:
        self.path = path
        self._descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)  # opening a FIFO must not hang
        status = os.fstat(self._descriptor)
        if not stat.S_ISREG(status.st_mode):
            self.close()
            raise UsageError("this is not a regular file", "Name a file, not a folder or a device.", path=path)
        self.size = status.st_size
        self.stamp = stamp(status)

    def read(self, offset: int, size: int) -> bytes:
        check_range(self, offset, size)
        try:
            data = os.pread(self._descriptor, size, offset)
            while len(data) < size:
                more = os.pread(self._descriptor, size - len(data), offset + len(data))
                if not more:
                    raise SourceChanged(self.path)
                data += more
        except OSError as error:
            raise OSError(error.errno, error.strerror, self.path) from error
        if self.listener is not None:
            self.listener(offset, data)
        return data

    def share_blocks_with(self, descriptor: int) -> bool:
        """Make an empty file a copy of this one without moving a byte, as XFS and Btrfs can."""
        try:
            fcntl.ioctl(descriptor, _FICLONE, self._descriptor)
        except OSError:
            return False
        return True

    def ensure_unchanged(self) -> None:
        if stamp(os.fstat(self._descriptor)) != self.stamp:
            raise SourceChanged(self.path)

    def close(self) -> None:
        os.close(self._descriptor)

    def __enter__(self) -> FileSource:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def read_small_file(path: str) -> bytes:
    """For keys, certificates and CRLs, where an image named by mistake must not fill the memory."""
    with FileSource(path) as source:
        if source.size > 64 * CHUNK:
            raise UsageError("the file is too large for a key, a certificate or a CRL", "Check the path.", path=path)
        return source.read(0, source.size)


class Window:
    """A part of another source, such as a stored CSAR inside its wrapper."""

    def __init__(self, source: Source, offset: int, size: int) -> None:
        self._source = source
        self._offset = offset
        self.size = size

    def read(self, offset: int, size: int) -> bytes:
        check_range(self, offset, size)
        return self._source.read(self._offset + offset, size)


class BytesSource:
    """Bytes that are in memory already."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.size = len(data)

    def read(self, offset: int, size: int) -> bytes:
        check_range(self, offset, size)
        return self._data[offset : offset + size]
