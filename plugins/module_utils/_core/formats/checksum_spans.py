"""Where a descriptor's text could hold the value of a checksum, so that it can be changed and nothing else."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..text import decode, detect_encoding

_KEYS = ("hash", "checksum")
_XML_VALUE = re.compile(r"<(?:[\w.-]+:)?(?:hash|checksum)(?:\s[^<>]*)?(?<!/)>\s*([^<\s]*)(?=\s*</)")
# An anchor or a tag, then the value inside its quotes, or below the header of a block.
_YAML_VALUE = re.compile(r"""(?:[&!]\S*\s+)*(?:[|>][^\n]*\n\s*)?["']?(.*?)["']?\s*""", re.DOTALL)


class Span(NamedTuple):
    """A value's place in a text."""

    start: int
    end: int


class EditableText:
    """A descriptor as it was saved. Its encoding, line ends, comments and quotes all stay."""

    def __init__(self, data: bytes) -> None:
        decoded = decode(data)
        self.text = decoded.text
        self._encoding = decoded.encoding
        self._mark = data[: detect_encoding(data)[1]]

    def spans(self) -> list[Span]:
        if self.text.lstrip().startswith("<"):
            return [Span(*match.span(1)) for match in _XML_VALUE.finditer(self.text)]
        return list(self._yaml_spans())

    def _yaml_spans(self) -> Iterator[Span]:
        import yaml

        # For each open collection: None in a sequence, else the key that awaits its value, or "" before a key.
        awaited: list[str | None] = [None]
        # Tabs may only be blanks in JSON. The loader in C counts places differently.
        for event in yaml.parse(self.text.replace("\t", " "), yaml.SafeLoader):
            if isinstance(event, yaml.CollectionEndEvent):
                awaited.pop()
            elif isinstance(event, yaml.NodeEvent):
                key = awaited[-1]
                if key is not None:
                    awaited[-1] = "" if key else getattr(event, "value", "") or "?"
                if isinstance(event, yaml.CollectionStartEvent):
                    awaited.append("" if isinstance(event, yaml.MappingStartEvent) else None)
                elif key == "checksum" and isinstance(event, yaml.AliasEvent):
                    continue  # it may stand for a whole mapping
                elif key in _KEYS and event.start_mark and event.end_mark:
                    match = _YAML_VALUE.fullmatch(self.text, event.start_mark.index, event.end_mark.index)
                    yield from [Span(*match.span(1))] if match else []

    def with_values(self, values: Mapping[Span, str]) -> bytes:
        parts, position = [], 0
        for span in sorted(values):
            blank = " " if self.text[span.start - 1] == ":" else ""  # the key had no value
            parts += [self.text[position : span.start], blank, values[span]]
            position = span.end
        return self._mark + "".join([*parts, self.text[position:]]).encode(self._encoding, "replace")
