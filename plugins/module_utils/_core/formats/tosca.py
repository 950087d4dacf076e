"""Reads identity, imports and artifacts from TOSCA service templates (SOL001)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .descriptor import IDENTITY_FIELDS, Identity, Reference, Value, declared_checksum, field_value
from .manifest import Digest
from .tree import Tree, mapping, scalar, sequence

BASE_TYPES = {
    "tosca.nodes.nfv.NS": "nsd",
    "tosca.nodes.nfv.VNF": "vnf",
    "tosca.nodes.nfv.PNF": "pnfd",
    "tosca.nodes.asd": "asd",
}
SW_IMAGE = "tosca.artifacts.nfv.SwImage"
_LONGEST_ANCESTRY = 32


def imports(path: str, document: Tree) -> Iterator[Reference]:
    """An import is a path, a mapping with `file`, or (TOSCA 1.0) either of these under a name."""
    for item in sequence(mapping(document).get("imports")):
        named = list(item.values()) if isinstance(item, dict) and "file" not in item else [item]
        for definition in named:
            target = scalar(mapping(definition).get("file")) or scalar(definition)
            if target:
                yield Reference(path, target, in_repository=bool(mapping(definition).get("repository")))


def yang_definitions(document: Tree) -> str | None:
    """SOL004's own example puts the key outside `metadata`."""
    return scalar(mapping(document, "metadata").get("yang_definitions") or mapping(document).get("yang_definitions"))


def node_templates(document: Tree) -> dict[str, Tree]:
    return mapping(document, "topology_template", "node_templates")


def substitution(document: Tree) -> dict[str, Tree]:
    return mapping(document, "topology_template", "substitution_mappings")


class Subject(NamedTuple):
    """The node that stands for the VNF, PNF or NS."""

    kind: str
    type_name: str
    template: dict[str, Tree]
    document: Tree


class ServiceTemplate:
    def __init__(self, documents: Mapping[str, Tree]) -> None:
        """`documents` starts with the entry definitions; where two define a type, the earlier wins."""
        self.documents = documents
        self._types: dict[str, Tree] = {}
        for document in reversed(list(documents.values())):
            self._types.update(mapping(document, "artifact_types"))
            self._types.update(mapping(document, "node_types"))

    def ancestry(self, type_name: Tree) -> list[str]:
        """The type and its parents, as far as they are defined here. A namespace prefix is dropped."""
        names: list[str] = []
        name = scalar(type_name)
        while name and name not in names and len(names) < _LONGEST_ANCESTRY:
            names.append(name if name in self._types else name.rpartition(":")[2])
            name = scalar(mapping(self._types, names[-1]).get("derived_from"))
        return names

    def _kind_of(self, type_name: Tree) -> str | None:
        return next((BASE_TYPES[name] for name in self.ancestry(type_name) if name in BASE_TYPES), None)

    def subject(self) -> Subject | None:
        for document in self.documents.values():
            subject = self._subject_in(document)
            if subject is not None:
                return subject
        derived = [(kind, name) for name in self._types if name not in BASE_TYPES and (kind := self._kind_of(name))]
        return Subject(*derived[0], {}, None) if len(derived) == 1 else None

    def _subject_in(self, document: Tree) -> Subject | None:
        candidates = [
            Subject(kind, str(mapping(node)["type"]), mapping(node), document)
            for node in node_templates(document).values()
            if (kind := self._kind_of(mapping(node).get("type")))
        ]
        substituted = scalar(substitution(document).get("node_type"))
        kind = self._kind_of(substituted)
        if substituted and kind:
            same = [candidate for candidate in candidates if candidate.type_name == substituted]
            same = same or [candidate for candidate in candidates if candidate.kind == kind]
            return same[0] if same else Subject(kind, substituted, {}, document)
        return min(candidates, key=lambda candidate: list(IDENTITY_FIELDS).index(candidate.kind), default=None)

    def identity(self) -> Identity | None:
        subject = self.subject()
        if subject is None:
            return None
        fields: dict[str, Value] = {}
        for field, (name, _leaf) in IDENTITY_FIELDS[subject.kind].items():
            value = next(filter(None, (field_value(field, node) for node in self._candidates(subject, name))), None)
            if value is not None:
                fields[field] = value
        return Identity(subject.kind, fields)

    def _candidates(self, subject: Subject, name: str) -> Iterator[Tree]:
        """Where a property's value may stand, the most specific place first."""
        inputs = mapping(subject.document, "topology_template", "inputs")
        assigned = mapping(subject.template, "properties").get(name)
        mapped = mapping(substitution(subject.document), "properties").get(name)
        if isinstance(mapped, dict) and "get_input" not in mapped:
            mapped = mapped.get("value") or mapped.get("mapping")
        if isinstance(mapped, list) and len(mapped) == 1 and scalar(mapped[0]) in inputs:
            mapped = {"get_input": mapped[0]}
        for value in (assigned, mapped):
            input_name = [scalar(item) or "" for item in sequence(mapping(value).get("get_input"))]
            yield mapping(inputs, *input_name).get("default") if input_name else value
        for type_name in self.ancestry(subject.type_name):
            definition = mapping(self._types, type_name, "properties").get(name)
            yield mapping(definition).get("default") if isinstance(definition, dict) else definition
            for constraint in sequence(mapping(definition).get("constraints")):
                allowed = sequence(mapping(constraint).get("valid_values") or mapping(constraint).get("equal"))
                if len(allowed) == 1:
                    yield allowed[0]

    def flavours(self) -> list[str]:
        found = []
        for document in self.documents.values():
            mapped = substitution(document)
            found.append(scalar(mapping(mapped, "properties").get("flavour_id")))
            for condition in sequence(mapping(mapped, "substitution_filter").get("properties")):
                found += [scalar(mapping(test).get("equal")) for test in sequence(mapping(condition).get("flavour_id"))]
        return list(dict.fromkeys(filter(None, found)))

    def artifacts(self) -> Iterator[Reference]:
        for path, document in self.documents.items():
            for node in (*node_templates(document).values(), *mapping(document, "node_types").values()):
                artifacts = mapping(node, "artifacts").values()
                for artifact in artifacts:
                    details = mapping(artifact)
                    target = scalar(details.get("file")) or scalar(artifact)
                    if not target:
                        continue
                    checksum = _checksum(details) or _checksum(mapping(details, "properties"))
                    if SW_IMAGE in self.ancestry(details.get("type")) or (not details and len(artifacts) == 1):
                        checksum = checksum or _checksum(mapping(node, "properties", "sw_image_data"))
                    yield Reference(path, target, checksum, bool(details.get("repository")))


def _checksum(holder: dict[str, Tree]) -> Digest | None:
    """SOL001 2.5.1 and TOSCA give a string; later editions an algorithm and a hash."""
    declared = holder.get("checksum")
    if isinstance(declared, dict):
        return declared_checksum(scalar(declared.get("algorithm")), scalar(declared.get("hash")))
    return declared_checksum(scalar(holder.get("checksum_algorithm")), scalar(declared))
