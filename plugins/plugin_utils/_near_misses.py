"""Tells a misspelt variable from one that is the user's own."""

from __future__ import annotations

from collections.abc import Collection


def intended(name: str, role: str, unset: Collection[str], known: Collection[str]) -> str | None:
    """The variable of the role that `name` was probably meant to be, if that is not set."""
    prefix, _underscore, suffix = name.lower().partition("_")
    if not suffix or _distance(prefix, role) > 1:
        return None
    costs = {each: _cost(suffix, each.partition("_")[2]) for each in known}
    least = min(costs.values())
    return next((each for each in unset if costs[each] == least), None) if least < _FAR else None


_FAR = 3


def _cost(written: str, known: str) -> int:
    if written.replace("_", "") == known.replace("_", ""):
        return 0
    if known.endswith("dest") and written == known + "ination":
        return 1
    if written[0] != known[0] and len(known) < 8:  # urls is no slip for crls
        return _FAR
    # The shorter a name, the more likely is another word one letter away. `publish_` adds nothing to that.
    length = len(known.removeprefix("publish_"))
    allowed = 2 if length > 9 else 1 if length > 3 or len(written) != len(known) or sorted(written) == sorted(known) else 0
    distance = _distance(written, known)
    return distance if distance <= allowed else _FAR


def _distance(one: str, other: str) -> int:
    """The letters to add, drop, change or swap with their neighbour."""
    if abs(len(one) - len(other)) >= _FAR:
        return _FAR
    rows = [list(range(len(other) + 1))]
    for row, letter in enumerate(one, 1):
        rows.append([row])
        for column, counterpart in enumerate(other, 1):
            ways = [rows[-2][column] + 1, rows[-1][column - 1] + 1, rows[-2][column - 1] + (letter != counterpart)]
            if row > 1 and column > 1 and (letter, one[row - 2]) == (other[column - 2], counterpart):
                ways.append(rows[-3][column - 2] + 1)
            rows[-1].append(min(ways))
    return rows[-1][-1]
