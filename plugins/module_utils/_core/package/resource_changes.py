"""What differs between the `deploys` of two packages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, Optional, TypedDict

Row = Mapping[str, Any]
Key = tuple[str, Optional[str], Optional[str]]  # what it is, its flavour, its name


class ResourceChange(TypedDict):
    """A flavour, VDU, chart, image or requirement that came, went or changed."""

    what: str
    name: str | None
    flavour: str | None  # of a VDU
    change: str  # added, removed or changed
    fields: dict[str, dict[str, Any]]  # before and after, for each value that differs


def differing(before: Row, after: Row) -> dict[str, dict[str, Any]]:
    names = (name for name in {**before, **after} if before.get(name) != after.get(name))
    return {name: {"before": before.get(name), "after": after.get(name)} for name in names}


def compare_resources(before: Row | None, after: Row | None) -> list[ResourceChange]:
    if before is None or after is None:
        return []
    old, new = _by_key(before), _by_key(after)
    changes = []
    for key in {**old, **new}:
        what, flavour, name = key
        gone = [row for values, row in old[key].items() if values not in new[key]]
        come = [row for values, row in new[key].items() if values not in old[key]]
        for earlier, later in zip_longest(gone, come):
            change = "added" if earlier is None else "removed" if later is None else "changed"
            fields = differing(earlier or {}, later or {})
            changes.append(ResourceChange(what=what, name=name, flavour=flavour, change=change, fields=fields))
    return changes


def _by_key(deploys: Row) -> dict[Key, dict[tuple[Any, ...], Row]]:
    """Several rows may share a name, as two versions of one image do."""
    rows: dict[Key, dict[tuple[Any, ...], Row]] = defaultdict(dict)
    for key, row in _rows(deploys):
        rest = {name: value for name, value in row.items() if name != "name"}
        rows[key][tuple(rest.values())] = rest
    return rows


def _rows(deploys: Row) -> Iterator[tuple[Key, Row]]:
    for flavour in deploys["flavours"]:
        yield ("flavour", None, flavour["id"]), {}
        yield from ((("vdu", flavour["id"], vdu["name"]), vdu) for vdu in flavour["vdus"])
    yield from ((("chart", None, chart["name"] or chart["path"]), chart) for chart in deploys["charts"])
    yield from ((("image", None, image["name"] or image["path"]), image) for image in deploys["images"])
    yield from ((("requirement", None, each["id"]), {"kind": each["kind"]}) for each in deploys["requires"])
