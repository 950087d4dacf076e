"""Hash algorithms by their IANA names, and hashing a stream while something else reads it."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from typing import Protocol

from .source import CHUNK, Source, read_chunks
from .threads import Lane

SHA256 = "sha-256"
SHA512 = "sha-512"

# IANA name -> length in hex digits.
HEX_LENGTHS = {"md5": 32, "sha-1": 40, "sha-224": 56, SHA256: 64, "sha-384": 96, SHA512: 128}
SPECIFIED = (SHA256, SHA512)
BROKEN = ("md5", "sha-1")

_BY_BARE_NAME = {name.replace("-", ""): name for name in HEX_LENGTHS}
_BY_HEX_LENGTH = {length: name for name, length in HEX_LENGTHS.items()}


def algorithm_named(spelling: str) -> str | None:
    """`SHA256`, `sha_256` and `SHA-256` all give `sha-256`."""
    return _BY_BARE_NAME.get(spelling.lower().replace("-", "").replace("_", ""))


def algorithm_of_hex(value: str) -> str | None:
    return None if value.strip("0123456789abcdefABCDEF") else _BY_HEX_LENGTH.get(len(value))


class Hash(Protocol):
    """A hash that is being computed, as hashlib gives it."""

    def update(self, data: bytes, /) -> None: ...

    def digest(self) -> bytes: ...


def new_hash(algorithm: str, data: bytes = b"") -> Hash:
    if algorithm == SHA256:  # the usual case, and hashlib.new is slow beside a small file
        return hashlib.sha256(data)
    return hashlib.new(algorithm.replace("-", ""), data, usedforsecurity=algorithm not in BROKEN)


class Digester:
    """Hashes the chunks that pass through it, each algorithm on a thread of its own when there are many chunks."""

    def __init__(self, algorithms: Iterable[str], size: int) -> None:
        self._hashes = {algorithm: new_hash(algorithm) for algorithm in algorithms}
        self._threaded = size > 2 * CHUNK

    def through(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        if not self._threaded:
            for chunk in chunks:
                for state in self._hashes.values():
                    state.update(chunk)
                yield chunk
            return
        lanes = [(Lane(), state) for state in self._hashes.values()]
        try:
            for chunk in chunks:
                for lane, state in lanes:
                    lane.submit(state.update, chunk)
                yield chunk
            for lane, _state in lanes:
                lane.drain()
        finally:
            for lane, _state in lanes:
                lane.close()

    def consume(self, chunks: Iterable[bytes]) -> dict[str, bytes]:
        for _chunk in self.through(chunks):
            pass
        return self.digests()

    def digests(self) -> dict[str, bytes]:
        return {algorithm: state.digest() for algorithm, state in self._hashes.items()}


def hex_digest(chunks: Iterable[bytes], size: int, algorithm: str = SHA256) -> str:
    return Digester([algorithm], size).consume(chunks)[algorithm].hex()


def checksum(source: Source, algorithm: str = SHA256) -> str:
    return hex_digest(read_chunks(source), source.size, algorithm)
