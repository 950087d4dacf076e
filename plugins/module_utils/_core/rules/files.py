"""The manifest's list against the files, and its digests against their bytes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

from ..formats.manifest import Digest, Entry, is_uri
from ..package.evidence import Evidence, external_digests
from ..package.package import Package
from ..package.survey import Survey
from ..streams.digests import BROKEN, SPECIFIED, algorithm_of_hex
from ..zip.names import tidy
from .archive import AMBIGUOUS, from_error
from .rule import ERROR, SHALL, WARNING, Problem, Rule, clause

_LIST = clause("4.3.2", sol010="4.2.2")
_NEW_COPY = "Ask the vendor for a new copy; if the package is yours, build it again."
MISSING = Rule("file.missing", ERROR, _LIST, "A listed file is not in the package.", _NEW_COPY, breaks_integrity=True)
UNLISTED = Rule(
    "file.unlisted",
    SHALL,
    _LIST,
    "A file is not in the manifest. An error under option 1, where no signature then covers it. Also an artifact that is named by URL.",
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
    "A digest cannot be checked: its algorithm is unknown, or that of an external artifact is no digest.",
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

_REGISTRIES = ("docker://", "oci://")  # an image there is no file with a digest of its own


def check_listing(package: Package) -> Iterator[Problem]:
    if package.manifest_path is None:
        return
    vital = ERROR if package.security_option == 1 else None
    for entry, name in package.listed:
        if name is None and not package.lists_a_folder(entry):
            missing = tidy(entry.source)
            yield MISSING(f"{missing} is listed in the manifest, but is not in the package", missing)
    for name, entries in chain(entries_by_file(package).items(), entries_by_uri(package).items()):
        algorithms = {digest.algorithm for entry in entries if (digest := entry.digest)}
        if not entries:
            yield UNLISTED(f"{name} is in the package, but is not listed in the manifest", name, level=vital)
        elif not algorithms and package.security_option != 2 and (vital or not package.is_snapshot):
            yield NO_DIGEST(f"{name} is listed without a digest", name, level=vital)
        elif algorithms and vital and algorithms.issubset(BROKEN):
            yield WEAK(f"{name} has only a {min(algorithms).upper()} digest, which can be forged", name)
    yield from _check_algorithms(package)
    yield from _check_external_entries(package)
    yield from _check_unlisted_urls(package)


def entries_by_file(package: Package) -> dict[str, list[Entry]]:
    """Every file but the manifest, with the entries that list it."""
    found: dict[str, list[Entry]] = {name: [] for name in package.contents.files if name != package.manifest_path}
    for entry, name in package.listed:
        if name in found:
            found[name].append(entry)
    return found


def entries_by_uri(package: Package) -> dict[str, list[Entry]]:
    """Every external artifact, with the entries that list it. A file may have the same name, so the two are never merged."""
    found: dict[str, list[Entry]] = {}
    for entry in package.external:
        found.setdefault(entry.source, []).append(entry)
    return found


def excuse_certificate(problems: Iterable[Problem], name: str | None) -> Iterator[Problem]:
    """`name` is a certificate file that the signer's path vouches for. Its lack of a digest breaks a "shall", and no more."""
    for problem in problems:
        if name is not None and problem.path == name and problem.rule in (UNLISTED, NO_DIGEST, WEAK):
            message = f"{problem.message}; it holds only certificates of the signer's verified chain"
            yield problem.rule(message, name, level=SHALL, hint="Give this file a digest too, as csar_sign does.")
        else:
            yield problem


def _must_be_complete(package: Package) -> bool:
    return package.wrapper is not None or package.is_snapshot


def _check_external_entries(package: Package) -> Iterator[Problem]:
    for entry in package.external:
        uri = entry.source
        if uri in package.contents.files:
            yield AMBIGUOUS(f"{uri} is the name of both a member and an external artifact", uri)
        if _must_be_complete(package):
            yield EXTERNAL_IN_WRAPPER(f"{uri} lies outside the package, which must be complete", uri)
    # A file's malformed digest shows as a mismatch, but an external artifact may never be compared.
    for uri, digest, where in external_digests(package):
        if algorithm_of_hex(digest.hex) != digest.algorithm:
            yield UNUSABLE(f"{where} gives {digest.hex[:128]} for {uri}, which is no {digest.algorithm.upper()} digest", uri)


def _check_unlisted_urls(package: Package) -> Iterator[Problem]:
    """An artifact that only the descriptor or TOSCA.meta names is external too. Such packages work, so nothing is stopped by default."""
    named = {reference.target: reference.origin for reference in package.descriptors.artifacts}
    named.update((block.name, "TOSCA.meta") for block in (package.meta.blocks if package.meta else ()))
    listed = entries_by_uri(package)
    for uri, origin in named.items():
        if not is_uri(uri) or uri in listed or uri.lower().startswith(_REGISTRIES):
            continue
        if _must_be_complete(package):
            yield EXTERNAL_IN_WRAPPER(f"{origin} names {uri}, outside a package that must be complete", uri, level=SHALL)
        else:
            level = SHALL if package.security_option == 1 else WARNING  # a build judges as strict, and is unsigned
            hint = "List it with its digest in external_artifacts of csar_build, or put the file in the package."
            yield UNLISTED(f"{origin} names {uri}, which the manifest does not list", uri, level=level, hint=hint)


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
            fault = _algorithm_fault(entry, digest)
            if fault is not None:
                yield ALGORITHM(f"the algorithm {digest.algorithm.upper()} {fault}", package.manifest_path, entry.line)


def _algorithm_fault(entry: Entry, digest: Digest) -> str | None:
    if digest.algorithm not in SPECIFIED:
        return "is not allowed"
    if entry.algorithm:
        return f"is written as {entry.algorithm}"
    is_named_inside = digest.hex != (entry.hash or "").lower()
    return None if is_named_inside else "is not named"


def check_digests(package: Package, survey: Survey) -> Iterator[Problem]:
    """Of the files in the package. `check_external` has those of URIs."""
    yield from map(from_error, survey.damaged.values())
    for entry, name in package.listed:
        if name is not None and name != package.manifest_path:  # no file can hold its own digest
            yield from _compare(name, entry.digest, survey, "the manifest")
    for block in package.meta.blocks if package.meta else ():
        name = package.contents.file(block.name)
        if block.has_hash and block.digest is None:
            yield UNUSABLE(f"the digest of {name or block.name} in TOSCA.meta has no known algorithm", name or block.name)
        elif name is not None and name != package.meta_path:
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
    for uri, digest, where in evidence.external_digests:
        yield from _compare(uri, digest, evidence.external_survey, where)
    for uri in evidence.unchecked:
        yield EXTERNAL_UNCHECKED(f"{uri} was not checked: there is no copy of it, and it may not be fetched", uri)
    for uri, reason in evidence.unreachable.items():
        yield EXTERNAL_UNREACHABLE(f"{uri} was not checked: {reason}", uri)
