"""What a package puts on a cloud: its descriptor's resources, tied to its files. No image is read."""

from __future__ import annotations

import posixpath
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..errors import FormatError
from ..formats.deploys import Image, Resources, Topology
from ..formats.deploys_sol006 import read_sol006
from ..formats.deploys_tosca import read_tosca
from ..formats.descriptor import Reference
from .descriptors import beside, locate
from .inventory import ChartSummary, list_charts, list_image_archives
from .package import Package

_INCOMPLETE = "a descriptor could not be read, so the package may deploy more than is shown"


class Deployment(NamedTuple):
    """The facts `deploys` and `topology`, and whatever kept them from being worked out in full."""

    deploys: dict[str, Any] | None
    topology: list[Topology]
    problems: list[str]


def deployment_of(package: Package) -> Deployment:
    try:
        resources = _resources(package)
    except FormatError as error:
        return Deployment(None, [], [error.message])
    deploys = {
        "flavours": resources.flavours,
        "charts": _charts(package, resources),
        "images": _images(package, resources),
        "requires": _distinct(resources.requires),
    }
    return Deployment(deploys, resources.topology, [_INCOMPLETE] if package.descriptors.errors else [])


def _resources(package: Package) -> Resources:
    descriptors = package.descriptors
    if descriptors.sol006 is not None:
        return read_sol006(descriptors.sol006)
    return read_tosca(descriptors.template, descriptors.identity)


def _distinct(rows: Iterable[Any]) -> list[Any]:
    return list({tuple(row.values()): row for row in rows}.values())


def _charts(package: Package, resources: Resources) -> list[dict[str, Any]]:
    """Those that the package holds, then those that the descriptor takes from a repository, which have no path."""
    contents = package.contents
    charts = {chart.path: chart for chart in list_charts(package)}
    # OSM names a chart by its folder or file alone.
    base_names = {posixpath.basename(path) for path in charts}
    elsewhere = []
    for reference in resources.charts:
        folder = contents.directory(beside(reference)) or contents.directory(reference.target)
        path = locate(contents, reference) or folder
        if path is not None:
            charts.setdefault(path, ChartSummary(path, None, None, None))
        elif reference.target not in base_names:
            elsewhere.append({"path": None, "name": reference.target, "version": None, "app_version": None})
    return [*(chart._asdict() for chart in charts.values()), *_distinct(elsewhere)]


def _images(package: Package, resources: Resources) -> list[dict[str, Any]]:
    """Those that the descriptor names, then the container images that only lie in the package."""
    named = _distinct(_image(package, image) for image in dict.fromkeys(resources.images))
    paths = {image["path"] for image in named}
    unnamed = (path for path in list_image_archives(package) if path not in paths)
    return [*named, *(_image(package, Image(None, None, Reference("", path))) for path in unnamed)]


def _image(package: Package, image: Image) -> dict[str, Any]:
    path = locate(package.contents, image.file) if image.file else None
    return {
        "name": image.name,
        "version": image.version,
        "path": path,
        "size": package.contents.files[path].size if path else None,
        "reference": image.file.target if image.file and not path else None,
    }
