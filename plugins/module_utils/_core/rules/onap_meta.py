"""TOSCA.meta as SDC reads it: the first block only, with keys and paths exactly as they are written."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..formats.manifest import Pair
from ..formats.tosca_meta import (
    CERTIFICATE,
    CHANGE_LOG,
    CSAR_VERSION,
    DEPRECATED_TWINS,
    ENTRY_DEFINITIONS,
    FILE_VERSION,
    LICENSES,
    MANIFEST,
    OTHER_DEFINITIONS,
    PATH,
    TESTS,
    TOSCA_KEYS,
)
from ..package.contents import Contents
from ..zip.reader import ZipArchive
from .onap_manifest_reader import SdcManifest
from .onap_rules import META
from .onap_text import numbered_lines, quoted, trim
from .rule import Problem

OLD_MANIFEST_KEY = DEPRECATED_TWINS[MANIFEST]
FOLDER_KEYS = (LICENSES, TESTS)

_MARKS_OF_ETSI = (ENTRY_DEFINITIONS, MANIFEST, CHANGE_LOG)
_VERSIONS = {FILE_VERSION: ("1.0",), CSAR_VERSION: ("1.0", "1.1")}
_ADD_CHANGE_LOG = "Build with nfvo: onap from a tree with a ChangeLog.txt, or set change_log."
_IMPORT_INSTEAD = "Import those files from the main descriptor instead, and drop other_definitions and Other-Definitions."


@dataclass
class SdcMeta:
    """What SDC makes of TOSCA.meta."""

    keys: dict[str, Pair] = field(default_factory=dict)  # of a key given twice, the last
    bad_line: Pair | None = None  # the first; one is enough for SDC to drop every key

    def value(self, key: str) -> str | None:
        return self.keys[key].value if key in self.keys else None

    @property
    def is_etsi(self) -> bool:
        return self.bad_line is None and all(key in self.keys for key in _MARKS_OF_ETSI)

    @property
    def manifest_path(self) -> str | None:
        return self.value(MANIFEST) or self.value(OLD_MANIFEST_KEY)

    def leads_back_to(self, manifest: SdcManifest) -> bool:
        """Some checks look the manifest up again, an ASD's under the old key alone, and are skipped if they fail to."""
        return not manifest.is_asd or self.value(OLD_MANIFEST_KEY) == manifest.path


def read_meta(contents: Contents) -> SdcMeta:
    meta = SdcMeta()
    if PATH not in contents.files:
        return meta
    for number, line in numbered_lines(contents.read(PATH, "descriptor_size"), "replace"):
        if not line:
            break
        key, _colon, rest = line.partition(":")
        if key and rest.strip(":"):
            value = rest.partition(":")[0]  # a second colon ends it
            meta.keys[trim(key)] = Pair(trim(key), trim(value), number)
        elif meta.bad_line is None:
            meta.bad_line = Pair("", line, number)
    return meta


def check(contents: Contents, meta: SdcMeta, manifest: SdcManifest) -> Iterator[Problem]:
    if PATH not in contents.files:
        cause = f"SDC needs {PATH}, or else ONAP's own layout with MainServiceTemplate.mf"
        yield META(cause, hint="Build with nfvo: onap, and with the layout auto or tosca_metadata.")
        return
    if meta.bad_line is not None:
        cause = f"SDC refuses the line {quoted(meta.bad_line.value)}, which is not 'name: value'"
        yield META(cause, PATH, meta.bad_line.line)
    yield from _check_needed_keys(meta, manifest)
    for key, versions in _VERSIONS.items():
        pair = meta.keys.get(key)
        if pair is not None and pair.value not in versions:
            cause = f"SDC takes only {key} {' or '.join(versions)}, not {pair.value}"
            yield META(cause, PATH, pair.line)
    for key in (ENTRY_DEFINITIONS, MANIFEST, CHANGE_LOG, CERTIFICATE):
        pair = meta.keys.get(key)
        if pair is not None and pair.value not in contents.files:
            cause = f"SDC finds no file of the exact name {pair.value}, which {key} gives"
            yield META(cause, PATH, pair.line)
    if meta.leads_back_to(manifest):
        yield from _check_folders(contents, meta, manifest)
    if OTHER_DEFINITIONS in meta.keys:
        yield from _check_other_definitions(contents, meta.keys[OTHER_DEFINITIONS], manifest)


def _check_needed_keys(meta: SdcMeta, manifest: SdcManifest) -> Iterator[Problem]:
    for key in (*TOSCA_KEYS, MANIFEST, *(() if manifest.is_asd else (CHANGE_LOG,))):
        if key in meta.keys:
            continue
        cause = f"SDC needs the key {key}, spelt exactly so, before the first blank line"
        if "\ufeff" + key in meta.keys:
            cause += " and with no byte-order mark before it"
        elif key in _MARKS_OF_ETSI and not manifest.is_asd:
            cause += "; without it, it expects ONAP's own layout with MainServiceTemplate.mf"
        yield META(cause, PATH, hint=_ADD_CHANGE_LOG if key == CHANGE_LOG else "")


def _check_folders(contents: Contents, meta: SdcMeta, manifest: SdcManifest) -> Iterator[Problem]:
    for pair in (meta.keys[key] for key in FOLDER_KEYS if key in meta.keys):
        if manifest.is_pnf:
            hint = "Build with nfvo: onap and without the options licenses and tests. The files may stay."
            cause = f"SDC takes {pair.name} only for a VNF, not in a PNFD archive"
            yield META(cause, PATH, pair.line, hint=hint)
        elif manifest.has_vendor_lines:
            hint = f"Drop {pair.name}; the files may stay."
            cause = f"SDC refuses {pair.name} in an ASD whose sets have vendor_name or artifact_type"
            yield META(cause, PATH, pair.line, hint=hint)
        elif not _sees_folder(contents, pair.value):
            cause = f"SDC needs {pair.name} to name a folder with a file directly in it or an entry in the zip, not {pair.value}"
            yield META(cause, PATH, pair.line)


def _sees_folder(contents: Contents, written: str) -> bool:
    folder = "/".join(filter(None, written.split("/")))
    if written.startswith("/") or folder not in contents.directories:
        return False
    archive = contents.container
    if not isinstance(archive, ZipArchive) or folder in archive.directory_entries:  # a plan gets every entry
        return True
    return any(posixpath.dirname(name) == folder for name in contents.files)


def _check_other_definitions(contents: Contents, pair: Pair, manifest: SdcManifest) -> Iterator[Problem]:
    if manifest.is_asd:
        cause = f"SDC does not support {OTHER_DEFINITIONS} in an ASD package"
        yield META(cause, PATH, pair.line, hint=_IMPORT_INSTEAD)
    elif manifest.refusal is None and not manifest.declares_later_edition:
        cause = f"SDC does not support {OTHER_DEFINITIONS} before edition 2.7.1"
        yield META(cause, PATH, pair.line, hint=f"Set spec_version to 2.7.1 or later. Or: {_IMPORT_INSTEAD}")
    elif pair.value not in contents.files:
        cause = f"SDC reads {OTHER_DEFINITIONS} as the exact name of one file, and the file {pair.value} does not exist"
        yield META(cause, PATH, pair.line, hint=_IMPORT_INSTEAD)
