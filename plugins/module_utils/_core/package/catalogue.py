"""Packages side by side, known only by their csar_verify results: who needs whom, and who goes first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

Result = Mapping[str, Any]
AnyResult = TypeVar("AnyResult", bound=Result)

DESCRIPTOR_NAMES = {"vnf": "VNFD", "pnfd": "PNFD", "nsd": "NSD", "asd": "ASD"}
# Kind of package -> the kind under which an NSD names it. A snapshot has its VNF's id, but is not that VNF.
NAMED_AS = {"vnf": "vnf", "asd": "vnf", "pnfd": "pnfd", "nsd": "nsd"}


def identifier(result: Result) -> tuple[str, str] | None:
    """The kind and id by which an NSD would name this package."""
    facts = result.get("facts") or {}
    kind = NAMED_AS.get(facts.get("kind") or "")
    metadata = facts.get("metadata") or {}
    descriptor_id = (facts.get("descriptor") or {}).get("id") or metadata.get("vnfd_id")
    return (kind, descriptor_id) if kind and descriptor_id else None


def requirements(result: Result) -> list[tuple[str | None, str]]:
    """Those whose id the NSD gives."""
    deploys = (result.get("facts") or {}).get("deploys") or {}
    return [(each["kind"], each["id"]) for each in deploys.get("requires") or () if each["id"]]


class Catalogue:
    """Results by their position in the list, with the links between them."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        self.holders: dict[tuple[str, str], list[int]] = defaultdict(list)
        for position, result in enumerate(results):
            if (key := identifier(result)) is not None:
                self.holders[key].append(position)
        self.needs = [sorted(set(self._needed_by(result))) for result in results]

    def providers(self, kind: str | None, descriptor_id: str) -> list[int]:
        """A member whose kind the NSD does not tell may be of any."""
        kinds = [NAMED_AS.get(kind, kind)] if kind else sorted(set(NAMED_AS.values()))
        return [position for each in kinds for position in self.holders.get((each, descriptor_id), ())]

    def _needed_by(self, result: Result) -> Iterator[int]:
        for kind, descriptor_id in requirements(result):
            yield from self.providers(kind, descriptor_id)

    def order(self) -> list[int]:
        """Depth first, and without recursion, as a chain of nested NSDs may be long."""
        starts = sorted(range(len(self.results)), key=lambda position: self.results[position].get("kind") == "nsd")
        ordered: list[int] = []
        seen: set[int] = set()
        stack = [(-1, iter(starts))]
        while stack:
            needed = next((each for each in stack[-1][1] if each not in seen), None)
            if needed is None:
                ordered.append(stack.pop()[0])
            else:
                seen.add(needed)
                stack.append((needed, iter(self.needs[needed])))
        return ordered[:-1]

    def circles(self) -> list[list[int]]:
        """The groups of NSDs that contain one another, by Kosaraju's method."""
        needed_by = defaultdict(list)
        for position, needs in enumerate(self.needs):
            for needed in needs:
                needed_by[needed].append(position)
        groups = []
        seen: set[int] = set()
        for start in reversed(self.order()):
            group = [] if start in seen else [start]
            seen.add(start)
            for position in group:  # it grows on the way
                fresh = [each for each in needed_by[position] if each not in seen]
                seen.update(fresh)
                group += fresh
            if len(group) > 1 or (group and start in self.needs[start]):
                groups.append(sorted(group))
        return groups


def onboarding_order(results: Sequence[AnyResult]) -> list[AnyResult]:
    """NSDs last, each after those that it nests. Otherwise, and within a circle, every package still comes once."""
    return [results[position] for position in Catalogue(results).order()]
