"""TOSCA.meta."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats import tosca_meta
from ..formats.manifest import is_uri
from ..formats.tosca_meta import ToscaMeta
from ..package.package import Package
from ..remarks import Quirk
from ..zip.names import tidy
from .descriptor import ENCODING
from .rule import ERROR, SHALL, WARNING, Problem, Rule, clause, from_remarks

_KEYS = clause("4.1.2.3")
SYNTAX = Rule("meta.syntax", SHALL, clause("4.1.2.1"), "A line of TOSCA.meta cannot be read.", "Write it as 'Name: value'.")
DIALECT = Rule(
    "meta.dialect", WARNING, clause("4.1.2.1"), "TOSCA.meta has comments or misspelt keys.", "Spell the keys as the specification does."
)
PLACEMENT = Rule(
    "meta.placement",
    SHALL,
    _KEYS,
    "An entry is outside the first block, or the file's own path is in another letter case.",
    "Put all entries in the first block of TOSCA-Metadata/TOSCA.meta.",
)
CONFLICT = Rule("meta.conflict", ERROR, _KEYS, "A key, or a key and its deprecated twin, has two values.", "Keep the one that is meant.")
KEY_MISSING = Rule("meta.key-missing", SHALL, _KEYS, "A required key is absent.", "Add the key; csar_build writes them all.")
DEPRECATED_KEY = Rule(
    "meta.deprecated-key", WARNING, _KEYS, "An `Entry-*` key lacks its `ETSI-` prefix.", "Keep it only for a consumer that needs it."
)
FILE_MISSING = Rule(
    "meta.file-missing", SHALL, _KEYS, "TOSCA.meta names a file or folder that is absent.", "Add it, or remove it from TOSCA.meta."
)
VERSION = Rule(
    "meta.version",
    SHALL,
    clause("4.1.2.1"),
    "TOSCA.meta states a version of its format, or of the CSAR format, that is neither 1.0 nor 1.1.",
    "Write TOSCA-Meta-File-Version: 1.0 and CSAR-Version: 1.1.",
    stops_build=False,
)
TOSCA_2 = Rule(
    "meta.tosca-2",
    SHALL,
    clause("4.2"),
    "The archive has the form of TOSCA 2.0, which no edition known here allows. An error if TOSCA.meta lies at the root.",
    "Keep the file as TOSCA-Metadata/TOSCA.meta, with TOSCA-Meta-File-Version: 1.0 and CSAR-Version: 1.1.",
    stops_build=False,
)

_VERSIONS = ("1.0", "1.1")
_BY_QUIRK = {Quirk.SYNTAX: SYNTAX, Quirk.DIALECT: DIALECT, Quirk.ORDER: PLACEMENT, Quirk.CONFLICT: CONFLICT, Quirk.ENCODING: ENCODING}


def check_text(package: Package) -> Iterator[Problem]:
    """What a rewrite of the file would hide."""
    if package.meta is None:
        return
    yield from from_remarks(package.meta.remarks, _BY_QUIRK, package.meta_path)
    for key, twin in tosca_meta.DEPRECATED_TWINS.items():
        current, deprecated = package.meta.find(key), package.meta.find(twin)
        if current and deprecated and tidy(current.value) != tidy(deprecated.value):
            yield CONFLICT(f"{key} is {current.value!r}, but {twin} is {deprecated.value!r}", package.meta_path, deprecated.line)


def check(package: Package) -> Iterator[Problem]:
    meta, path = package.meta, package.meta_path
    if meta is None:
        return
    yield from check_text(package)
    if path not in (tosca_meta.PATH, tosca_meta.TOSCA_2_PATH):
        yield PLACEMENT(f"the file must be named {tosca_meta.PATH}", path)
    yield from _check_versions(package, meta)
    for key in _absent_keys(package, meta):
        yield KEY_MISSING(f"{key} is absent", path)
    for key, twin in tosca_meta.DEPRECATED_TWINS.items():
        deprecated = meta.find(twin)
        if deprecated is not None:
            yield DEPRECATED_KEY(f"{twin} is the deprecated form of {key}", path, deprecated.line)
    # The other entries have rules of their own, which apply to both layouts.
    keys = [tosca_meta.TESTS, tosca_meta.CERTIFICATE]
    if package.kind is None or not package.kind.needs_licenses:
        keys.append(tosca_meta.LICENSES)
    named = [(pair.name, pair.value, pair.line) for pair in map(meta.entry, keys) if pair]
    for key, value, line in (*named, *(("a block", block.name, block.line) for block in meta.blocks)):
        if not (is_uri(value) or package.contents.file(value) or package.contents.directory(value)):
            yield FILE_MISSING(f"{key} names {value}, which is not in the package", path, line)


def _is_tosca_2(package: Package) -> bool:
    return package.meta_path == tosca_meta.TOSCA_2_PATH or package.declared(tosca_meta.CSAR_VERSION) == "2.0"


def _check_versions(package: Package, meta: ToscaMeta) -> Iterator[Problem]:
    path = package.meta_path
    if path == tosca_meta.TOSCA_2_PATH:
        yield TOSCA_2("TOSCA.meta lies at the root, as in TOSCA 2.0, where ETSI's consumers do not look", path, level=ERROR)
    elif _is_tosca_2(package):
        yield TOSCA_2("CSAR-Version is 2.0, but ETSI's packages follow the CSAR format 1.1", path)
    else:
        for pair in map(meta.find, (tosca_meta.FILE_VERSION, tosca_meta.CSAR_VERSION)):
            if pair is not None and pair.value not in _VERSIONS:
                yield VERSION(f"{pair.name} is {pair.value!r}", path, pair.line)


def _absent_keys(package: Package, meta: ToscaMeta) -> Iterator[str]:
    required = [tosca_meta.CSAR_VERSION, tosca_meta.CREATED_BY]
    if not _is_tosca_2(package):  # which has dropped this key
        required.insert(0, tosca_meta.FILE_VERSION)
    yield from (key for key in required if not meta.find(key))
    if package.edition is not None and package.edition.is_declared:
        # With neither form, the rule for that part speaks.
        yield from (key for key in tosca_meta.ETSI_KEYS if meta.entry(key) and not meta.find(key))
