"""Finds the parts of a source tree: from the options, else its own TOSCA.meta, else the places of annex A."""

from __future__ import annotations

import posixpath
from typing import NamedTuple

from ..errors import UsageError
from ..formats import tosca_meta, yang
from ..formats.tree import mapping, scalar
from ..package import layout
from ..package.contents import Contents
from ..package.descriptors import Descriptors, locate
from ..package.kinds import ASD, NSD, Kind
from ..package.package import Package
from ..text import decode
from ..zip.names import stem
from .request import BuildRequest
from .tree import SourceTree


class Places(NamedTuple):
    """The layout of a build, and where its parts lie."""

    layout: str | None
    manifest: str
    entries: dict[str, str]  # key of TOSCA.meta -> path


def named_path(tree: SourceTree, contents: Contents, path: str, option: str) -> str:
    name = tree.name_for(path)
    found = contents.file(name) or contents.directory(name)
    if found is None:
        raise UsageError(f"{option} names {path}, which is not in the package", "Give a path relative to src, or add it with files.")
    return found


def find_entry(request: BuildRequest, tree: SourceTree, existing: Package) -> str | None:
    contents = existing.contents
    if request.entry_definitions:
        return named_path(tree, contents, request.entry_definitions, "entry_definitions")
    declared = existing.declared(tosca_meta.ENTRY_DEFINITIONS)
    if declared is not None:
        return named_path(tree, contents, declared, f"Entry-Definitions in {existing.meta_path}")
    candidates = [name for name in contents.files if layout.is_yaml(name) and posixpath.dirname(name).lower() in ("", "definitions")]
    if len(candidates) <= 1:
        return next(iter(candidates), None)
    descriptors = Descriptors(contents, sorted(candidates))
    imported = {locate(contents, reference) for reference in descriptors.imports}
    documents = {name: mapping(descriptors.documents.get(name)) for name in sorted(candidates) if name not in imported}
    tops = [name for name, document in documents.items() if "tosca_definitions_version" in document]
    tops = [name for name in tops if "topology_template" in documents[name]] or tops
    tops = tops or [name for name, document in documents.items() if yang.is_sol006(document)]
    for error in descriptors.errors:
        # A broken main descriptor imports nothing, so one of its imports would pass for it.
        if len(tops) != 1 or (error.path in documents and _is_meant_as_tosca(contents, error.path)):
            raise error
    if len(tops) != 1:
        raise UsageError(f"the main descriptor could be any of {', '.join(tops or sorted(candidates))}", "Set entry_definitions.")
    return tops[0]


def _is_meant_as_tosca(contents: Contents, name: str) -> bool:
    return "tosca_definitions_version" in decode(contents.read(name, "descriptor_size")).text


def choose_places(request: BuildRequest, tree: SourceTree, existing: Package, descriptors: Descriptors, entry: str, kind: Kind) -> Places:
    """For the layout without TOSCA.meta, the parts are moved to the places that it prescribes."""
    contents = existing.contents
    given = {tosca_meta.CHANGE_LOG: request.change_log, tosca_meta.LICENSES: request.licenses, tosca_meta.TESTS: request.tests}
    is_usual = {tosca_meta.CHANGE_LOG: True, tosca_meta.LICENSES: kind.needs_licenses, tosca_meta.TESTS: kind.has_tests}
    parts = {}
    for (key, path), option in zip(given.items(), ("change_log", "licenses", "tests")):
        declared = existing.declared(key) if is_usual[key] or request.nfvo != "onap" else None
        found = named_path(tree, contents, path, option) if path else contents.file(declared) or contents.directory(declared)
        found = found or (layout.usual_place(contents, key) if is_usual[key] else None)
        if found and found in contents.files and key != tosca_meta.CHANGE_LOG:
            found = _as_folder(tree, found, key)
        if found:
            parts[key] = found
    at_root = layout.root_place(tosca_meta.MANIFEST, entry)
    chosen = _usual_layout(request, existing, descriptors, entry, parts) if request.layout == "auto" else request.layout
    if chosen == layout.ROOT_YAML:
        if existing.root_yamls != [entry] or request.other_definitions:
            raise UsageError(
                "layout root_yaml needs the main descriptor to be the only YAML file at the root, and no other_definitions",
                "Move it there, or use layout tosca_metadata.",
                path=entry,
            )
        for key, path in parts.items():
            tree.move(path, layout.root_place(key, entry))
        return Places(chosen, at_root, {})
    own = existing.manifest_path or existing.declared(tosca_meta.MANIFEST)
    if request.nfvo == "onap" and posixpath.basename(own or "") != at_root:  # SDC wants it named after the descriptor
        own = None
    manifest = tree.name_for(request.manifest or own or at_root)
    entries = {tosca_meta.ENTRY_DEFINITIONS: entry}
    if request.other_definitions:
        others = [named_path(tree, contents, path, "other_definitions") for path in request.other_definitions]
        entries[tosca_meta.OTHER_DEFINITIONS] = (",".join if request.nfvo == "tacker" else tosca_meta.join_paths)(others)
    return Places(chosen, manifest, {**entries, tosca_meta.MANIFEST: manifest, **parts})


def _as_folder(tree: SourceTree, name: str, key: str) -> str:
    """The key must name a folder. A single file stands for the usual folder that it lies in, or moves into one."""
    folder = posixpath.dirname(name)
    if posixpath.basename(folder).lower() not in layout.USUAL_NAMES[key]:
        folder = posixpath.join(folder, layout.root_place(key, name))
        tree.move(name, posixpath.join(folder, posixpath.basename(name)))
    return folder


def _usual_layout(request: BuildRequest, existing: Package, descriptors: Descriptors, entry: str, parts: dict[str, str]) -> str:
    """TOSCA.meta is added, unless the tree is plainly made to do without it."""
    if existing.meta or existing.root_yamls != [entry] or request.other_definitions or request.manifest or request.nfvo == "onap":
        return layout.TOSCA_METADATA
    kind = descriptors.identity.kind if descriptors.identity else None
    if kind == ASD.name:  # its consumers find the manifest through TOSCA.meta only
        return layout.TOSCA_METADATA
    metadata = mapping(descriptors.documents.get(entry), "metadata")
    conforms = scalar(metadata.get("template_name")) and scalar(metadata.get("template_version")) == "1.1"
    is_for_osm = request.nfvo == "osm" and descriptors.is_bare_sol006
    in_place = all(path == layout.root_place(key, entry) for key, path in parts.items())
    is_yang_nsd = (descriptors.yang is not None or is_for_osm) and kind == NSD.name
    if is_yang_nsd or ((conforms or is_for_osm) and in_place and len(descriptors.template.flavours()) < 2):
        return layout.ROOT_YAML
    return layout.TOSCA_METADATA


def root_file(tree: SourceTree, existing: Package, given: str | None, declared: str | None, suffix: str, option: str) -> str | None:
    """A snapshot's record or VNFD: the one that an option or the tree's manifest names, else the only one of its type."""
    contents = existing.contents
    if given:
        return named_path(tree, contents, given, option)
    candidates = [name for name in contents.root_files if name.lower().endswith(suffix)]
    preferred = contents.file(declared) or contents.file(stem(existing.file_name) + suffix)
    if preferred is None and len(candidates) > 1:
        raise UsageError(f"the root holds several {suffix} files: {', '.join(candidates[:10])}", f"Set {option}.")
    return preferred or next(iter(candidates), None)
