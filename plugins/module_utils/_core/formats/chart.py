"""Loads a Helm chart as Helm 4 does, from files that pass by in any order, and keeps only what is wrong with it."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from ..errors import FormatError
from ..streams.limits import MIB, Allowance
from .chart_metadata import Field, check_lock, metadata_faults, read_metadata
from .feeding import Collector, Consumer, Finished, Metered, Piece
from .gzip_stream import GZIP_MAGIC, GzipReader
from .helm_yaml import check_values
from .tar_stream import TarEntry, TarReader

CHART_YAML = "Chart.yaml"
# Helm's own limits. The second holds for a packed chart only.
LARGEST_FILE = 5 * MIB
LARGEST_CHART = 100 * MIB

_SIGNATURE_SUFFIXES = (".sig.cms", ".sig.p7b", ".sig.p7c")
_ENCRYPTED_SUFFIX = ".enc.cms"
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_PLACEHOLDER = re.compile(rb"^(?:name|version) *:.{0,200}?(?:\{\{|\$[{(A-Z]|@[\w.]+@|%\w+%|__\w+__|<\w+>)", re.MULTILINE)
_DRIVE = re.compile(r"[A-Za-z]:/")


class Fault(NamedTuple):
    """Why Helm refuses a chart."""

    message: str
    file: str | None = None  # counted from the outermost chart
    line: int | None = None


class Chart:
    """One chart or subchart. `add` names a file, and returns a consumer if Helm would parse it."""

    def __init__(self, allowance: Allowance, prefix: str = "", depth: int = 0) -> None:
        allowance.limits.check("chart_depth", depth)
        self._allowance = allowance
        self._prefix = prefix
        self._depth = depth
        self._fields: dict[str, dict[str, Field]] = {}
        self._subcharts: dict[str, Chart] = {}
        self._fault: Fault | None = None
        self._signatures: list[str] = []
        self.has_chart_yaml = False
        self.is_skeleton = False  # its name or version is for a script to fill in

    def text_of(self, field: str) -> str | None:
        found = self._fields.get(CHART_YAML, {}).get(field.lower())
        return (found.text or None) if found else None

    def refuse(self, message: str, name: str | None = None, line: int | None = None) -> None:
        """One fault is kept, and the same one in whatever order the files come."""
        fault = Fault(message, (self._prefix + (name or "")).rstrip("/") or None, line)
        self._fault = min(fault, self._fault or fault, key=lambda each: each.file or "")

    def faults(self) -> Iterator[Fault]:
        if self._fault is not None:
            yield self._fault
        elif not self.has_chart_yaml:
            yield Fault("there is no Chart.yaml", self._prefix.rstrip("/") or None)
        elif CHART_YAML in self._fields:
            fields = {**self._fields[CHART_YAML], **self._fields.get("requirements.yaml", {})}
            yield from (Fault(message, self._prefix + CHART_YAML) for message in metadata_faults(fields))
        for _name, subchart in sorted(self._subcharts.items()):
            yield from subchart.faults()

    def signatures(self) -> Iterator[str]:
        """Signature files that lie where Helm takes every file for a template or a subchart."""
        yield from self._signatures
        for subchart in self._subcharts.values():
            yield from subchart.signatures()

    def add(self, name: str, size: int) -> Consumer | None:
        if size > LARGEST_FILE:
            self.refuse(f"it has {size:,} bytes, and Helm takes no file over 5 MiB", name)
            self.has_chart_yaml |= name == CHART_YAML
            return None
        folder, _slash, rest = name.partition("/")
        if folder == "charts" and rest:
            return self._add_below_charts(rest, size)
        if folder == "templates" and name.lower().endswith(_SIGNATURE_SUFFIXES):
            self._signatures.append(self._prefix + name)
        self.has_chart_yaml |= name in (CHART_YAML, CHART_YAML + _ENCRYPTED_SUFFIX)
        if name in (CHART_YAML, "requirements.yaml"):
            return self._parsing(name, partial(self._read_metadata, name))
        if name in ("Chart.lock", "requirements.lock"):
            return self._parsing(name, check_lock)
        return self._parsing(name, check_values) if name == "values.yaml" else None

    def _add_below_charts(self, name: str, size: int) -> Consumer | None:
        first, _slash, rest = name.partition("/")
        if first.startswith(("_", ".")) or name.endswith(".prov"):
            return None
        if first.endswith(".tgz") and not rest:
            return _PackedSubchart(self._subchart(first), self._allowance)
        if first.endswith(".tgz"):
            self.refuse("it is a folder, but named like a packed subchart", f"charts/{first}")
        elif rest:
            return self._subchart(first).add(rest, size)
        elif name.lower().endswith(_SIGNATURE_SUFFIXES):
            self._signatures.append(f"{self._prefix}charts/{name}")
        elif not name.endswith(_ENCRYPTED_SUFFIX):
            self.refuse("it is no subchart, and nothing else may lie in charts/", f"charts/{name}")
        return None

    def _subchart(self, name: str) -> Chart:
        if name not in self._subcharts:
            self._allowance.spend("chart_entries", 4 + len(self._prefix + name) // 64)
            self._subcharts[name] = Chart(self._allowance, f"{self._prefix}charts/{name}/", self._depth + 1)
        return self._subcharts[name]

    def _parsing(self, name: str, parse: Callable[[bytes, Allowance], None]) -> Consumer:
        def receive(data: bytes) -> None:
            try:
                parse(data.removeprefix(_BYTE_ORDER_MARK), self._allowance)
            except FormatError as error:
                self.refuse(error.message[:300], name, error.line)

        return Collector(receive)

    def _read_metadata(self, name: str, data: bytes, allowance: Allowance) -> None:
        self.is_skeleton |= bool(_PLACEHOLDER.search(data))
        self._fields[name] = {**self._fields.get(name, {}), **read_metadata(data, allowance)}


class ChartEntries:
    """Gives the entries of a tar archive to a chart. Helm drops the first folder of each name, whatever it is called."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._size = 0
        self.stray: str | None = None  # the first name that Helm refuses

    @property
    def is_too_large(self) -> bool:
        return self._size >= LARGEST_CHART

    def enter(self, entry: TarEntry) -> Consumer | None:
        if entry.is_folder:
            return None
        top, _slash, rest = entry.name.partition("\\" if "\\" in entry.name else "/")
        name = posixpath.normpath(rest.replace("\\", "/"))
        if name == "." or name.startswith(("/", "..")) or _DRIVE.match(name) or top == CHART_YAML:
            if self.stray is None:
                self.stray = entry.name
                self._chart.refuse(f"{entry.name[:200]} does not lie inside one top folder, as all files of a chart must")
            return None
        self._size += entry.size
        if self.is_too_large and entry.size <= LARGEST_FILE:
            self._chart.refuse("its files reach 100 MiB, which is more than Helm unpacks")
            return None
        return self._chart.add(name, entry.size)


class _PackedSubchart:
    """A .tgz in charts/. Its faults are the subchart's, and do not end the reading of the parent."""

    def __init__(self, chart: Chart, allowance: Allowance) -> None:
        self._chart = chart
        self._entries = ChartEntries(chart)
        self._head = b""
        charge = partial(allowance.spend, "chart_entries")
        content = Metered(TarReader(self._enter, charge), partial(allowance.spend, "charts_size"))
        self._reader: Consumer | None = GzipReader(content, partial(charge, 1))

    def feed(self, piece: Piece) -> None:
        self._head += piece[: len(GZIP_MAGIC) - len(self._head)]
        self._attempt(lambda reader: reader.feed(piece))

    def close(self) -> None:
        self._attempt(lambda reader: reader.close())

    def _enter(self, entry: TarEntry) -> Consumer | None:
        consumer = self._entries.enter(entry)
        if self._entries.is_too_large:
            raise Finished
        return consumer

    def _attempt(self, step: Callable[[Consumer], None]) -> None:
        try:
            if self._reader is not None:
                step(self._reader)
        except Finished:
            self._reader = None
        except FormatError as error:
            self._reader = None
            self._chart.refuse(error.message[:300] if self._head == GZIP_MAGIC else "it is not a gzip file")
