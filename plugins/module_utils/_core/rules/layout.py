"""The two CSAR structures, and the parts that a package must have."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats import tosca_meta
from ..formats.tree import mapping, scalar
from ..package.kinds import NSD, VNF
from ..package.package import Package
from ..text import decode
from .rule import ERROR, SHALL, Problem, Rule, clause

NO_ENTRY = Rule(
    "layout.no-entry",
    ERROR,
    clause("4.1.1"),
    "Neither TOSCA.meta nor a single YAML file at the root gives the entry definitions.",
    "Name the main descriptor in Entry-Definitions of TOSCA-Metadata/TOSCA.meta.",
)
UNKNOWN_KIND = Rule(
    "layout.unknown-kind",
    SHALL,
    clause("4.3.1"),
    "The CSAR is none of the four ETSI kinds, nor an ASD package.",
    "Give the manifest the metadata of a VNF package, a PNFD archive, an NSD archive or an ASD package.",
)
TEMPLATE_METADATA = Rule(
    "layout.template-metadata",
    SHALL,
    clause("4.1.3.1"),
    "Without TOSCA.meta, the entry file lacks `template_name` or `template_version: 1.1`.",
    "Add both under metadata in the entry file, or use the tosca_metadata layout.",
)
FLAVOURS = Rule(
    "layout.flavours",
    SHALL,
    clause("4.1.3.1", sol007=None),
    "A VNFD with several deployment flavours is packaged without TOSCA.meta.",
    "Use the tosca_metadata layout.",
)
YANG = Rule(
    "layout.yang",
    SHALL,
    clause("4.1.3.2"),
    "The entry file of a YANG descriptor holds TOSCA content, or a YANG NSD is packaged with TOSCA.meta.",
    "Keep only the version and the metadata in the entry file, and put it at the root.",
)
CHANGE_LOG = Rule(
    "layout.change-log",
    SHALL,
    clause("4.3.3"),
    "The change history is absent, empty or not text.",
    "Add Files/ChangeLog.txt (without TOSCA-Metadata: ChangeLog.txt), or set change_log.",
)
LICENSES = Rule(
    "layout.licenses",
    SHALL,
    clause("4.3.5", sol007=None),
    "A VNF package has no folder with its licence.",
    "Put the licence in the folder Files/Licenses (without TOSCA-Metadata: Licenses), or set licenses.",
)
TESTS = Rule(
    "layout.tests", SHALL, clause("4.3.4"), "The tests' location is not a folder.", "Put the tests in a folder, or drop the entry."
)

_YANG_ENTRY_KEYS = {"tosca_definitions_version", "metadata", "description", "yang_definitions"}


def check(package: Package) -> Iterator[Problem]:
    if package.is_snapshot:
        return
    if package.entry is None:
        yield NO_ENTRY(_why_no_entry(package), package.meta_path)
    elif package.entry in package.descriptors.documents:
        yield from _check_entry(package, package.entry)
    if package.kind is None:
        yield UNKNOWN_KIND("neither the manifest nor the descriptor is that of a VNF, a PNF, a network service or an ASD")
        return
    if package.kind.is_etsi or package.declared(tosca_meta.CHANGE_LOG):
        yield from _check_change_log(package)
    if package.kind.needs_licenses:
        place = package.place(tosca_meta.LICENSES)
        folder = package.contents.directory(place)
        if folder is None or not package.contents.has_files_in(folder):
            yield LICENSES(f"{place} is not a folder with files in it" if place else "the package has no licence folder", place)
    tests = package.place(tosca_meta.TESTS)
    if package.kind.has_tests and package.contents.file(tests):
        yield TESTS(f"{tests} is a file, not a folder", tests)


def _why_no_entry(package: Package) -> str:
    if package.meta is not None:
        named = package.declared(tosca_meta.ENTRY_DEFINITIONS)
        return f"Entry-Definitions names {named}, which is not in the package" if named else "Entry-Definitions is absent"
    if package.root_yamls:
        return f"there is no TOSCA.meta, and the root holds several YAML files: {', '.join(package.root_yamls[:10])}"
    return "there is no TOSCA-Metadata/TOSCA.meta, and no YAML file at the root"


def _check_entry(package: Package, entry: str) -> Iterator[Problem]:
    descriptors = package.descriptors
    document = mapping(descriptors.documents[entry])
    if package.meta is None:
        metadata = mapping(document, "metadata")
        version = scalar(metadata.get("template_version"))
        if not scalar(metadata.get("template_name")):
            yield TEMPLATE_METADATA("metadata has no template_name", entry)
        if version != "1.1":
            yield TEMPLATE_METADATA(f"template_version is {version or 'absent'}, but must be 1.1", entry)
        flavours = descriptors.template.flavours()
        if package.kind is VNF and len(flavours) > 1:
            yield FLAVOURS(f"the VNFD has the flavours {', '.join(flavours)}", entry)
    if descriptors.yang is not None:
        surplus = sorted(set(document) - _YANG_ENTRY_KEYS)
        if surplus:
            yield YANG(f"beside yang_definitions, the entry file holds {', '.join(surplus)}", entry)
        if package.kind is NSD and package.meta is not None:
            yield YANG("a YANG NSD must be packaged without TOSCA-Metadata", entry)


def _check_change_log(package: Package) -> Iterator[Problem]:
    place = package.place(tosca_meta.CHANGE_LOG)
    name = package.contents.file(place)
    if name is None:
        yield CHANGE_LOG(f"the change history {place} is not in the package" if place else "the package has no change history", place)
        return
    text = decode(next(package.contents.container.chunks(name), b"")[:4096]).text
    if not text or "\x00" in text:
        yield CHANGE_LOG("the change history is not a text file" if text else "the change history is empty", name)
