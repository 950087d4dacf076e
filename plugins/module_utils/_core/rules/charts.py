"""Helm charts, packed or not: would Helm load them?

A fault is an error only if the chart is meant for Helm as it is. What merely resembles a chart gets a warning at most.
"""

from __future__ import annotations

import posixpath
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from ..errors import LimitExceeded
from ..package.cargo import Cargo
from ..package.chart_folders import ChartFolders
from ..package.package import Package
from ..streams.limits import Allowance
from .rule import ERROR, NO_CLAUSE, WARNING, Problem, Rule

if TYPE_CHECKING:
    from ..formats.chart import Chart, Fault
    from ..package.archive_probe import ArchiveProbe

UNLOADABLE = Rule(
    "chart.unloadable",
    ERROR,
    NO_CLAUSE,
    "Helm would refuse to load a chart.",
    "Correct the chart until helm lint accepts it, and release the package again.",
)
NOT_AN_ARCHIVE = Rule(
    "chart.not-an-archive",
    ERROR,
    NO_CLAUSE,
    "A file that the descriptor names as a chart is no tar archive. A build only warns, so that a stand-in will do for a trial.",
    "Put the file that helm package writes in its place.",
    stops_build=False,
)
LOOKALIKE = Rule(
    "chart.lookalike",
    WARNING,
    NO_CLAUSE,
    "A file or folder resembles a chart that Helm would refuse, but nothing shows that it goes to Helm as it is.",
    "If Helm is to install it, make it with helm package. Otherwise waive this rule with ignore.",
)
SIGNATURE_INSIDE = Rule(
    "chart.signature-inside",
    ERROR,
    NO_CLAUSE,
    "Signature files lie in a chart's `templates/` or `charts/`, where Helm takes them for templates or subcharts.",
    "The vendor must release the package again without them; csar_sign 1.1.0 or later removes its own from a chart's folder.",
)
LIMIT = Rule(
    "chart.limit",
    ERROR,
    NO_CLAUSE,
    "A chart is past a limit, so it was not checked to its end.",
    "If you expect such a chart, raise the limit.",
)
_MOST_FAULTS = 5


def check_folders(package: Package) -> Iterator[Problem]:
    """Needs no chart to be read, so signing can judge its output and leave the input's old signatures aside."""
    folders = set(ChartFolders(package.contents))
    if folders:
        from ..package.unpacked_chart import unpacked_charts

        for unpacked in unpacked_charts(package.contents, folders, Allowance(package.limits)):
            yield from _check_signatures(unpacked.folder, unpacked.chart)


def check(cargo: Cargo) -> Iterator[Problem]:
    for name, head in sorted(cargo.stand_ins.items()):
        yield _stand_in(name, head)
    for unpacked in cargo.unpacked:
        folder = unpacked.folder
        is_for_helm = folder in cargo.declared.folders or not unpacked.chart.is_skeleton
        if unpacked.excess is not None:
            yield _past_limit(folder, unpacked.excess, is_for_helm=is_for_helm)
            continue
        for fault in islice(unpacked.chart.faults(), _MOST_FAULTS):
            is_a_file = fault.file is not None and cargo.holds(f"{folder}/{fault.file}")
            problem = _refusal(folder, fault, is_for_helm=is_for_helm)
            yield problem._replace(path=f"{folder}/{fault.file}", line=fault.line) if is_a_file else problem
    for name, probe in sorted(cargo.archives.items()):
        if not probe.is_image:
            yield from _check_archive(name, probe)


def _check_archive(name: str, probe: ArchiveProbe) -> Iterator[Problem]:
    archive = probe.chart
    is_for_helm = probe.is_declared_chart or archive.is_for_helm
    if probe.excess is not None:
        yield _past_limit(name, probe.excess, is_for_helm=is_for_helm)
    elif probe.damage is not None and (is_for_helm or archive.is_promising):  # no script could unpack it either
        yield UNLOADABLE(f"Helm would not load the chart {name}: {probe.damage}", name, hint="Fetch or pack the chart again.")
    elif probe.damage is not None:
        if name.endswith(".tgz"):
            yield LOOKALIKE(f"{name} may be a chart, but cannot be read: {probe.damage}", name, hint="Fetch or pack it again.")
    else:
        for fault in islice(archive.faults(), _MOST_FAULTS):
            yield _refusal(name, fault, is_for_helm=is_for_helm)
        if is_for_helm:
            hint = "Remove them, pack the chart again, and release the package again."
            yield from (problem._replace(hint=hint) for problem in _check_signatures(name, archive.chart))


def _refusal(chart: str, fault: Fault, *, is_for_helm: bool) -> Problem:
    place = "" if fault.file is None else f"{fault.file[:300]}: " if fault.line is None else f"{fault.file[:300]}:{fault.line}: "
    if is_for_helm:
        return UNLOADABLE(f"Helm would not load the chart {chart}: {place}{fault.message}", chart)
    return LOOKALIKE(f"{chart} resembles a chart, but Helm would not load it: {place}{fault.message}", chart)


def _past_limit(chart: str, excess: LimitExceeded, *, is_for_helm: bool) -> Problem:
    message = f"the chart {chart} was not checked to its end: {excess.message}"
    return LIMIT(message, chart, level=None if is_for_helm else WARNING, hint=excess.hint)


def _check_signatures(path: str, chart: Chart) -> Iterable[Problem]:
    """Helm parses a template whose name starts with an underscore but does not render it, so that one seldom harms."""
    signatures = sorted(chart.signatures())
    harmful = [name for name in signatures if not posixpath.basename(name).startswith("_")]
    if not signatures:
        return []
    others = f" and {len(signatures) - 1} more" if len(signatures) > 1 else ""
    message = f"Helm takes the signature {(harmful or signatures)[0][:300]}{others} for a part of the chart {path}"
    if harmful:
        return [SIGNATURE_INSIDE(f"{message}, and cannot install it", path)]
    return [SIGNATURE_INSIDE(message, path, level=WARNING)]


def _stand_in(name: str, head: bytes) -> Problem:
    message = f"the descriptor names {name} as a Helm chart, but it is"
    if head.startswith(b"version https://git-lfs"):
        return NOT_AN_ARCHIVE(f"{message} a Git LFS pointer", name, hint="Run git lfs pull to get the chart itself.")
    return NOT_AN_ARCHIVE(f"{message} {'no tar archive in gzip' if head else 'empty'}", name)
