"""CRC-32, also of data that is not read in one piece."""

from __future__ import annotations

import zlib
from collections.abc import Callable

from .source import CHUNK, Source, read_chunks
from .threads import Workers, worker_count

crc32: Callable[[bytes, int], int]
try:
    from isal.isal_zlib import crc32
except ImportError:
    crc32 = zlib.crc32

_POLYNOMIAL = 0xEDB88320
_ONE = 1 << 31  # polynomials are stored with the lowest power in the highest bit


def _multiply(left: int, right: int) -> int:
    product = 0
    for power in range(32):
        if left & (_ONE >> power):
            product ^= right
        right = (right >> 1) ^ (_POLYNOMIAL if right & 1 else 0)
    return product


def combine(first: int, second: int, second_length: int) -> int:
    """The CRC of two pieces joined, from the CRC of each. zlib offers this to Python only from 3.15."""
    shift = _ONE >> 8  # x^8: one byte
    while second_length:
        if second_length & 1:
            first = _multiply(shift, first)
        shift = _multiply(shift, shift)
        second_length >>= 1
    return first ^ second


def crc_of(source: Source) -> int:
    def of_part(offset: int, size: int) -> int:
        value = 0
        for chunk in read_chunks(source, offset, size):
            value = crc32(chunk, value)
        return value

    step = (source.size // worker_count() // CHUNK + 1) * CHUNK
    parts = [(offset, min(step, source.size - offset)) for offset in range(0, source.size, step)]
    total = 0
    with Workers() as workers:
        for size, job in [(size, workers.submit(of_part, offset, size)) for offset, size in parts]:
            total = combine(total, job.result(), size)
    return total
