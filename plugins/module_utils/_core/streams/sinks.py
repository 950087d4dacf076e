"""Where written bytes go: into a file, against an existing file, or only into a hash or a CRC."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from .crc import combine, crc32
from .digests import SHA256, new_hash
from .source import CHUNK, Source
from .threads import Lane

_SYNC_EVERY = 32 * CHUNK
_KEEP_SIZE = 1  # FALLOC_FL_KEEP_SIZE


class Sink:
    """Gathers small writes into chunks and hashes them in the background. By itself it keeps nothing."""

    def __init__(self, algorithm: str = SHA256) -> None:
        self.position = 0
        self._pending: list[bytes] = []
        self._flushed = 0
        self._hash = new_hash(algorithm)
        self._hasher = Lane()

    def write(self, data: bytes) -> None:
        if len(data) >= CHUNK:
            self.flush()  # joining would copy the whole chunk
        self._pending.append(data)
        self.position += len(data)
        if self.position - self._flushed >= CHUNK:
            self.flush()

    def expect(self, size: int) -> None:
        """So many bytes will follow."""

    def flush(self) -> None:
        if self._pending:
            chunk, offset = b"".join(self._pending), self._flushed
            self._pending, self._flushed = [], self.position
            self._deliver(chunk, offset)

    def _deliver(self, chunk: bytes, offset: int) -> None:
        self._hasher.submit(self._hash.update, chunk)

    def finish(self) -> bytes:
        """Return the digest of all that was written."""
        self.flush()
        self._hasher.drain()
        return self._hash.digest()

    def close(self) -> None:
        self._hasher.close()


class ForwardingSink(Sink):
    """Hashes one part of a larger output, such as the CSAR inside a wrapper."""

    def __init__(self, outer: Sink, algorithm: str) -> None:
        super().__init__(algorithm)
        self._outer = outer
        self.crc = 0

    def _deliver(self, chunk: bytes, offset: int) -> None:
        super()._deliver(chunk, offset)
        self.crc = crc32(chunk, self.crc)
        self._outer.write(chunk)
        self._outer.flush()


class CrcSink(Sink):
    """Finds the CRC and size of an output before it is written."""

    crc = 0

    def _deliver(self, chunk: bytes, offset: int) -> None:
        self.crc = crc32(chunk, self.crc)

    def skip(self, size: int, crc: int) -> None:
        """Account for data whose CRC is known, without reading it."""
        self.flush()
        self.crc = combine(self.crc, crc, size)
        self._flushed = self.position = self.position + size


class Differs(Exception):
    """The output is not what the existing file holds."""


class ComparingSink(Sink):
    """Raises Differs at the first chunk that an existing file does not hold."""

    def __init__(self, existing: Source) -> None:
        super().__init__()
        self._existing = existing

    def _deliver(self, chunk: bytes, offset: int) -> None:
        if offset + len(chunk) > self._existing.size or self._existing.read(offset, len(chunk)) != chunk:
            raise Differs
        super()._deliver(chunk, offset)

    def finish(self) -> bytes:
        digest = super().finish()
        if self.position != self._existing.size:
            raise Differs
        return digest


class MatchingSink(Sink):
    """Notes whether another file of the same size holds the same bytes, and hashes them all either way."""

    def __init__(self, other: Source) -> None:
        super().__init__()
        self._other = other
        self.matches = True

    def _deliver(self, chunk: bytes, offset: int) -> None:
        super()._deliver(chunk, offset)
        self.matches = self.matches and self._other.read(offset, len(chunk)) == chunk


class FileSink(Sink):
    """Writes to an open file, and keeps the disk busy meanwhile so that the last sync is short."""

    def __init__(self, descriptor: int) -> None:
        super().__init__()
        self._descriptor = descriptor
        self._syncer = Lane(backlog=1)
        self._synced = 0
        self._final = True

    def _deliver(self, chunk: bytes, offset: int) -> None:
        if self._final:
            super()._deliver(chunk, offset)
        write_fully(self._descriptor, chunk, offset)
        if offset - self._synced >= _SYNC_EVERY and self._syncer.idle:
            self._synced = offset
            self._syncer.submit(os.fsync, self._descriptor)

    def expect(self, size: int) -> None:
        """Writing into blocks that are reserved in one piece takes the kernel a quarter less time."""
        if size >= _SYNC_EVERY and sys.platform == "linux":
            import ctypes

            # Not posix_fallocate: where the file system cannot do this, that writes every block. A failure shows in the writes.
            with suppress(AttributeError, OSError):
                ctypes.CDLL(None).fallocate64(self._descriptor, _KEEP_SIZE, ctypes.c_int64(self.position), ctypes.c_int64(size))

    @contextmanager
    def provisional(self) -> Iterator[None]:
        """What is written inside may be patched, so it is hashed afterwards by reading it back."""
        self.flush()
        start, self._final = self.position, False
        yield
        self.flush()
        self._final = True
        self._hasher.submit(self._hash_written, start, self.position)

    def patch(self, offset: int, data: bytes) -> None:
        self.flush()
        write_fully(self._descriptor, data, offset)

    def _hash_written(self, start: int, end: int) -> None:
        for offset in range(start, end, CHUNK):
            self._hash.update(os.pread(self._descriptor, min(CHUNK, end - offset), offset))

    def finish(self) -> bytes:
        digest = super().finish()
        self._syncer.drain()  # Linux reports a failed write to one fsync only, and it may be this one
        return digest

    def close(self) -> None:
        super().close()
        self._syncer.close()


def tee(chunks: Iterable[bytes], sink: Sink) -> Iterator[bytes]:
    for chunk in chunks:
        sink.write(chunk)
        yield chunk


def write_fully(descriptor: int, data: bytes, offset: int) -> None:
    written = os.pwrite(descriptor, data, offset)
    while written < len(data):
        written += os.pwrite(descriptor, memoryview(data)[written:], offset + written)
