"""What a package puts on a cloud: its descriptor's resources, tied to its files. No image is read."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..errors import FormatError
from ..formats.deploys import Image, Resources, Topology
from ..formats.deploys_sol006 import read_sol006
from ..formats.deploys_tosca import read_tosca
from .descriptors import locate
from .package import Package


class Deployment(NamedTuple):
    """The facts `deploys` and `topology`, or the problem that kept them from being worked out."""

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
    return Deployment(deploys, resources.topology, [])


def _resources(package: Package) -> Resources:
    descriptors = package.descriptors
    if descriptors.sol006 is not None:
        return read_sol006(descriptors.sol006)
    return read_tosca(descriptors.template, descriptors.identity)


def _distinct(rows: Iterable[Any]) -> list[Any]:
    return list({tuple(row.values()): row for row in rows}.values())


def _charts(package: Package, resources: Resources) -> list[dict[str, Any]]:
    targets = dict.fromkeys(locate(package.contents, each) or each.target for each in resources.charts)
    return [{"path": target, "name": None, "version": None, "app_version": None} for target in targets]


def _images(package: Package, resources: Resources) -> list[dict[str, Any]]:
    return _distinct(_image(package, image) for image in dict.fromkeys(resources.images))


def _image(package: Package, image: Image) -> dict[str, Any]:
    path = locate(package.contents, image.file) if image.file else None
    return {
        "name": image.name,
        "version": image.version,
        "path": path,
        "size": package.contents.files[path].size if path else None,
        "reference": image.file.target if image.file and not path else None,
    }
