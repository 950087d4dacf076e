"""What the released collection made stays up to date, and what it promised still holds."""

import io
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest

from tests.support import judges, trees
from tests.support.modules import CHECKOUT
from tests.support.playbooks import Ansible, release_variables, role, saved, saving

RELEASED = "f444965"
SLOWER = [(2, False), (1, True), (2, True)]
RESULTS = ("release_built", "release_signed", "release_verified", "release_publication", "preflight_results", "onboard_publications")
# Their behaviour is the same, as test_interface.py cannot see: the default now depends on the tree.
WIDENED = ("csar_build option spec_version ", "role release variable release_spec_version ")


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    command = [judges.need("git"), "-c", "safe.directory=*", "archive", RELEASED]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"the git history lacks {RELEASED}")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        trees.write({member.name: tar.extractfile(member).read() for member in tar if member.isfile()}, folder)
    return folder


@pytest.fixture
def before(released, tmp_path_factory):
    return Ansible.with_checkout(tmp_path_factory.mktemp("ansible"), released)


def test_every_released_promise_is_pinned(released):
    now = set((CHECKOUT / "tests/project/interface.txt").read_text().splitlines())
    for promise in set((released / "tests/project/interface.txt").read_text().splitlines()) - now:
        assert promise.replace(" required", " default=null") in now or promise.startswith(WIDENED), promise


@pytest.mark.parametrize(("option", "encrypted"), [(1, False), *(pytest.param(*each, marks=pytest.mark.slow) for each in SLOWER)])
def test_a_release_after_an_upgrade_changes_nothing(ansible, before, pki, option, encrypted):
    source = trees.write({**trees.tree(), "Files/disk.img": bytes(range(256)) * 9000, "Files/key.txt": "secret"})
    variables = {**release_variables(pki, pki.rsa, source), "release_option": option, "release_publish_dest": "published"}
    if encrypted:
        variables["release_encrypt"] = [{"path": "Files/key.txt", "recipients": [pki.recipient.path]}]
    else:
        variables["release_metadata"] = {"vnf_release_date_time": trees.DATE}
    before.run("nfv.csar.release", **variables)
    made = trees.read(".")
    assert ansible.run("nfv.csar.release", **variables).changed == 0
    if not encrypted:
        shutil.rmtree("dist")
        assert ansible.run("nfv.csar.release", **variables).changed == 1
    assert trees.read(".") == made


@pytest.mark.slow
def test_registered_results_keep_their_keys(ansible, before, pki, nfvo):
    variables = {**release_variables(pki, pki.ec, trees.EXAMPLE), "release_publish_dest": "published"}
    variables.update(onboard_packages=["published"], onboard_trusted_roots=[pki.root.path], onboard_dest=nfvo.url)
    playbook = ansible.playbook([role("release"), role("onboard"), saving(*RESULTS)], vars=variables)
    keys = []
    for runner in (before, ansible):
        runner.run(playbook)
        results = saved()
        results.update(preflight_results=results["preflight_results"][0], onboarded=results["onboard_publications"]["results"][0])
        keys.append({(name, key) for name, result in results.items() for key in result})
    assert {key for _name, key in keys[0] - keys[1]} <= {"invocation", "ansible_parsed"}  # Ansible's own
    assert Path("reports/preflight.json").exists()
