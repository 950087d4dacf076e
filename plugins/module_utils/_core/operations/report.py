"""csar_report: results of csar_verify as a file. An unchanged report is not written again."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ..errors import UsageError
from ..reports import html_report, json_report, junit_report
from ..reports.model import expecting_results, judged_packages, label, overall, totals
from ..streams.atomic import WriteOptions, resolve_destination, write_if_different
from ..text import printable

_RENDERERS = {"json": json_report.render, "junit": junit_report.render, "html": html_report.render}
_BY_EXTENSION = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}


class ReportRequest(NamedTuple):
    """The options of csar_report."""

    results: list[dict[str, Any]]
    dest: str
    format: str | None
    title: str
    fail_on: str


def report(request: ReportRequest, options: WriteOptions) -> dict[str, Any]:
    dest = resolve_destination(request.dest)
    form = request.format or _BY_EXTENSION.get(os.path.splitext(request.dest)[1].lower())
    if form is None:
        raise UsageError("the extension does not tell the format", "Set format to json, junit or html.", path=dest)
    packages = judged_packages(request.results, request.fail_on)
    with expecting_results():
        content = _RENDERERS[form](request.title, packages)
    changed = write_if_different(dest, content, options)
    result = {"changed": changed, "dest": dest, "verdict": overall(packages), "totals": totals(packages)}
    if options.diff and changed:
        verdicts = "".join(printable(f"{package['verdict']}: {label(package)}") + "\n" for package in packages)
        result["diff"] = {"after_header": dest, "before": "", "after": verdicts}
    return result
