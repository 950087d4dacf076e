"""The steps of the role `onboard` that follow those of `preflight`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ..module_utils._core.package.catalogue import onboarding_order
from . import _preflight
from ._destination import is_wanted
from ._runner import Result
from ._step import Step, as_item, skipped
from ._verdicts import Verdicts

refuse = _preflight.refuse


def require(step: Step) -> None:
    if not is_wanted(step.variables.options("publish")):
        step.variables.errors.append("Set onboard_dest to the URL of the orchestrator, or onboard_keystone to take it from the catalogue.")


def publish(step: Step) -> Result:
    """Each upload is judged again by the module that sends it. This step only keeps a catalogue from arriving in part."""
    verdicts = Verdicts(step)
    if verdicts.judged(step.host) is None or not verdicts.all_pass():
        return step.kept({"failed": True, "msg": "Nothing was onboarded, as not every package has passed.", "results": []})
    options = step.variables.options("publish")
    options = {"api": "tacker" if "keystone" in options else "sol005", **options, "verify": _preflight.policy(step)}
    results = []
    for package in onboarding_order(verdicts.results):
        if package["host"] == step.host:
            result = step.run("csar_publish", {**options, "src": package["path"], "checksum": package["checksum"]}, warns=False)
            results.append(as_item(result, item=package))
    failed = any(result["failed"] for result in results)
    outcome = {"changed": any(result["changed"] for result in results), "failed": failed, "skipped": False, "results": results}
    if diffs := [result["diff"] for result in results if result.get("diff")]:
        outcome["diff"] = diffs
    return step.kept({**outcome, "msg": "One or more items failed" if failed else "All items completed"})


def _state(step: Step, result: Mapping[str, Any]) -> str:
    if result["failed"]:
        return "failed"
    if not result["changed"]:
        return "unchanged"
    return "to change" if step.check_mode else "removed" if step.variables["state"] == "absent" else "onboarded"


def conclude_publishing(step: Step) -> Result:
    publications = step.registered("onboard_publications")
    if publications is None:
        return skipped("The upload was not chosen.")
    if publications["msg"].startswith("Nothing"):
        return step.fails(publications["msg"])
    lines = []
    first_places: dict[str, str] = {}
    for result in publications["results"]:
        path = result["item"]["path"]
        name, reason, more = step.relative(path), result.get("url") or "", []
        if result["failed"]:
            reason, *more = step.explained(result["msg"].replace(f"{path}: ", ""), "publish", "policy")
            if first_places.setdefault(reason, name) != name:
                reason, more = "as above", []
        lines += [f"{_state(step, result):9} {name}: {reason}", *more]
    counts = Counter(_state(step, result) for result in publications["results"])
    lines.append(", ".join(f"{count} {state}" for state, count in counts.items()) + "." if counts else "No package fell to this host.")
    return step.fails(f"{counts['failed']} of {counts.total()} uploads failed.", lines) if counts["failed"] else step.says(lines)


STEPS = {**_preflight.STEPS, "publish": publish, "conclude_publishing": conclude_publishing}
