"""The report for people: one page that loads nothing and runs nothing."""

from __future__ import annotations

import os
from xml.etree.ElementTree import Element, tostring

from ..package.kinds import KINDS
from ..rules.findings import count
from . import wording
from .html_changes import add_alerts, add_changes
from .html_deploys import add_deploys
from .html_elements import MOST_ROWS, VERDICT_WORDS, add, definitions, fill, fold, table, verdict_badge
from .html_index import add_index, anchor
from .html_signers import add_signers
from .html_style import STYLE
from .model import ACCEPTED, REJECTED, UNTRUSTED, Judged, label, overall, product_of, totals

_MEANINGS = {
    ACCEPTED: "Every file is covered by a trusted signature, and no rule fails.",
    UNTRUSTED: "No rule fails, but no trusted signature covers every file. All below is the package's own claim.",
    REJECTED: "Do not onboard this package.",
}
_SEVERITY_STYLES = {"error": REJECTED, "warning": UNTRUSTED}
# The packages share these rows, so that a browser still opens the page of a large catalogue.
_FILE_ROWS = 20_000
_FEWEST_FILE_ROWS = 50


def render(title: str, packages: list[Judged]) -> bytes:
    verdict = overall(packages)
    page = Element("html", lang="en")
    head = add(page, "head")
    add(head, "meta", charset="utf-8")
    add(head, "meta", http_equiv="Content-Security-Policy", content="default-src 'none'; style-src 'unsafe-inline'")
    add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    add(head, "title", f"{VERDICT_WORDS[verdict]}: {title}")
    add(head, "style").text = STYLE
    main = add(add(page, "body"), "main")
    banner = add(main, "header", style=verdict)
    add(banner, "h1", VERDICT_WORDS[verdict])
    counts = ", ".join(f"{number} {VERDICT_WORDS[each].lower()}" for each, number in totals(packages).items() if number)
    add(banner, "p", f"{title}: {counts or 'no package was found'}")
    if len(packages) > 1:
        add_index(main, packages)
    for number, package in enumerate(packages):
        _package(add(main, "section", id=anchor(number)), package, packages)
    return b"<!DOCTYPE html>\n" + tostring(page, encoding="unicode", method="html").encode() + b"\n"


def _package(section: Element, package: Judged, packages: list[Judged]) -> None:
    product, file_name = product_of(package), os.path.basename(package["path"])
    heading = add(section, "h2")
    verdict_badge(heading, package["verdict"])
    add(heading, "span", product.name or file_name or package["host"])
    if product.release:
        add(heading, "span", product.release, "release")
    if product.name:
        add(section, "p", " \u00b7 ".join(filter(None, (product.provider, file_name, package["host"]))), "note")
    add(section, "p", package["error"] or _MEANINGS[package["verdict"]], "meaning")
    add_alerts(section, package["changes"])
    if package["error"] is None:
        add_signers(section, package["signers"])
        _findings(section, package)
    add_deploys(section, package, packages)
    add_changes(section, package["changes"])
    _identity(section, package)
    _files(section, package, max(_FEWEST_FILE_ROWS, min(MOST_ROWS, _FILE_ROWS // len(packages))))


def _findings(section: Element, package: Judged) -> None:
    findings = package["findings"]
    tallies = (wording.counted(amount, each) for each in _SEVERITY_STYLES if (amount := count(findings, each)))
    add(add(section, "h3", "Findings"), "span", ", ".join(tallies), "aside")
    if not findings:
        add(section, "p", "None.")
        return
    headings = ("Severity", "Rule and clause", "What is wrong, and the remedy")
    for (severity, rule, cell), finding in table(section, headings, findings, "findings"):
        add(severity, "span", finding["severity"], f"badge {_SEVERITY_STYLES.get(finding['severity'], '')}")
        add(rule, "div", finding["rule"])
        add(rule, "div", finding["clause"], "note")
        add(cell, "div", ":".join(str(part) for part in (finding["path"], finding["line"]) if part), "place")
        add(cell, "div", finding["message"])
        add(cell, "div", finding["hint"], "note")


def _identity(section: Element, package: Judged) -> None:
    add(section, "h3", "Package")
    kind = KINDS.get(package["kind"] or "")
    rows = [
        ("Location", label(package)),
        ("Kind", kind and f"{kind.title}, {kind.specification} {package['edition']}"),
        ("Descriptor id", product_of(package).id),
        ("SHA-256", package["checksum"]),
    ]
    definitions(section, rows, digests=["SHA-256"])
    if package["metadata"]:
        metadata = list(package["metadata"].items())
        definitions(fold(section, f"Metadata ({len(metadata):,})"), metadata)


def _files(section: Element, package: Judged, most: int) -> None:
    files = package["files"]
    if files:
        holder = fold(section, f"Files ({len(files):,})")
        for cells, file in table(holder, ("Path", "Bytes", "Digest in the manifest"), files, "files", most):
            fill(cells, file["path"], f"{file['size']:,}", file["hash"] or "none")
