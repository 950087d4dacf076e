"""The steps of the role `preflight`. `onboard` begins with them too."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import partial
from typing import Any

from ansible import context
from ansible.errors import AnsibleConnectionFailure

from ..module_utils._core.reports.model import REJECTED
from ..module_utils._core.reports.terminal import catalogue_lines, totals_line
from ._destination import consumer
from ._reporting import write_reports
from ._runner import Result
from ._step import Step, as_item, skipped
from ._verdicts import Verdicts, lost
from ._wording import reworded


def require(step: Step) -> None:
    """It needs no more than its table says."""


def refuse(step: Step) -> Result:
    """If no host gets any further, the last run's report must not stay."""
    write_reports(step, [lost(step.host, "judged nothing, for a set-up error. " + " ".join(step.variables.errors))])
    return {**step.set_up_error(), "run": os.urandom(4).hex()}


def check(step: Step) -> Result:
    result = {"changed": False, "run": os.urandom(4).hex(), "hosts": list(step.task_vars["ansible_play_batch"])}
    # A long list of files is slow to set as a fact. Nothing can read it if our playbook is all that runs.
    result["runs_alone"] = list(context.CLIARGS.get("args", ())) == [f"nfv.csar.{step.role}"]
    if step.variables["spread"]:  # only hosts that answer get a share
        with suppress(AnsibleConnectionFailure):
            result["answers"] = not step.run("role_measure", {"paths": []}, is_long=False).get("failed")
    return result


def policy(step: Step) -> dict[str, Any]:
    inherited = step.inherited("csar_verify", "policy")
    nfvo = step.variables["nfvo"] or inherited.get("nfvo") or consumer(step.variables.options("publish"))
    return {**inherited, **step.variables.options("policy"), "nfvo": nfvo, "fail_on": step.variables["fail_on"]}


def _share(step: Step) -> dict[str, int]:
    """Even of one host, as the catalogue's rules are applied to all hosts' packages together."""
    hosts = step.task_vars["ansible_play_batch"] if step.variables["spread"] else ()
    sharing = [host for host in hosts if (step.registered(f"__{step.role}_checked", host) or {}).get("answers")]
    return {"index": sharing.index(step.host), "count": len(sharing)} if step.host in sharing else {"index": 0, "count": 1}


def judge(step: Step) -> Result:
    run = (step.registered(f"__{step.role}_checked") or {}).get("run")
    try:
        result = step.run("csar_preflight", {**step.variables.options("find"), **policy(step), "share": _share(step)}, warns=False)
    except AnsibleConnectionFailure as error:  # the reports must still be written
        result = {"failed": True, "lost": str(error), "packages": [lost(step.host, "was unreachable before it gave its verdicts")]}
    if "packages" not in result:
        result["set_up"] = step.explained(result["msg"], "policy", "find")
        result["packages"] = [lost(step.host, "judged nothing, for a set-up error. " + " ".join(result["set_up"]))]
    result["packages"] = [as_item(package, host=step.host) for package in result["packages"]]
    result.pop("summary", None)
    return step.kept({**result, "run": run})


def report(step: Step) -> Result:
    verdicts = Verdicts(step)
    if step.host != _spokesman(step, verdicts):
        return skipped("Another host writes the reports.")
    return step.kept(write_reports(step, verdicts.results))


def _spokesman(step: Step, verdicts: Verdicts) -> str | None:
    """The host whose task writes the reports and gives the totals. `run_once` would share its failure with all."""
    live = [host for host in verdicts.hosts if host in step.task_vars["ansible_play_batch"] and verdicts.judged(host) is not None]
    return next((host for host in live if "lost" not in (verdicts.judged(host) or {})), next(iter(live), None))


def conclude(step: Step) -> Result:
    verdicts = Verdicts(step)
    judged = verdicts.judged(step.host)
    if judged is None:
        is_left_out = verdicts.checked(step.host) and "all" not in step.task_vars["ansible_run_tags"]
        return skipped("No step of the role was chosen.") if is_left_out else step.fails("No package was judged: that task was skipped.")
    if "lost" in judged:
        return {"unreachable": True, "changed": False, "msg": judged["lost"]}
    if "set_up" in judged:
        return step.fails("Set-up error: no package was judged.", judged["set_up"])
    own, everyones = verdicts.briefly(step.host), verdicts.briefly()
    reword = partial(reworded, variables=step.variables.names_of("policy"))
    lines = catalogue_lines(own, reword, step.base_dir) if own or not everyones else ["No package fell to this host."]
    reported = step.registered(f"__{step.role}_reported") or {}
    if len(verdicts.hosts) > 1 and reported:
        lines.append(f"On all hosts: {totals_line(everyones)}")
    if reported.get("reports"):
        lines.append(f"Reports{' (not written in check mode)' * step.check_mode}: {', '.join(reported['reports'])}")
    if "msg" in reported:
        return step.fails("The reports could not be written.", [*lines, f"{step.role}_report_dir: {reported['msg']}"])
    if not everyones:
        return step.fails(f"No package was found in {step.role}_packages.", lines[1:])
    rejected = sum(package["verdict"] == REJECTED for package in own)
    if rejected:
        return step.fails(f"{rejected} of {len(own)} packages {'was' if rejected == 1 else 'were'} rejected.", lines)
    return step.says(lines)


STEPS = {"check": check, "judge": judge, "report": report, "conclude": conclude}
