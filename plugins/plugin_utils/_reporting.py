"""Writes the reports of `preflight` and `onboard`, on the controller."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ..module_utils._core.errors import CsarError, explain
from ..module_utils._core.operations.report import ReportRequest, report
from ..module_utils._core.streams.atomic import WriteOptions
from ._runner import Result
from ._step import Step
from ._wording import reworded

_EXTENSIONS = {"json": "json", "junit": "xml", "html": "html"}


def write_reports(step: Step, results: list[dict[str, Any]]) -> Result:
    """In this process, so that the results need not travel to a module and back."""
    variables, defaults = step.variables, step.runner.defaults_of("csar_report")
    start = os.path.join(step.playbook_folder, os.path.expanduser(defaults.pop("chdir", None) or ""))
    folder = os.path.join(start, os.path.expanduser(os.path.expandvars(variables["report_dir"])))
    written = []
    for form in variables["report_formats"]:
        shown = [_for_people(step, result) for result in results] if form == "html" else results
        dest = os.path.join(folder, f"preflight.{_EXTENSIONS[form]}")
        request = ReportRequest(shown, dest, form, str(variables["report_title"]), variables["fail_on"])
        try:
            if defaults:  # such as `mode`, which only a module can apply
                written.append(step.runner.run_here("csar_report", {**defaults, **request._asdict()}))
            else:
                written.append(report(request, WriteOptions(check_mode=step.check_mode, diff=step.diff)))
        except (CsarError, OSError) as error:
            written.append({"failed": True, "msg": explain(error)})
        if written[-1].get("failed"):
            return {"failed": True, "msg": written[-1]["msg"]}
    diffs = [each["diff"] for each in written if "diff" in each]
    paths = [each["dest"].removeprefix(os.path.join(os.getcwd(), "")) for each in written]
    return {"changed": any(each["changed"] for each in written), "reports": paths, **({"diff": diffs[0]} if diffs else {})}


def _for_people(step: Step, result: Mapping[str, Any]) -> dict[str, Any]:
    names, findings = step.variables.names_of("policy"), result.get("findings", ())
    hints = {hint: reworded(hint, names) for hint in {finding["hint"] for finding in findings}}
    return {**result, "findings": [{**finding, "hint": hints[finding["hint"]]} for finding in findings]}
