"""Reads SOL006 instance data: as XML, as JSON (RFC 7951), or as YAML, which is how ETSI OSM writes it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..errors import FormatError
from .descriptor import IDENTITY_FIELDS, SW_IMAGE, Identity, Reference, declared_checksum, field_value
from .tree import Tree, mapping, scalar, sequence

Node = dict[str, Tree]

_LISTS = {"nsd": "nsd", "vnf": "vnfd", "pnfd": "pnfd"}  # an NSD comes first, as it refers to the others
_TOPS = ("nfv", *_LISTS.values())
_CONTAINERS = ("config", "data", *_TOPS)
_DEEPEST_CONTAINER = 8


class Sol006(NamedTuple):
    """The vnfd, pnfd or nsd that a package is about. `entries` and `leaves` read `node` alike in all three syntaxes."""

    kind: str
    path: str
    node: Node

    @property
    def identity(self) -> Identity:
        values = {field: field_value(field, self.node.get(leaf)) for field, (_property, leaf) in IDENTITY_FIELDS[self.kind].items()}
        return Identity(self.kind, {field: value for field, value in values.items() if value})

    def images(self) -> Iterator[Reference]:
        for image in entries(self.node, "sw-image-desc"):
            target = scalar(image.get("image"))
            checksum = local(image.get("checksum"))
            declared = declared_checksum(_identifier(checksum.get("algorithm")), scalar(checksum.get("hash") or image.get("checksum")))
            if target:
                content_type = _identifier(image.get("container-format"))
                yield Reference(self.path, target, declared, types=(SW_IMAGE,), node=scalar(image.get("id")), content_type=content_type)


def _identifier(node: Tree) -> str | None:
    return (scalar(node) or "").rpartition(":")[2] or None


def local(node: Tree) -> Node:
    """A mapping without the module's name, which JSON and YAML may put before a key."""
    return {key.rpartition(":")[2]: value for key, value in mapping(node).items()}


def entries(node: Node, *names: str) -> list[Node]:
    """Every entry at the end of a path of lists and containers."""
    found = [node]
    for name in names:
        found = [local(item) for parent in found for item in sequence(parent.get(name)) if isinstance(item, dict)]
    return found


def leaves(node: Node, *names: str) -> list[str]:
    """Every value of the leaf or leaf-list at the end of such a path."""
    values = (value for parent in entries(node, *names[:-1]) for value in sequence(parent.get(names[-1])))
    return list(filter(None, map(scalar, values)))


def is_sol006(document: Tree) -> bool:
    """Whether a YAML file that stands where TOSCA belongs is SOL006 itself."""
    return "tosca_definitions_version" not in mapping(document) and any(key in _TOPS for key in local(document))


def is_osm_catalog(document: Tree) -> bool:
    """OSM's own format, from before it took up SOL006."""
    return any(key in ("vnfd-catalog", "nsd-catalog") for key in local(document))


def _descriptors(node: Node, list_name: str, depth: int = 0) -> Iterator[Node]:
    for key in _CONTAINERS:
        for item in entries(node, key):
            if "id" not in item and depth < _DEEPEST_CONTAINER:
                yield from _descriptors(item, list_name, depth + 1)
            elif "id" in item and key == list_name:
                yield item


def find_descriptor(path: str, document: Tree, claimed: Identity | None = None) -> Sol006:
    """Of several, the one that the manifest claims, else the NSD that no other nests."""
    kinds = sorted(_LISTS, key=lambda kind: claimed is None or kind != claimed.kind)
    for kind in kinds:
        found = [Sol006(kind, path, node) for node in _descriptors(local(document), _LISTS[kind])]
        if found:
            return _choose(found, claimed if claimed and claimed.kind == kind else None)
    raise FormatError("the file holds no vnfd, pnfd or nsd with an id")


def _choose(found: list[Sol006], claimed: Identity | None) -> Sol006:
    if claimed is not None and len(found) > 1:
        agreements = [sum(each.identity.fields.get(field) == value for field, value in claimed.fields.items()) for each in found]
        best = max(agreements)
        found = [each for each, agreement in zip(found, agreements) if agreement == best]
    nested = {identifier for each in found for identifier in leaves(each.node, "nested-nsd-id")}
    tops = [each for each in found if scalar(each.node["id"]) not in nested] or found
    tops = [each for each in tops if len(each.node) > 1] or tops  # an id alone only gives references a target
    if len(tops) > 1:
        raise FormatError(
            f"the file holds {len(tops)} {_LISTS[tops[0].kind]} entries, so the package's identity is unclear",
            "Keep one, or say in the manifest's metadata which is meant.",
        )
    return tops[0]
