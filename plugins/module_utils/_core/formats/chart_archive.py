"""Tells from the entries of a tar archive how much it looks like a packed Helm chart."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator

from ..streams.limits import Allowance
from ..zip.names import is_desktop_litter, tidy
from .chart import CHART_YAML, Chart, ChartEntries, Fault
from .feeding import Consumer
from .tar_stream import TarEntry

_LONGEST_NAME = 1024  # more of a name tells nothing, and takes time
_TYPICAL = re.compile(
    r"values\.yaml|values\.schema\.json|\.helmignore|Chart\.lock|charts/[^/]+(?:\.tgz|/Chart\.yaml)"
    r"|(?:templates|crds)/.*(?:\.ya?ml|\.tpl|NOTES\.txt)"
)


class ChartArchive:
    """An archive that may be a chart, loaded as one until that is settled."""

    def __init__(self, allowance: Allowance, *, compressed: bool) -> None:
        self.chart = Chart(allowance)
        self._entries = ChartEntries(self.chart)
        self._compressed = compressed
        self._has_typical_files = False
        self._has_several_tops = False
        self._top: str | None = None
        self._common_folder: list[str] | None = None
        self._misplaced: str | None = None  # the highest Chart.yaml that is not where Helm looks
        self._has_other_files = False

    def enter(self, entry: TarEntry) -> Consumer | None:
        if not entry.is_folder and not is_desktop_litter(entry.name[-_LONGEST_NAME:]):
            self._observe(entry.name[:_LONGEST_NAME].replace("\\", "/"))
        return self._entries.enter(entry)

    def _observe(self, name: str) -> None:
        top, _slash, rest = name.partition("/")
        self._has_several_tops |= self._top not in (None, top)
        self._top = top
        *folder, base = name.split("/")
        if self._common_folder is None:
            self._common_folder = folder
        while self._common_folder != folder[: len(self._common_folder)]:
            self._common_folder = self._common_folder[:-1]
        if _TYPICAL.fullmatch(rest):
            self._has_typical_files = True
        elif base == CHART_YAML and rest != CHART_YAML:
            self._misplaced = min(name, self._misplaced or name, key=len)
        elif rest != CHART_YAML:
            self._has_other_files = True

    @property
    def is_too_large(self) -> bool:
        return self._entries.is_too_large

    @property
    def is_promising(self) -> bool:
        """Whether anything so far points to a chart."""
        return self.chart.has_chart_yaml or self._has_typical_files or self._is_misplaced_chart

    @property
    def is_blank(self) -> bool:
        """Whether no file has been seen, of a chart or of anything else."""
        return not (self.is_promising or self._has_other_files or self._misplaced)

    @property
    def is_chart(self) -> bool:
        """A file named Chart.yaml is not enough: it needs Helm's keys, or other parts of a chart beside it."""
        keys = sum(self.chart.text_of(field) is not None for field in ("apiVersion", "name", "version"))
        return self.chart.has_chart_yaml and (keys > 1 or self._has_typical_files)

    @property
    def _is_misplaced_chart(self) -> bool:
        """All files lie in the folder of a Chart.yaml, but that is not the top folder."""
        return self._misplaced is not None and self._misplaced.split("/")[:-1] == self._common_folder

    @property
    def holds_chart(self) -> bool:
        return self.is_chart or self._is_misplaced_chart

    @property
    def is_for_helm(self) -> bool:
        """False for a chart in a shape that a script may unpack or complete before Helm sees it."""
        stray = self._entries.stray
        is_bundle = self._has_several_tops or (stray is not None and not is_desktop_litter(stray))
        return self._compressed and self.is_chart and not is_bundle and not self.chart.is_skeleton

    def faults(self) -> Iterator[Fault]:
        if not self._compressed:
            yield Fault("it is a plain tar archive, and Helm takes only one that is compressed with gzip")
        elif self._misplaced is not None and not self.chart.has_chart_yaml and self._entries.stray is None:
            proper = posixpath.join(*tidy(self._misplaced).split("/")[-2:])
            yield Fault(f"it holds {self._misplaced[:200]}, and Helm looks for exactly {proper[:200]}")
        else:
            yield from self.chart.faults()
