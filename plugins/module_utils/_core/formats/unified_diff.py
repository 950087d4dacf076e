"""Unified diffs of a stranger's text: bounded in work and size, and safe to print."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import Match, SequenceMatcher
from itertools import accumulate, islice
from typing import NamedTuple

from ..text import printable

_CONTEXT = 3
_LONGEST_LINE = 400
_MOST_LINES = 400
# Comparisons of two lines, for one file and for all. Counted, not timed, so that a report is the same on every run.
_WORK_PER_FILE = 1_000_000
_WORK_IN_ALL = 5_000_000


class UnifiedDiff(NamedTuple):
    """`text` is empty if no line differs."""

    text: str
    truncated: bool


class _BoundedMatcher(SequenceMatcher):  # type: ignore[type-arg]
    """difflib needs cubic time at worst. Once the work is spent, the rest counts as replaced: longer, but still right."""

    def __init__(self, before: list[str], after: list[str], work: int) -> None:
        super().__init__(None, before, after)
        self.work = work
        # A common start and end are matched without a search, so a small edit is exact in any file.
        self._head = _common(before, after)
        self._tail = _common(before[self._head :][::-1], after[self._head :][::-1])
        self._ends = (len(before), len(after))
        places: dict[str, list[int]] = self.b2j  # type: ignore[attr-defined]
        self._costs = [0, *accumulate(1 + len(places.get(line, ())) for line in before)]

    def find_longest_match(self, alo: int = 0, ahi: int | None = None, blo: int = 0, bhi: int | None = None) -> Match:
        if (alo, blo) == (0, 0) and self._head:
            return Match(0, 0, self._head)
        if (ahi, bhi) == self._ends and self._tail:
            return Match(self._ends[0] - self._tail, self._ends[1] - self._tail, self._tail)
        cost = self._costs[-1 if ahi is None else ahi] - self._costs[alo]
        if cost > self.work:
            return Match(alo, blo, 0)
        self.work -= cost
        return super().find_longest_match(alo, ahi, blo, bhi)


class Differ:
    """Makes the diffs of one comparison, which share an allowance of work."""

    def __init__(self) -> None:
        self._work = _WORK_IN_ALL

    def diff(self, name: str, before: str, after: str) -> UnifiedDiff:
        lines = list(islice(self._hunks(_lines(before), _lines(after)), _MOST_LINES + 1))
        if not lines:
            return UnifiedDiff("", False)
        truncated = len(lines) > _MOST_LINES or any(len(line) > _LONGEST_LINE for line in lines)
        shown = [f"--- before/{name}", f"+++ after/{name}", *lines[:_MOST_LINES]]
        return UnifiedDiff("".join(_safe(line) + "\n" for line in shown), truncated)

    def _hunks(self, before: list[str], after: list[str]) -> Iterator[str]:
        allowed = min(self._work, _WORK_PER_FILE)
        matcher = _BoundedMatcher(before, after, allowed)
        groups = list(matcher.get_grouped_opcodes(_CONTEXT))
        self._work -= allowed - matcher.work
        for group in groups:
            first, last = group[0], group[-1]
            yield f"@@ -{_span(first[1], last[2])} +{_span(first[3], last[4])} @@"
            for tag, old_start, old_end, new_start, new_end in group:
                yield from ((" " if tag == "equal" else "-") + line for line in before[old_start:old_end])
                if tag != "equal":
                    yield from ("+" + line for line in after[new_start:new_end])


def _lines(text: str) -> list[str]:
    """A lone CR stays in its line, where it is shown escaped."""
    return text.replace("\r\n", "\n").removesuffix("\n").split("\n") if text else []


def _common(before: list[str], after: list[str]) -> int:
    differences = (index for index, (old, new) in enumerate(zip(before, after)) if old != new)
    return next(differences, min(len(before), len(after)))


def _span(start: int, end: int) -> str:
    return f"{start + (end > start)},{end - start}"


def _safe(line: str) -> str:
    """Tabs are harmless, and scripts are full of them."""
    kept = "\t".join(map(printable, line[:_LONGEST_LINE].split("\t")))
    return kept if len(line) <= _LONGEST_LINE else kept + "..."
