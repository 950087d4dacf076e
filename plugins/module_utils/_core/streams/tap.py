"""Lets one reading of a file serve two ends: whatever reads its large parts, and a sink that wants all of it."""

from __future__ import annotations

import threading

from .sinks import Sink
from .source import CHUNK, FileSource, read_chunks


class Tap:
    """Inside its block, the sink gets the chunks that a worker thread reads in order. `finish` gives it the rest."""

    def __init__(self, source: FileSource, sink: Sink) -> None:
        self._source = source
        self._sink = sink
        self._home = threading.get_ident()  # it reads the directory and small files, all over the file
        self._followed: int | None = None
        self._choosing = threading.Lock()
        self._catching_up = False

    def __enter__(self) -> Tap:
        self._source.listener = self._hear
        return self

    def __exit__(self, *exception: object) -> None:
        self._source.listener = None

    def _hear(self, offset: int, data: bytes) -> None:
        reader = threading.get_ident()
        if self._followed is None and len(data) == CHUNK and reader != self._home:
            with self._choosing:
                self._followed = self._followed or reader
        if reader == self._followed and not self._catching_up and offset >= self._sink.position:
            self._catch_up(offset)
            self._sink.write(data)

    def _catch_up(self, end: int) -> None:
        self._catching_up = True
        for chunk in read_chunks(self._source, self._sink.position, end - self._sink.position):
            self._sink.write(chunk)
        self._catching_up = False

    def finish(self) -> str:
        """Call it when the workers have ended. Returns the sink's digest, if the file has not changed."""
        self._catch_up(self._source.size)
        self._source.ensure_unchanged()
        return self._sink.finish().hex()
