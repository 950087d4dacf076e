"""What changed since an earlier release: a result of csar_diff on the page."""

from __future__ import annotations

import os
from xml.etree.ElementTree import Element

from ..text import printable
from . import changes as words
from .html_elements import add, definitions, fill, fold, table
from .wording import Row

ALERT_WORDS = {
    "signer": "signer changed",
    "same_version": "new content, same version",
    "same_id": "new content, same id",
    "downgrade": "older version",
    "product": "another product",
}
_LINE_STYLES = {"+": "plus", "-": "minus", "@": "hunk"}
_VERBS = ("changed", "added", "removed")
_MOST_ROWS = 100
_MOST_OPEN_LINES = 40  # a longer diff starts folded


def add_alerts(section: Element, changes: Row | None) -> None:
    """They stand next to the verdict, which they do not affect."""
    if changes and changes["alerts"]:
        listing = add(section, "ul", style="alerts")
        for alert in changes["alerts"]:
            add(listing, "li", f"{alert['message']}.")


def add_changes(section: Element, changes: Row | None) -> None:
    if not changes:
        return
    earlier = os.path.basename(changes["before"]["path"])
    add(section, "h3", f"Changes since {earlier}")
    add(section, "p", f"{words.headline(changes)}.")
    for problem in changes["problems"]:
        add(section, "p", problem, "note")
    if changes["signer"]["changed"]:
        _signers(section, changes["signer"])
    rows = [*_resources(changes), *_values(changes), *_paths(changes)]
    if rows:
        for (verb, *cells), row in table(section, ("Change", "What", "How"), rows, "changes", _MOST_ROWS):
            add(verb, "span", row[0], f"verb {row[0]}" if row[0] in _VERBS else "verb")
            fill(cells, *row[1:])
    room = _MOST_OPEN_LINES
    for text in changes["diffs"]:
        lines = text["diff"].split("\n")[2:-1]  # the fold names the file already
        room -= len(lines)
        _diff(fold(section, text["path"], is_open=room >= 0), lines, text["note"])


def _signers(section: Element, signer: Row) -> None:
    """No signature of the earlier release was checked."""
    sides = {"Signer named before": signer["before"], "Signer named now": signer["after"]}
    rows = [(title, "none" if side is None else side["fingerprint"] or "unknown") for title, side in sides.items()]
    definitions(section, rows, digests=list(sides))


def _resources(changes: Row) -> list[tuple[str, str, str]]:
    rows = []
    for change in changes["deploys"]["changes"]:
        details = words.resource_details(change, "\u2192")
        rows.append((change["change"], words.resource_title(change), details))
    return rows


def _values(changes: Row) -> list[tuple[str, str, str]]:
    differences = list(changes["metadata"].items())
    differences += ((f"non-MANO set {name}", values) for name, values in changes["non_mano_artifact_sets"].items())
    rows = []
    for name, values in differences:
        sides = (values["before"], values["after"])
        verb = "added" if sides[0] is None else "removed" if sides[1] is None else "changed"
        shown = (", ".join(side) if isinstance(side, list) else side for side in sides if side is not None)
        rows.append((verb, name, " \u2192 ".join(shown)))
    return rows


def _paths(changes: Row) -> list[tuple[str, str, str]]:
    kinds = {"files": "file", "external_artifacts": "external artifact"}
    return [(verb, f"{noun} {path}", "") for key, noun in kinds.items() for verb in _VERBS for path in changes[key][verb]]


def _diff(holder: Element, lines: list[str], note: str | None) -> None:
    if lines:
        block = add(holder, "div", style="diff")
        for line in lines:
            add(block, "div", style=_LINE_STYLES.get(line[:1], "")).text = "\t".join(map(printable, line.split("\t")))
    if note:
        add(holder, "p", note, "note")
