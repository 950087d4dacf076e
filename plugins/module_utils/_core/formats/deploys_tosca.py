"""Reads flavours, VDUs, images, charts and an NSD's members from TOSCA (SOL001 and ASD)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

from .deploys import Flavour, Image, Member, Required, Resources, Vdu, cores, short_text, size_in_bytes, total, whole_number
from .deploys_networks import connect
from .descriptor import SW_IMAGE, Identity, Reference
from .node_templates import Node, Nodes, Types
from .tosca import BASE_TYPES, ServiceTemplate, node_templates, substitution
from .tree import Tree, mapping, sequence

_POD = "tosca.nodes.nfv.vdu.oscontainerdeployableunit"
_MACHINES = ("tosca.nodes.nfv.vdu.compute", "tosca.nodes.nfv.vdu", "tosca.nodes.compute")
# Drafts of SOL001, and plain TOSCA, have flat properties under one of these capabilities.
_FLAT_COMPUTE = ("nfv_compute", "host")
_STORAGE_SIZES = (
    ("virtual_block_storage_data", "size_of_storage"),
    ("virtual_file_storage_data", "size_of_storage"),
    ("virtual_object_storage_data", "max_size_of_storage"),
    ("size_of_storage",),
    ("size",),
)
_CHART_TYPES = ("helmchart", "asd.deploymentitem")
# An NSD need not carry its members' types. These properties tell their kinds apart.
_TELLING_PROPERTIES = {
    "vnf": ("vnfm_info", "product_name", "software_version", "vnf_profile"),
    "nsd": ("designer", "invariant_id", "ns_profile"),
    "pnfd": ("function_description", "descriptor_invariant_id"),
}


def read_tosca(template: ServiceTemplate, identity: Identity | None) -> Resources:
    types, resources = Types(template), Resources()
    documents = template.documents.items()
    topologies = [Nodes(path, document, types) for path, document in documents if node_templates(document)]
    if identity is not None and identity.kind == "nsd":
        _read_service(topologies, template, identity, resources)
    else:
        _read_function(topologies, resources)
    _drop_mere_mentions(resources)
    return resources


def _drop_mere_mentions(resources: Resources) -> None:
    """The top-level file may select a flavour whose topology is in another."""
    filled = {each["flavour"] for each in resources.topology if each["members"]}
    kept = [bool(each["members"]) or each["flavour"] not in filled for each in resources.topology]
    resources.flavours = list(compress(resources.flavours, kept))
    resources.topology = list(compress(resources.topology, kept))


def _read_function(topologies: list[Nodes], resources: Resources) -> None:
    """Each topology that holds VDUs or is selected by a flavour's id is a flavour."""
    for nodes in topologies:
        images = {node: _image(node, nodes) for node in nodes}
        resources.images += filter(None, images.values())
        resources.charts += _charts(nodes)
        vdus = [node for node in nodes if _is_vdu(node)]
        selected = _selected_flavour(nodes)
        own = next((node for node in nodes if _kind_by_type(node) == "vnf"), None)
        flavour_id = selected or (short_text(own.value("flavour_id")) if own else None)
        if vdus or selected or (flavour_id and len(topologies) == 1):
            resources.flavours.append(Flavour(id=flavour_id, vdus=[_vdu(node, nodes, images) for node in vdus]))
            members = {node: Member(name=node.name, kind="vdu", id=None, networks=[], external=False) for node in vdus}
            resources.topology.append(connect(flavour_id, nodes, members))


def _read_service(topologies: list[Nodes], template: ServiceTemplate, identity: Identity, resources: Resources) -> None:
    """An NSD may import its members' whole descriptors, whose topologies are not its own."""
    subject = template.subject()
    if subject is None:
        return
    for nodes in topologies:
        substituted = short_text(substitution(nodes.document).get("node_type"))
        own = _own_node(nodes, substituted or subject.type_name, identity)
        names_another = own is None and any(node.ancestry[:1] == [substituted] for node in nodes)
        if nodes.document is not subject.document and (substituted != subject.type_name or names_another):
            continue
        members = {node: member for node in nodes if node is not own and (member := _member(node))}
        selected = _selected_flavour(nodes)
        flavour_id = selected or (short_text(own.value("flavour_id")) if own else None)
        if members or selected or (flavour_id and len(topologies) == 1):
            resources.flavours.append(Flavour(id=flavour_id, vdus=[]))
            resources.topology.append(connect(flavour_id, nodes, members))
            resources.requires += (Required(kind=each["kind"], id=each["id"]) for each in members.values())


def _own_node(nodes: Nodes, type_name: str, identity: Identity) -> Node | None:
    """The node that stands for the service itself, among those of nested services."""
    services = {node: short_text(node.value("descriptor_id")) for node in nodes if _kind_by_type(node) == "nsd"}
    by_id = (node for node, found in services.items() if found and found == identity.fields.get("id"))
    by_type = (node for node, found in services.items() if not found and node.template.get("type") == type_name)
    return next(by_id, None) or next(by_type, None)


def _kind_by_type(node: Node) -> str | None:
    return next((BASE_TYPES[name] for name in node.ancestry if name in BASE_TYPES), None)


def _member(node: Node) -> Member | None:
    kind, descriptor_id = _kind_by_type(node), short_text(node.value("descriptor_id"))
    if kind is None and descriptor_id is None:
        return None
    assigned = mapping(node.template, "properties")
    told = (each for each, names in _TELLING_PROPERTIES.items() if any(name in assigned for name in names))
    return Member(name=node.name, kind=kind or next(told, None), id=descriptor_id, networks=[], external=False)


