"""The ids and references that OSM checks in a SOL006 descriptor. It also validates against its YANG model, which we lack."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

from ..formats.tree import scalar
from ..formats.yang import Node, Sol006, entries, leaves

_MONITORED = ("int-virtual-link-desc/monitoring-parameters/id", "vdu/monitoring-parameter/id", "df/monitoring-parameter/id")
_VDUS_IN_LEVELS = ("df/instantiation-level/vdu-level/vdu-id",)
_LINKS = ("int-virtual-link-desc/id",)

# Kind -> the paths whose values must all differ.
_UNIQUE: dict[str, tuple[tuple[str, ...], ...]] = {
    "vnf": (("vdu/id",), ("ext-cpd/id",), ("df/id",), _LINKS, _MONITORED),
    "nsd": (("virtual-link-desc/id",), ("df/id",)),
}
# Kind -> the path of a reference -> where its value must be defined.
_REFERENCES: dict[str, dict[str, tuple[str, ...]]] = {
    "vnf": {
        "vdu/int-cpd/int-virtual-link-desc": _LINKS,
        "vdu/virtual-compute-desc": ("virtual-compute-desc/id",),
        "vdu/virtual-storage-desc": ("virtual-storage-desc/id",),
        "vdu/alarm/vnf-monitoring-param-ref": _MONITORED,
        "df/virtual-link-profile/id": _LINKS,
        "df/scaling-aspect/aspect-delta-details/deltas/vdu-delta/id": _VDUS_IN_LEVELS,
        "df/scaling-aspect/scaling-policy/scaling-criteria/vnf-monitoring-param-ref": _MONITORED,
        "df/healing-aspect/healing-policy/vdu-id": _VDUS_IN_LEVELS,
    },
    "nsd": {"df/vnf-profile/vnfd-id": ("vnfd-id",)},
}


def _values(node: Node, paths: Iterable[str]) -> list[str]:
    return [value for path in paths for value in leaves(node, *path.split("/"))]


def _repeated(values: Iterable[str]) -> list[str]:
    return [value for value, count in Counter(values).items() if count > 1]


def objections(sol006: Sol006) -> Iterator[str]:
    node = sol006.node
    for paths in _UNIQUE.get(sol006.kind, ()):
        for value in _repeated(_values(node, paths)):
            yield f"{value} is used twice as {' or '.join(paths)}"
    deployed: Node = {**node, "vdu": [vdu for vdu in entries(node, "vdu") if "pdu-type" not in vdu]}  # a PDU takes no resources
    for path, targets in _REFERENCES.get(sol006.kind, {}).items():
        defined = set(_values(node, targets))
        for value in dict.fromkeys(_values(deployed if path.startswith("vdu/virtual-") else node, [path])):
            if value not in defined:
                yield f"{path} is {value}, which is no {' or '.join(targets)}"
    yield from _check_connection_points(node) if sol006.kind == "vnf" else _check_management_networks(node)


def _check_connection_points(vnfd: Node) -> Iterator[str]:
    vdus = entries(vnfd, "vdu")
    management = scalar(vnfd.get("mgmt-cp"))
    if vdus and management is None:
        yield "a VNFD with VDUs needs a mgmt-cp"
    elif vdus and management not in leaves(vnfd, "ext-cpd", "id"):
        yield f"mgmt-cp is {management}, which is no ext-cpd/id"
    internal: set[tuple[str | None, str | None]] = set()
    for vdu in vdus:
        name, points = scalar(vdu.get("id")), leaves(vdu, "int-cpd", "id")
        internal.update((name, point) for point in points)
        yield from (f"{point} is used twice as int-cpd/id in the VDU {name}" for point in _repeated(points))
    for exposed in entries(vnfd, "ext-cpd", "int-cpd"):
        name, point = scalar(exposed.get("vdu-id")), scalar(exposed.get("cpd"))
        if exposed and (name, point) not in internal:
            yield f"an ext-cpd exposes the int-cpd {point} of the VDU {name}, and there is none"


def _check_management_networks(nsd: Node) -> Iterator[str]:
    links = entries(nsd, "virtual-link-desc")
    managing = {scalar(link.get("id")) for link in links if (scalar(link.get("mgmt-network")) or "").lower() == "true"}
    for profile in entries(nsd, "df", "virtual-link-profile"):
        link = scalar(profile.get("virtual-link-desc-id"))
        if link and link in managing and profile.get("virtual-link-protocol-data"):
            yield f"{link} is a mgmt-network, so its profile may have no virtual-link-protocol-data"


def needs_charms(vnfd: Node) -> bool:
    """OSM looks for the charms of the VNF and of its VDUs, not for those of a KDU."""
    configured = {*leaves(vnfd, "id"), *leaves(vnfd, "df", "vdu-profile", "id")}
    configurations = entries(vnfd, "df", "lcm-operations-configuration", "operate-vnf-op-config", "day1-2")
    own = (each for each in configurations if scalar(each.get("id")) in configured)
    return any("juju" in environment for each in own for environment in entries(each, "execution-environment-list"))
