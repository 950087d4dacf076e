"""A PM dictionary brings its own schema as its first YAML document, and SDC holds the other documents to it.

A key of the schema has `presence`, and either a `structure` of further keys or the `value`s that it may take.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ..formats.tree import Tree, mapping, sequence
from .onap_rules import NON_MANO, PM_DICTIONARY
from .onap_text import quoted
from .onap_yaml import NotText
from .rule import WARNING, Problem

_MOST_FAULTS = 20  # of one file, which repeats a fault for each of its thousands of measurements
_LONGEST_KEY = 80  # a path is copied for every key below it
_TRUTH = {"yes": "true", "on": "true", "no": "false", "off": "false"}


def check(name: str, documents: Iterator[Tree]) -> Iterator[Problem]:
    first = list(islice(documents, 1))
    if not first:
        yield NON_MANO(f"SDC refuses the empty YAML file {name}", name)
    elif not isinstance(first[0], dict) or not all(isinstance(each, dict) for each in first[0].values()):
        # Only a warning: there is no schema to break, and SDC's refusal was read but never seen.
        cause = f"{name} does not start with a schema, so SDC's check of PM dictionaries is likely to refuse it"
        yield PM_DICTIONARY(cause, name, level=WARNING)
    else:
        for fault in islice(_faults(_Schema(first[0]), documents), _MOST_FAULTS):
            yield PM_DICTIONARY(f"SDC holds the PM dictionary {name} to its schema, and {fault}", name)


def _faults(schema: _Schema, documents: Iterator[Tree]) -> Iterator[str]:
    for number, document in enumerate(documents, 2):
        yield from (f"document {number} {fault}" for fault in schema.faults(document, "/"))


class _Schema:
    """One level of the schema, indexed so that a document costs its own size and not the schema's."""

    def __init__(self, keys: dict[str, Tree]) -> None:
        described = {key: mapping(node) for key, node in keys.items()}
        self._required = [key for key, node in described.items() if node.get("presence") == "required"]
        nested = [key for key, node in described.items() if "structure" in node]
        self._structures = {key: _Schema(mapping(described[key], "structure")) for key in nested}
        self._values = {key: set(map(_as_compared, sequence(node.get("value")))) for key, node in described.items()}

    def faults(self, node: Tree, path: str) -> Iterator[str]:
        if not isinstance(node, dict):
            yield f"has no mapping at {path}"
            return
        yield from (f"lacks the required key {path}{key}" for key in self._required if key not in node)
        for key, value in node.items():
            if key in self._structures:
                yield from self._structures[key].faults(value, f"{path}{key[:_LONGEST_KEY]}/")
            elif self._values.get(key):
                for given in map(_as_compared, value if isinstance(value, list) else [value]):
                    if given not in self._values[key]:
                        yield f"has {quoted(given)} at {path}{key}, which is not among the accepted values"


def _as_compared(node: Tree) -> str:
    """SDC compares values as text, after YAML has read them."""
    if isinstance(node, NotText):
        return _TRUTH.get(node.lower(), node.lower())
    return "null" if node is None else str(node)
