"""How long a server may keep us waiting. A socket's own timeout starts anew with every byte, so it bounds nothing."""

from __future__ import annotations

import socket
import time
from collections.abc import Callable

SLOWEST_TRANSFER = 1 << 10  # bytes a second
SLOWEST_PROCESSING = 8 << 20  # bytes a second that a server needs to store and check an upload


class TooSlow(OSError):
    """The server is not silent, but it would never finish."""


def processing_time(size: int) -> int:
    """The seconds that a server gets, beyond the timeout, to answer for an upload."""
    return size // SLOWEST_PROCESSING


class Pace:
    """A reserve of `timeout` seconds, which waiting uses up and each byte refills.

    So a transfer of any size may run while it moves, and our own work does not count.
    """

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self.restart()

    def restart(self, extra: float = 0) -> None:
        self._reserve = self._timeout + extra
        self._is_lagging = False

    def move(self, connection: socket.socket, transfer: Callable[[], int]) -> int:
        """Run one send or receive, which returns its count of bytes."""
        if self._reserve <= 0:
            raise self._too_slow()
        connection.settimeout(self._reserve)
        started = time.monotonic()
        try:
            count = transfer()
        except socket.timeout:
            if self._is_lagging:
                raise self._too_slow() from None
            raise
        left = self._reserve - (time.monotonic() - started)
        self._reserve = min(left + count / SLOWEST_TRANSFER, self._timeout)
        self._is_lagging = self._reserve < self._timeout / 2
        return count

    def _too_slow(self) -> TooSlow:
        return TooSlow(f"the server is too slow: under {SLOWEST_TRANSFER} bytes a second for {self._timeout} s")
