"""Reads flavours, VDUs, images and an NSD's members from SOL006 instance data, OSM's dialect included."""

from __future__ import annotations

from .deploys import (
    Effort,
    Flavour,
    Image,
    Member,
    Network,
    Required,
    Resources,
    Topology,
    Vdu,
    short_text,
    size_in_bytes,
    total,
    whole_number,
)
from .descriptor import Reference
from .tree import Tree, mapping, sequence
from .yang import Sol006, local

Entry = dict[str, Tree]

_TEXT_PER_STEP = 256
_STEPS_PER_VDU = 25  # each flavour may list every VDU again, and the result holds them all
_UNIT = "gb"  # of every size in the model
# Kind -> (the NSD's list of ids, a flavour's list of profiles, the profile's id of the descriptor).
_MEMBERS = {
    "vnf": ("vnfd-id", "vnf-profile", "vnfd-id"),
    "pnfd": ("pnfd-id", "pnf-profile", "pnfd-id"),
    "nsd": ("nested-nsd-id", "ns-profile", "nsd-id"),
}


def read_sol006(descriptor: Sol006) -> Resources:
    reader = _Reader(descriptor.path, descriptor.node)
    return reader.service() if descriptor.kind == "nsd" else reader.function()


class _Reader:
    """One vnfd, pnfd or nsd entry."""

    def __init__(self, path: str, descriptor: Tree) -> None:
        self._path = path
        self._effort = Effort()
        self._root = self._entry(descriptor)
        self._computes = self._by_id(self._root, "virtual-compute-desc")
        self._volumes = self._by_id(self._root, "virtual-storage-desc")
        self._images = {key: self._image(key, each) for key, each in self._by_id(self._root, "sw-image-desc").items()}

    def _entry(self, node: Tree) -> Entry:
        self._effort.spend(1 + sum(1 + len(key) // _TEXT_PER_STEP for key in mapping(node)))
        return local(node)

    def _entries(self, holder: Entry, name: str) -> list[Entry]:
        return [self._entry(item) for item in sequence(holder.get(name))]

    def _by_id(self, holder: Entry, name: str) -> dict[str, Entry]:
        return {key: entry for entry in self._entries(holder, name) if (key := short_text(entry.get("id")))}

    def _names(self, holder: Entry, name: str) -> list[str]:
        listed = sequence(holder.get(name))
        self._effort.spend(len(listed))
        return list(dict.fromkeys(filter(None, map(short_text, listed))))

    def _image(self, key: str, entry: Entry) -> Image:
        target = short_text(entry.get("image"))
        file = Reference(self._path, target) if target else None
        return Image(short_text(entry.get("name")) or key, short_text(entry.get("version")), file)

    def function(self) -> Resources:
        resources = Resources(images=list(self._images.values()))
        for unit in self._entries(self._root, "kdu"):
            resources.charts += (Reference(self._path, name) for name in self._names(unit, "helm-chart"))
        vdus = self._by_id(self._root, "vdu")
        for flavour in self._entries(self._root, "df") or ([{}] if vdus else []):
            flavour_id = short_text(flavour.get("id"))
            profiles = self._by_id(flavour, "vdu-profile") or {name: {} for name in vdus}
            used = {name: vdus.get(name, {}) for name in profiles}
            listed = [self._vdu(name, vdu, profiles[name]) for name, vdu in used.items()]
            resources.flavours.append(Flavour(id=flavour_id, vdus=listed))
            resources.topology.append(self._inner_topology(flavour_id, used))
        return resources

    def _vdu(self, name: str, vdu: Entry, profile: Entry) -> Vdu:
        self._effort.spend(_STEPS_PER_VDU)
        compute = self._computes.get(short_text(vdu.get("virtual-compute-desc")) or "", {})
        volumes = [self._volumes.get(key, {}) for key in self._names(vdu, "virtual-storage-desc")]
        disks = [*self._entries(compute, "virtual-disk"), *volumes]
        image_ids = (short_text(each.get("sw-image-desc")) for each in (vdu, *volumes))
        image_id = next(filter(None, image_ids), None)
        return Vdu(
            name=name,
            vcpus=whole_number(self._entry(compute.get("virtual-cpu")).get("num-virtual-cpu")),
            memory=size_in_bytes(self._entry(compute.get("virtual-memory")).get("size"), _UNIT),
            storage=total(size_in_bytes(disk.get("size-of-storage"), _UNIT) for disk in disks),
            min_instances=whole_number(profile.get("min-number-of-instances")),
            max_instances=whole_number(profile.get("max-number-of-instances")),
            image=self._images[image_id].name if image_id in self._images else image_id,
        )

    def _inner_topology(self, flavour_id: str | None, vdus: dict[str, Entry]) -> Topology:
        gateways = self._entries(self._root, "ext-cpd")
        open_links = {short_text(each.get("int-virtual-link-desc")) for each in gateways}
        exposed = {short_text(self._entry(each.get("int-cpd")).get("vdu-id")) for each in gateways}
        members = []
        for name, vdu in vdus.items():
            links = (short_text(each.get("int-virtual-link-desc")) for each in self._entries(vdu, "int-cpd"))
            attached = list(dict.fromkeys(filter(None, links)))
            members.append(Member(name=name, kind="vdu", id=None, networks=attached, external=name in exposed))
        declared = self._by_id(self._root, "int-virtual-link-desc")
        networks = [Network(name=name, external=name in open_links) for name in declared]
        return Topology(flavour=flavour_id, members=members, networks=networks)

    def service(self) -> Resources:
        resources = Resources()
        for kind, (listing, _profiles, _leaf) in _MEMBERS.items():
            resources.requires += (Required(kind=kind, id=each) for each in self._names(self._root, listing))
        for flavour in self._entries(self._root, "df"):
            topology = self._outer_topology(flavour)
            resources.flavours.append(Flavour(id=topology["flavour"], vdus=[]))
            resources.topology.append(topology)
            resources.requires += (Required(kind=each["kind"], id=each["id"]) for each in topology["members"])
        return resources

    def _outer_topology(self, flavour: Entry) -> Topology:
        """A member names a link's profile. OSM has no such profiles, and names the link."""
        profiles = self._by_id(flavour, "virtual-link-profile")
        link_of = {key: short_text(each.get("virtual-link-desc-id")) for key, each in profiles.items()}
        members = []
        for kind, (_listing, list_name, leaf) in _MEMBERS.items():
            for name, profile in self._by_id(flavour, list_name).items():
                connections = self._entries(profile, "virtual-link-connectivity")
                named = filter(None, (short_text(each.get("virtual-link-profile-id")) for each in connections))
                attached = list(dict.fromkeys(link_of.get(key) or key for key in named))
                named_id = short_text(profile.get(leaf))
                members.append(Member(name=name, kind=kind, id=named_id, networks=attached, external=False))
        open_links = {short_text(each.get("virtual-link-desc")) for each in self._entries(self._root, "sapd")}
        declared = self._by_id(self._root, "virtual-link-desc")
        networks = [Network(name=name, external=name in open_links) for name in declared]
        return Topology(flavour=short_text(flavour.get("id")), members=members, networks=networks)
