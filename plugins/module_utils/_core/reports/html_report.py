"""The report for people: one page that loads nothing and runs nothing.

It is built as a tree of elements, so a stranger's text can only ever become text.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from ..package.kinds import KINDS
from ..text import printable
from .html_style import STYLE
from .model import ACCEPTED, REJECTED, UNTRUSTED, Judged, label, overall, totals

_WORDS = {ACCEPTED: "Accepted", UNTRUSTED: "Not trusted", REJECTED: "Rejected"}
_MEANINGS = {
    ACCEPTED: "Every file is covered by a trusted signature, and no rule fails.",
    UNTRUSTED: "No rule fails, but no trusted signature covers every file.",
    REJECTED: "Do not onboard this package.",
}
_MOST_ROWS = 1000


def _add(parent: Element, tag: str, text: object = None, style: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, {**attributes, **({"class": style} if style else {})})
    element.text = None if text is None else printable(str(text))
    element.tail = "\n" if tag not in ("span", "a", "td", "th") else None
    return element


def _table(parent: Element, headings: Sequence[str], rows: Sequence[Any], style: str) -> Iterable[tuple[Element, Any]]:
    table = _add(_add(parent, "div", style="scroll"), "table", style=style)
    head = _add(_add(table, "thead"), "tr")
    for heading in headings:
        _add(head, "th", heading, scope="col")
    if len(rows) > _MOST_ROWS:
        _add(parent, "p", f"And {len(rows) - _MOST_ROWS:,} more, which the JSON report lists.", "note")
    body = _add(table, "tbody")
    return [(_add(body, "tr"), row) for row in rows[:_MOST_ROWS]]


def render(title: str, packages: list[Judged]) -> bytes:
    page = Element("html", lang="en")
    head = _add(page, "head")
    _add(head, "meta", charset="utf-8")
    SubElement(head, "meta", {"http-equiv": "Content-Security-Policy", "content": "default-src 'none'; style-src 'unsafe-inline'"})
    _add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    _add(head, "title", f"{_WORDS[overall(packages)]}: {title}")
    _add(head, "style").text = STYLE
    main = _add(_add(page, "body"), "main")
    banner = _add(main, "header", style=overall(packages))
    _add(banner, "h1", _WORDS[overall(packages)])
    counts = ", ".join(f"{number} {_WORDS[verdict].lower()}" for verdict, number in totals(packages).items() if number)
    _add(banner, "p", f"{title}: {counts or 'no package was found'}")
    if len(packages) > 1:
        for row, (number, package) in _table(main, ("Verdict", "Package"), list(enumerate(packages)), "overview"):
            _add(_add(row, "td"), "span", _WORDS[package["verdict"]], f"badge {package['verdict']}")
            _add(_add(row, "td"), "a", label(package), href=f"#package-{number}")
    for number, package in enumerate(packages):
        _package(_add(main, "section", id=f"package-{number}"), package)
    return b"<!DOCTYPE html>\n" + tostring(page, encoding="unicode", method="html").encode() + b"\n"


def _package(section: Element, package: Judged) -> None:
    heading = _add(section, "h2")
    _add(heading, "span", _WORDS[package["verdict"]], f"badge {package['verdict']}")
    _add(heading, "span", os.path.basename(package["path"]) or package["host"])
    _add(section, "p", package["error"] or _MEANINGS[package["verdict"]])
    if package["error"] is None:
        _signers(section, package)
        _findings(section, package)
    _add(section, "h3", "Package")
    kind = KINDS.get(package["kind"] or "")
    facts = {
        "Location": label(package),
        "Kind": kind and f"{kind.title}, {kind.specification} {package['edition']}",
        "SHA-256": package["checksum"],
    }
    listing = _add(section, "dl")
    for name, value in (*facts.items(), *package["metadata"].items()):
        if value:
            _add(listing, "dt", name)
            _add(listing, "dd", value)
    if package["files"]:
        details = _add(section, "details")
        _add(details, "summary", f"Files ({len(package['files']):,})")
        for row, file in _table(details, ("Path", "Bytes", "Digest in the manifest"), package["files"], "files"):
            _add(row, "td", file["path"])
            _add(row, "td", f"{file['size']:,}", "number")
            _add(row, "td", file["hash"] or "none", "digest")


def _signers(section: Element, package: Judged) -> None:
    _add(section, "h3", "Signed by")
    if not package["signers"]:
        _add(section, "p", "No signature was found.")
        return
    for row, signer in _table(section, ("Signer", "Covers", "Valid until", "Signature"), package["signers"], "signers"):
        who = _add(row, "td", signer["subject"] or "unknown")
        if signer["subject"]:
            _add(who, "div", f"issued by {signer['issuer']}", "note")
            _add(who, "div", signer["fingerprint"], "digest")
        _add(row, "td", f"{signer['count']:,} artifact(s)" if signer["scope"] == "artifact" else f"the {signer['scope']}", "short")
        _add(row, "td", str(signer["not_after"] or "")[:10], "short")
        outcome = (
            ("trusted", ACCEPTED) if signer["trusted"] else ("not trusted", UNTRUSTED) if signer["verified"] else ("invalid", REJECTED)
        )
        _add(_add(row, "td"), "span", outcome[0], f"badge {outcome[1]}")


def _findings(section: Element, package: Judged) -> None:
    _add(section, "h3", "Findings")
    if not package["findings"]:
        _add(section, "p", "None.")
        return
    styles = {"error": REJECTED, "warning": UNTRUSTED}
    for row, finding in _table(section, ("Severity", "Rule and clause", "What is wrong, and the remedy"), package["findings"], "findings"):
        _add(_add(row, "td"), "span", finding["severity"], f"badge {styles.get(finding['severity'], '')}")
        _add(_add(row, "td", finding["rule"], "short"), "div", finding["clause"], "note")
        cell = _add(row, "td")
        _add(cell, "div", ":".join(str(part) for part in (finding["path"], finding["line"]) if part), "place")
        _add(cell, "div", finding["message"])
        _add(cell, "div", finding["hint"], "note")
