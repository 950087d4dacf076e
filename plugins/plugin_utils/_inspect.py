"""The steps of the role `inspect`."""

from __future__ import annotations

from ..module_utils._core.reports.inspection import inspection_lines
from ._runner import Result
from ._step import Step, skipped
from ._wording import reworded


def require(step: Step) -> None:
    """It needs no more than its table says."""


def check(step: Step) -> Result:
    return {"changed": False}


def _has_roots(step: Step) -> bool:
    return bool(step.variables["trusted_roots"] or step.variables["trusted_roots_content"])


def read(step: Step) -> Result:
    variables = step.variables
    policy = {"require_signature": _has_roots(step), **variables.options("policy")}
    # As a share, a package is not blamed for what the rest of its catalogue would hold.
    only_this = {"paths": [variables["package"]], "patterns": [], "share": {"index": 0, "count": 1}}
    judged = step.run("csar_preflight", {**policy, **only_this}, warns=False)
    if not judged.get("packages"):
        message = judged["msg"] if "packages" not in judged else f"{variables['package']}: this is a folder. Name one package."
        return step.kept({"failed": True, "msg": message})
    (result,) = judged["packages"]
    limits = {"limits": variables["limits"]}
    if "facts" not in result and "summary" in result:  # csar_facts reads some archives that verification refuses
        facts = step.run("csar_facts", {"path": result["path"], **limits}, warns=False).get("ansible_facts", {}).get("csar")
        result.update({"facts": facts} if facts else {})
    if variables["previous"] and "facts" in result:
        changes = step.run("csar_diff", {"before": variables["previous"], "after": result["path"], **limits}, warns=False)
        if changes.get("failed"):
            return step.kept({"failed": True, "msg": changes["msg"]})
        result["changes"] = changes
    return step.kept(result)


def conclude(step: Step) -> Result:
    result = step.registered("inspect_result")
    if result is None:
        return skipped("No step of the role was chosen.")
    if "summary" not in result:
        return step.fails("Set-up error: nothing was inspected.", step.explained(result["msg"], "policy"))
    names = step.variables.names_of("policy")
    shown = {**result, "path": step.relative(result["path"])}
    lines = [reworded(line, names) for line in inspection_lines(shown, roots_given=_has_roots(step))]
    if not result["intact"]:
        return step.fails("The package is damaged, or was changed after it was made.", lines)
    return step.fails("The package was rejected.", lines) if _has_roots(step) and "msg" in result else step.says(lines)


STEPS = {"check": check, "read": read, "conclude": conclude}
