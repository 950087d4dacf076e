"""Reads identity, imports and artifacts from TOSCA service templates (SOL001)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from .descriptor import IDENTITY_FIELDS, SW_IMAGE, Identity, Reference, Value, declared_checksum, field_value
from .manifest import Digest
from .tree import Tree, mapping, scalar, sequence

BASE_TYPES = {
    "tosca.nodes.nfv.NS": "nsd",
    "tosca.nodes.nfv.VNF": "vnf",
    "tosca.nodes.nfv.PNF": "pnfd",
    "tosca.nodes.asd": "asd",
}
_LONGEST_ANCESTRY = 32
_NOT_OPERATIONS = ("type", "description", "inputs", "operations", "notifications", "metadata")
# A path has a folder or a script's suffix. That leaves out commands, and plug-ins such as `fabric.tasks.run`.
_SCRIPT_PATH = re.compile(r"[^\s/]*/\S*|\S+\.(?:sh|bash|py|pl|rb|ps1|bat|js|groovy|ya?ml|json|xml|j2)")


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
    """The TOSCA files of one package, read together."""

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
        return self._subject_by_type()

    def _subject_by_type(self) -> Subject | None:
        """A descriptor may state its identity in a type alone. One that deploys other things just imports that type."""
        templates = [mapping(node) for document in self.documents.values() for node in node_templates(document).values()]
        used = (name for template in templates for name in self.ancestry(template.get("type")))
        if templates and not any(name.startswith("tosca.nodes.nfv.") for name in used):
            return None
        derived = [(kind, name) for name in self._types if name not in BASE_TYPES and (kind := self._kind_of(name))]
        subject = Subject(*derived[0], {}, None) if len(derived) == 1 else None
        return subject if subject is not None and self._fields(subject) else None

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
            own_id = scalar(mapping(substitution(document), "properties").get("descriptor_id"))
            # A nested NS may be of the very same type.
            same = [each for each in same if own_id and mapping(each.template, "properties").get("descriptor_id") == own_id] or same
            return same[0] if same else Subject(kind, substituted, {}, document)
        return min(candidates, key=lambda candidate: list(IDENTITY_FIELDS).index(candidate.kind), default=None)

    def identity(self) -> Identity | None:
        subject = self.subject()
        return None if subject is None else Identity(subject.kind, self._fields(subject))

    def _fields(self, subject: Subject) -> dict[str, Value]:
        fields: dict[str, Value] = {}
        for field, (name, _leaf) in IDENTITY_FIELDS[subject.kind].items():
            value = next(filter(None, (field_value(field, node) for node in self._candidates(subject, name))), None)
            if value is not None:
                fields[field] = value
        return fields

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

    def _nodes(self, document: Tree) -> Iterator[tuple[str, dict[str, Tree], Tree]]:
        """The name, the definition and the type of each node template and node type."""
        for name, template in node_templates(document).items():
            yield name, mapping(template), mapping(template).get("type")
        for name, definition in mapping(document, "node_types").items():
            yield name, mapping(definition), name

    def artifacts(self) -> Iterator[Reference]:
        for path, document in self.documents.items():
            for name, node, type_name in self._nodes(document):
                if "artifacts" in node:
                    yield from self._artifacts_of(Reference(path, "", node=name, node_types=tuple(self.ancestry(type_name))), node)

    def _artifacts_of(self, holder: Reference, node: dict[str, Tree]) -> Iterator[Reference]:
        artifacts = mapping(node, "artifacts").values()
        for artifact in artifacts:
            details = mapping(artifact)
            target = scalar(details.get("file")) or scalar(artifact)
            if not target:
                continue
            types = tuple(self.ancestry(details.get("type")))
            properties = mapping(details, "properties")
            is_image = SW_IMAGE in types or (not details and len(artifacts) == 1)
            image_data = mapping(node, "properties", "sw_image_data") if is_image else {}
            content_type = properties.get("artifact_type") or properties.get("container_format") or image_data.get("container_format")
            yield holder._replace(
                target=target,
                checksum=_checksum(details) or _checksum(properties) or _checksum(image_data),
                in_repository=bool(details.get("repository")),
                types=types,
                content_type=scalar(content_type),
            )

    def scripts(self) -> Iterator[Reference]:
        """The files that implement operations. An implementation may instead name an artifact, or be a command."""
        nodes = [(path, *each) for path, document in self.documents.items() for each in self._nodes(document)]
        artifact_names = {name for _path, _name, node, _type in nodes for name in mapping(node, "artifacts")}
        for path, name, node, _type in nodes:
            for implementation in _implementations(node):
                target = scalar(mapping(implementation).get("file")) or scalar(implementation)
                is_defined_here = isinstance(implementation, dict)
                if target and (is_defined_here or (target not in artifact_names and _SCRIPT_PATH.fullmatch(target))):
                    yield Reference(path, target, in_repository=bool(mapping(implementation).get("repository")), node=name)


def _implementations(node: dict[str, Tree]) -> Iterator[Tree]:
    """TOSCA 1.3 puts operations under `operations`; before it they stand beside `type` and `inputs`."""
    for interface in map(mapping, mapping(node, "interfaces").values()):
        direct = [operation for name, operation in interface.items() if name not in _NOT_OPERATIONS]
        for operation in (*direct, *mapping(interface, "operations").values(), *mapping(interface, "notifications").values()):
            implementation = operation.get("implementation") if isinstance(operation, dict) else operation
            if isinstance(implementation, dict) and "file" not in implementation:
                yield implementation.get("primary")
                yield from sequence(implementation.get("dependencies"))
            else:
                yield implementation


def _checksum(holder: dict[str, Tree]) -> Digest | None:
    """SOL001 2.5.1 and TOSCA give a string; later editions an algorithm and a hash."""
    declared = holder.get("checksum")
    if isinstance(declared, dict):
        return declared_checksum(scalar(declared.get("algorithm")), scalar(declared.get("hash")))
    return declared_checksum(scalar(holder.get("checksum_algorithm")), scalar(declared))