def _selected_flavour(nodes: Nodes) -> str | None:
    """The id by which the substitution mappings choose this topology."""
    mapped = substitution(nodes.document)
    given = mapping(mapped, "properties").get("flavour_id")
    found = [given, mapping(given).get("value")]
    for condition in sequence(mapping(mapped, "substitution_filter").get("properties")):
        found += (mapping(test).get("equal") for test in sequence(mapping(condition).get("flavour_id")))
    if not isinstance(given, str):
        inputs = sequence(mapping(given).get("get_input") or mapping(given).get("mapping") or given)
        found += (mapping(nodes.inputs, short_text(name) or "").get("default") for name in inputs[:1])
    return next(filter(None, map(short_text, found)), None)


def _is_vdu(node: Node) -> bool:
    return node.is_a(_POD, *_MACHINES) or any(map(node.has_capability, ("virtual_compute", "nfv_compute")))


def _vdu(node: Node, nodes: Nodes, images: dict[Node, Image | None]) -> Vdu:
    volumes = _volumes(node)
    containers = node.targets("container")
    local: list[int | None]
    if node.is_a(_POD):
        vcpus = cores(total(map(whole_number, _requested(containers, "cpu"))))
        memory = total(map(size_in_bytes, _requested(containers, "memory")))
        requested = _requested(containers, "ephemeral_storage")
        local = [size_in_bytes(size) for size in requested if size is not None]
    else:
        vcpus = whole_number(_compute(node, ("virtual_cpu", "num_virtual_cpu"), "num_cpus"))
        memory = size_in_bytes(_compute(node, ("virtual_memory", "virtual_mem_size"), "mem_size"))
        local = _local_disks(node, nodes)
    carriers = (node, *volumes, *containers)
    image = next(filter(None, (images[each] for each in carriers if each)), None)
    return Vdu(
        name=node.name,
        vcpus=vcpus,
        memory=memory,
        storage=total([*local, *map(_volume_size, volumes)]),
        min_instances=whole_number(node.value("vdu_profile", "min_number_of_instances")),
        max_instances=whole_number(node.value("vdu_profile", "max_number_of_instances")),
        image=image.name if image else None,
    )


def _requested(containers: list[Node | None], resource: str) -> list[Tree]:
    return [each.value(f"requested_{resource}_resources") if each else None for each in containers]


def _compute(node: Node, path: tuple[str, ...], flat_name: str) -> Tree:
    flat = (node.capability(name, flat_name) for name in _FLAT_COMPUTE)
    return node.capability("virtual_compute", *path) or next(filter(None, flat), None)


def _local_disks(node: Node, nodes: Nodes) -> list[int | None]:
    disks = node.capability("virtual_compute", "virtual_local_storage")
    assigned = mapping(node.template, "capabilities", "virtual_compute", "properties")
    if disks is None and assigned.get("virtual_local_storage") is not None:
        return [None]  # an input without a default
    sizes = [node.within(disk, "size_of_storage") for disk in nodes.types.items(disks)]
    flat = filter(None, (node.capability(name, "disk_size") for name in _FLAT_COMPUTE))
    return [size_in_bytes(size) for size in sizes or flat]


def _volumes(node: Node) -> list[Node | None]:
    """Tools write `local_storage: tosca.nodes.Root` for none, but an absent virtual storage is unknown."""
    named = [*node.targets("virtual_storage"), *filter(None, node.targets("local_storage"))]
    return list(dict.fromkeys(named))


def _volume_size(volume: Node | None) -> int | None:
    if volume is None:
        return None
    return size_in_bytes(next(filter(None, (volume.value(*path) for path in _STORAGE_SIZES)), None))


def _file(artifact: Tree, node: Node, nodes: Nodes) -> Reference | None:
    target = short_text(node.within(artifact, "file") or artifact)
    in_repository = bool(mapping(artifact).get("repository"))
    return Reference(nodes.path, target, in_repository=in_repository) if target else None


def _image(node: Node, nodes: Nodes) -> Image | None:
    """Until SOL001 3.3.1 the node describes its image; from then on the artifact does."""
    artifacts = node.artifacts()
    typed = (each for each in artifacts if SW_IMAGE in nodes.types.ancestry(mapping(each).get("type")))
    artifact = next(typed, None)
    name, version = (_image_field(node, artifact, field) for field in ("name", "version"))
    if artifact is None and name and len(artifacts) == 1 and isinstance(artifacts[0], str):
        artifact = artifacts[0]
    file = _file(artifact, node, nodes)
    if file is None and name is None:
        return None
    return Image(name or (file.target if file else None), version, file)


def _image_field(node: Node, artifact: Tree, field: str) -> str | None:
    return short_text(node.within(artifact, "properties", field) or node.value("sw_image_data", field))


def _charts(nodes: Nodes) -> Iterator[Reference]:
    for node in nodes:
        for artifact in node.artifacts():
            ancestry = nodes.types.ancestry(mapping(artifact).get("type"))
            form = node.within(artifact, "properties", "artifact_type")
            is_chart = any(name.lower().endswith(_CHART_TYPES) for name in ancestry)
            if is_chart and form in (None, "helm_chart") and (file := _file(artifact, node, nodes)):
                yield file
