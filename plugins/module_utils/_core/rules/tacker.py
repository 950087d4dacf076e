"""What OpenStack Tacker would refuse. It gives no reason itself: the package just falls back to CREATED."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ..errors import FormatError
from ..formats import tosca_meta
from ..formats.manifest import is_uri
from ..formats.tree import Budget, parse_yaml
from ..package.kinds import VNF
from ..package.package import Package
from ..package.signatures import Signature
from . import tacker_vnfd, tosca_stock, tosca_validation
from .rule import ERROR, INFO, NO_CLAUSE, WARNING, Problem, Rule

with suppress(ImportError):
    import yaml

_REBUILD = "Build the package with nfvo: tacker; rename a file whose name holds ' #' or ': '."
KIND = Rule("tacker.kind", ERROR, NO_CLAUSE, "Tacker onboards VNF packages only.", "Send it to another orchestrator.")
WRAPPER = Rule("tacker.wrapper", ERROR, NO_CLAUSE, "Tacker refuses the wrapper of option 2.", "Sign with option 1.")
META = Rule("tacker.meta", ERROR, NO_CLAUSE, "Tacker cannot find its way in from TOSCA.meta or the root.", _REBUILD)
MANIFEST = Rule("tacker.manifest", ERROR, NO_CLAUSE, "Tacker would refuse a block with a digest, or the manifest's name.", _REBUILD)
MANIFEST_SKIPPED = Rule(
    "tacker.manifest-skipped",
    WARNING,
    NO_CLAUSE,
    "Tacker takes the package but reads no manifest, as `ETSI-Entry-Manifest` is absent.",
    "Declare the manifest as ETSI-Entry-Manifest.",
)
VNFD = Rule("tacker.vnfd", ERROR, NO_CLAUSE, "The VNFD lacks something that Tacker reads from it.", "Correct the descriptor.")
TOSCA = Rule("tacker.tosca", ERROR, NO_CLAUSE, "tosca-parser, which Tacker runs, refuses the descriptor.", "Correct the descriptor.")
TOSCA_SKIPPED = Rule(
    "tacker.tosca-skipped",
    INFO,
    NO_CLAUSE,
    "The descriptor was not validated in full.",
    "Install tosca-parser, and put all imports in the package.",
)

_BLOCK_KEYS = {"Source", "Algorithm", "Hash"}
_ALGORITHMS = ("sha-224", "sha-256", "sha-384", "sha-512")
_IMAGE_EXTENSIONS = ("raw", "vhd", "vhdx", "vmdk", "vdi", "iso", "ploop", "qcow2", "aki", "ari", "ami", "img")


def check(package: Package) -> Iterator[Problem]:
    if package.wrapper is not None:
        yield WRAPPER("Tacker cannot open a package inside a wrapper", package.wrapper.package)
    if package.kind is not VNF:
        yield KIND(f"Tacker takes VNF packages, and this is {'of the kind ' + package.kind.name if package.kind else 'none'}")
        return
    yield from _check_root(package) if package.meta_path != tosca_meta.PATH else _check_meta(package)
    descriptors = package.descriptors
    if package.entry is None or descriptors.errors:
        return
    for message, path in tacker_vnfd.objections(package, package.entry):
        yield VNFD(message, path)
    imports = tosca_stock.resolve_imports(package)
    remote = imports.unresolved
    if remote is not None:
        yield TOSCA_SKIPPED(f"tosca-parser was not run, as it would fetch {remote.target}", remote.origin)
    elif not tosca_validation.is_available():
        yield TOSCA_SKIPPED("tosca-parser is not installed, so Tacker may still refuse the descriptor", package.entry)
    else:
        for message in tosca_validation.validate(package, package.entry, imports):
            yield TOSCA(message, package.entry)


def check_signing(package: Package, found: Iterable[Signature]) -> Iterator[Problem]:
    """Tacker reads no signature."""
    yield from ()


def _load(package: Package, data: bytes) -> dict[Any, Any] | None:
    """As Tacker reads it, with YAML's own types. Our bounded parser goes first, since the input is a stranger's."""
    try:
        parse_yaml(data.decode("utf-8-sig"), Budget(package.limits))
        loaded = yaml.load(data, getattr(yaml, "CSafeLoader", yaml.SafeLoader))  # noqa: S506
    except (FormatError, ValueError, yaml.YAMLError):
        return None
    return loaded if isinstance(loaded, dict) else None


def _check_root(package: Package) -> Iterator[Problem]:
    roots = [name for name in package.contents.files if "/" not in name and name.endswith((".yaml", ".yml"))]
    if len(roots) != 1:
        yield META(f"Tacker needs {tosca_meta.PATH}, spelt exactly so, or a single YAML file at the root")
        return
    for name in package.contents.files:
        if name.lower().endswith(".mf") and name[:-3] != posixpath.splitext(roots[0])[0]:
            yield MANIFEST("without TOSCA.meta, Tacker refuses any .mf file that is not named after the descriptor", name)
        elif name.lower().endswith(".mf"):
            yield from _check_blocks(package, name)


def _check_meta(package: Package) -> Iterator[Problem]:
    path = tosca_meta.PATH
    entries = _load(package, package.contents.read(path, "descriptor_size"))
    if entries is None:
        yield META("Tacker reads TOSCA.meta as YAML, and it is no YAML mapping", path)
        return
    if str(entries.get(tosca_meta.ENTRY_DEFINITIONS)) not in package.contents.files:
        yield META("Tacker needs Entry-Definitions, spelt exactly so, to be the exact path of a file", path)
    manifest = str(entries.get(tosca_meta.MANIFEST) or "")
    if not manifest:
        yield MANIFEST_SKIPPED("without ETSI-Entry-Manifest, Tacker neither checks nor records the artifacts", path)
    elif not manifest.lower().endswith(".mf") or manifest not in package.contents.files:
        yield MANIFEST(f"Tacker needs ETSI-Entry-Manifest to be the exact path of an .mf file, not {manifest}", path)
    else:
        yield from _check_blocks(package, manifest)
    yield from _check_blocks(package, path)


def _check_blocks(package: Package, path: str) -> Iterator[Problem]:
    """Tacker cuts the file at empty lines that end in LF, and reads each piece with a digest as YAML."""
    line = 1
    for piece in re.split(rb"(\n\n+)", package.contents.read(path, "manifest_size")):
        if b"Algorithm:" in piece or b"Hash:" in piece:
            objection = _objection(package, piece)
            if objection is not None:
                yield MANIFEST(objection, path, line)
        line += piece.count(b"\n")


def _objection(package: Package, piece: bytes) -> str | None:
    block = _load(package, piece)
    if block is None:
        return "Tacker reads each block as YAML, and this one is not; it needs a blank line before the signature too"
    if "Name" in block:
        block["Source"] = block.pop("Name")
    block.pop("Content-Type", None)
    if set(block) != _BLOCK_KEYS or not all(block.values()):
        found = ", ".join(map(str, list(block)[:8]))
        return f"Tacker needs blocks of exactly Source, Algorithm and Hash, with LF and a blank line between them; found {found}"
    source, algorithm, digest = block["Source"], block["Algorithm"], block["Hash"]
    if not isinstance(source, str):
        return f"Tacker reads the path {source} as a YAML value that is not text"
    if posixpath.splitext(source)[1][1:] in _IMAGE_EXTENSIONS:
        return None
    if str(algorithm).lower() not in _ALGORITHMS:
        return f"Tacker does not know the algorithm {algorithm}; it needs SHA-256 or SHA-512, with the hyphen"
    if source not in package.contents.files and not is_uri(source):
        return f"Tacker reads the path as {source!r}, which is not the exact name of a file"
    if not isinstance(digest, str) or not re.fullmatch("[0-9a-f]+", digest):
        return f"Tacker needs the digest of {source} in lower-case hex"
    return None
