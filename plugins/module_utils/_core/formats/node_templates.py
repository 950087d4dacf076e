"""The node templates of a TOSCA topology, with the values that types and inputs give them."""

from __future__ import annotations

from collections.abc import Iterator

from .deploys import Effort, short_text
from .tosca import ServiceTemplate, node_templates
from .tree import Tree, mapping, sequence

_SECTIONS = ("node_types", "capability_types", "data_types")
_LONGEST_ANCESTRY = 32
_LONGEST_CHAIN = 8  # of functions that refer to one another
_KEYNAMES = ("type", "default", "value", "constraints", "description", "required")
_FUNCTIONS = ("get_attribute", "get_operation_output", "get_artifact", "concat", "join", "token")


class Types:
    """The type definitions of all the documents. Where two define a type, the earlier wins."""

    def __init__(self, template: ServiceTemplate) -> None:
        self.effort = Effort()
        self._definitions: dict[str, Tree] = {}
        for document in reversed(list(template.documents.values())):
            for section in _SECTIONS:
                self._definitions.update(mapping(document, section))

    def ancestry(self, type_name: Tree) -> list[str]:
        """The type and its parents, the nearest first, as far as they are defined here. A namespace prefix is dropped."""
        names: list[str] = []
        name = short_text(type_name)
        while name and name not in names and len(names) < _LONGEST_ANCESTRY:
            names.append(name if name in self._definitions else name.rpartition(":")[2])
            name = short_text(mapping(self._definitions, names[-1]).get("derived_from"))
        self.effort.spend(len(names))
        return names

    def lineage(self, type_name: Tree) -> list[dict[str, Tree]]:
        return self.definitions(self.ancestry(type_name))

    def definitions(self, names: list[str]) -> list[dict[str, Tree]]:
        return [mapping(self._definitions, name) for name in names]

    def items(self, node: Tree) -> list[Tree]:
        listed = sequence(node)
        self.effort.spend(len(listed))
        return listed


class _Open(Exception):
    """A value is assigned, but only known at deployment. No default may stand in for it."""


