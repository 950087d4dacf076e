"""What a build's manifest says beyond digests: external artifacts, non-MANO sets, image ids and named signatures."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from typing import Any

from ..errors import UsageError
from ..formats.manifest import ArtifactSet, Digest, Entry, Pair, is_uri, read_digest, why_unwritable
from ..package.package import Package
from ..streams.digests import SPECIFIED, algorithm_of_hex, checksum
from ..streams.source import FileSource
from .request import BuildRequest
from .tree import SourceTree


def _one_line(value: str, option: str) -> str:
    cause = why_unwritable(value)
    if cause is not None:
        raise UsageError(f"{option} has the value {value!r}, which {cause}", "Give one line of text.")
    return value


def _present(tree: SourceTree, existing: Package, path: str | None) -> str | None:
    """The package's name for a file that the tree's own manifest names, if it is packed."""
    name = tree.name_for(existing.contents.file(path) or path or "")
    return name if name in tree.files else None


def annotated_entries(request: BuildRequest, tree: SourceTree, existing: Package) -> dict[str, Entry]:
    """The entries that have more than a digest, by file name or URI. Only external ones have their digest yet."""
    entries = {}
    for own in existing.manifest.entries:
        source = own.source if is_uri(own.source) else _present(tree, existing, own.source)
        if source and (is_uri(source) or own.signature or own.compute_image_id or own.storage_image_id):
            entry = entries[source] = Entry(source, own.digest if is_uri(source) else None)
            entry.compute_image_id, entry.storage_image_id = own.compute_image_id, own.storage_image_id
            if request.nfvo != "tacker":  # it refuses these lines, and siblings are found by their names too
                entry.signature = _present(tree, existing, own.signature)
                entry.certificate = entry.signature and _present(tree, existing, own.certificate)
    for image in request.snapshot_images or ():
        for name in tree.select(image["path"], "snapshot_images"):
            entry = entries.setdefault(name, Entry(name))
            entry.compute_image_id, entry.storage_image_id = (
                image[key] and _one_line(image[key], key) for key in ("compute_image_id", "storage_image_id")
            )
    entries.update((entry.source, entry) for entry in _external_entries(request, tree))
    return entries


def _external_entries(request: BuildRequest, tree: SourceTree) -> Iterator[Entry]:
    for artifact in request.external_artifacts or ():
        uri = _one_line(artifact["uri"], "external_artifacts")
        if not is_uri(uri):
            raise UsageError(f"external_artifacts has the uri {uri!r}", "Give an absolute URI, such as https://host/image.qcow2.")
        if "@" in uri.partition("//")[2].partition("/")[0]:
            raise UsageError("a uri in external_artifacts holds credentials", "Remove them: anyone can read the manifest.")
        entry = Entry(uri, _external_digest(artifact, request.digest))
        entry.signature, entry.certificate = (
            artifact[key] and tree.select(artifact[key], "external_artifacts")[0] for key in ("signature", "certificate")
        )
        yield entry


def _external_digest(artifact: dict[str, Any], algorithm: str) -> Digest:
    if not artifact["hash"] and not artifact["path"]:
        raise UsageError(f"the digest of {artifact['uri']} is not known", "Give its hash, or a local copy as path.")
    stated = read_digest(None, artifact["hash"])
    if artifact["hash"] and (stated is None or stated.algorithm not in SPECIFIED or algorithm_of_hex(stated.hex) != stated.algorithm):
        raise UsageError(f"the hash of {artifact['uri']} is malformed", "Give SHA-256 or SHA-512 in hexadecimal.")
    if stated is not None and not artifact["path"]:
        return stated
    algorithm = stated.algorithm if stated else algorithm
    with FileSource(artifact["path"]) as source:
        actual = Digest(algorithm, checksum(source, algorithm))
        source.ensure_unchanged()
    if stated not in (None, actual):
        raise UsageError(f"the copy of {artifact['uri']} has the hash {actual.hex}", "Correct hash, or the copy.", path=artifact["path"])
    return actual


def artifact_sets(request: BuildRequest, tree: SourceTree, existing: Package) -> dict[str, ArtifactSet]:
    sets = {}
    for identifier, own in existing.manifest.sets.items():
        sets[identifier] = copy(own)
        sets[identifier].lines = [
            Pair(pair.name, (pair.name == "Source" and _present(tree, existing, pair.value)) or pair.value) for pair in own.lines
        ]
    for identifier, patterns in sorted((request.non_mano_artifact_sets or {}).items()):
        patterns = patterns if isinstance(patterns, list) else [patterns]
        names = {name for pattern in patterns for name in tree.select(str(pattern), f"the non-MANO set {identifier}")}
        sets[_one_line(identifier, "non_mano_artifact_sets")] = ArtifactSet(lines=[Pair("Source", name) for name in sorted(names)])
    return sets
