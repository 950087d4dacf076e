"""Overlap reading, hashing and writing. hashlib, zlib and file I/O all release the GIL."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MOST_WORKERS = 4  # each holds a few chunks, and memory must not grow with the machine


def worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, MOST_WORKERS)


class Workers:
    """Long jobs in the background. Leaving the block stops those that read through `stoppable`."""

    def __init__(self, count: int | None = None) -> None:
        self._pool = ThreadPoolExecutor(count or worker_count())
        self._stopped = threading.Event()

    def submit(self, job: Callable[..., Outcome], *arguments: Any) -> Future[Outcome]:
        return self._pool.submit(job, *arguments)

    def stoppable(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            if self._stopped.is_set():
                raise CancelledError
            yield chunk

    def close(self) -> None:
        self._stopped.set()
        self._pool.shutdown(cancel_futures=True)

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Lane:
    """Runs calls in order on one thread. The backlog is bounded, and an error reaches the caller."""

    def __init__(self, backlog: int = 4) -> None:
        self._worker = Workers(1)
        self._backlog = backlog
        self._pending: deque[Future[Any]] = deque()

    def submit(self, call: Callable[..., object], *arguments: Any) -> None:
        if len(self._pending) >= self._backlog:
            self._pending.popleft().result()
        self._pending.append(self._worker.submit(call, *arguments))

    @property
    def idle(self) -> bool:
        return not self._pending or self._pending[-1].done()

    def drain(self) -> None:
        while self._pending:
            self._pending.popleft().result()

    def close(self) -> None:
        self._worker.close()


def map_in_order(function: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """Like `map` on every core, reading only a few items ahead."""
    pending: deque[Future[Outcome]] = deque()
    ahead = 2 * worker_count() + 1
    with Workers() as workers:
        for item in items:
            pending.append(workers.submit(function, item))
            if len(pending) >= ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
