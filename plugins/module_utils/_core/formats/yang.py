"""Reads identity and software images from SOL006 instance data, as XML or as JSON (RFC 7951)."""

from __future__ import annotations

from collections.abc import Iterator

from ..errors import FormatError
from .descriptor import IDENTITY_FIELDS, Identity, Reference, declared_checksum, field_value
from .tree import Budget, Tree, mapping, parse_json, parse_xml, scalar, sequence

_LISTS = {"nsd": "nsd", "vnf": "vnfd", "pnfd": "pnfd"}
_CONTAINERS = ("config", "data", "nfv", *_LISTS.values())


def _local(node: Tree) -> dict[str, Tree]:
    """JSON puts the module's name before a key."""
    return {key.rpartition(":")[2]: value for key, value in mapping(node).items()}


def _descriptors(node: Tree, list_name: str) -> Iterator[dict[str, Tree]]:
    for key, value in _local(node).items():
        if key in _CONTAINERS:
            for item in map(_local, sequence(value)):
                if "id" not in item:
                    yield from _descriptors(item, list_name)
                elif key == list_name:
                    yield item


def read_yang(path: str, text: str, budget: Budget) -> tuple[Identity, list[Reference]]:
    document = (parse_xml if text.lstrip().startswith("<") else parse_json)(text, budget)
    for kind in _LISTS:
        fields = IDENTITY_FIELDS[kind]
        found = list(_descriptors(document, _LISTS[kind]))
        if len(found) > 1:
            raise FormatError(f"the file holds {len(found)} {_LISTS[kind]} entries, so the package's identity is unclear")
        if found:
            values = {field: field_value(field, found[0].get(leaf)) for field, (_property, leaf) in fields.items()}
            return Identity(kind, {field: value for field, value in values.items() if value}), list(_images(path, found[0]))
    raise FormatError("the file holds no vnfd, pnfd or nsd with an id")


def _images(path: str, descriptor: dict[str, Tree]) -> Iterator[Reference]:
    for image in map(_local, sequence(descriptor.get("sw-image-desc"))):
        target = scalar(image.get("image"))
        checksum = _local(image.get("checksum"))
        algorithm = (scalar(checksum.get("algorithm")) or "").rpartition(":")[2]
        if target:
            yield Reference(path, target, declared_checksum(algorithm, scalar(checksum.get("hash") or image.get("checksum"))))
