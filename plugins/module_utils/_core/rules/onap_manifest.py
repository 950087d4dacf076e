"""What SDC asks of a manifest that it could read: its name, its metadata, and a list that equals the package's files."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from itertools import chain

from ..formats import tosca_meta
from ..package.contents import Contents
from ..package.kinds import VERSIONS_NAME
from .onap_manifest_reader import SdcManifest
from .onap_meta import OLD_MANIFEST_KEY, SdcMeta
from .onap_rules import MANIFEST, METADATA
from .onap_text import quoted, split_extension
from .rule import Problem


def check(contents: Contents, meta: SdcMeta, manifest: SdcManifest) -> Iterator[Problem]:
    yield from _check_name(meta, manifest.path)
    if manifest.refusal is not None:
        yield manifest.refusal
        return
    yield from _check_metadata(manifest)
    yield from _check_listing(contents, meta, manifest)


def _check_name(meta: SdcMeta, path: str | None) -> Iterator[Problem]:
    entry = meta.value(tosca_meta.ENTRY_DEFINITIONS)
    if path is not None and entry is not None:
        wanted = split_extension(posixpath.basename(entry))[0] + ".mf"
        if posixpath.basename(path) != wanted:
            hint = "Build with nfvo: onap, and without the option manifest."
            cause = f"SDC needs the manifest to be named {wanted}, after the main descriptor"
            yield MANIFEST(cause, path, hint=hint)


def _check_metadata(manifest: SdcManifest) -> Iterator[Problem]:
    metadata, expected = manifest.metadata, manifest.expected_names
    if None in manifest.editions:
        versions = metadata[VERSIONS_NAME]
        cause = f"SDC cannot read {VERSIONS_NAME} {quoted(versions.value)}"
        yield METADATA(cause, manifest.path, versions.line, hint="Give versions such as 3.3.1, with commas between them.")
        return
    missing = [name for name in expected if name not in metadata]
    surplus = [name for name in metadata if name not in expected]
    differences = {"it lacks": missing, "it also has": surplus}
    faults = [f"{label} {', '.join(names)}" for label, names in differences.items() if names]
    if faults:
        wanted = f"exactly {len(expected)} entries ({', '.join(expected)})"
        cause = f"SDC needs the metadata to have {wanted}, but {' and '.join(faults)}"
        yield METADATA(cause, manifest.path)
    elif "entry_definition_type" in metadata and not manifest.is_asd:
        pair = metadata["entry_definition_type"]
        cause = f"SDC needs {pair.name} to be asd, not {quoted(pair.value)}"
        yield METADATA(cause, manifest.path, pair.line)


def _check_listing(contents: Contents, meta: SdcMeta, manifest: SdcManifest) -> Iterator[Problem]:
    listed = set()
    for source in chain(manifest.sources, *manifest.sets.values()):
        if source.value in contents.files:
            listed.add(source.value)
        elif "://" not in source.value:
            cause = f"SDC finds no file of the exact name {source.value}, which the manifest lists"
            yield MANIFEST(cause, manifest.path, source.line)
    for name in contents.files:
        if name not in listed and name != manifest.path:
            cause = f"SDC needs every file to be listed, and {name} is not referenced in the manifest"
            yield MANIFEST(cause, name)
    if manifest.path not in listed and not meta.leads_back_to(manifest):
        cause = f"SDC needs an ASD's manifest to be referenced in itself, unless TOSCA.meta names it in {OLD_MANIFEST_KEY} too"
        yield MANIFEST(cause, manifest.path)
