"""Where a package's own files lie, with and without TOSCA-Metadata (SOL004 4.1 and 4.3)."""

from __future__ import annotations

import posixpath

from ..errors import NotAPackage
from ..formats import tosca_meta
from ..zip.names import is_desktop_litter, stem
from .contents import Contents

TOSCA_METADATA = "tosca_metadata"
ROOT_YAML = "root_yaml"
SNAPSHOT_MANIFEST = "manifest.mf"

USUAL_NAMES = {
    tosca_meta.CHANGE_LOG: ("changelog.txt", "changelog", "changelog.md"),
    tosca_meta.LICENSES: ("licenses", "licences"),
    tosca_meta.TESTS: ("tests",),
}
_USUAL_FOLDERS = ("files/", "", "artifacts/")
_ROOT_PLACES = {tosca_meta.CHANGE_LOG: "ChangeLog.txt", tosca_meta.LICENSES: "Licenses", tosca_meta.TESTS: "Tests"}
_ROOT_SUFFIXES = {tosca_meta.MANIFEST: ".mf", tosca_meta.CERTIFICATE: ".cert"}


def is_yaml(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))


def root_place(key: str, entry: str) -> str:
    """Where a package without TOSCA.meta keeps what this key would name."""
    return _ROOT_PLACES.get(key) or stem(entry) + _ROOT_SUFFIXES[key]


def usual_place(contents: Contents, key: str) -> str | None:
    """Where trees commonly keep the part that this key names, if this one does."""
    names = contents.files if key == tosca_meta.CHANGE_LOG else contents.directories
    by_lower_case = {name.lower(): name for name in sorted(name for name in names if name.count("/") < 2)}
    places = (by_lower_case.get(folder + name) for name in USUAL_NAMES[key] for folder in _USUAL_FOLDERS)
    return next(filter(None, places), None)


def find_meta(contents: Contents, *, tosca_2: bool = True) -> str | None:
    """TOSCA 2.0 moves the file to the root. It counts there only if the package has no other way in."""
    if tosca_meta.PATH in contents.files:
        return tosca_meta.PATH
    wanted = tosca_meta.PATH.lower()
    found = next((name for name in contents.files if len(name) == len(wanted) and name.lower() == wanted), None)
    if found is None and tosca_2 and tosca_meta.TOSCA_2_PATH in contents.files:
        is_snapshot = any(name.lower() == SNAPSHOT_MANIFEST for name in contents.root_files)
        return None if is_snapshot or sum(map(is_yaml, contents.root_files)) == 1 else tosca_meta.TOSCA_2_PATH
    return found


def find_undeclared_manifest(contents: Contents, entry: str | None) -> str | None:
    """Named after the entry definitions, at the root or beside them; else the only one at the root."""
    named = [] if entry is None else [root_place(tosca_meta.MANIFEST, entry), posixpath.splitext(entry)[0] + ".mf"]
    at_root = [name for name in contents.root_files if name.lower().endswith(".mf")]
    named += [name for name in at_root if name.lower() == SNAPSHOT_MANIFEST or len(at_root) == 1]
    return next(filter(None, map(contents.file, named)), None)


def refuse_enclosing_folder(contents: Contents) -> None:
    if find_meta(contents) or any(is_yaml(name) or name.lower().endswith(".mf") for name in contents.root_files):
        return
    marker = "/" + tosca_meta.PATH.lower()
    for name in contents.files:
        lowered = name.lower()
        is_root_file = name.count("/") == 1 and lowered.endswith((".mf", ".csar", ".cms")) and ".sig." not in lowered
        if (lowered.endswith(marker) or is_root_file) and not is_desktop_litter(name):
            folder = posixpath.dirname(name) if is_root_file else name[: -len(marker)]
            raise NotAPackage(
                f"the package was zipped with its enclosing folder, {folder}/",
                "Zip the content of that folder, not the folder itself.",
            )
