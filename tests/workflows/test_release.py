"""The release playbook."""

import os
from pathlib import Path

import pytest

from tests.support import judges, trees
from tests.support.modules import run
from tests.support.playbooks import release_variables

RELEASE = "nfv.csar.release"


@pytest.mark.parametrize(("key", "option", "name"), [("ec", 1, "router.csar"), ("rsa", 2, "router.zip")])
def test_a_second_release_changes_nothing(ansible, pki, key, option, name):
    variables = {**release_variables(pki, getattr(pki, key), trees.EXAMPLE), "release_option": option, "release_publish_dest": "published"}
    assert ansible.run(RELEASE, "--check", **variables).changed == 1 and os.listdir() == []
    assert [ansible.run(RELEASE, *flags, **variables).changed for flags in ([], [], ["--check"])] == [3, 0, 0]
    judges.call("sha256sum", "-c", f"{name}.sha256", cwd="published")
    assert judges.judge_signed(f"published/{name}", pki.root.path)


def test_outputs_inside_the_source(ansible, pki):
    trees.write(trees.tree(), ".")
    variables = {**release_variables(pki, pki.ec, "."), "release_publish_dest": "out/published"}
    assert [ansible.run(RELEASE, **variables).changed for _run in range(2)] == [3, 0]


def test_nothing_unverified_is_published(ansible, pki):
    variables = {**release_variables(pki, pki.foreign, trees.EXAMPLE), "release_publish_dest": "published"}
    assert "trust.untrusted" in ansible.fail(RELEASE, **variables).output
    assert "valid, but not trusted" in ansible.fail(RELEASE, **variables, release_ignore=["trust.untrusted"]).output
    assert not os.path.exists("published")


def test_a_failed_step_reads_as_a_list(ansible, pki):
    source = trees.write({**trees.tree(), "Files/ChangeLog.txt": None})
    output = ansible.fail(RELEASE, **release_variables(pki, pki.ec, source)).output
    assert "- error layout.change-log" in output and '"findings"' not in output


def test_a_real_vnf(ansible, pki, practical_vnf):
    ansible.run(RELEASE, **release_variables(pki, pki.rsa, practical_vnf), release_publish_dest="published")
    result = run("verify", path="published/practical.csar", strict=True, **pki.trust)
    assert result["trusted"] and judges.judge_signed(Path("published/practical.csar"), pki.root.path) == len(result["signatures"])