class Node:
    """One node template."""

    def __init__(self, name: str, template: Tree, topology: Nodes) -> None:
        self.name = short_text(name)
        self.template = mapping(template)
        self._topology = topology
        self._types = topology.types
        self.ancestry = self._types.ancestry(self.template.get("type"))
        self._lineage = self._types.definitions(self.ancestry)
        self._lowered = {name.lower() for name in self.ancestry}

    def is_a(self, *type_names: str) -> bool:
        """Give them in lower case: early editions wrote VDU where later ones write Vdu."""
        return not self._lowered.isdisjoint(type_names)

    def value(self, *path: str, depth: int = 0) -> Tree:
        """A property, or a field within it."""
        return self._first(self.template, self._lineage, path, depth)

    def has_capability(self, name: str) -> bool:
        holders = (self.template, *self._lineage)
        return any(name in mapping(holder, "capabilities") for holder in holders)

    def capability(self, name: str, *path: str, depth: int = 0) -> Tree:
        """A property of a capability, or a field within it."""
        declared = [mapping(each, "capabilities").get(name) for each in self._lineage]
        definitions = [mapping(each) for each in declared]
        type_names = (short_text(mapping(each).get("type", each)) for each in declared)
        definitions += self._types.lineage(next(filter(None, type_names), None))
        return self._first(mapping(self.template, "capabilities", name), definitions, path, depth)

    def within(self, value: Tree, *path: str) -> Tree:
        """A field of a value that this node holds, such as an item of a list."""
        try:
            return self._descend(value, path, 0)
        except _Open:
            return None

    def requirements(self) -> Iterator[tuple[str, Node | None]]:
        """Each requirement's name, and the node that fulfils it if the topology has it."""
        for item in self._types.items(self.template.get("requirements")):
            self._types.effort.spend(len(mapping(item)))
            for name, target in mapping(item).items():
                target_name = short_text(mapping(target).get("node", target))
                yield name, self._topology.by_name.get(target_name or "")

    def targets(self, *names: str) -> list[Node | None]:
        return [node for name, node in self.requirements() if name in names]

    def artifacts(self) -> list[Tree]:
        """Its own, and those of its types that it does not override."""
        found: dict[str, Tree] = {}
        for holder in (self.template, *self._lineage):
            self._types.effort.spend(len(mapping(holder, "artifacts")))
            for name, artifact in mapping(holder, "artifacts").items():
                found.setdefault(name, artifact)
        return list(found.values())

    def _first(self, holder: Tree, definitions: list[dict[str, Tree]], path: tuple[str, ...], depth: int) -> Tree:
        try:
            assigned = self._descend(mapping(holder, "properties").get(path[0]), path[1:], depth)
            return self._default(definitions, path, depth) if assigned is None else assigned
        except _Open:
            return None

    def _default(self, definitions: list[dict[str, Tree]], path: tuple[str, ...], depth: int) -> Tree:
        """From the nearest type that has one, and failing that from the property's data type."""
        data_type: Tree = None
        for holder in definitions:
            definition = mapping(holder, "properties").get(path[0])
            data_type = data_type or mapping(definition).get("type")
            found = self._descend(self._fixed_by(definition), path[1:], depth)
            if found is not None:
                return found
        if len(path) == 1:
            return None
        return self._default(self._types.lineage(data_type), path[1:], depth)

    def _fixed_by(self, definition: Tree) -> Tree:
        """A refinement may give the value alone, in place of a definition."""
        if not isinstance(definition, dict) or not any(key in definition for key in _KEYNAMES):
            return definition
        for constraint in map(mapping, self._types.items(definition.get("constraints"))):
            allowed = sequence(constraint.get("valid_values") or constraint.get("equal"))
            if len(allowed) == 1 and definition.get("default") is None:
                return allowed[0]
        return definition.get("value", definition.get("default"))

    def _descend(self, value: Tree, path: tuple[str, ...], depth: int) -> Tree:
        self._types.effort.spend()
        value = self._evaluated(value, depth)
        for key in path:
            value = self._evaluated(_step(value, key), depth)
        return value

    def _evaluated(self, value: Tree, depth: int) -> Tree:
        if not isinstance(value, dict) or len(value) != 1:
            return value
        ((function, given),) = value.items()
        if function in _FUNCTIONS:
            raise _Open
        if function not in ("get_input", "get_property"):
            return value
        arguments = [short_text(each) or "" for each in self._types.items(given)]
        if not arguments or max(len(arguments), depth) > _LONGEST_CHAIN:
            raise _Open
        found = self._call(function, arguments, depth + 1)
        if found is None:
            raise _Open
        return found

    def _call(self, function: str, arguments: list[str], depth: int) -> Tree:
        name, *path = arguments
        if function == "get_input":
            return self._descend(mapping(self._topology.inputs, name).get("default"), tuple(path), depth)
        node = self if name == "SELF" else self._topology.by_name.get(name)
        if node is None or not path:
            return None
        if len(path) > 1 and node.has_capability(path[0]):
            return node.capability(*path, depth=depth)
        return node.value(*path, depth=depth)


class Nodes:
    """The node templates of one document."""

    def __init__(self, path: str, document: Tree, types: Types) -> None:
        self.path = path
        self.document = document
        self.types = types
        self.inputs = mapping(document, "topology_template", "inputs")
        templates = node_templates(document)
        self.by_name = {name: Node(name, template, self) for name, template in templates.items()}

    def __iter__(self) -> Iterator[Node]:
        return iter(self.by_name.values())


def _step(value: Tree, key: str) -> Tree:
    if isinstance(value, list) and key.isascii() and key.isdigit():
        return value[int(key)] if int(key) < len(value) else None
    return mapping(value).get(key)
