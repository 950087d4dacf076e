"""YAML as Helm reads it: typed by YAML 1.1, turned into JSON, and then fitted to a Go type.

The descriptors' reader will not do, as it keeps scalars as text and forgives what Helm refuses.
"""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ..errors import FormatError
from ..streams.limits import Allowance

with suppress(ImportError):
    import yaml

_WORDS: dict[str, Any] = {
    spelling: value
    for value, words in (
        (None, ("", "~", "null")),
        (True, ("y", "yes", "true", "on")),
        (False, ("n", "no", "false", "off")),
        (math.inf, (".inf", "+.inf")),
        (-math.inf, ("-.inf",)),
    )
    for word in words
    for spelling in (word, word.title(), word.upper())
}
_WORDS.update(dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan))
_INTEGER = re.compile(r"[-+]?(?:0[xX][0-9a-fA-F]+|0[bB][01]+|0[oO][0-7]+|(0[0-7]*)|[1-9][0-9]*)")
_FLOAT = re.compile(r"[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?")
_LONGEST_NUMBER = 100
_TAG = "tag:yaml.org,2002:"
_TAGGED_TYPES = {"int": (int,), "float": (int, float), "bool": (bool,), "null": (type(None),)}
_BASE64 = re.compile(r"[A-Za-z0-9+/]*={0,2}")
_SEPARATOR = re.compile(rb"^---(.*)\n?", re.MULTILINE)
_UNKNOWN_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*\\/")  # JSON's \/, which libyaml takes and Go's port of it does not
_NO_KEY, _MERGE = object(), object()
_NODES_PER_DOCUMENT = 8  # what it costs to start the parser
_BYTES_PER_NODE = 64
_BATCH = 256  # nodes charged at once


class MapOf(NamedTuple):
    """The shape of a mapping with any keys. Other shapes: str, bool, [item], {field: shape}, and None for anything."""

    value: Any


