"""The report for CI servers: a test case for each package."""

from __future__ import annotations

from xml.etree import ElementTree

from ..rules.findings import describe_finding
from ..text import printable
from .model import REJECTED, Judged, label, totals


def render(title: str, packages: list[Judged]) -> bytes:
    errors = sum(package["error"] is not None for package in packages)
    counts = {"tests": str(len(packages)), "failures": str(totals(packages)[REJECTED] - errors), "errors": str(errors)}
    suites = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(suites, "testsuite", {"name": printable(title), **counts})
    for package in packages:
        case = ElementTree.SubElement(suite, "testcase", classname="nfv.csar.preflight", name=printable(label(package)))
        lines = [printable(f"{each['severity']} {each['rule']}: {describe_finding(each)}. {each['hint']}") for each in package["findings"]]
        if package["error"] is not None:
            ElementTree.SubElement(case, "error", message=printable(package["error"]))
        elif package["verdict"] == REJECTED:
            failure = ElementTree.SubElement(case, "failure", type=printable(package["findings"][0]["rule"]), message=lines[0])
            failure.text = "\n".join(lines)
        else:
            ElementTree.SubElement(case, "system-out").text = "\n".join([package["verdict"], *lines])
    ElementTree.indent(suites)
    return bytes(ElementTree.tostring(suites, encoding="utf-8", xml_declaration=True)) + b"\n"
