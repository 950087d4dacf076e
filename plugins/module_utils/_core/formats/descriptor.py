"""What a package needs to know of its descriptor, be it TOSCA (SOL001) or YANG (SOL006)."""

from __future__ import annotations

from typing import NamedTuple, Union

from .manifest import Digest, read_digest
from .tree import Tree, scalar, sequence

Value = Union[str, list[str]]

# For each kind: field of the identity -> (SOL001 property, SOL006 leaf). An NSD comes first, as it refers to the others.
IDENTITY_FIELDS = {
    "nsd": {
        "id": ("descriptor_id", "id"),
        "provider": ("designer", "designer"),
        "designer": ("designer", "designer"),
        "name": ("name", "name"),
        "version": ("version", "version"),
        "invariant_id": ("invariant_id", "invariant-id"),
    },
    "vnf": {
        "id": ("descriptor_id", "id"),
        "provider": ("provider", "provider"),
        "name": ("product_name", "product-name"),
        "version": ("descriptor_version", "version"),
        "software_version": ("software_version", "software-version"),
        "vnfm_info": ("vnfm_info", "vnfm-info"),
    },
    "pnfd": {
        "id": ("descriptor_id", "id"),
        "provider": ("provider", "provider"),
        "name": ("name", "name"),
        "version": ("version", "version"),
        "invariant_id": ("descriptor_invariant_id", "invariant-id"),
    },
    "asd": {  # it exists in TOSCA only
        "id": ("descriptor_id", ""),
        "provider": ("provider", ""),
        "name": ("application_name", ""),
        "version": ("descriptor_version", ""),
        "software_version": ("application_version", ""),
        "invariant_id": ("descriptor_invariant_id", ""),
        "schema_version": ("schema_version", ""),
    },
}
LIST_FIELDS = ("vnfm_info",)
SW_IMAGE = "tosca.artifacts.nfv.SwImage"


class Identity(NamedTuple):
    """What a descriptor says that it describes."""

    kind: str
    fields: dict[str, Value]  # only those that the descriptor gives


class Reference(NamedTuple):
    """A file that a descriptor names."""

    origin: str
    target: str
    checksum: Digest | None = None
    in_repository: bool = False
    types: tuple[str, ...] = ()  # of an artifact: its type, then that type's parents
    node: str | None = None  # the node template, node type or sw-image-desc that holds it
    node_types: tuple[str, ...] = ()
    content_type: str | None = None  # an ASD's artifact_type, or an image's container_format
    in_registry: bool = False  # it names a container image, not a file
    in_vim: bool = False  # it names an image that the cloud has already


def declared_checksum(algorithm: str | None, value: str | None) -> Digest | None:
    """One in an unknown algorithm is kept too, so that it can be reported as unchecked."""
    return read_digest(algorithm, value) or (Digest(algorithm or "unnamed", value) if value else None)


def field_value(field: str, node: Tree) -> Value | None:
    if field in LIST_FIELDS:
        return [text for text in map(scalar, sequence(node)) if text] or None
    return scalar(node)