def read_document(data: bytes, allowance: Allowance) -> Any:
    """The first document; Helm does not look at what follows it."""
    while True:
        allowance.spend("chart_nodes", _NODES_PER_DOCUMENT)
        builder = _Builder(data, allowance)
        try:
            return builder.build()
        except yaml.MarkedYAMLError as error:
            if "nesting depth" in str(error.problem):  # libyaml reads ahead, and meets its own limit first
                allowance.limits.check("descriptor_depth", allowance.limits.descriptor_depth + 1)
            mended = _mended(data, error)
            if mended is None:
                line = error.problem_mark.line + 1 if error.problem_mark else None
                raise FormatError(f"it is not valid YAML: {error.problem}", line=line) from error
            allowance.spend("chart_nodes", len(data) // _BYTES_PER_NODE)
            data = mended
        except (yaml.YAMLError, ValueError) as error:
            raise FormatError(f"it is not valid YAML: {str(error).splitlines()[0]}") from error
        finally:
            builder.settle()


def _mended(data: bytes, error: Any) -> bytes | None:
    """The text without the character that PyYAML stopped at, if Go's parser takes that character."""
    if error.problem_mark is None:
        return None
    text, at, problem = data.decode(errors="replace"), error.problem_mark.index, str(error.problem)
    if "unknown escape" in problem and "\\'" in text[max(at - 1, 0) : at + 2]:
        at, replacement = text.index("\\'", max(at - 1, 0)), ""
    elif "unexpected ':'" in problem and text.startswith(":", at):  # as in {a:}
        replacement = "_"
    elif "'\\t'" in problem and text.startswith("\t", at) and text[text.rfind("\n", 0, at) + 1 : at].strip(" -"):
        replacement = " "  # without libyaml, PyYAML takes no tab between two tokens
    else:
        return None
    return (text[:at] + replacement + text[at + 1 :]).encode()


def check_values(data: bytes, allowance: Allowance) -> None:
    """Helm cuts a values file at each line of dashes, and every part must be a mapping."""
    for first_line, part in _parts(data if data.endswith(b"\n") else data + b"\n"):
        try:
            fit(read_document(part, allowance), MapOf(None))
        except FormatError as error:
            error.line = error.line and error.line + first_line - 1
            raise


def _parts(data: bytes) -> Iterator[tuple[int, bytes]]:
    start, line = 0, 1
    for separator in _SEPARATOR.finditer(data):
        part = data[start : separator.start()]
        yield line, part
        start, line = separator.end(), line + part.count(b"\n") + 1
        if separator[1].strip()[:1] not in (b"", b"#"):
            raise FormatError("only a comment may follow --- on its line", line=line - 1)
    yield line, data[start:]


def fit(value: Any, shape: Any, place: str = "the file") -> Any:
    """The value as Go would hold it. Numbers and booleans become text where text is wanted."""
    if value is None:
        return None
    if shape is None:
        return _as_json(value)
    if shape is str and not isinstance(value, (dict, list)):
        return as_text(value)
    if shape is bool and isinstance(value, bool):
        return value
    if isinstance(shape, list) and isinstance(value, list):
        return [fit(item, shape[0], f"an item of {place}") for item in value]
    if isinstance(shape, MapOf) and isinstance(value, dict):
        return {key: fit(item, shape.value, f"a value of {place}") for key, item in value.items()}
    if isinstance(shape, dict) and isinstance(value, dict):
        # Fields match in any case, and of two spellings the one that sorts last counts.
        fitted = ((key.lower(), fit(value[key], shape.get(key.lower()), key)) for key in sorted(value))
        return {key: item for key, item in fitted if key in shape and item is not None}
    wanted = "text" if shape is str else "true or false" if shape is bool else None
    raise FormatError(f"{place} must be {wanted or ('a list' if isinstance(shape, list) else 'a mapping')}")


def _as_json(value: Any) -> Any:
    """Not recursive, as aliases can nest a value far deeper than its text does."""
    pending = [value]
    while pending:
        item = pending.pop()
        if isinstance(item, (dict, list)):
            pending += item.values() if isinstance(item, dict) else item
        elif isinstance(item, float) and not math.isfinite(item):
            raise FormatError("it holds .inf or .nan, which JSON cannot express")
    return value


def as_text(value: Any) -> str:
    """As Go prints it, so that the version 1.10 without quotes is 1.1 here as it is in Helm."""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float) or not abs(value) < 3e38:
        return str(value)
    single = struct.pack("f", value)
    candidates = (f"{value:.{digits}e}" for digits in range(9))
    shortest = next((text for text in candidates if struct.pack("f", float(text)) == single), repr(value))
    return f"{float(shortest):.9g}" if 1e-4 <= abs(value) < 1e6 or not value else shortest


def _typed(text: str) -> Any:
    if text in _WORDS:
        return _WORDS[text]
    if text[0] not in "+-.0123456789" or len(text) > _LONGEST_NUMBER:
        return text
    digits = text.replace("_", "")
    integer = _INTEGER.fullmatch(digits)
    if integer and -(1 << 63) <= (number := int(digits, 8 if integer[1] else 0)) < 1 << 64:
        return number
    return float(digits) if _FLOAT.fullmatch(digits) and math.isfinite(float(digits)) else text


class _Open:
    """A list or mapping whose end has not been read."""

    def __init__(self, node: Any, anchor: str | None, first_node: int, *, is_flow: bool = False) -> None:
        self.is_flow = is_flow
        self.node = node
        self.anchor = anchor
        self.first_node = first_node
        self.key: Any = _NO_KEY


