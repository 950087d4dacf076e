"""The two CSAR structures, and the parts that a package must have."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator

from ..formats import tosca_meta
from ..formats.tree import mapping, scalar
from ..package import layout
from ..package.kinds import NSD, VNF
from ..package.package import Package
from ..text import decode
from .rule import ERROR, SHALL, WARNING, Problem, Rule, clause
from .variants import variant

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
    "A YANG descriptor comes with TOSCA content, or a YANG NSD is packaged with TOSCA.meta.",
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
    "layout.tests",
    SHALL,
    clause("4.3.4"),
    "The tests are not in a folder that is declared or at its fixed place.",
    "Put the tests in a folder, or drop the entry.",
)

_YANG_NSD = variant(YANG, clauses=clause("4.3.1"))
_YANG_AND_TOSCA = variant(YANG, stops_build=False)
_TESTS_ELSEWHERE = variant(TESTS, stops_build=False)
_OPTIONS = {tosca_meta.CHANGE_LOG: "change_log", tosca_meta.LICENSES: "licenses", tosca_meta.TESTS: "tests"}
_LIKELY_NAMES = {
    tosca_meta.CHANGE_LOG: re.compile(r"(change[-_ ]?(log|history)|changes|history)(\.(txt|md|rst))?", re.IGNORECASE),
    tosca_meta.LICENSES: re.compile(r"(licen[cs]es?|copying)(\.(txt|md|rst))?", re.IGNORECASE),
}
_DEEPEST_LIKELY = 2  # further down, such a file is that of a chart or a library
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
        yield from _check_licenses(package)
    if package.kind.has_tests:
        yield from _check_tests(package)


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
    if package.meta is None and not descriptors.is_bare_sol006:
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
            yield _YANG_NSD("a YANG NSD must be packaged without TOSCA-Metadata", entry, hint="Use the root_yaml layout.")
        if not surplus and descriptors.template.subject() is not None:
            yield _YANG_AND_TOSCA("the package has both a YANG and a TOSCA descriptor", entry, hint="Keep one of the two.")


def _check_change_log(package: Package) -> Iterator[Problem]:
    key = tosca_meta.CHANGE_LOG
    place = package.place(key)
    name = package.contents.file(place)
    if name is not None:
        text = decode(next(package.contents.container.chunks(name), b"")[:4096]).text
        if not text or "\x00" in text:
            message = "the change history is not a text file" if text else "the change history is empty"
            yield CHANGE_LOG(message, name, hint="Describe the release's changes in that file, as plain text.")
    elif found := _likely_place(package, key):
        yield _misplaced(CHANGE_LOG, package, key, found)
    elif place:
        yield CHANGE_LOG(f"the change history {place} is not in the package", place, hint="Add that file, or set change_log.")
    else:
        yield CHANGE_LOG("the package has no change history")


def _check_licenses(package: Package) -> Iterator[Problem]:
    key, contents = tosca_meta.LICENSES, package.contents
    place = package.place(key)
    folder = contents.directory(place)
    if folder is not None and contents.has_files_in(folder):
        return
    found = contents.file(place) or _likely_place(package, key)
    if found in contents.files:
        hint = "Move it into a folder named Licenses; csar_build does that if you set licenses to the file."
        yield LICENSES(f"{found} is a file, but the licence must lie in a folder", found, hint=hint)
    elif found and contents.has_files_in(found):
        yield _misplaced(LICENSES, package, key, found)
    elif place:
        yield LICENSES(f"{place} is not a folder with files in it", place, hint="Put the licence in that folder, or set licenses.")
    else:
        yield LICENSES("the package has no licence folder")


def _check_tests(package: Package) -> Iterator[Problem]:
    key, contents = tosca_meta.TESTS, package.contents
    place = package.place(key)
    if contents.file(place):
        yield TESTS(f"{place} is a file, not a folder", place)
    elif not contents.directory(place) and (found := layout.usual_place(contents, key)) and contents.has_files_in(found):
        problem = _misplaced(_TESTS_ELSEWHERE, package, key, found)
        is_known_demand = package.edition is not None and package.edition.is_declared  # we have no text of the first editions
        yield problem if is_known_demand else problem._replace(level=WARNING)


def _likely_place(package: Package, key: str) -> str | None:
    """What looks like the part, though the layout does not lead to it."""
    contents = package.contents
    names = contents.files if key == tosca_meta.CHANGE_LOG else (*contents.directories, *contents.files)
    shallow = (name for name in names if name.count("/") <= _DEEPEST_LIKELY)
    likely = (name for name in shallow if _LIKELY_NAMES[key].fullmatch(posixpath.basename(name)))
    return layout.usual_place(contents, key) or min(likely, key=lambda name: (name.count("/"), name), default=None)


def _misplaced(rule: Rule, package: Package, key: str, found: str) -> Problem:
    """A hint is shown as it is, so the package's own names go into the message only."""
    place, option = package.place(key), _OPTIONS[key]
    if package.meta is None:
        fixed = layout.root_place(key, "")
        message = f"{found} is there, but without TOSCA.meta it counts only as {fixed} at the root"
        return rule(message, found, hint=f"Move it there; csar_build does that if you set {option}.")
    cause = f"TOSCA.meta names {place} instead" if place else "TOSCA.meta does not declare it"
    return rule(f"{found} is there, but {cause}", found, hint=f"Name it as {key} in TOSCA.meta; for csar_build, set {option}.")
