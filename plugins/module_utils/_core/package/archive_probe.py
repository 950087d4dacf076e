"""Looks at the start of a tar archive, and reads on only if it shows a Helm chart or a container image."""

from __future__ import annotations

from collections.abc import Callable

from ..errors import FormatError, LimitExceeded
from ..formats.chart_archive import ChartArchive
from ..formats.feeding import Consumer, Finished, Metered, Piece
from ..formats.gzip_stream import CutShort, GzipReader
from ..formats.image_archive import ImageArchive, ImageFault
from ..formats.tar_stream import TarEntry, TarReader
from ..streams.limits import EXPANSION_ALLOWANCE, MIB, Allowance

# An archive that shows nothing within so many bytes, or so many headers, is opaque.
GLANCE_SIZE = 256 << 10
GLANCE_HEADERS = 128
_LARGE = 16 * MIB
_SMALL_MEMBER = 16 << 10


class ArchiveProbe:
    """Reads one tar archive, plain or in gzip. It raises nothing: what went wrong is in `damage` and `excess`."""

    def __init__(self, allowance: Allowance, size: int, *, compressed: bool, is_declared_chart: bool) -> None:
        """`size` is what the archive takes up in the package."""
        self._allowance = allowance
        self._size = size
        self._compressed = compressed
        self.is_declared_chart = is_declared_chart
        self.chart = ChartArchive(allowance, compressed=compressed)
        self.image: ImageArchive | None = None if is_declared_chart else ImageArchive(allowance)
        self.is_image = False
        self.image_faults: list[ImageFault] = []
        self.damage: str | None = None
        self._is_cut = False
        self.excess: LimitExceeded | None = None
        self._fed = self._announced = self._unpacked = self._headers = self._member_start = 0
        self._tar = TarReader(self._enter, self._charge_headers)
        content = Metered(self._tar, self._charge_bytes)
        self._reader: Consumer | None = content
        if compressed:
            self._reader = GzipReader(content, self._charge_gzip_member, large=size > _LARGE)

    @property
    def is_done(self) -> bool:
        return self._reader is None

    @property
    def is_opaque(self) -> bool:
        """Once it is done: whether there is nothing to say of it. A damaged file may be all that is left of a chart."""
        may_have_been_chart = (self.damage is not None and self.chart.is_promising) or (self._is_cut and self.chart.is_blank)
        return not (self.is_declared_chart or self.is_image or self.chart.holds_chart or may_have_been_chart)

    def feed(self, piece: Piece) -> None:
        self._attempt(lambda reader: reader.feed(piece))
        self._fed += len(piece)
        if self._fed > 2 * GLANCE_SIZE and not self._is_of_interest:  # gzip that unpacks to nothing
            self.abandon()

    def close(self) -> None:
        self._attempt(self._finish)

    def abandon(self) -> None:
        """Stops any thread, and lets go of all that the findings do not need."""
        if self.image is not None:
            self.image.release()
            broke_off = self.damage is not None or self.excess is not None
            self.is_image = self.image.is_image or (self.image.is_promising and broke_off)
        self._reader = self.image = None

    def _finish(self, reader: Consumer) -> None:
        reader.close()
        # Cut between two entries, an archive looks whole but for its end marker.
        if self.image and self.image.is_promising and not self.image.is_image and not self._tar.has_end_marker:
            raise FormatError("the archive is cut short")
        raise Finished

    def _attempt(self, step: Callable[[Consumer], None]) -> None:
        if self._reader is None:
            return
        try:
            try:
                step(self._reader)
                return
            except Finished:
                if self.image is not None and self.image.is_image:
                    self.image_faults = self.image.faults()
        except FormatError as error:
            self.damage = error.message[:300]
            self._is_cut = isinstance(error, CutShort)
        except LimitExceeded as error:
            self.excess = error.with_traceback(None)
        self.abandon()

    @property
    def reads_image(self) -> bool:
        return self.image is not None and self.image.is_promising

    @property
    def _is_of_interest(self) -> bool:
        return self.is_declared_chart or self.reads_image or self.chart.is_promising

    def _enter(self, entry: TarEntry) -> Consumer | None:
        consumer = None
        if self.image is not None and not self.chart.is_chart:
            consumer = self.image.enter(entry)
        if self.reads_image:
            return consumer
        consumer = self.chart.enter(entry) or consumer
        self._announced += entry.size
        if self.chart.is_too_large or (self._announced > GLANCE_SIZE and not self._is_of_interest):
            raise Finished
        return consumer

    def _charge_headers(self, count: int) -> None:
        self._headers += count
        if self._is_of_interest:
            self._allowance.spend("image_entries" if self.reads_image else "chart_entries", count)
        elif self._headers > GLANCE_HEADERS:
            raise Finished

    def _charge_gzip_member(self) -> None:
        """bgzip starts a member every 64 KiB. Only those that come more often are charged."""
        if self._unpacked - self._member_start < _SMALL_MEMBER:
            self._charge_headers(1)
        self._member_start = self._unpacked

    def _charge_bytes(self, count: int) -> None:
        """Called after the bytes were read, when they have shown what they could."""
        self._unpacked += count
        if self.reads_image:
            if self._compressed:
                self._charge_expansion(count)
        elif self._is_of_interest:
            self._allowance.spend("charts_size", count)

    def _charge_expansion(self, count: int) -> None:
        """The allowance below which expansion does no harm is the package's, not each archive's."""
        limits = self._allowance.limits
        ratio = self._unpacked // max(self._size, 1)
        if ratio > limits.image_expansion and self._allowance.count("image_expansion", count) > EXPANSION_ALLOWANCE:
            limits.check("image_expansion", ratio)
