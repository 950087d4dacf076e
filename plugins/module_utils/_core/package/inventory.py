"""Lists a package's charts and container images without checking them, and without reading an image."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..errors import ArchiveError
from ..formats.chart import CHART_YAML, LARGEST_CHART, Chart
from .cargo import Cargo, is_archive
from .chart_folders import ChartFolders
from .descriptors import ENCRYPTED_SUFFIX, locate
from .package import Package

_CHART_SUFFIXES = (".tgz", ".tar.gz")
_IMAGE_SUFFIXES = (".oci", ".oci.tar", ".docker.tar", ".oci.tar.gz", ".docker.tar.gz")
_IMAGE_FOLDERS = {"images", "image", "containers", "oci", "docker"}
_CONTAINER = "tosca.nodes.nfv.Vdu.OsContainer"
_STEP = 4096


class ChartSummary(NamedTuple):
    """A chart's file or folder, and what its Chart.yaml says. What cannot be read is None."""

    path: str
    name: str | None
    version: str | None
    app_version: str | None


def list_charts(package: Package) -> list[ChartSummary]:
    """Charts that a descriptor names, chart folders, and charts in files that are named like one. Subcharts are left out."""
    cargo, files = Cargo(package), package.contents.files
    found = []
    for unpacked in cargo.unpacked:
        name = f"{unpacked.folder}/{CHART_YAML}"
        if name in unpacked.wanted:
            with suppress(ArchiveError):
                cargo.take(name, b"".join(package.contents.container.chunks(name)))
        found.append(_summary(unpacked.folder, unpacked.chart))
    folders = ChartFolders(package.contents)
    named_like_one = (name for name in files if name.lower().endswith(_CHART_SUFFIXES) and files[name].size < LARGEST_CHART)
    for name in sorted({*cargo.declared.files, *named_like_one}):
        if name not in files:
            found.append(_summary(name + ENCRYPTED_SUFFIX, None))
        elif folders.holding(name) is None:
            chart = _packed_chart(package, cargo, name)
            if chart is not None or name in cargo.declared.files:
                found.append(_summary(name, chart))
    return sorted(found, key=lambda summary: summary.path)


def _summary(path: str, chart: Chart | None) -> ChartSummary:
    if chart is None:
        return ChartSummary(path, None, None, None)
    return ChartSummary(path, chart.text_of("name"), chart.text_of("version"), chart.text_of("appVersion"))


def _packed_chart(package: Package, cargo: Cargo, name: str) -> Chart | None:
    """Reads as far as Chart.yaml, which `helm package` puts first."""
    probe = None
    with suppress(ArchiveError):
        for piece in _pieces(package.contents.container.chunks(name)):
            if probe is None and not is_archive(piece):
                break
            probe = probe or cargo.probe(name, package.contents.files[name].size, piece)
            probe.feed(piece)
            if probe.is_done or probe.reads_image or probe.chart.chart.text_of("name"):
                break
    if probe is None:
        return None
    probe.abandon()
    return probe.chart.chart if probe.chart.is_chart or probe.is_declared_chart else None


def _pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        for start in range(0, len(chunk), _STEP):
            yield chunk[start : start + _STEP]


def list_image_archives(package: Package) -> list[str]:
    """The files that an OsContainer's descriptor names, and those whose name says so. Nothing is read."""
    contents = package.contents
    of_containers: set[str | None] = set()
    of_others: set[str | None] = set()
    for reference in package.descriptors.artifacts:
        is_image = any(name.endswith(".SwImage") for name in reference.types)
        is_container = is_image and (_CONTAINER in reference.node_types or reference.content_type == "docker")
        (of_containers if is_container else of_others).add(locate(contents, reference))
    by_name = {name for name in contents.files if _is_named_like_an_image(name)} - of_others
    return sorted(filter(None, of_containers | by_name))


def _is_named_like_an_image(name: str) -> bool:
    """A compressed tar in a folder of images is as often a disk, so only a plain one counts there."""
    lower = name.lower()
    is_among_images = lower.endswith(".tar") and not _IMAGE_FOLDERS.isdisjoint(lower.split("/")[:-1])
    return is_among_images or lower.endswith(_IMAGE_SUFFIXES)
