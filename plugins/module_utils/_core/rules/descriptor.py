"""The descriptor against the package: its files resolve, and its images are the ones that it describes."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats.descriptor import Reference
from ..package.descriptors import ENCRYPTED_SUFFIX, beside, is_remote, locate
from ..package.package import Package
from ..package.survey import Survey, checked_images, is_sealed
from ..remarks import Quirk
from ..streams.digests import HEX_LENGTHS
from .rule import ERROR, NO_CLAUSE, WARNING, Problem, Rule, clause, from_remarks

_FILES = clause("4.1.2.1")
ENCODING = Rule(
    "text.encoding",
    WARNING,
    NO_CLAUSE,
    "A descriptor, record or TOSCA.meta is not plain UTF-8, or a manifest has a byte-order mark.",
    "Save the file as UTF-8 without a byte-order mark.",
)
SYNTAX = Rule("descriptor.syntax", ERROR, clause("4.3.1"), "A descriptor cannot be parsed.", "Correct the file.")
NO_IDENTITY = Rule(
    "descriptor.no-identity",
    WARNING,
    clause("4.3.1"),
    "The descriptor has no VNF, PNF or NS of SOL001, so the metadata cannot be compared with it.",
    "Derive its main node from tosca.nodes.nfv.VNF, PNF or NS.",
)
FILE_MISSING = Rule(
    "descriptor.file-missing",
    ERROR,
    _FILES,
    "An import or artifact file is not in the package.",
    "Add the file, or correct the path, which is relative to the descriptor.",
)
REMOTE_REFERENCE = Rule(
    "descriptor.remote-reference",
    WARNING,
    _FILES,
    "An import or artifact is a URL or an absolute path. It is never opened.",
    "The package's signature does not cover what lies there; put the file in the package.",
)
IMPORT_CYCLE = Rule("descriptor.import-cycle", WARNING, _FILES, "Descriptors import one another in a circle.", "Remove one of the imports.")
IMAGE_CHECKSUM = Rule(
    "image.checksum",
    ERROR,
    NO_CLAUSE,
    "An image or other artifact does not have the checksum that the descriptor declares.",
    "Package the right image, or correct the checksum in the descriptor.",
)
IMAGE_UNCHECKED = Rule(
    "image.unchecked",
    WARNING,
    NO_CLAUSE,
    "A declared checksum cannot be compared: its algorithm is unknown, or the image is encrypted.",
    "Use sha-256 or sha-512. The checksum of an encrypted image tells anyone which image it is.",
)


def check(package: Package) -> Iterator[Problem]:
    descriptors = package.descriptors
    yield from from_remarks(descriptors.remarks, {Quirk.ENCODING: ENCODING})
    for error in descriptors.errors:
        yield SYNTAX(error.message, error.path, error.line, hint=error.hint)
    if descriptors.documents and descriptors.identity is None and package.kind is not None and not descriptors.errors:
        yield NO_IDENTITY("the descriptor has no node of a SOL001 VNF, PNF or NS type", package.entry)
    for named in package.meta.other_definitions() if package.meta else ():
        if package.contents.file(named) is None:
            yield FILE_MISSING(f"Other-Definitions names {named}, which is not in the package", package.meta_path)
    for reference in descriptors.cycles:
        yield IMPORT_CYCLE(f"the import of {reference.target} leads back to this file", reference.origin)
    for reference in dict.fromkeys((*descriptors.imports, *descriptors.artifacts)):
        if is_remote(reference):
            yield REMOTE_REFERENCE(f"{reference.target} lies outside the package and was not opened", reference.origin)
        elif locate(package.contents, reference) is None and not _is_folder(package, reference):
            yield FILE_MISSING(f"the descriptor refers to {reference.target}, which is not in the package", reference.origin)


def _is_folder(package: Package, reference: Reference) -> bool:
    """An artifact may be a folder, such as an unpacked Helm chart."""
    return bool(package.contents.directory(beside(reference)) or package.contents.directory(reference.target))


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
