"""ETSI's type files, which descriptors import by URL. A copy in the package stands in for each, as Tacker's own copy would."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..formats.descriptor import Reference
from ..formats.tree import Tree, mapping
from ..package.descriptors import Descriptors, is_remote
from ..package.package import Package

_URL = re.compile(r"https?://forge\.etsi\.org/rep/nfv/SOL001/(?:-/)?raw/[\w.-]+/(etsi_nfv_sol001_\w+\.yaml)", re.IGNORECASE)
_ETSI_TYPE = re.compile(r"tosca\.\w+\.nfv\.[\w.]+")


class Imports(NamedTuple):
    """All that tosca-parser needs to follow a package's imports without the network."""

    descriptors: Descriptors  # with the copies, and what they import
    copies: dict[str, str]  # the name of a stock file -> its copy in the package
    unresolved: Reference | None  # an import that nothing can stand in for


def stock_name(url: str) -> str | None:
    match = _URL.fullmatch(url)
    return match[1] if match else None


def resolve_imports(package: Package) -> Imports:
    descriptors = package.descriptors
    if not any(map(is_remote, descriptors.imports)):
        return Imports(descriptors, {}, None)
    at_hand = {posixpath.basename(name): name for name in (*package.contents.files, *descriptors.documents)}
    copies: dict[str, str] = {}
    for _round in range(2):  # the types of a descriptor import the common types, which import nothing
        wanted = (stock_name(reference.target) for reference in descriptors.imports)
        copies.update((name, at_hand[name]) for name in wanted if name in at_hand)
        if not descriptors.documents.keys() >= set(copies.values()):
            descriptors = Descriptors(package.contents, [*package.descriptors.documents, *copies.values()])
    lacking = [each for each in descriptors.imports if is_remote(each) and stock_name(each.target) not in copies]
    if descriptors.errors:
        return Imports(descriptors, {}, next(filter(is_remote, package.descriptors.imports)))
    foreign = [reference for reference in lacking if stock_name(reference.target) is None]
    # Without a copy, an empty file serves if no type of ETSI's is missed.
    unresolved = foreign or (lacking if lacking and _misses_a_type(descriptors.documents) else [])
    return Imports(descriptors, copies, unresolved[0] if unresolved else None)


def _misses_a_type(documents: Mapping[str, Tree]) -> bool:
    sections = (section for document in documents.values() for key, section in mapping(document).items() if key.endswith("_types"))
    defined = {name for section in sections for name in mapping(section)}
    return any(_ETSI_TYPE.fullmatch(text) and text not in defined for text in _texts(list(documents.values())))


def _texts(pending: list[Tree]) -> Iterator[str]:
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            yield node
        elif node is not None:
            pending.extend(node.values() if isinstance(node, dict) else node)
