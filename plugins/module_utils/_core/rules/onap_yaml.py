"""YAML as SDC's library, SnakeYAML, loads it.

Our own reader forgives what that one refuses, and cannot tell the number 1.0 from the text.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..dependencies import require
from ..errors import FormatError
from ..formats.tree import Budget, Tree, mapping, sequence
from ..package.contents import Contents
from ..text import LEGACY, decode

with suppress(ImportError):
    import yaml

_STANDARD = "tag:yaml.org,2002:"
_NOT_TEXT = ("bool", "int", "float", "timestamp", "binary")
_TYPES = (*_NOT_TEXT, "null", "str", "map", "seq", "set", "omap", "pairs", "merge")
_KNOWN_TAGS = {None, "!", *(_STANDARD + name for name in _TYPES)}
_NO_KEY = object()
_TEXT_PER_NODE = 64  # what an alias of a long text costs


class NotText(str):
    """A scalar that YAML takes for a number, a truth value or a date, as it was written."""


def is_text(node: Tree) -> bool:
    return isinstance(node, str) and not isinstance(node, NotText)


class YamlFiles:
    """Loads files of one package, all within one set of the limits on descriptors."""

    def __init__(self, contents: Contents) -> None:
        require("PyYAML")
        self._contents = contents
        self._budget = Budget(contents.limits)
        self._size = self._count = 0

    def documents(self, name: str, *, is_descriptor: bool = False) -> Iterator[Tree]:
        """Each is parsed when it is asked for. SDC refuses duplicate keys in descriptors, and other encodings elsewhere."""
        self._size += self._contents.files[name].size
        self._count += 1
        self._contents.limits.check("descriptor_files", self._count, name)
        self._contents.limits.check("descriptor_size", self._size, name)
        data = self._contents.read(name, "descriptor_size")
        if is_descriptor:
            text = data.decode("utf-8", "replace")
        else:
            text, encoding, _has_mark = decode(data)
            if encoding == LEGACY:
                raise FormatError("it is not UTF-8")
        try:
            yield from _Builder(self._budget, unique_keys=is_descriptor).documents(text)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            raise FormatError(str(error.problem), line=line) from error
        except (yaml.YAMLError, ValueError) as error:
            raise FormatError(str(error).partition("\n")[0]) from error


class _Done(NamedTuple):
    """A finished node, and what an alias of it costs."""

    node: Tree
    size: int
    height: int = 0


@dataclass
class _Open:
    """A list or mapping whose end has not come."""

    node: Any
    anchor: str | None = None
    key: Any = _NO_KEY
    size: int = 1
    height: int = 1


class _Builder:
    """Builds from events, so that neither nesting nor aliases can outgrow the budget."""

    def __init__(self, budget: Budget, *, unique_keys: bool) -> None:
        self._budget = budget
        self._unique_keys = unique_keys
        self._resolver: Any = yaml.resolver.Resolver()
        self._open = [_Open([])]
        self._anchors: dict[str | None, _Done] = {}
        self._merges: list[tuple[_Open, Tree]] = []

    def documents(self, text: str) -> Iterator[Tree]:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            line = event.start_mark.line + 1 if event.start_mark else 0
            tag = getattr(event, "tag", None)
            if tag not in _KNOWN_TAGS:
                raise FormatError(f"the tag {str(tag)[:80]} is unknown", line=line)
            if isinstance(event, yaml.ScalarEvent):
                self._budget.spend(1, 0)
                self._add(_Done(self._scalar(event), 1 + len(event.value) // _TEXT_PER_NODE), event.anchor, line)
            elif isinstance(event, yaml.CollectionStartEvent):
                self._budget.spend(1, len(self._open))
                self._open.append(_Open({} if isinstance(event, yaml.MappingStartEvent) else [], event.anchor))
            elif isinstance(event, yaml.CollectionEndEvent):
                self._close(line)
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in self._anchors:
                    raise FormatError(f"the alias *{event.anchor} has no finished anchor before it", line=line)
                aliased = self._anchors[event.anchor]
                self._budget.spend(aliased.size, len(self._open) - 1 + aliased.height)
                self._add(aliased, None, line)
            elif isinstance(event, yaml.DocumentEndEvent):
                self._anchors.clear()
                yield self._open[0].node.pop()

    def _scalar(self, event: yaml.ScalarEvent) -> Tree:
        tag = event.tag or self._resolver.resolve(yaml.ScalarNode, event.value, event.implicit)
        kind = tag.removeprefix(_STANDARD)
        if kind == "null":
            return None
        return NotText(event.value) if kind in _NOT_TEXT else str(event.value)

    def _close(self, line: int) -> None:
        done = self._open.pop()
        # Merged keys come last, so that a mapping's own key is no duplicate of one.
        while self._merges and self._merges[-1][0] is done:
            for merged in sequence(self._merges.pop()[1]):
                for key, value in mapping(merged).items():
                    done.node.setdefault(key, value)
        self._add(_Done(done.node, done.size, done.height), done.anchor, line)

    def _add(self, done: _Done, anchor: str | None, line: int) -> None:
        self._anchors[anchor] = done
        node, parent = done.node, self._open[-1]
        parent.size += done.size
        parent.height = max(parent.height, done.height + 1)
        if isinstance(parent.node, list):
            parent.node.append(node)
        elif parent.key is _NO_KEY:
            parent.key = node if isinstance(node, str) else f"key {len(parent.node) + 1}"
            if self._unique_keys and parent.key in parent.node:
                raise FormatError(f"the key {parent.key[:80]} is a duplicate", line=line)
        else:
            if parent.key == "<<":
                self._merges.append((parent, node))
            else:
                parent.node[parent.key] = node
            parent.key = _NO_KEY
