"""Which member of a TOSCA topology is attached to which virtual link."""

from __future__ import annotations

from .deploys import Member, Network, Topology, short_text
from .node_templates import Node, Nodes
from .tosca import substitution
from .tree import mapping, sequence

_BINDINGS = ("virtual_binding", "virtualbinding")
_GATEWAYS = ("tosca.nodes.nfv.vnfextcp", "tosca.nodes.nfv.sap")


def connect(flavour: str | None, nodes: Nodes, members: dict[Node, Member]) -> Topology:
    """Fills in `members`. A VDU is attached through its connection points, a service's member directly."""
    links = {node: Network(name=node.name, external=False) for node in nodes if node.name and _is_link(node)}
    exposed = _exposed(nodes)
    for node in nodes:
        required = list(node.requirements())
        attached = [links[target] for _name, target in required if target in links]
        if node.is_a(*_GATEWAYS):
            for network in attached:
                network["external"] = True
        bound = (target for name, target in required if name.lower() in _BINDINGS)
        owner = node if node in members else next(bound, None)
        if owner in members:
            members[owner]["networks"] += (network["name"] for network in attached)
            members[owner]["external"] |= node.name in exposed
    for member in members.values():
        member["networks"] = list(dict.fromkeys(member["networks"]))
    return Topology(flavour=flavour, members=list(members.values()), networks=list(links.values()))


def _is_link(node: Node) -> bool:
    return any(name.lower().endswith(("virtuallink", "virtuallinkdesc", ".vl")) for name in node.ancestry)


def _exposed(nodes: Nodes) -> set[str]:
    """The nodes that the substitution mappings, or an external connection point, lead out."""
    mapped = sequence(substitution(nodes.document).get("requirements"))
    targets = [target for item in mapped for target in mapping(item).values()]
    names = {short_text(name) for target in targets for name in sequence(target)[:1]}
    for gateway in nodes:
        if gateway.is_a(*_GATEWAYS):
            names.update(target.name for _name, target in gateway.requirements() if target)
    return set(filter(None, names))
