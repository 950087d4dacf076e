"""Parsers that are fed a file piece by piece while it passes on its way somewhere else."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, Union

Piece = Union[bytes, memoryview]


class Consumer(Protocol):
    """Takes the pieces of one file in order. Either method may raise FormatError or LimitExceeded."""

    def feed(self, piece: Piece) -> None: ...

    def close(self) -> None:
        """The file has ended."""


class Finished(Exception):
    """Raised by a consumer that needs no more of the file."""


class Collector:
    """Hands a file over whole. The caller has checked its size."""

    def __init__(self, receive: Callable[[bytes], None]) -> None:
        self._receive = receive
        self._data = bytearray()

    def feed(self, piece: Piece) -> None:
        self._data += piece

    def close(self) -> None:
        data, self._data = bytes(self._data), bytearray()
        self._receive(data)


class Metered:
    """Reports how many bytes a consumer has been fed."""

    def __init__(self, inner: Consumer, report: Callable[[int], None]) -> None:
        self._inner = inner
        self._report = report

    def feed(self, piece: Piece) -> None:
        self._inner.feed(piece)
        self._report(len(piece))

    def close(self) -> None:
        self._inner.close()
