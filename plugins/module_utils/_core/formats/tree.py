"""YAML, JSON and XML as one bounded tree of dicts, lists and text.

Every scalar stays text, so the version 1.10 is not the number 1.1.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any, Union
from xml.parsers import expat

from ..errors import FormatError
from ..streams.limits import Limits

with suppress(ImportError):
    import yaml

Tree = Union[dict[str, "Tree"], list["Tree"], str, None]

_NULLS = ("", "~", "null", "Null", "NULL")
_TRAILING_BLANKS = re.compile(r"(?<![ \t])[ \t]+(?=\r|\n|$)")
_NO_KEY = object()
_TEXT_PER_NODE = 64  # what an alias of a long text costs


def mapping(node: Tree, *keys: str) -> dict[str, Tree]:
    """The mapping at that path, or an empty one: a stranger's descriptor may hold anything anywhere."""
    for key in keys:
        node = node.get(key) if isinstance(node, dict) else None
    return node if isinstance(node, dict) else {}


def sequence(node: Tree) -> list[Tree]:
    """A single value counts as a list of one, as XML cannot tell them apart."""
    return node if isinstance(node, list) else [] if node is None else [node]


def scalar(node: Tree) -> str | None:
    return node.strip() or None if isinstance(node, str) else None


class Budget:
    """Counts across all the descriptors of one package."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._nodes = 0

    def spend(self, nodes: int, depth: int) -> None:
        self._nodes += nodes
        if self._nodes > self.limits.descriptor_nodes or depth > self.limits.descriptor_depth:
            self.limits.check("descriptor_nodes", self._nodes)
            self.limits.check("descriptor_depth", depth)


class _Frame:
    def __init__(self, node: Any, anchor: str | None) -> None:
        self.node = node
        self.anchor = anchor
        self.key: Any = _NO_KEY
        self.size = 1

    def add(self, value: Tree, size: int) -> None:
        self.size += size
        if isinstance(self.node, list):
            self.node.append(value)
        elif self.key is _NO_KEY:
            self.key = value if isinstance(value, str) else ""
        else:
            if self.key == "<<":
                for merged in sequence(value):
                    for key, inherited in mapping(merged).items():
                        self.node.setdefault(key, inherited)
            else:
                self.node[self.key] = value
            self.key = _NO_KEY


def parse_yaml(text: str, budget: Budget) -> Tree:
    """Built from events, since the C loader overflows its stack on deep nesting. An alias costs all that it stands for."""
    stack = [_Frame([], None)]
    anchors: dict[str | None, tuple[Tree, int]] = {}
    if "\t" in text:  # YAML refuses a tab on an otherwise empty line
        text = _TRAILING_BLANKS.sub("", text)
    try:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            if isinstance(event, yaml.ScalarEvent):
                budget.spend(1, 0)
                value = None if not event.style and event.value in _NULLS else event.value
                weight = 1 + len(event.value) // _TEXT_PER_NODE
                anchors[event.anchor] = (value, weight)
                stack[-1].add(value, weight)
            elif isinstance(event, yaml.CollectionStartEvent):
                budget.spend(1, len(stack))
                stack.append(_Frame({} if isinstance(event, yaml.MappingStartEvent) else [], event.anchor))
            elif isinstance(event, yaml.CollectionEndEvent):
                done = stack.pop()
                anchors[done.anchor] = (done.node, done.size)
                stack[-1].add(done.node, done.size)
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise FormatError(f"the alias *{event.anchor} has no finished anchor before it")
                budget.spend(anchors[event.anchor][1], 0)
                stack[-1].add(*anchors[event.anchor])
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and meets its own limit first
            budget.spend(0, budget.limits.descriptor_depth + 1)
        line = error.problem_mark.line + 1 if error.problem_mark else None
        tabbed = line is not None and "\t" in "".join(text.split("\n")[line - 1 : line])
        cause = "a tab stands where YAML allows only spaces" if tabbed else error.problem
        raise FormatError(f"this is not valid YAML: {cause}", line=line) from error
    except (yaml.YAMLError, ValueError) as error:
        raise FormatError(f"this is not valid YAML: {str(error).splitlines()[0]}") from error
    documents: list[Tree] = [document for document in stack[0].node if document is not None]
    if len(documents) > 1:
        raise FormatError("the file holds several YAML documents")
    return documents[0] if documents else None


def parse_json(text: str, budget: Budget) -> Tree:
    budget.spend(text.count(",") + text.count("[") + text.count("{"), 0)  # before any of it is built
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise FormatError(f"this is not valid JSON: {error.msg}", line=error.lineno) from error
    except RecursionError:
        budget.spend(0, budget.limits.descriptor_depth + 1)
        raise
    return _as_text(document, budget, 1)


def _as_text(node: Any, budget: Budget, depth: int) -> Tree:
    if isinstance(node, (dict, list)):
        budget.spend(0, depth)
    if isinstance(node, dict):
        return {key: _as_text(value, budget, depth + 1) for key, value in node.items()}
    if isinstance(node, list):
        return [_as_text(value, budget, depth + 1) for value in node]
    # A JSON escape can make half a surrogate pair, which no result could carry.
    return None if node is None else str(node).lower() if isinstance(node, bool) else node.encode(errors="replace").decode()


def parse_xml(text: str, budget: Budget) -> Tree:
    """Elements by local name; a repeated one becomes a list. A DTD is refused, so no entity is ever expanded."""
    stack: list[tuple[dict[str, Tree], list[str]]] = [({}, [])]

    def refuse_dtd(*_declaration: object) -> None:
        raise FormatError("the XML has a DTD, which is never processed", "Remove the DOCTYPE declaration.")

    def start(_name: str, _attributes: object) -> None:
        budget.spend(1, len(stack))
        stack.append(({}, []))

    def end(name: str) -> None:
        children, pieces = stack.pop()
        siblings, name = stack[-1][0], name.rpartition(":")[2]
        value: Tree = children or "".join(pieces).strip()
        earlier = siblings.get(name)
        if isinstance(earlier, list):
            earlier.append(value)
        else:
            siblings[name] = value if earlier is None else [earlier, value]

    parser = expat.ParserCreate("UTF-8")  # the text is decoded already, whatever its declaration says
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_dtd
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda piece: stack[-1][1].append(piece)
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise FormatError(f"this is not valid XML: {expat.ErrorString(error.code)}", line=error.lineno) from error
    return stack[0][0]
