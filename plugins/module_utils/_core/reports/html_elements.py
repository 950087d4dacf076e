"""The page's building blocks. It is a tree of elements, so a stranger's text can only ever become text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, SubElement

from ..text import printable
from .model import ACCEPTED, REJECTED, UNTRUSTED

Item = TypeVar("Item")

VERDICT_WORDS = {ACCEPTED: "Accepted", UNTRUSTED: "Not trusted", REJECTED: "Rejected"}
MOST_ROWS = 1000
_INLINE = ("span", "a", "td", "th", "strong")


def add(parent: Element, tag: str, text: object = None, style: str = "", **attributes: Any) -> Element:
    """Attributes are ours alone: never put a package's text into one."""
    element = SubElement(parent, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()})
    if style:
        element.set("class", style)
    element.text = None if text is None else printable(str(text))
    element.tail = None if tag in _INLINE else "\n"
    return element


def verdict_badge(parent: Element, verdict: str) -> None:
    add(parent, "span", VERDICT_WORDS[verdict], f"badge {verdict}")


def note_rest(parent: Element, hidden: int, what: str = "more") -> None:
    if hidden > 0:
        add(parent, "p", f"And {hidden:,} {what}, which the JSON report lists.", "note")


def table(
    parent: Element, headings: Sequence[str], items: Sequence[Item], style: str, most: int = MOST_ROWS
) -> Iterator[tuple[list[Element], Item]]:
    """Yield each item with its empty cells. In a `stacked` table they carry their headings, for narrow screens."""
    element = add(parent, "table", style=style)
    head = add(add(element, "thead"), "tr")
    for heading in headings:
        add(head, "th", heading, scope="col")
    note_rest(parent, len(items) - most)
    body = add(element, "tbody")
    labels = [{"data-label": heading} if "stacked" in style else {} for heading in headings]
    for item in items[:most]:
        row = add(body, "tr")
        yield [SubElement(row, "td", label) for label in labels], item


def fill(cells: Sequence[Element], *texts: object) -> None:
    for cell, text in zip(cells, texts):
        cell.text = None if text is None else printable(str(text))


def definitions(parent: Element, rows: Sequence[tuple[str, object]], digests: Sequence[str] = ()) -> None:
    """Rows without a value are left out. Those named in `digests` are set in fixed width."""
    listing = add(parent, "dl")
    for name, value in rows:
        if value:
            add(listing, "dt", name)
            add(listing, "dd", value, "digest" if name in digests else "")


def fold(parent: Element, title: str, *, is_open: bool = False) -> Element:
    """The content follows the `details`, since browsers do not print what a closed one holds."""
    details = add(parent, "details")
    if is_open:
        details.set("open", "")
    add(details, "summary", title)
    return add(parent, "div", style="folded")
