"""Verdicts as lines for a terminal: one for each package, each reason once, and the totals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from ..rules.findings import Finding, describe_finding
from ..text import printable
from .model import ACCEPTED, REJECTED, UNTRUSTED, Judged, totals
from .wording import without_long_digests

Reword = Callable[[str], str]

_LONGEST_REASON = 200
_MOST_RULES = 20


def catalogue_lines(packages: list[Judged], reword: Reword = str, start: str = "") -> list[str]:
    """`reword` is applied to hints. Paths below the folder `start` are shown relative to it."""
    if not packages:
        return ["No package was found."]
    with_hosts = len({package["host"] for package in packages}) > 1
    lines = []
    first_places: dict[str, str] = {}
    for package in packages:
        name = _name(package, start, with_hosts)
        reason = _reason(package, reword)
        first = first_places.setdefault(reason, name)
        repeats = package["verdict"] != ACCEPTED and first != name and package["findings"]
        lines.append(f"{package['verdict']:9} {name}: {_first_finding(package)['rule'] + ', as above' if repeats else reason}")
    return [*lines, *_remedies(packages, reword), totals_line(packages)]


def totals_line(packages: list[Judged]) -> str:
    counts = totals(packages)
    parts = [f"{counts[verdict]} {verdict}" for verdict in (ACCEPTED, UNTRUSTED, REJECTED) if counts[verdict] or verdict != UNTRUSTED]
    return f"{len(packages)} package{'s' * (len(packages) != 1)}: {', '.join(parts)}."


def _name(package: Judged, start: str, with_host: bool) -> str:
    path = package["path"].removeprefix(start.rstrip("/") + "/") if start else package["path"]
    return printable(":".join(filter(None, (package["host"] if with_host or not path else None, path))), 300)


def _first_finding(package: Judged) -> Finding:
    """Findings come worst first. Of a package that passed untrusted, the reason for that counts."""
    about_trust = (each for each in package["findings"] if each["rule"].startswith(("trust.", "signature.")))
    return next(about_trust, package["findings"][0]) if package["verdict"] == UNTRUSTED else package["findings"][0]


def _reason(package: Judged, reword: Reword) -> str:
    if package["error"] is not None:
        cause = package["error"].rpartition(package["path"].rpartition("/")[2] + ": ")[2] if package["path"] else package["error"]
        return printable(reword(cause), 2 * _LONGEST_REASON)
    if package["verdict"] == ACCEPTED or not package["findings"]:
        warnings = sum(finding["severity"] == "warning" for finding in package["findings"])
        signer = f"signed by {package['signers'][0]['subject']}" if package["trusted"] and package["signers"] else "not trusted"
        return printable(signer, _LONGEST_REASON) + (f" ({warnings} warning{'s' * (warnings > 1)})" if warnings else "")
    finding = _first_finding(package)
    return f"{finding['rule']}: {_in_one_line(finding)}"


def _in_one_line(finding: Finding) -> str:
    return printable(without_long_digests(describe_finding(finding)), _LONGEST_REASON)


def _remedies(packages: list[Judged], reword: Reword) -> Iterator[str]:
    """Each rule once, however many packages break it. One that no package's line has shown gets an example."""
    shown = {_first_finding(package)["rule"] for package in packages if package["verdict"] != ACCEPTED and package["findings"]}
    examples: dict[tuple[str, str], Finding] = {}
    affected: Counter[tuple[str, str]] = Counter()
    for package in packages:
        own = {(each["severity"], each["rule"]): each for each in reversed(package["findings"]) if each["severity"] in ("error", "warning")}
        examples = {**own, **examples}
        affected.update(own.keys())
    for severity, rule in sorted(examples)[:_MOST_RULES]:
        finding, count = examples[severity, rule], affected[severity, rule]
        example = "" if rule in shown else _in_one_line(finding) + ". "
        yield f"- {severity} {rule}{f' ({count} packages)' * (count > 1)}: {example}{reword(finding['hint'])}"
    if len(examples) > _MOST_RULES:
        yield f"- and {len(examples) - _MOST_RULES} more rules"
