"""From problems to the findings that a task returns: `strict`, `ignore`, clauses, order and the cap."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import TypedDict

from ..errors import Refused, UsageError
from ..package.kinds import Kind
from ..text import printable
from .rule import Level, Problem

SEVERITIES = ("error", "warning", "info", "waived")
MOST_OF_A_RULE = 100  # for each severity; a small zip can break one rule 750,000 times
_MOST_IN_SUMMARY = 10


class _Remainder(TypedDict, total=False):
    omitted: int  # only in the finding that stands for those past the cap


class Finding(_Remainder):
    """A problem as a task returns it."""

    rule: str
    severity: str
    path: str | None
    line: int | None
    clause: str | None
    message: str
    hint: str


class Strictness:
    """The options `strict` and `ignore`, which give each problem its severity."""

    def __init__(self, ignore: Collection[str] | None, *, strict: bool = False) -> None:
        self._ignore = set(ignore or ())
        self._strict = strict
        if self._ignore:
            from .registry import all_rules

            unknown = self._ignore - {rule.id for rule in all_rules()}
            if unknown:
                raise UsageError(f"ignore names no rule: {', '.join(sorted(unknown))}", "docs/rules.md lists the rule ids.")

    def _severity(self, problem: Problem) -> str:
        if problem.rule.waivable and problem.rule.id in self._ignore:
            return "waived"
        if problem.level is Level.SHALL:
            return "error" if self._strict else "warning"
        return str(problem.level.value)

    def findings(self, problems: Iterable[Problem], kind: Kind | None) -> list[Finding]:
        """Worst first, and among errors those that show tampering. Problems past the cap are counted, and not kept."""
        listed: list[tuple[str, Problem]] = []
        seen: dict[tuple[str, str], set[int]] = defaultdict(set)  # hashes, to count a repeated problem once
        last: dict[tuple[str, str], Problem] = {}
        for problem in problems:
            severity = self._severity(problem)
            group = (problem.rule.id, severity)
            known, mark = seen[group], hash((problem.message, problem.path, problem.line))
            if mark not in known:
                known.add(mark)
                if len(known) <= MOST_OF_A_RULE:
                    listed.append((severity, problem))
                    last[group] = problem
        listed.sort(key=lambda each: (SEVERITIES.index(each[0]), not each[1].rule.breaks_integrity))
        findings = []
        for severity, problem in listed:
            findings.append(_finding(problem, severity, kind))
            group = (problem.rule.id, severity)
            if problem is last[group] and len(seen[group]) > MOST_OF_A_RULE:
                findings.append(_remainder(findings[-1], len(seen[group]) - MOST_OF_A_RULE))
        return findings

    def refuse_errors(self, problems: Iterable[Problem], kind: Kind | None, headline: str) -> list[Finding]:
        """For operations that write: return the findings, or raise if any is an error."""
        findings = self.findings(problems, kind)
        if count(findings, "error"):
            errors = [finding for finding in findings if finding["severity"] == "error"]
            raise Refused("\n".join(summarise(headline, errors)), {"findings": findings})
        return findings


def _finding(problem: Problem, severity: str, kind: Kind | None) -> Finding:
    return Finding(
        rule=problem.rule.id,
        severity=severity,
        path=None if problem.path is None else printable(problem.path),
        line=problem.line,
        clause=_clause(problem, kind),
        message=printable(problem.message),
        hint=problem.hint,
    )


def _remainder(last: Finding, omitted: int) -> Finding:
    amount = "1 more finding of this rule is" if omitted == 1 else f"{omitted:,} more findings of this rule are"
    return {**last, "path": None, "line": None, "message": f"{amount} not listed", "omitted": omitted}


def _clause(problem: Problem, kind: Kind | None) -> str | None:
    specification = kind.specification if kind else "SOL004"
    number = problem.rule.clauses.get(specification)
    return f"{specification} {number}" if number else None


def count(findings: Iterable[Finding], *severities: str) -> int:
    """Those past the cap count too."""
    return sum(finding.get("omitted", 1) for finding in findings if finding["severity"] in severities)


def describe_finding(finding: Finding) -> str:
    """One line. It starts with the file unless the message names it already."""
    place = finding["path"] if finding["path"] and finding["path"] not in finding["message"] else ""
    if place and finding["line"]:
        place += f":{finding['line']}"
    return f"{place}{': ' if place else ''}{finding['message']}"


def summarise(headline: str, findings: list[Finding]) -> list[str]:
    """A short list for a terminal: the worst first, each remedy once, and no rule crowding out the others."""
    counts = {severity: count(findings, severity) for severity in ("error", "warning")}
    totals = [f"{counts[name]} {name}{'s' * (counts[name] > 1)}" for name in ("error", "warning") if counts[name]]
    lines = [f"{printable(headline)} ({', '.join(totals)})" if totals else printable(headline)]
    shown: Counter[str] = Counter()
    for finding in findings:
        if finding["severity"] in ("error", "warning") and shown[finding["rule"]] < 6 and len(lines) <= _MOST_IN_SUMMARY:
            remedy = "" if shown[finding["rule"]] else f" {finding['hint']}"
            lines.append(f"- {finding['severity']} {finding['rule']}: {describe_finding(finding)}.{remedy}")
            shown[finding["rule"]] += 1
    hidden = counts["error"] + counts["warning"] - (len(lines) - 1)
    return [*lines, f"- and {hidden} more in findings"] if hidden else lines
