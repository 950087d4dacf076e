"""The manifest as a text file, and the non-MANO artifact sets in it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..formats import tosca_meta
from ..formats.manifest_reader import SETS_NOT_LAST
from ..package.layout import SNAPSHOT_MANIFEST
from ..package.package import Package
from ..remarks import Quirk
from ..text import UTF8
from ..zip.names import tidy
from .descriptor import ENCODING
from .rule import ERROR, SHALL, WARNING, Problem, Rule, clause, from_remarks
from .variants import variant

_MANIFEST = clause("4.3.2", sol010="4.2.2")
_SETS = clause("4.3.7", sol007=None)
MISSING = Rule("manifest.missing", SHALL, _MANIFEST, "The package has no manifest.", "Build the package with csar_build.")
LOCATION = Rule(
    "manifest.location",
    SHALL,
    _MANIFEST,
    "The manifest is not declared, or not named as its layout demands.",
    "Declare it as ETSI-Entry-Manifest, or name it as the layout demands.",
)
SYNTAX = Rule(
    "manifest.syntax",
    ERROR,
    _MANIFEST,
    "A line of the manifest cannot be read, or could be read in two ways.",
    "Write each line as 'name: value', and start each block with Source.",
)
DIALECT = Rule(
    "manifest.dialect",
    WARNING,
    _MANIFEST,
    "The manifest has comments, quotes, private sections, or keys in another letter case.",
    "Other consumers may read it differently; csar_build writes the specified form.",
)
ORDER = Rule(
    "manifest.order",
    SHALL,
    _MANIFEST,
    "The parts of the manifest are out of order.",
    "Write the metadata, Vnfsr and Vnfd, the sources, the non-MANO sets, then the signature.",
)
NOT_UTF8 = Rule("manifest.encoding", SHALL, _MANIFEST, "The manifest is not UTF-8.", "Save it as UTF-8, and sign it again.")
TRAILING_DATA = Rule(
    "manifest.trailing-data",
    ERROR,
    clause("5.3", sol010="5.3"),
    "Text stands inside or after the manifest's signature.",
    "Nobody signed that text; ask for a new copy of the package.",
    waivable=False,
    breaks_integrity=True,
)
SET_IDENTIFIER = Rule(
    "non-mano.identifier",
    SHALL,
    _SETS,
    "A set's identifier is malformed.",
    "Use a-z, 0-9, '_' and '-', joined by dots; a private one is prv.REGISTRANT.NAME.",
)
SET_PREFIX = Rule(
    "non-mano.prefix", SHALL, _SETS, "A set's files share no folder below the root.", "Move the files of the set under one folder."
)
SET_FILE_MISSING = Rule(
    "non-mano.file-missing", SHALL, _SETS, "A set is empty, or names a file that is absent.", "Add the file, or remove it from the set."
)
SET_FORM = Rule(
    "non-mano.form",
    SHALL,
    _SETS,
    "The heading of the sets is misspelt, or a set names a file on its own line.",
    "Under non_mano_artifact_sets, give each identifier a line, and each of its files a Source line.",
    stops_build=False,
)
_SETS_ORDER = variant(ORDER, clauses={**_MANIFEST, **_SETS})

_IDENTIFIER = re.compile(r"[0-9a-z_-]+(?:\.[0-9a-z_-]+)*")


def check_text(package: Package) -> Iterator[Problem]:
    """What a rewrite of the file would hide."""
    manifest, path = package.manifest, package.manifest_path
    encoding = ENCODING if manifest.encoding == UTF8 else NOT_UTF8
    rules = {Quirk.SYNTAX: SYNTAX, Quirk.DIALECT: DIALECT, Quirk.ORDER: ORDER, Quirk.ENCODING: encoding, Quirk.SET_FORM: SET_FORM}
    if not package.is_snapshot:
        rules[Quirk.SOURCE_CASE] = DIALECT
    for problem in from_remarks(manifest.remarks, rules, path):
        yield problem._replace(rule=_SETS_ORDER) if problem.message == SETS_NOT_LAST else problem
    if manifest.signature is not None and manifest.signature.has_unsigned_text:
        yield TRAILING_DATA("there is text inside or after the signature", path, manifest.signature.line)


def check(package: Package) -> Iterator[Problem]:
    path = package.manifest_path
    place = SNAPSHOT_MANIFEST if package.is_snapshot else package.place(tosca_meta.MANIFEST)
    if path is None:
        yield MISSING(f"the manifest {place} is not in the package" if place else "the package has no manifest", place)
        return
    in_place = path.lower() == place if package.is_snapshot else path == package.contents.file(place)
    if not in_place:
        yield LOCATION(f"the manifest must be named {place}" if place else "nothing declares this file as the manifest", path)
    yield from check_text(package)
    yield from _check_sets(package, path)


def _check_sets(package: Package, path: str) -> Iterator[Problem]:
    for identifier, artifact_set in package.manifest.sets.items():
        parts = identifier.split(".")
        if not _IDENTIFIER.fullmatch(identifier) or (parts[0] == "prv" and len(parts) < 3):
            yield SET_IDENTIFIER(f"{identifier!r} is not a valid identifier", path, artifact_set.line)
        sources = artifact_set.sources
        tops = {tidy(source.value).partition("/")[:2] for source in sources}
        if not sources:
            yield SET_FILE_MISSING(f"the set {identifier} lists no file", path, artifact_set.line)
        elif len(tops) > 1 or not tops.pop()[1]:
            yield SET_PREFIX(f"the files of {identifier} are not all under one folder", path, artifact_set.line)
        for source in sources:
            if package.contents.file(source.value) is None:
                yield SET_FILE_MISSING(f"the set {identifier} names {source.value}, which is not in the package", path, source.line)
