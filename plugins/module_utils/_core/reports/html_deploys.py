"""What a package deploys: each flavour drawn and counted, then its charts, images and requirements."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from ..package.catalogue import DESCRIPTOR_NAMES, NAMED_AS
from . import wording
from .html_elements import add, fill, note_rest, table
from .html_index import anchor
from .html_topology import Box, draw
from .model import Judged, product_of
from .wording import OPEN, Row

_MOST_FLAVOURS = 8
_MOST_ROWS = 100


def add_deploys(section: Element, package: Judged, packages: list[Judged]) -> None:
    deploys = package["deploys"] or {key: [] for key in ("flavours", "charts", "images", "requires")}
    flavours = [pair for pair in zip(deploys["flavours"], package["topology"]) if pair[1]["members"]]
    if not (flavours or deploys["charts"] or deploys["images"] or deploys["requires"] or package["problems"]):
        return
    add(section, "h3", "What it deploys")
    for problem in package["problems"]:
        add(section, "p", problem, "chip")
    for flavour, topology in flavours[:_MOST_FLAVOURS]:
        _flavour(section, flavour, topology)
    note_rest(section, len(flavours) - _MOST_FLAVOURS, "more flavours")
    if deploys["charts"] and not flavours:
        draw(add(section, "div", style="flavour"), [_chart_box(chart) for chart in deploys["charts"]], [])
    _charts(section, deploys["charts"])
    _images(section, deploys["images"])
    _requirements(section, deploys["requires"], packages)


def _flavour(section: Element, flavour: Row, topology: Row) -> None:
    vdus = flavour["vdus"]
    add(section, "h4", f"Flavour {flavour['id']}" if flavour["id"] else "Topology")
    holder = add(section, "div", style="flavour")
    by_name = {vdu["name"]: vdu for vdu in vdus}
    draw(holder, [_box(member, by_name.get(member["name"])) for member in topology["members"]], topology["networks"])
    if not vdus:
        return
    numbers = add(holder, "div", style="numbers")
    tiles = add(numbers, "div", style="tiles")
    for field, title in (("vcpus", "vCPUs"), ("memory", "Memory"), ("storage", "Storage")):
        tile = add(tiles, "div")
        add(tile, "div", f"{title} in all", "note")
        add(tile, "strong", wording.flavour_total(vdus, field))
    headings = ("VDU", "Instances", "vCPUs", "Memory", "Storage", "Image")
    for cells, vdu in table(numbers, headings, vdus, "vdus stacked", _MOST_ROWS):
        sizes = (wording.size(vdu[field]) for field in ("memory", "storage"))
        fill(cells, vdu["name"] or OPEN, wording.instances(vdu), wording.number(vdu["vcpus"]), *sizes, vdu["image"] or OPEN)
    is_open = any(None in vdu.values() for vdu in vdus)
    legend = f" {OPEN} is what the descriptor leaves open." if is_open else ""
    add(numbers, "p", f"Rows are for one instance, and totals run from the fewest instances to the most.{legend}", "note")


def _box(member: Row, vdu: Row | None) -> Box:
    name, attachments = member["name"] or OPEN, (member["networks"], member["external"])
    if vdu is None:
        return Box(name, wording.required_words(member), *attachments)
    parts = (
        vdu["vcpus"] is not None and f"{wording.number(vdu['vcpus'])} vCPU",
        vdu["memory"] is not None and wording.size(vdu["memory"]),
        wording.instances(vdu) != OPEN and f"\u00d7 {wording.instances(vdu)}",
    )
    detail = " \u00b7 ".join(part for part in parts if part) or "VDU"
    return Box(name, detail, *attachments, is_many=(vdu["max_instances"] or 0) > 1)


def _chart_box(chart: Row) -> Box:
    return Box(chart["name"] or chart["path"], f"Helm chart {chart['version'] or ''}", [], False)


def _charts(section: Element, charts: Sequence[Row]) -> None:
    if charts:
        headings = ("Helm chart", "Version", "Application", "Path")
        for cells, chart in table(section, headings, charts, "parts stacked", _MOST_ROWS):
            claims = (chart[field] or OPEN for field in ("name", "version", "app_version"))
            fill(cells, *claims, chart["path"] or "not in the package")


def _images(section: Element, images: Sequence[Row]) -> None:
    if images:
        for cells, image in table(section, ("Image", "Version", "File"), images, "parts stacked", _MOST_ROWS):
            fill(cells, image["name"] or OPEN, image["version"] or OPEN, wording.image_place(image))


def _requirements(section: Element, requires: Sequence[Row], packages: list[Judged]) -> None:
    if not requires:
        return
    products = [product_of(package) for package in packages]
    for cells, required in table(section, ("Requires", "Kind", "Package"), requires, "parts stacked", _MOST_ROWS):
        fill(cells, required["id"] or OPEN, DESCRIPTOR_NAMES.get(required["kind"], OPEN))
        kinds = [NAMED_AS.get(required["kind"])] if required["kind"] else NAMED_AS.values()
        same_id = (number for number, each in enumerate(products) if each.id and each.id == required["id"])
        number = next((each for each in same_id if NAMED_AS.get(products[each].kind or "") in kinds), None)
        if number is None:
            add(cells[2], "span", "not in this report", "note")
        else:
            title = " ".join(filter(None, (products[number].name, products[number].release)))
            add(cells[2], "a", title or required["id"], href=f"#{anchor(number)}")