class _Builder:
    """Builds from events, since the C loader overflows its stack on deep nesting. An alias costs all that it stands for."""

    def __init__(self, data: bytes, allowance: Allowance) -> None:
        self._data = data
        self._allowance = allowance
        self._stack = [_Open([], None, 0)]
        self._anchors: dict[str | None, tuple[Any, int]] = {}
        self._nodes = self._charged = self._aliased = 0
        self._text: str | None = None
        self._event: Any = None

    def build(self) -> Any:
        for event in yaml.parse(self._data, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            self._event = event
            if isinstance(event, yaml.DocumentEndEvent):
                break
            self._read(event)
            if self._nodes - self._charged > _BATCH:
                self.settle()
        return next(iter(self._stack[0].node), None)

    def settle(self) -> None:
        due, self._charged = self._nodes - self._charged, self._nodes
        self._allowance.spend("chart_nodes", due)

    def _read(self, event: Any) -> None:
        if isinstance(event, yaml.ScalarEvent):
            self._nodes += 1
            value = self._scalar(event)
            self._anchors[event.anchor] = (value, 1)
            self._add(_MERGE if value == "<<" and not event.style and self._wants_key() else value)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._allowance.limits.check("descriptor_depth", len(self._stack))
            self._anchors.pop(event.anchor, None)
            node: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            self._stack.append(_Open(node, event.anchor, self._nodes, is_flow=bool(event.flow_style)))
            self._nodes += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._stack.pop()
            self._anchors[done.anchor] = (done.node, self._nodes - done.first_node)
            self._add(done.node)
        elif isinstance(event, yaml.AliasEvent):
            self._add(self._aliased_value(event.anchor))
        elif isinstance(event, yaml.DocumentStartEvent) and event.version not in (None, (1, 1)):
            raise self._error("Helm takes no %YAML directive but 1.1")

    def _aliased_value(self, anchor: str | None) -> Any:
        if anchor not in self._anchors:
            raise self._error(f"the alias *{anchor} has no finished anchor before it")
        value, size = self._anchors[anchor]
        self._nodes += size + (len(value) // _BYTES_PER_NODE if isinstance(value, str) else 0)
        self._aliased += size
        if self._nodes > 1000 and self._aliased > 0.99 * self._nodes:
            raise self._error("it consists almost wholly of aliases")
        return value

    def _scalar(self, event: Any) -> Any:
        text = event.value
        if event.style == '"' and "/" in text and _UNKNOWN_ESCAPE.search(self._source_of(event)):
            raise self._error("Helm does not know the escape \\/")
        if not event.style and self._stack[-1].is_flow and ("?" in text or text.startswith(":")):
            raise self._error("inside [] or {}, Helm needs quotes around a value that holds ? or starts with :")
        if event.tag is None:
            return text if event.style else _typed(text)
        tag = event.tag.removeprefix(_TAG)
        packed = text.replace("\n", "")
        is_bad_binary = tag == "binary" and (len(packed) % 4 or not _BASE64.fullmatch(packed))
        if is_bad_binary or (tag in _TAGGED_TYPES and type(_typed(text)) not in _TAGGED_TYPES[tag]):
            raise self._error(f"the value does not fit its tag !!{tag}")
        return _typed(text) if tag in _TAGGED_TYPES else text

    def _source_of(self, event: Any) -> str:
        if self._text is None:
            self._text = self._data.decode(errors="replace") if b"\\/" in self._data else ""
        return self._text[event.start_mark.index : event.end_mark.index]

    def _wants_key(self) -> bool:
        return isinstance(self._stack[-1].node, dict) and self._stack[-1].key is _NO_KEY

    def _add(self, value: Any) -> None:
        parent = self._stack[-1]
        if isinstance(parent.node, list):
            parent.node.append(value)
        elif parent.key is _NO_KEY:
            parent.key = value if value is _MERGE or isinstance(value, str) else self._key(value)
        elif parent.key is _MERGE:
            for merged in reversed(value) if isinstance(value, list) else [value]:
                if not isinstance(merged, dict):
                    raise self._error("<< can merge only mappings")
                parent.node.update(merged)
            parent.key = _NO_KEY
        else:
            parent.node[parent.key] = value
            parent.key = _NO_KEY

    def _key(self, value: Any) -> str:
        if isinstance(value, dict):
            raise self._error("a mapping stands as a key, as it does in {{ ... }} without quotes")
        if value is None or isinstance(value, list) or (isinstance(value, int) and value >= 1 << 63):
            raise self._error("a key is null, a list or too large a number")
        return as_text(value)

    def _error(self, message: str) -> FormatError:
        return FormatError(message, line=self._event.start_mark.line + 1)
