"""The table at the top of the page: each package's verdict, product, version, signer and first reason."""

from __future__ import annotations

import os
from xml.etree.ElementTree import Element

from ..rules.findings import describe_finding
from ..text import printable
from . import wording
from .html_changes import ALERT_WORDS
from .html_elements import add, table, verdict_badge
from .model import UNTRUSTED, Judged, product_of

_LONGEST_REASON = 180
_LONGEST_NAME = 80


def anchor(number: int) -> str:
    return f"package-{number}"


def add_index(parent: Element, packages: list[Judged]) -> None:
    headings = ("Verdict", "Product", "Version", "Signer", "First reason")
    rows = table(add(parent, "nav"), headings, list(enumerate(packages)), "index stacked")
    for (verdict, name, version, signer, reason), (number, package) in rows:
        product, file_name = product_of(package), os.path.basename(package["path"])
        verdict_badge(verdict, package["verdict"])
        title = product.name or file_name or package["host"] or "unknown"
        add(name, "a", printable(title, _LONGEST_NAME), href=f"#{anchor(number)}")
        place = (product.name and file_name, file_name and package["host"])
        add(name, "div", " on ".join(filter(None, place)), "note")
        if product.release:
            add(version, "div", printable(product.software_version or product.release, _LONGEST_NAME))
        _signer(signer, package)
        _reason(reason, package)


def _signer(cell: Element, package: Judged) -> None:
    """A name that nothing vouches for never stands alone."""
    signer = next((each for each in package["signers"] if each["scope"] != "artifact"), None)
    if signer is not None:
        name = add(cell, "div", printable(wording.common_name(signer["subject"] or "unknown"), _LONGEST_NAME))
        if signer["subject"] and not package["trusted"]:
            add(name, "div", "claimed, not proven", "note")
    elif package["kind"] or package["files"]:
        add(cell, "div", "not signed", "note")


def _reason(cell: Element, package: Judged) -> None:
    findings = [each for each in package["findings"] if each["severity"] in ("error", "warning")]
    if package["verdict"] == UNTRUSTED:  # its reason is about trust, whatever else is amiss
        about_trust = [each for each in package["findings"] if each["rule"].startswith(("trust.", "signature."))]
        text = describe_finding(about_trust[0]) if about_trust else "no trusted signature covers every file"
    else:
        text = package["error"] or (describe_finding(findings[0]) if findings else "")
    alerts = package["changes"]["alerts"] if package["changes"] else ()
    if text or alerts:
        holder = add(cell, "div")
        add(holder, "div", printable(wording.without_long_digests(text), _LONGEST_REASON))
        for alert in alerts:
            add(holder, "span", ALERT_WORDS[alert["kind"]], "chip")
