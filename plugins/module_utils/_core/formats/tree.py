"""YAML, JSON and XML as one bounded tree of dicts, lists and text.

Every scalar stays text, so the version 1.10 is not the number 1.1.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple, Union
from xml.parsers import expat

from ..errors import FormatError
from ..streams.limits import Limits

with suppress(ImportError):
    import yaml

Tree = Union[dict[str, "Tree"], list["Tree"], str, None]

_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_TRAILING_BLANKS = re.compile(r"(?<![ \t])[ \t]+(?=\r|\n|$)")
_NO_KEY = object()
_IN_LIST = object()
_MOST_REPEATED = 100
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

    @property
    def nodes_left(self) -> int:
        return self.limits.descriptor_nodes - self._nodes

    def spend(self, nodes: int, depth: int) -> None:
        self._nodes += nodes
        if self._nodes > self.limits.descriptor_nodes or depth > self.limits.descriptor_depth:
            self.limits.check("descriptor_nodes", self._nodes)
            self.limits.check("descriptor_depth", depth)


class RepeatedKey(NamedTuple):
    """A key that its mapping has had before. The last value counts."""

    key: str
    line: int | None


class Document(NamedTuple):
    """A parsed YAML file, and what it cost."""

    tree: Tree
    nodes: int
    depth: int
    repeated_keys: tuple[RepeatedKey, ...]


def parse_yaml(text: str, budget: Budget) -> Tree:
    return read_yaml(text, budget).tree


def read_yaml(text: str, budget: Budget) -> Document:
    if "\t" in text:  # YAML refuses a tab on an otherwise empty line
        text = _TRAILING_BLANKS.sub("", text)
    try:
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
        return _build(loader.get_event, budget)
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in str(error.problem):  # libyaml reads ahead, and meets its own limit first
            budget.spend(0, budget.limits.descriptor_depth + 1)
        line = error.problem_mark.line + 1 if error.problem_mark else None
        tabbed = line is not None and "\t" in "".join(text.split("\n")[line - 1 : line])
        cause = "a tab stands where YAML allows only spaces" if tabbed else error.problem
        raise FormatError(f"this is not valid YAML: {cause}", line=line) from error
    except (yaml.YAMLError, ValueError) as error:
        raise FormatError(f"this is not valid YAML: {str(error).splitlines()[0]}") from error


def _build(next_event: Callable[[], Any], budget: Budget) -> Document:
    """Built from events, since the C loader overflows its stack on deep nesting. An alias costs all that it stands for.

    The loop runs for every scalar of a descriptor, so it keeps its state in local names and calls little.
    """
    scalar_event, alias_event, mapping_start = yaml.ScalarEvent, yaml.AliasEvent, yaml.MappingStartEvent
    starts = (mapping_start, yaml.SequenceStartEvent)
    ends = (yaml.MappingEndEvent, yaml.SequenceEndEvent)
    most_nodes, most_depth = budget.nodes_left, budget.limits.descriptor_depth
    nodes = depth = text_weight = 0
    anchors: dict[str, tuple[Tree, int]] = {}
    repeated: list[RepeatedKey] = []
    parents: list[tuple[Any, Any, Any, Any, int]] = []
    node: Any = []  # the collection that is being filled
    key: Any = _IN_LIST
    merged: Any = ()  # the keys that came into it by `<<`, and may be overridden
    value: Tree
    try:
        while nodes <= most_nodes and depth <= most_depth and (event := next_event()) is not None:
            kind = type(event)
            if kind is scalar_event:
                nodes += 1
                text = event.value
                extra = len(text) // _TEXT_PER_NODE
                text_weight += extra
                value = None if text in _NULLS and not event.style else text
                if event.anchor is not None:
                    anchors[event.anchor] = (value, 1 + extra)
            elif kind in starts:
                parents.append((node, key, merged, event.anchor, nodes + text_weight))
                nodes += 1
                depth = max(depth, len(parents))
                node, key, merged = ({}, _NO_KEY, ()) if kind is mapping_start else ([], _IN_LIST, ())
                continue
            elif kind in ends:
                value = node
                node, key, merged, anchor, weight_before = parents.pop()
                if anchor is not None:
                    anchors[anchor] = (value, nodes + text_weight - weight_before)
            elif kind is alias_event:
                if event.anchor not in anchors:
                    raise FormatError(f"the alias *{event.anchor} has no finished anchor before it")
                value, weight = anchors[event.anchor]
                nodes += weight
            else:
                continue
            if key is _NO_KEY:
                key = value if isinstance(value, str) else ""
                if key in node and key not in merged and key and len(repeated) < _MOST_REPEATED:
                    repeated.append(RepeatedKey(key, event.start_mark.line + 1))
            elif key is _IN_LIST:
                node.append(value)
            elif key == "<<":
                merged = merged or set()
                merged.update(_merge(node, value))
                key = _NO_KEY
            else:
                node[key] = value
                key = _NO_KEY
    finally:
        budget.spend(nodes, depth)  # a broken file is charged too
    documents: list[Tree] = [document for document in node if document is not None]
    if len(documents) > 1:
        raise FormatError("the file holds several YAML documents")
    return Document(documents[0] if documents else None, nodes, depth, tuple(repeated))


def _merge(node: dict[str, Tree], sources: Tree) -> Iterator[str]:
    """Add the keys that the mapping lacks, and name them."""
    for source in sequence(sources):
        for key, inherited in mapping(source).items():
            if key not in node:
                node[key] = inherited
                yield key


def parse_json(text: str, budget: Budget, repeated_keys: list[RepeatedKey] | None = None) -> Tree:
    def note_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        node = dict(pairs)
        if len(node) < len(pairs) and repeated_keys is not None and len(repeated_keys) < _MOST_REPEATED:
            counts = Counter(key for key, _value in pairs)
            repeated_keys.extend(RepeatedKey(key, None) for key, count in counts.items() if count > 1)
        return node

    budget.spend(text.count(",") + text.count("[") + text.count("{"), 0)  # before any of it is built
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=note_repeats)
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
