"""The names and values at the start of the manifest, and their agreement with the descriptor."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache

from ..formats import dates
from ..formats.descriptor import Identity, Value
from ..formats.manifest import Pair
from ..package.kinds import KINDS, PNFD, VERSIONS_NAME, Kind, edition_for, is_version, split_list, version_number
from ..package.package import Package
from ..text import unquote
from .manifest import DIALECT
from .rule import INFO, NO_CLAUSE, SHALL, WARNING, Problem, Rule, clause
from .variants import variant

_TABLE = clause("4.3.2", sol010="4.2.2")
MISSING = Rule(
    "metadata.missing", SHALL, _TABLE, "A required name is absent or empty.", "State it in the descriptor, or in the metadata option."
)
UNKNOWN_NAME = Rule("metadata.unknown-name", SHALL, _TABLE, "A name is not in the specification's table.", "Rename it, or remove it.")
DUPLICATE = Rule("metadata.duplicate", SHALL, _TABLE, "A name is given twice.", "Keep the one that is meant; the last was used.")
DATE = Rule("metadata.date", SHALL, _TABLE, "The date is not RFC 3339.", "Write it like 2026-01-31T12:00:00+00:00.")
DATE_SECONDS = Rule(
    "metadata.date-seconds", WARNING, _TABLE, "The date lacks seconds, as in the specifications' examples.", "Add the seconds."
)
VALUE = Rule(
    "metadata.value",
    SHALL,
    _TABLE,
    "The list of editions, the snapshot's scope or an ASD's type is malformed.",
    "Write editions like 2.7.1,3.3.1, and the scope as FULL or PARTIAL.",
)
MISMATCH = Rule(
    "metadata.mismatch",
    SHALL,
    _TABLE,
    "A value differs from the descriptor's or the snapshot record's.",
    "Correct one of the two; by default csar_build copies the descriptor's value.",
)
UNKNOWN_EDITION = Rule(
    "edition.unknown",
    INFO,
    clause("4.3.2"),
    "The package declares an edition that is not known here.",
    "What is particular to that edition was not checked.",
)
EDITION_CHANGED = Rule(
    "edition.changed",
    WARNING,
    NO_CLAUSE,
    "When building: the manifest in `src` declares only editions before 3.3.1, and the package declares 3.3.1.",
    "Set spec_version to the editions that you mean.",
)
INHERITED_DATE = Rule(
    "metadata.inherited-date",
    WARNING,
    NO_CLAUSE,
    "When building: the release date comes from a manifest in `src`, which may be that of an earlier release.",
    "For a new release, remove the date from that manifest, or give one in the metadata option.",
)

_NAME_BETWEEN_EDITIONS = variant(UNKNOWN_NAME, stops_build=False)
_MISMATCH_IN_DIALECT = variant(MISMATCH, stops_build=False)
_ZONE = variant(DATE, stops_build=False)
_ZONE_MINUTES = re.compile(r".*[+-]\d\d:[6-9]\d")
_WITHOUT_SECONDS = re.compile(r"(.{10}[Tt]\d\d:\d\d)([Zz+-].*)")


@cache
def _for_pnfd(rule: Rule) -> Rule:
    return variant(rule, clauses=clause("6.3.2")) if rule.clauses else rule


def check(package: Package) -> Iterator[Problem]:
    for problem in _check(package):
        yield problem._replace(rule=_for_pnfd(problem.rule)) if package.kind is PNFD else problem


def _check(package: Package) -> Iterator[Problem]:
    kind, path = package.kind, package.manifest_path
    if kind is None or path is None:
        return
    edition, unknown = edition_for(kind, package.metadata.get(VERSIONS_NAME))
    if unknown is not None:
        message = f"the package follows {kind.specification} {unknown}; it was judged by the nearest known edition, {edition.version}"
        yield UNKNOWN_EDITION(message, path)
    is_later = unknown is not None and version_number(unknown) > version_number(kind.editions[-1].version)  # and may have more names
    unknown_name = UNKNOWN_NAME if unknown is None else _NAME_BETWEEN_EDITIONS
    seen: dict[str, str] = {}
    for pair in package.manifest.metadata:
        name = kind.former_names.get(pair.name.lower(), pair.name.lower())
        if pair.name not in kind.names:
            meaning = f"was read as {name}" if name in kind.names else f"is not a name of a {kind.title}"
            yield unknown_name(f"{pair.name} {meaning}", path, pair.line, level=WARNING if is_later else None)
        if name in seen:
            yield DUPLICATE(f"{name} is given twice, as {seen[name]!r} and as {pair.value!r}", path, pair.line)
        seen[name] = pair.value
        value = unquote(pair.value)
        if value != pair.value and name in (kind.date_name, VERSIONS_NAME):
            yield DIALECT(f"the value of {name} stands in quotes, which a manifest does not have", path, pair.line)
        if pair.value:
            yield from _check_value(kind, Pair(name, value, pair.line), path)
    for name in edition.names:
        if not seen.get(name):
            yield MISSING(f"{name} is required in a {kind.title} of edition {edition.version}", path)
    identity = package.descriptors.identity
    if identity is not None:
        yield from _check_identity(package, kind, identity)


def _check_identity(package: Package, kind: Kind, identity: Identity) -> Iterator[Problem]:
    is_etsi_form = KINDS[identity.kind].is_etsi and not package.descriptors.is_bare_sol006
    rule = MISMATCH if is_etsi_form else _MISMATCH_IN_DIALECT
    if identity.kind != kind.name:
        yield rule(f"the metadata is of the kind {kind.name}, but the descriptor is of the kind {identity.kind}", package.manifest_path)
        return
    described = {name: identity.fields.get(field) for name, field in kind.descriptor_fields.items()}
    for problem in compare(package, described, "the descriptor"):
        yield problem._replace(rule=rule, level=rule.level if kind.is_etsi else WARNING)  # only ETSI demands that they agree


def _check_value(kind: Kind, pair: Pair, path: str) -> Iterator[Problem]:
    if pair.name == kind.date_name and not dates.is_rfc3339(pair.value):
        parts = _WITHOUT_SECONDS.fullmatch(pair.value)
        if parts and dates.is_rfc3339(f"{parts[1]}:00{parts[2]}"):
            yield DATE_SECONDS(f"{pair.name} has no seconds: {pair.value}", path, pair.line)
        else:
            rule = _ZONE if _ZONE_MINUTES.fullmatch(pair.value) else DATE
            yield rule(f"{pair.name} is not an RFC 3339 time with a zone: {pair.value}", path, pair.line)
    elif pair.name == VERSIONS_NAME and not all(map(is_version, split_list(pair.value))):
        yield VALUE(f"{pair.name} is not a list of x.y.z versions: {pair.value}", path, pair.line)
    elif kind.fixed_values.get(pair.name, pair.value) != pair.value:
        expected = kind.fixed_values[pair.name]
        yield VALUE(f"{pair.name} is {pair.value}, not {expected}", path, pair.line, hint=f"Write {pair.name}: {expected}.")
    elif pair.name == "vnf_snapshot_scope" and pair.value not in ("FULL", "PARTIAL"):
        yield VALUE(f"{pair.name} is neither FULL nor PARTIAL: {pair.value}", path, pair.line)


def compare(package: Package, stated: Mapping[str, Value | None], where: str) -> Iterator[Problem]:
    for name, theirs in stated.items():
        ours = package.metadata.get(name)
        if not ours or theirs is None:
            continue
        if isinstance(theirs, list):
            theirs = ",".join(theirs)
            same = sorted(split_list(unquote(ours))) == sorted(split_list(theirs))
        else:
            same = theirs in (ours, unquote(ours))
        if not same:
            yield MISMATCH(f"{name} is {ours!r} in the manifest, but {theirs!r} in {where}", package.manifest_path)
