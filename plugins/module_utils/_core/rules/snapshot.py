"""What is particular to VNF snapshot packages (SOL010)."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator

from ..package.package import Package
from ..package.snapshot import SnapshotParts, untagged_vnfd
from ..zip.names import stem
from .descriptor import ENCODING
from .metadata import compare
from .rule import ERROR, SHALL, WARNING, Problem, Rule, clause
from .variants import variant


def _clause(number: str) -> dict[str, str]:
    return clause(None, sol010=number)


RECORD_MISSING = Rule(
    "snapshot.record-missing",
    ERROR,
    _clause("4.2.3"),
    "The snapshot record is absent, or no `Vnfsr` names it.",
    "Put the record at the root as a .json file.",
)
RECORD_NAME = Rule(
    "snapshot.record-name",
    SHALL,
    _clause("4.2.3"),
    "The record is not at the root under the package's name.",
    "Give the package file its original name, or build it again under the new one.",
)
RECORD_SYNTAX = Rule(
    "snapshot.record-syntax", WARNING, _clause("4.2.3"), "The record is not JSON, so its ids cannot be compared.", "Correct the file."
)
VNFD = Rule(
    "snapshot.vnfd",
    SHALL,
    _clause("4.2.1"),
    "The VNFD is absent though named, is there but not named, is not a zip of descriptors, or is not at the root.",
    "Put the VNFD's zip at the root, as the VNF package's API returns it.",
)
IMAGE_ID = Rule(
    "snapshot.image-id",
    SHALL,
    _clause("4.2.2"),
    "An image has no id, has both kinds, or has one that the record does not know.",
    "Give each image one id from the record, in snapshot_images.",
)
LISTS_MANIFEST = Rule("snapshot.lists-manifest", SHALL, _clause("4.2.2"), "The manifest lists itself.", "Remove its own Source entry.")

_IMAGE_SUFFIXES = (".qcow2", ".qcow", ".img", ".raw", ".vmdk", ".vhd", ".vhdx", ".vdi", ".iso")
_NOT_IMAGES = (".txt", ".md", ".json", ".yaml", ".yml", ".xml", ".cms", ".p7b", ".p7c", ".p7s", ".cert", ".sha256", ".sha512", ".md5")
_DOCUMENTS = ("readme", "license", "licence", "copying", "notice", "changelog", "sha256sums", "sha512sums", "md5sums")
_LIKELY_IMAGE = variant(IMAGE_ID, stops_build=False)
_UNTAGGED_VNFD = variant(VNFD, clauses=_clause("4.2.2"), stops_build=False)


def check(package: Package) -> Iterator[Problem]:
    if not package.is_snapshot:
        return
    manifest, path = package.manifest, package.manifest_path
    parts = SnapshotParts.of(package)
    yield from _check_record(package, parts)
    if manifest.vnfd is not None:
        problem = parts.vnfd_problem if parts.vnfd_path else "Vnfd names this file, but it is not in the package"
        if problem is not None or "/" in (parts.vnfd_path or ""):
            yield VNFD(problem or "the VNFD is not at the root", manifest.vnfd.value)
    elif untagged := untagged_vnfd(package.contents):
        yield _UNTAGGED_VNFD(
            f"{untagged} holds a VNFD, but no Vnfd entry names it", untagged, hint="Add the Vnfd entry, as csar_build does."
        )
    yield from compare(package, {"vnfd_id": parts.vnfd_id}, "the VNFD" if parts.identity else "the record")
    if parts.record.compute_ids is not None:
        yield from compare(package, {"vnf_snapshot_id": parts.record.snapshot_id}, "the record")
    claimed = {each for entry in manifest.entries for each in (entry.compute_image_id, entry.storage_image_id)}
    has_spare_ids = not claimed.issuperset((*(parts.record.compute_ids or ()), *(parts.record.storage_ids or ())))
    for entry, name in package.listed:
        tags = (
            ("ComputeImageId", entry.compute_image_id, parts.record.compute_ids),
            ("StorageImageId", entry.storage_image_id, parts.record.storage_ids),
        )
        given = [(tag, value, known) for tag, value, known in tags if value]
        if name == path:
            yield LISTS_MANIFEST("the manifest lists itself", path, entry.line)
        elif len(given) > 1 or (not given and entry.source.lower().endswith(_IMAGE_SUFFIXES)):
            yield IMAGE_ID(f"{entry.source} needs either a ComputeImageId or a StorageImageId", path, entry.line)
        elif not given and name is not None and _is_likely_an_image(name, has_spare_ids=has_spare_ids):
            yield _LIKELY_IMAGE(f"{name} seems to be an image, but has no ComputeImageId or StorageImageId", path, entry.line)
        for tag, value, known in given:
            if known is not None and value not in known:
                yield IMAGE_ID(f"the {tag} {value} of {entry.source} is not in the record", path, entry.line)


def _is_likely_an_image(name: str, *, has_spare_ids: bool) -> bool:
    """SOL010's own example has images without a suffix. Outside a folder of images, an id must be left for the file."""
    folder, base = posixpath.split(name.lower())
    if base.endswith(_NOT_IMAGES) or base in _DOCUMENTS or base.startswith("."):
        return False
    return posixpath.basename(folder) == "images" or (has_spare_ids and "." not in base)


def _check_record(package: Package, parts: SnapshotParts) -> Iterator[Problem]:
    tag, name = package.manifest.vnfsr, parts.record_path
    if name is None:
        cause = f"Vnfsr names {tag.value}, which is not in the package" if tag else "the manifest has no Vnfsr entry"
        yield RECORD_MISSING(cause, package.manifest_path)
        return
    expected = stem(package.file_name) + ".json"
    if name != expected:
        yield RECORD_NAME(f"in {package.file_name}, the record must be {expected}", name)
    if parts.record_oddity:
        yield ENCODING(f"the file {parts.record_oddity}", name)
    if parts.record_error is not None:
        yield RECORD_SYNTAX(parts.record_error.message, name, parts.record_error.line)
