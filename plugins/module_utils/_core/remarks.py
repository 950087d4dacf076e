"""What a lenient reader noticed on its way. The rules decide what each remark is worth."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple


class Quirk(Enum):
    """The ways in which a readable file departs from its format."""

    SYNTAX = auto()  # a line that means nothing, or two things
    DIALECT = auto()  # clear in meaning, but not as specified
    ORDER = auto()  # a part in the wrong place
    SOURCE_CASE = auto()  # Source in another letter case, which SOL010 allows
    SET_FORM = auto()  # a non-MANO set that is clear in meaning, but not as specified
    CONFLICT = auto()  # one key with two values
    ENCODING = auto()
    NAME_FORM = auto()  # backslashes or ./ in a member's name
    NAME_ENCODING = auto()
    APPENDED = auto()  # bytes behind the end of a zip


class Remark(NamedTuple):
    """One quirk, at one place."""

    quirk: Quirk
    message: str
    path: str | None = None
    line: int | None = None


class Remarks:
    """Keeps the first few remarks of each quirk, so that a hostile file cannot fill the memory with them."""

    MOST_PER_QUIRK = 100

    def __init__(self) -> None:
        self._kept: list[Remark] = []
        self._counts: Counter[Quirk] = Counter()
        self._said: set[str] = set()

    def add(self, quirk: Quirk, message: str, *, path: str | None = None, line: int | None = None) -> None:
        self._counts[quirk] += 1
        if self._counts[quirk] <= self.MOST_PER_QUIRK:
            self._kept.append(Remark(quirk, message, path, line))

    def add_once(self, quirk: Quirk, message: str, *, path: str | None = None, line: int | None = None) -> None:
        """For a habit that runs through the whole file: its first place stands for all."""
        if message not in self._said and self._counts[quirk] < self.MOST_PER_QUIRK:
            self._said.add(message)
            self.add(quirk, message, path=path, line=line)

    def __iter__(self) -> Iterator[Remark]:
        return iter(self._kept)
