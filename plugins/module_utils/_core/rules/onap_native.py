"""ONAP's own CSAR format, by which SDC judges a package whose TOSCA.meta lacks ETSI's keys."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats import tosca_meta
from ..package.contents import Contents
from .onap_manifest_reader import read_lines
from .onap_meta import SdcMeta
from .onap_rules import MANIFEST, META
from .onap_text import quoted
from .rule import Problem

MANIFEST_PATH = "MainServiceTemplate.mf"

_DESCRIPTOR_PATH = "MainServiceTemplate.yaml"
_FOLDERS = ("Artifacts/", "Definitions/", "Licenses/", "TOSCA-Metadata/")
_WHY = f"without {tosca_meta.MANIFEST} and {tosca_meta.CHANGE_LOG} in TOSCA.meta, SDC expects ONAP's own layout"


def check(contents: Contents, meta: SdcMeta) -> Iterator[Problem]:
    entry = None if meta.bad_line else meta.value(tosca_meta.ENTRY_DEFINITIONS)
    if _DESCRIPTOR_PATH not in contents.files and entry not in contents.files:
        yield META(f"{_WHY}, and finds neither {_DESCRIPTOR_PATH} nor a file that {tosca_meta.ENTRY_DEFINITIONS} names")
    root_folders = [folder + "/" for folder in sorted(contents.directories) if "/" not in folder]
    for name in (*(name for name in contents.files if "/" not in name), *root_folders):
        if name not in (MANIFEST_PATH, _DESCRIPTOR_PATH, *_FOLDERS):
            yield META(f"{_WHY}, in which {name} is not allowed", name)
    try:
        yield from _check_manifest(contents.read(MANIFEST_PATH, "manifest_size"))
    except UnicodeDecodeError:
        yield MANIFEST("SDC cannot read a manifest that is not UTF-8", MANIFEST_PATH)


def _check_manifest(data: bytes) -> Iterator[Problem]:
    lines = read_lines(data)
    first = next(lines, None)
    if first is None or first.text != "metadata:":
        yield MANIFEST("SDC needs the manifest to start with 'metadata:'", MANIFEST_PATH)
        return
    seen, has_source = set(), False
    for line in lines:
        if not line.name or not line.value:
            cause = f"{_WHY}, in which {quoted(line.text)} is an invalid line"
            yield MANIFEST(cause, MANIFEST_PATH, line.number)
            return
        if line.name in seen:
            cause = f"{_WHY}, in which only Source may come twice, and {line.name} is a duplicate"
            yield MANIFEST(cause, MANIFEST_PATH, line.number)
            return
        if line.word == "source":
            has_source = True
        else:
            seen.add(line.name)
    if not has_source:
        yield MANIFEST(f"{_WHY}, in which the manifest needs a Source line", MANIFEST_PATH)
