"""Faults between packages. They only warn, since the orchestrator may hold the rest already."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ..package.catalogue import DESCRIPTOR_NAMES, Catalogue, Result, requirements
from ..package.kinds import KINDS
from .findings import SEVERITIES, Finding, Strictness, count, summarise
from .rule import NO_CLAUSE, WARNING, Problem, Rule

MISSING = Rule(
    "catalogue.missing",
    WARNING,
    NO_CLAUSE,
    "An NSD names a VNFD, a PNFD or a nested NSD that is not among the packages.",
    "Add that package, unless the orchestrator has it already.",
)
DUPLICATE_ID = Rule(
    "catalogue.duplicate-id",
    WARNING,
    NO_CLAUSE,
    "Different packages have one descriptor id.",
    "An orchestrator keeps one package for each id. Remove one, or ask the vendor for a new id.",
)
CYCLE = Rule(
    "catalogue.cycle",
    WARNING,
    NO_CLAUSE,
    "NSDs nest one another, so that none can be onboarded first.",
    "Ask the designer to take one of the nested services out.",
)

_MOST_NAMED = 3
_TALLY = re.compile(r" \(\d[^()]*\)$")  # with which `summarise` ends a headline


def with_catalogue_findings(results: Sequence[Result], ignore: Collection[str] | None = None) -> list[dict[str, Any]]:
    """Copies of the results, in their order. Findings from an earlier, smaller catalogue are replaced."""
    strictness, catalogue = Strictness(ignore), Catalogue(results)
    problems = defaultdict(list)
    for check in (_missing, _duplicates, _cycles):
        for position, problem in check(catalogue):
            problems[position].append(problem)
    return [
        _amended(result, strictness.findings(problems[position], KINDS.get(result.get("kind") or "")))
        for position, result in enumerate(results)
    ]


def _amended(result: Result, added: list[Finding]) -> dict[str, Any]:
    earlier = result.get("findings") or []
    kept = [finding for finding in earlier if not finding["rule"].startswith("catalogue.")]
    if not added and len(kept) == len(earlier):
        return dict(result)
    findings = sorted([*kept, *added], key=lambda finding: SEVERITIES.index(finding["severity"]))
    headline = (result.get("summary") or [_label(result)])[0]
    if count(earlier, "error", "warning"):
        headline = _TALLY.sub("", headline)
    return {**result, "findings": findings, "summary": summarise(headline, findings)}


def _missing(catalogue: Catalogue) -> Iterator[tuple[int, Problem]]:
    for position, result in enumerate(catalogue.results):
        for kind, descriptor_id in requirements(result):
            if not catalogue.providers(kind, descriptor_id):
                name = DESCRIPTOR_NAMES.get(kind or "", "descriptor")
                yield position, MISSING(f"the NSD names the {name} {descriptor_id}, which is not among the packages")


def _duplicates(catalogue: Catalogue) -> Iterator[tuple[int, Problem]]:
    """Copies of one package, as on several hosts, are no fault. Nor is it a valid package's fault that an invalid one claims its id."""
    for (_kind, descriptor_id), positions in catalogue.holders.items():
        if len(positions) == 1:
            continue
        results = [catalogue.results[position] for position in positions]
        by_checksum = all(result.get("checksum") for result in results)
        contents = [result["checksum"] if by_checksum else result["facts"].get("files") for result in results]
        for position, own in zip(positions, contents):
            others = [result for result, content in zip(results, contents) if content != own]
            if catalogue.results[position].get("valid"):
                others = [result for result in others if result.get("valid")]
            if others:
                yield position, DUPLICATE_ID(f"the id {descriptor_id} is also that of a different package: {_named(others)}")


def _cycles(catalogue: Catalogue) -> Iterator[tuple[int, Problem]]:
    for circle in catalogue.circles():
        names = _named([catalogue.results[position] for position in circle])
        for position in circle:
            yield position, CYCLE(f"the NSD contains itself, through {names}")


def _label(result: Result) -> str:
    return ":".join(filter(None, (result.get("host"), result.get("path"))))


def _named(results: list[Result]) -> str:
    labels = sorted(map(_label, results))
    rest = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(labels[:_MOST_NAMED]) + rest
