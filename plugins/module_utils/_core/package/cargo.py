"""Inspects a package's Helm charts and container images in the pass that hashes its files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING

from ..errors import LimitExceeded
from ..streams.limits import Allowance
from .chart_folders import ChartFolders
from .declared_charts import declared_charts
from .package import Package

if TYPE_CHECKING:
    from .archive_probe import ArchiveProbe
    from .unpacked_chart import UnpackedChart

_HEAD = 512  # enough to tell gzip and tar
_GZIP_MAGIC = b"\x1f\x8b\x08"


def is_archive(head: bytes) -> bool:
    return head.startswith(_GZIP_MAGIC) or head.startswith(b"ustar", 257)


class Cargo:
    """The charts and images of one package. Several threads may each pass a different file through it.

    The parsers are imported when the first archive or chart is met, so that other packages do not pay for them.
    """

    def __init__(self, package: Package) -> None:
        self._files = package.contents.files
        self._allowance = Allowance(package.limits)
        self._folders = ChartFolders(package.contents)
        self.declared = declared_charts(package)
        self.archives: dict[str, ArchiveProbe] = {}  # those that are not opaque
        self.stand_ins: dict[str, bytes] = {}  # how each declared chart that is no archive starts
        self.unpacked: list[UnpackedChart] = []
        folders = {*self._folders, *self.declared.folders}
        if folders:
            from .unpacked_chart import unpacked_charts

            self.unpacked = unpacked_charts(package.contents, folders, self._allowance)
        self._parts = {name: chart for chart in self.unpacked for name in chart.wanted}

    def holds(self, name: str) -> bool:
        return name in self._files

    def take(self, name: str, data: bytes) -> None:
        if is_archive(data) or name in self._parts or name in self.declared.files:
            for _chunk in self.through(name, len(data), (data,)):
                pass

    def through(self, name: str, size: int, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Yields the very chunks that it is given. A file that passes twice is inspected once."""
        rest = iter(chunks)
        if name in self._parts:
            yield from self._through_part(name, size, rest)
        elif name not in self.archives:
            first, head = _start_of(rest)
            yield from self._through_file(name, size, head, chain(_handing_over(first), rest))
        yield from rest

    def _through_part(self, name: str, size: int, chunks: Iterator[bytes]) -> Iterator[bytes]:
        chart = self._parts[name]
        data: list[bytes] = []  # at most 5 MiB, and parsed only if it arrives whole
        for chunk in chunks:
            data.append(chunk)
            yield chunk
        consumer = chart.wanted.pop(name, None)
        if consumer is not None and chart.excess is None:
            try:
                self._allowance.spend("charts_size", size)
                for chunk in data:
                    consumer.feed(chunk)
                consumer.close()
            except LimitExceeded as error:
                chart.excess = error.with_traceback(None)

    def _through_file(self, name: str, size: int, head: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
        if not is_archive(head):
            if name in self.declared.files:
                self.stand_ins[name] = head
            yield from chunks
            return
        probe = self.probe(name, size, head)
        try:
            for chunk in chunks:
                probe.feed(chunk)
                yield chunk
            probe.close()
        finally:
            probe.abandon()
        is_only_data = self._folders.holding(name) and not (probe.is_image or probe.is_declared_chart)
        if not probe.is_opaque and not is_only_data:
            self.archives[name] = probe

    def probe(self, name: str, size: int, head: bytes) -> ArchiveProbe:
        from .archive_probe import ArchiveProbe

        packed_size = getattr(self._files.get(name), "packed_size", size)  # a zip may deflate a gzip bomb again
        compressed = head.startswith(_GZIP_MAGIC)
        return ArchiveProbe(self._allowance, packed_size, compressed=compressed, is_declared_chart=name in self.declared.files)


def _start_of(chunks: Iterator[bytes]) -> tuple[list[bytes], bytes]:
    """The first chunks, and their first bytes."""
    first, head = [], b""
    for chunk in chunks:
        first.append(chunk)
        head += chunk[: _HEAD - len(head)]
        if len(head) == _HEAD:
            break
    return first, head


def _handing_over(chunks: list[bytes]) -> Iterator[bytes]:
    while chunks:
        yield chunks.pop(0)
