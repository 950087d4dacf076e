"""However a play is steered, no unverified bytes get out."""

import os
import re

import pytest

from tests.support import trees, zips
from tests.support.modules import CHECKOUT
from tests.support.packages import built, signed
from tests.support.playbooks import release_variables, role, saved, saving


def gate_of(name):
    return re.search(r"name: (Run the gate.*)", (CHECKOUT / f"roles/{name}/tasks/main.yml").read_text())[1]


@pytest.fixture(params=["release", "onboard"])
def bad(request, pki, nfvo):
    """A role, and its variables for a package of a stranger. That package lies ready, as after an earlier run."""
    signed(pki.foreign, built(dest="dist/src.csar"))
    if request.param == "release":
        return "release", {**release_variables(pki, pki.foreign, "src"), "release_publish_dest": nfvo.url, "release_publish_api": "sol005"}
    return "onboard", {"onboard_packages": "dist", "onboard_trusted_roots": pki.root.path, "onboard_dest": nfvo.url}


def test_ignore_errors_and_rescue(ansible, nfvo, bad):
    name, variables = bad
    rescued = {"block": [role(name, **variables)], "rescue": [{"ansible.builtin.debug": {"msg": "was rescued"}}]}
    play = ansible.run(ansible.playbook([rescued], roles=[{"role": f"nfv.csar.{name}", "ignore_errors": True, **variables}]))
    assert play.output.count("trust.untrusted") >= 2 and "was rescued" in play.output
    assert nfvo.requests == []


@pytest.mark.slow
@pytest.mark.parametrize("steering", ["start at the gate", "--skip-tags=verify", "--skip-tags=always", "--tags=publish"])
def test_skipped_tasks(ansible, nfvo, bad, steering):
    name, variables = bad
    flag = f"--start-at-task={gate_of(name)}" if steering.startswith("start") else steering
    ansible.fail(f"nfv.csar.{name}", flag, **variables)
    assert nfvo.requests == []


@pytest.mark.slow
def test_a_second_run_does_not_ride_on_the_first(ansible, pki, nfvo, bad):
    name, variables = bad
    good = {"onboard_packages": signed(pki.ec), **release_variables(pki, pki.ec, "src"), "release_dest": "main.csar"}
    tasks = [role(name, **{**variables, **good}), role(name, {"ignore_errors": True}, **variables)]
    results = (
        saving("release_publication", "release_verified") if name == "release" else saving("onboard_publications", "preflight_results")
    )
    ansible.run(ansible.playbook([*tasks, results]))
    publication, verdicts = saved().values()
    assert nfvo.count("PUT") == 1 and not publication["changed"]
    assert not (verdicts if name == "release" else verdicts[0])["trusted"]


def test_a_forged_verdict_does_not_open_the_gate(ansible, pki, nfvo):
    package = signed(pki.foreign)
    ansible.run(
        ansible.playbook([role("preflight", preflight_packages=package, preflight_require_signature=False), saving("preflight_results")])
    )
    forged = {"packages": [{**saved()["preflight_results"][0], "trusted": True, "findings": []}]}
    variables = {"onboard_packages": package, "onboard_trusted_roots": pki.root.path, "onboard_dest": nfvo.url}
    output = ansible.fail("nfv.csar.onboard", f"--start-at-task={gate_of('onboard')}", **variables, __onboard_judged=forged).output
    assert "1 of 1 uploads failed" in output and nfvo.requests == []


def test_a_variable_of_preflight_does_not_overrule_onboard(ansible, nfvo):
    variables = {"onboard_packages": built(), "onboard_dest": nfvo.url, "onboard_require_signature": True}
    output = ansible.fail("nfv.csar.onboard", **variables, preflight_require_signature=False, preflight_strict=True).output
    assert "signature.missing" in output and "preflight_strict does not apply" in output and nfvo.requests == []


def test_a_failed_build_does_not_publish_the_last_package(ansible, pki):
    signed(pki.ec, built(dest="dist/src.csar"))
    trees.write({"Definitions/main.yaml": "broken: ["})
    variables = {**release_variables(pki, pki.ec, "src"), "release_publish_dest": "published"}
    ansible.run(ansible.playbook([role("release", {"ignore_errors": True}, **variables)]))
    assert not os.path.exists("published")


@pytest.mark.parametrize(
    ("fault", "said"),
    [({"release_publish_dst": "out"}, "Did you mean release_publish_dest?"), ({"release_src": None}, "release_src is not set")],
)
def test_wrong_variables_stop_all_work_though_errors_are_ignored(ansible, pki, fault, said):
    variables = {**release_variables(pki, pki.ec, trees.EXAMPLE), "release_version": "1.0", "release_compresion": "store", **fault}
    play = ansible.run(ansible.playbook([role("release", {"ignore_errors": True}, **variables)]))
    assert said in play.output and "release_compression?" in play.output and "release_version" not in play.output
    assert os.listdir() == ["play.yml"] and len(play.output) < 4000


@pytest.mark.slow
def test_preflight_fails_though_its_last_task_is_skipped(ansible, pki):
    variables = {"preflight_packages": zips.edit(signed(pki.ec), {"added": ""}), "preflight_trusted_roots": pki.root.path}
    for tag in ("always", "verify"):
        ansible.fail("nfv.csar.preflight", f"--skip-tags={tag}", **variables)
