"""Draws a topology as inline SVG: a box for each member, a line for each network, a dot where they meet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .html_elements import add
from .wording import Row, counted

_MOST_BOXES = 20
_MOST_NETWORKS = 10
_LONGEST_NAME = 24
_LONGEST_DETAIL = 32
_COLOURS = 5  # the style sheet has net0 to net4
# In pixels. Boxes stand in a column, which a phone and a sheet of paper have room for.
_BOX_WIDTH, _BOX_HEIGHT, _BOX_PITCH = 224, 46, 60
_NETWORK_PITCH, _LABEL_PITCH, _MARGIN = 30, 19, 8


class Box(NamedTuple):
    """A member as it is drawn."""

    name: str
    detail: str
    networks: Sequence[str]
    external: bool
    is_many: bool = False  # it may have several instances


class _Line(NamedTuple):
    """A network as it is drawn, with the rows of the boxes that are attached to it."""

    label: str
    style: str
    rows: list[int]


def draw(parent: Element, members: Sequence[Box], networks: Sequence[Row]) -> None:
    boxes = members[:_MOST_BOXES]
    lines = _lines(boxes, networks[:_MOST_NETWORKS])
    top = _MARGIN + len(lines) * _LABEL_PITCH
    width = 2 * _MARGIN + _BOX_WIDTH + len(lines) * _NETWORK_PITCH
    height = top + len(boxes) * _BOX_PITCH
    figure = add(parent, "figure")
    picture = add(figure, "svg", viewBox=f"0 0 {width} {height}", width=width, height=height, role="img")
    add(picture, "title", f"Topology: {counted(len(members), 'member')}, {counted(len(networks), 'network')}")
    for row in range(len(boxes)):
        attached = [column for column, line in enumerate(lines) if row in line.rows]
        if attached:
            add(picture, "path", style="wire", d=f"M{_BOX_WIDTH} {_middle(top, row)}H{_across(max(attached))}")
    for column, line in enumerate(lines):
        _network(add(picture, "g", style=line.style), line, column, top, height)
    for row, box in enumerate(boxes):
        _box(add(picture, "g"), box, _middle(top, row) - _BOX_HEIGHT // 2)
    left_out = {"member": len(members) - _MOST_BOXES, "network": len(networks) - _MOST_NETWORKS}
    rest = [counted(amount, f"more {noun}") for noun, amount in left_out.items() if amount > 0]
    if rest:
        add(figure, "figcaption", f"Not drawn: {' and '.join(rest)}.", "note")


def _lines(boxes: Sequence[Box], networks: Sequence[Row]) -> list[_Line]:
    lines = []
    for column, network in enumerate(networks):
        rows = [row for row, box in enumerate(boxes) if network["name"] in box.networks]
        label = _cut(network["name"], _LONGEST_NAME) + (" (external)" if network["external"] else "")
        lines.append(_Line(label, f"net net{column % _COLOURS}", rows))
    outward = [row for row, box in enumerate(boxes) if box.external]
    return [*lines, _Line("external networks", "net outside", outward)] if outward else lines


def _network(group: Element, line: _Line, column: int, top: int, height: int) -> None:
    """Each line starts above the one to its left, so that no label crosses a line."""
    across, start = _across(column), top - (column + 1) * _LABEL_PITCH
    add(group, "path", d=f"M{across} {start}V{height - 4}")
    add(group, "text", line.label, x=across - 7, y=start + 11, text_anchor="end")
    for row in line.rows:
        add(group, "circle", cx=across, cy=_middle(top, row), r=5)


def _box(group: Element, box: Box, top: int) -> None:
    add(group, "title", f"{box.name}: {box.detail}")
    for shift in (5, 1) if box.is_many else (1,):
        add(group, "rect", x=shift, y=top + 1 - shift, width=_BOX_WIDTH, height=_BOX_HEIGHT, rx=6)
    inside = add(group, "svg", x=12, y=top, width=_BOX_WIDTH - 16, height=_BOX_HEIGHT)  # it clips wide letters
    add(inside, "text", _cut(box.name, _LONGEST_NAME), "name", y=19)
    add(inside, "text", _cut(box.detail, _LONGEST_DETAIL), "detail", y=36)


def _across(column: int) -> int:
    return _BOX_WIDTH + (column + 1) * _NETWORK_PITCH


def _middle(top: int, row: int) -> int:
    return top + row * _BOX_PITCH + _BOX_PITCH // 2


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "\u2026"
