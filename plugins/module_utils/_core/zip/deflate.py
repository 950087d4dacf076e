"""Whether and how to compress. The output depends on the content alone, never on the number of threads."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from ..dependencies import require
from ..streams.source import CHUNK, Source
from ..streams.threads import map_in_order
from .inflate import RAW_DEFLATE
from .zipformat import DEFLATE_OPTIONS, DEFLATED, STORED

_LEVEL = 1  # a tenth larger than level 6 on disk images, and over twice as fast
_ISAL_LEVEL = 3  # at the lower levels, its output differs from one process to the next
_FINAL_BLOCK = b"\x03\x00"
_SAMPLES = 64
_SAMPLE_SIZE = 4096
_WORTH_IT = 0.95


def _shrinks(source: Source, samples: int) -> bool:
    """Samples are spread over the whole file, since an image often starts with tables and zeros."""
    if source.size <= samples * _SAMPLE_SIZE:
        sample = source.read(0, source.size)
    else:
        step = source.size // samples
        middle = (step - _SAMPLE_SIZE) // 2
        sample = b"".join(source.read(number * step + middle, _SAMPLE_SIZE) for number in range(samples))
    return len(zlib.compress(sample, _LEVEL)) < _WORTH_IT * len(sample)


class Compression:
    """One value of the `compression` option: auto, store, deflate or fast."""

    def __init__(self, mode: str) -> None:
        self._mode = mode
        self._engine: Any = zlib
        self._level = _LEVEL
        if mode == "fast":
            require("isal", reason="for compression: fast")
            from isal import isal_zlib

            self._engine, self._level = isal_zlib, _ISAL_LEVEL

    def choose(self, source: Source) -> tuple[int, int]:
        """Return the zip method and flags. The flags let a later build see that `fast` was used."""
        if self._mode == "store" or not source.size:
            return STORED, 0
        if self._mode != "deflate" and not _shrinks(source, _SAMPLES if source.size > CHUNK else 4):
            return STORED, 0
        return DEFLATED, DEFLATE_OPTIONS if self._mode == "fast" else 0

    def deflate(self, data: bytes) -> bytes:
        compressor = self._engine.compressobj(self._level, zlib.DEFLATED, RAW_DEFLATE)
        return bytes(compressor.compress(data) + compressor.flush())

    def deflate_stream(self, blocks: Iterable[bytes]) -> Iterator[bytes]:
        """Each block is deflated on its own and ends on a byte boundary, so the pieces join into one stream."""
        yield from map_in_order(self._deflate_block, blocks)
        yield _FINAL_BLOCK

    def _deflate_block(self, block: bytes) -> bytes:
        compressor = self._engine.compressobj(self._level, zlib.DEFLATED, RAW_DEFLATE)
        return bytes(compressor.compress(block) + compressor.flush(self._engine.Z_SYNC_FLUSH))
