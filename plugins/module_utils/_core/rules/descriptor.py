"""The descriptor against the package: its files resolve, and its images are the ones that it describes."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats.descriptor import Reference
from ..formats.tree import mapping
from ..package.descriptors import ENCRYPTED_SUFFIX, is_present, is_remote
from ..package.package import Package
from ..package.survey import Survey, checked_images, is_sealed
from ..remarks import Quirk
from ..streams.digests import HEX_LENGTHS
from .rule import ERROR, NO_CLAUSE, SHALL, WARNING, Problem, Rule, clause, from_remarks
from .variants import variant

_FILES = clause("4.1.2.1")
ENCODING = Rule(
    "text.encoding",
    WARNING,
    NO_CLAUSE,
    "A descriptor, record or TOSCA.meta is not plain UTF-8, or a manifest has a byte-order mark.",
    "Save the file as UTF-8 without a byte-order mark.",
)
SYNTAX = Rule("descriptor.syntax", ERROR, clause("4.3.1"), "A descriptor cannot be parsed.", "Correct the file.")
EMPTY = Rule(
    "descriptor.empty",
    SHALL,
    clause("4.3.1"),
    "The main descriptor describes nothing. A build refuses a blank file.",
    "Write the descriptor; for a YANG one, name its file as yang_definitions under metadata.",
)
NOT_TOSCA = Rule(
    "descriptor.not-tosca",
    SHALL,
    clause("4.3.1"),
    "The main descriptor has no `tosca_definitions_version`, so it is no TOSCA file.",
    "Start it with a line such as tosca_definitions_version: tosca_simple_yaml_1_2.",
    stops_build=False,
)
BARE_SOL006 = Rule(
    "descriptor.bare-sol006",
    SHALL,
    clause("4.1.3.2"),
    "The main file is SOL006 itself, as OSM wants it, and not a TOSCA file that names it. Information only with `nfvo: osm`.",
    "For OSM, set nfvo: osm. For others, add a main TOSCA file that names this one as yang_definitions.",
    stops_build=False,
)
DUPLICATE_KEY = Rule(
    "descriptor.duplicate-key",
    WARNING,
    NO_CLAUSE,
    "A mapping in a descriptor has one key twice.",
    "Keep the one that is meant; other readers take the first, or refuse the file.",
)
NO_IDENTITY = Rule(
    "descriptor.no-identity",
    WARNING,
    clause("4.3.1"),
    "The descriptor has no VNF, PNF, NS or ASD, so the metadata cannot be compared with it.",
    "Derive its main node from tosca.nodes.nfv.VNF, PNF or NS.",
)
FILE_MISSING = Rule(
    "descriptor.file-missing",
    ERROR,
    _FILES,
    "An import or artifact file is not in the package. For an operation's script: a warning, and an error if strict.",
    "Add the file, or correct the path, which is relative to the descriptor.",
)
REMOTE_REFERENCE = Rule(
    "descriptor.remote-reference",
    WARNING,
    _FILES,
    "An import, artifact or script is a URL, an absolute path or an image in a registry. It is never opened.",
    "The package's signature does not cover what lies there; put the file in the package.",
)
IMPORT_CYCLE = Rule("descriptor.import-cycle", WARNING, _FILES, "Descriptors import one another in a circle.", "Remove one of the imports.")
IMAGE_CHECKSUM = Rule(
    "image.checksum",
    ERROR,
    NO_CLAUSE,
    "An image or other artifact does not have the checksum that the descriptor declares.",
    "Package the right image, or correct the checksum in the descriptor; a build does that with update_checksums.",
)
IMAGE_UNCHECKED = Rule(
    "image.unchecked",
    WARNING,
    NO_CLAUSE,
    "A declared checksum cannot be compared: its algorithm is unknown, or the image is encrypted.",
    "Use sha-256 or sha-512. The checksum of an encrypted image tells anyone which image it is.",
)

# Not every orchestrator runs an operation's script, and some bring their own.
_SCRIPT_MISSING = variant(FILE_MISSING, level=SHALL, stops_build=False)
_HEADINGS_ONLY = variant(EMPTY, stops_build=False)
_IN_REGISTRY = "The package's signature does not cover the image; name it by its digest, or put its archive in the package."
_PINNED = "Its digest pins the image. The cluster must reach that registry."
_HEADINGS = {"tosca_definitions_version", "metadata", "description"}


def check(package: Package) -> Iterator[Problem]:
    descriptors = package.descriptors
    yield from from_remarks(descriptors.remarks, {Quirk.ENCODING: ENCODING, Quirk.CONFLICT: DUPLICATE_KEY})
    for error in descriptors.errors:
        yield SYNTAX(error.message, error.path, error.line, hint=error.hint)
    if package.entry in descriptors.documents:
        yield from _check_entry(package, package.entry)
    if descriptors.documents and descriptors.identity is None and package.kind is not None and not descriptors.errors:
        yield NO_IDENTITY("the descriptor has no node of a VNF, PNF, NS or ASD type", package.entry)
    for named in package.meta.other_definitions() if package.meta else ():
        if package.contents.file(named) is None:
            yield FILE_MISSING(f"Other-Definitions names {named}, which is not in the package", package.meta_path)
    for reference in descriptors.cycles:
        yield IMPORT_CYCLE(f"the import of {reference.target} leads back to this file", reference.origin)
    for reference in dict.fromkeys((*descriptors.imports, *descriptors.artifacts)):
        yield from _check_reference(package, reference, FILE_MISSING)
    for reference in dict.fromkeys(descriptors.scripts):
        yield from _check_reference(package, reference, _SCRIPT_MISSING)


def _check_entry(package: Package, entry: str) -> Iterator[Problem]:
    descriptors = package.descriptors
    document = mapping(descriptors.documents[entry])
    has_content = any(value and key not in _HEADINGS for each in descriptors.documents.values() for key, value in mapping(each).items())
    if not document and not has_content:
        yield EMPTY("the main descriptor is blank", entry)
    elif not has_content and descriptors.yang is None:
        yield _HEADINGS_ONLY("the main descriptor has headings, but no topology, types, imports or yang_definitions", entry)
    elif descriptors.is_bare_sol006:
        yield BARE_SOL006("the main file is a SOL006 descriptor, where the specification has a TOSCA file", entry)
    elif not document.get("tosca_definitions_version"):
        yield NOT_TOSCA("the main descriptor has no tosca_definitions_version", entry)


def _check_reference(package: Package, reference: Reference, missing: Rule) -> Iterator[Problem]:
    if reference.in_vim:
        return
    if reference.in_registry:
        message = f"the image {reference.target} lies in a registry and was not opened"
        yield REMOTE_REFERENCE(message, reference.origin, hint=_PINNED if "@" in reference.target else _IN_REGISTRY)
    elif is_remote(reference):
        yield REMOTE_REFERENCE(f"{reference.target} lies outside the package and was not opened", reference.origin)
    elif not is_present(package.contents, reference):
        yield missing(f"the descriptor refers to {reference.target}, which is not in the package", reference.origin)


def check_images(package: Package, survey: Survey) -> Iterator[Problem]:
    external = {entry.source: entry.digest for entry in package.external}
    for reference in dict.fromkeys(package.descriptors.artifacts):
        listed, declared = external.get(reference.target), reference.checksum
        if listed and declared and listed.algorithm == declared.algorithm and listed.hex != declared.hex:
            yield IMAGE_CHECKSUM(f"{reference.origin} declares {declared.hex}, but the manifest says {listed.hex}", reference.target)
    for name, reference in dict.fromkeys(checked_images(package)):
        declared = reference.checksum
        if declared is None:
            continue
        if is_sealed(name, reference):
            yield IMAGE_UNCHECKED(f"{reference.origin} declares a checksum of the plaintext of this encrypted file", name)
            name = name.removesuffix(ENCRYPTED_SUFFIX)  # a build has the plaintext at hand
        if declared.algorithm not in HEX_LENGTHS:
            yield IMAGE_UNCHECKED(f"{reference.origin} declares a checksum in the unknown algorithm {declared.algorithm}", name)
        elif (actual := survey.digest(name, declared.algorithm)) is not None and actual.hex() != declared.hex:
            label = declared.algorithm.upper()
            yield IMAGE_CHECKSUM(f"{name} has the {label} checksum {actual.hex()}, but {reference.origin} declares {declared.hex}", name)
