"""What Tacker reads from a VNFD after tosca-parser has passed it. Yields (objection, file)."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats import tosca
from ..formats.descriptor import SW_IMAGE, Reference
from ..formats.tree import Tree, mapping, scalar, sequence
from ..package.descriptors import beside, is_remote
from ..package.package import Package

Objection = tuple[str, str]

_VNF = "tosca.nodes.nfv.VNF"
_IDENTITY = ("descriptor_id", "descriptor_version", "provider", "product_name", "software_version")
_LEVELS = "tosca.policies.nfv.InstantiationLevels"
_LEVEL_USERS = ("tosca.policies.nfv.VduInstantiationLevels", "tosca.policies.nfv.VirtualLinkInstantiationLevels")


def objections(package: Package, entry: str) -> Iterator[Objection]:
    descriptors = package.descriptors
    template, documents = descriptors.template, descriptors.documents
    vnf = _vnf_node(template, documents[entry])
    if not vnf:
        yield f"Tacker needs a node template in the entry file whose type is {_VNF} or derives directly from it", entry
        return
    properties = mapping(vnf, "properties")
    for name in _IDENTITY:
        from_type = name == "descriptor_id" and isinstance(properties.get(name), dict)
        if not scalar(properties.get(name)) and not (from_type and descriptors.identity and "id" in descriptors.identity.fields):
            yield f"Tacker needs {name} written out in the VNF node template; it takes no default", entry
    imported = {beside(reference) for reference in descriptors.imports}
    flavours = [
        path
        for path, document in documents.items()
        if path in imported and tosca.substitution(document).get("node_type") == vnf["type"] and not mapping(vnf, "interfaces")
    ]
    for path in flavours or [entry]:
        yield from _check_flavour(template, path, nested=bool(flavours))
    for path in (entry, *(path for path in documents if path in imported)):
        yield from _check_files(package, path)


def _vnf_node(template: tosca.ServiceTemplate, document: Tree) -> dict[str, Tree]:
    nodes = map(mapping, tosca.node_templates(document).values())
    return next((node for node in nodes if _VNF in template.ancestry(node.get("type"))[:2]), {})


def _check_flavour(template: tosca.ServiceTemplate, path: str, *, nested: bool) -> Iterator[Objection]:
    document = template.documents[path]
    mapped = tosca.substitution(document)
    own = mapping(_vnf_node(template, document), "properties")
    mapped_id = mapping(mapped, "properties").get("flavour_id")
    if not mapped or not scalar(mapped_id if nested or mapped_id else own.get("flavour_id")):
        yield "Tacker needs a deployment flavour: substitution_mappings with a flavour_id property", path
    elif not scalar(own.get("flavour_description")):
        yield "Tacker needs flavour_description in the flavour's VNF node template", path
    if nested and not mapping(document, "topology_template", "inputs"):
        yield "Tacker needs inputs in a flavour's topology template", path
    for name, node in tosca.node_templates(document).items():
        artifacts = mapping(node, "artifacts").values()
        images = sum(isinstance(artifact, str) or mapping(artifact).get("type") == SW_IMAGE for artifact in artifacts)
        if images > 1:
            yield f"Tacker takes one software image for a node, and {name} has {images}", path
        elif images and mapping(node, "properties") and not mapping(node, "properties", "sw_image_data"):
            yield f"Tacker needs the property sw_image_data in {name}, which has a software image", path
    if nested:
        yield from _check_levels(document, path)


def _check_levels(document: Tree, path: str) -> Iterator[Objection]:
    listed = sequence(mapping(document, "topology_template").get("policies"))
    policies = [mapping(policy) for item in listed for policy in mapping(item).values()]
    defined = {level for policy in policies if policy.get("type") == _LEVELS for level in mapping(policy, "properties", "levels")}
    for policy in policies:
        used = set(mapping(policy, "properties", "levels")) if policy.get("type") in _LEVEL_USERS else set()
        if policy.get("type") == _LEVELS and defined:
            used.update(filter(None, [scalar(mapping(policy, "properties").get("default_level"))]))
        if used - defined:
            yield f"Tacker finds no InstantiationLevels policy that defines {', '.join(sorted(used - defined))}", path


def _check_files(package: Package, path: str) -> Iterator[Objection]:
    """Files count only from the descriptor's folder. Once an operation names an artifact, none is looked for."""
    nodes = [mapping(node) for node in tosca.node_templates(package.descriptors.documents[path]).values()]
    artifacts = {name: artifact for node in nodes for name, artifact in mapping(node, "artifacts").items()}
    implementations = [
        scalar(operation) or scalar(implementation) or scalar(mapping(implementation).get("primary"))
        for node in nodes
        for interface in mapping(node, "interfaces").values()
        for operation in mapping(interface).values()
        for implementation in [mapping(operation).get("implementation")]
    ]
    if any(name in artifacts for name in implementations):
        return
    files = [scalar(each) or scalar(mapping(each).get("file")) for node in nodes for each in mapping(node, "artifacts").values()]
    for target in dict.fromkeys(filter(None, (*files, *implementations))):
        reference = Reference(path, target)
        if not is_remote(reference) and beside(reference) not in package.contents.files:
            yield f"Tacker looks for {target} from the descriptor's own folder, and it is not there", path
