"""The manifest's list against the files, and its digests against their bytes."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats.manifest import Digest, Entry
from ..package.evidence import Evidence
from ..package.package import Package
from ..package.survey import Survey
from ..streams.digests import BROKEN, SPECIFIED
from ..zip.names import tidy
from .archive import from_error
from .rule import ERROR, SHALL, WARNING, Problem, Rule, clause

_LIST = clause("4.3.2", sol010="4.2.2")
_NEW_COPY = "Ask the vendor for a new copy; if the package is yours, build it again."
MISSING = Rule("file.missing", ERROR, _LIST, "A listed file is not in the package.", _NEW_COPY, breaks_integrity=True)
UNLISTED = Rule(
    "file.unlisted",
    SHALL,
    _LIST,
    "A file is not in the manifest. An error under option 1, where no signature then covers it.",
    _NEW_COPY,
)
NO_DIGEST = Rule(
    "file.no-digest",
    SHALL,
    clause("5.2"),
    "A file is listed without a digest, and no wrapper is signed. An error under option 1.",
    "Give every file a digest, as csar_build and csar_sign do.",
)
MISMATCH = Rule(
    "digest.mismatch",
    ERROR,
    clause("5.2", sol010="5.3"),
    "A file's content does not match its digest.",
    _NEW_COPY,
    waivable=False,
    breaks_integrity=True,
)
UNUSABLE = Rule(
    "digest.unusable",
    ERROR,
    clause("5.3", sol010="5.3"),
    "A digest cannot be checked, as its algorithm is unknown.",
    "Give Algorithm as SHA-256 or SHA-512, and Hash in hexadecimal.",
    waivable=False,
    breaks_integrity=True,
)
ALGORITHM = Rule(
    "digest.algorithm",
    SHALL,
    clause("5.3", sol010="5.3"),
    "A digest's algorithm is not written as SHA-256 or SHA-512.",
    "Use SHA-256 or SHA-512, with the hyphen.",
)
WEAK = Rule(
    "digest.weak",
    ERROR,
    clause("5.3"),
    "Under option 1, only MD5 or SHA-1 ties a file to the signature.",
    "Ask for a package with SHA-256 or SHA-512 digests.",
)
EXTERNAL_IN_WRAPPER = Rule(
    "external.option-2",
    ERROR,
    clause("5.1", sol010="5.1"),
    "A wrapped package or a snapshot package refers to an external artifact.",
    "Put the artifact in the package, or use option 1.",
)
EXTERNAL_UNCHECKED = Rule(
    "external.unchecked",
    WARNING,
    clause("5.2"),
    "An external artifact was not compared with its digest.",
    "Give a copy in external_files, or allow its URL in fetch_external.",
)
EXTERNAL_UNREACHABLE = Rule(
    "external.unreachable",
    ERROR,
    clause("5.2"),
    "An external artifact could not be fetched from the prefixes allowed.",
    "Check the server and fetch_external, or give a copy in external_files.",
)


def check_listing(package: Package) -> Iterator[Problem]:
    if package.manifest_path is None:
        return
    vital = ERROR if package.security_option == 1 else None
    for entry, name in package.listed:
        if name is None and not package.lists_a_folder(entry):
            missing = tidy(entry.source)
            yield MISSING(f"{missing} is listed in the manifest, but is not in the package", missing)
    for name, entries in entries_by_file(package).items():
        algorithms = {digest.algorithm for entry in entries if (digest := entry.digest)}
        if not entries:
            yield UNLISTED(f"{name} is in the package, but is not listed in the manifest", name, level=vital)
        elif not algorithms and package.security_option != 2 and (vital or not package.is_snapshot):
            yield NO_DIGEST(f"{name} is listed without a digest", name, level=vital)
        elif algorithms and vital and algorithms.issubset(BROKEN):
            yield WEAK(f"{name} has only a {min(algorithms).upper()} digest, which can be forged", name)
    yield from _check_algorithms(package)
    if package.wrapper is not None or package.is_snapshot:
        for entry in package.external:
            yield EXTERNAL_IN_WRAPPER(f"{entry.source} lies outside the package, which must be complete", entry.source)


def entries_by_file(package: Package) -> dict[str, list[Entry]]:
    """Every file but the manifest, and every external artifact, with the entries that list it."""
    found: dict[str, list[Entry]] = {name: [] for name in package.contents.files if name != package.manifest_path}
    for entry, name in package.listed:
        if name in found:
            found[name].append(entry)
    for entry in package.external:
        found.setdefault(entry.source, []).append(entry)
    return found


def _check_algorithms(package: Package) -> Iterator[Problem]:
    reported = set()
    for entry in package.manifest.entries:
        if not entry.hash or (entry.algorithm or "").lower() in SPECIFIED:
            continue
        digest = entry.digest
        if digest is None:
            cause = f"the unknown algorithm {entry.algorithm}" if entry.algorithm else "no algorithm"
            yield UNUSABLE(f"the digest of {entry.source} has {cause}", package.contents.file(entry.source) or entry.source)
        elif (entry.algorithm, digest.algorithm) not in reported:
            reported.add((entry.algorithm, digest.algorithm))
            named_inside = digest.algorithm in SPECIFIED and not entry.algorithm and digest.hex != entry.hash.lower()
            if not named_inside:
                written = f"is written as {entry.algorithm}" if entry.algorithm else "is not named"
                yield ALGORITHM(f"the algorithm {digest.algorithm.upper()} {written}", package.manifest_path, entry.line)


def check_digests(package: Package, survey: Survey) -> Iterator[Problem]:
    yield from map(from_error, survey.damaged.values())
    for entry in package.manifest.entries:
        name = package.contents.file(entry.source) or entry.source
        if name != package.manifest_path:  # no file can hold its own digest
            yield from _compare(name, entry.digest, survey, "the manifest")
    for block in package.meta.blocks if package.meta else ():
        name = package.contents.file(block.name) or block.name
        if block.has_hash and block.digest is None:
            yield UNUSABLE(f"the digest of {name} in TOSCA.meta has no known algorithm", name)
        elif name != package.meta_path:
            yield from _compare(name, block.digest, survey, "TOSCA.meta")


def _compare(name: str, stated: Digest | None, survey: Survey, where: str) -> Iterator[Problem]:
    if stated is None:
        return
    actual = survey.digest(name, stated.algorithm)
    if name in survey.damaged:
        yield MISMATCH(f"{name} is damaged, so it cannot match its digest in {where}", name)
    elif actual is not None and actual.hex() != stated.hex:
        yield MISMATCH(f"{name} has the {stated.algorithm.upper()} digest {actual.hex()}, but {where} says {stated.hex[:128]}", name)


def check_external(evidence: Evidence) -> Iterator[Problem]:
    for uri in evidence.unchecked:
        yield EXTERNAL_UNCHECKED(f"{uri} was not checked: there is no copy of it, and it may not be fetched", uri)
    for uri, reason in evidence.unreachable.items():
        yield EXTERNAL_UNREACHABLE(f"{uri} was not checked: {reason}", uri)
