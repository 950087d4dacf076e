"""The report for CI servers: a test case for each package."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree import ElementTree

from ..rules.findings import Finding, describe_finding
from ..text import printable
from .model import REJECTED, Judged, label, totals
from .wording import signature_state, stamp_words


def render(title: str, packages: list[Judged]) -> bytes:
    errors = sum(package["error"] is not None for package in packages)
    counts = {"tests": str(len(packages)), "failures": str(totals(packages)[REJECTED] - errors), "errors": str(errors)}
    suites = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(suites, "testsuite", {"name": printable(title), **counts})
    for package in packages:
        case = ElementTree.SubElement(suite, "testcase", classname="nfv.csar.preflight", name=printable(label(package)))
        lines = [_line(finding) for finding in package["findings"]]
        notes = [printable(line) for line in _notes(package)]
        if package["error"] is not None:
            ElementTree.SubElement(case, "error", message=printable(package["error"]))
        elif package["verdict"] == REJECTED:
            failure = ElementTree.SubElement(case, "failure", type=printable(package["findings"][0]["rule"]), message=lines[0])
            failure.text = "\n".join([*lines, *notes])
        else:
            ElementTree.SubElement(case, "system-out").text = "\n".join([package["verdict"], *lines, *notes])
    ElementTree.indent(suites)
    return bytes(ElementTree.tostring(suites, encoding="utf-8", xml_declaration=True)) + b"\n"


def _line(finding: Finding) -> str:
    cause = describe_finding(finding)
    return printable(f"{finding['severity']} {finding['rule']}: {cause}. {finding['hint']}")


def _notes(package: Judged) -> Iterator[str]:
    """Who signed the whole package, and what changed."""
    for signer in package["signers"]:
        if signer["scope"] != "artifact":
            yield f"the {signer['scope']}'s signature ({signature_state(signer)}) names {signer['subject'] or 'an unknown signer'}"
            if signer["root"]:
                yield f"- root: {signer['root']['subject']}, SHA-256 {signer['root']['fingerprint']}"
            if signer["timestamp"]:
                yield f"- time stamp: {stamp_words(signer['timestamp'])}"
    if package["changes"]:
        yield from package["changes"]["summary"]
