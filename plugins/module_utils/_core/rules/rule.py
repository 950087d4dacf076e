"""What a rule is. Each is declared once, in the file of its topic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from ..remarks import Quirk, Remark


class Level(Enum):
    """How grave a fault is, before `strict` and `ignore` have their say."""

    ERROR = "error"  # unsafe or unusable
    SHALL = "warning; error if strict"  # breaks a "shall" that real packages live without
    WARNING = "warning"
    INFO = "info"


ERROR, SHALL, WARNING, INFO = Level.ERROR, Level.SHALL, Level.WARNING, Level.INFO


def clause(sol004: str | None, *, sol007: str | None = "", sol010: str | None = None) -> dict[str, str]:
    """The clause in each specification. SOL007 numbers its clauses like SOL004 unless told otherwise."""
    numbers = {"SOL004": sol004, "SOL007": sol004 if sol007 == "" else sol007, "SOL010": sol010}
    return {specification: number for specification, number in numbers.items() if number}


NO_CLAUSE = clause(None)
NFVOS = ("generic", "tacker", "onap", "osm")  # whose rules can be asked for
DECLARED: dict[str, Rule] = {}  # those whose file has been loaded


@dataclass(frozen=True, eq=False)
class Rule:
    """One fault that a package can have. Calling it gives the Problem for one place."""

    id: str
    level: Level
    clauses: Mapping[str, str]
    summary: str  # what is wrong when it fires
    hint: str
    waivable: bool = True
    breaks_integrity: bool = False  # `intact` is false when it fires
    stops_build: bool = True  # False for a "shall" that packages were built without before the rule came

    def __post_init__(self) -> None:
        DECLARED[self.id] = self

    def __call__(
        self, message: str, path: str | None = None, line: int | None = None, *, level: Level | None = None, hint: str = ""
    ) -> Problem:
        return Problem(self, message, path, line, level or self.level, hint or self.hint)


class Problem(NamedTuple):
    """A rule that fired, before `strict` and `ignore` have their say."""

    rule: Rule
    message: str
    path: str | None
    line: int | None
    level: Level
    hint: str


def from_remarks(remarks: Iterable[Remark], rules: Mapping[Quirk, Rule], path: str | None = None) -> Iterator[Problem]:
    for remark in remarks:
        if remark.quirk in rules:
            yield rules[remark.quirk](remark.message, remark.path or path, remark.line)
