"""The inspect playbook."""

import os

from tests.support import trees, zips
from tests.support.modules import run
from tests.support.packages import built, signed

INSPECT = "nfv.csar.inspect"


def test_without_roots_it_shows_the_package_and_says_that_nothing_was_verified(ansible, pki):
    package = run("build", src=trees.EXAMPLE, dest="router.csar", sign=pki.ec.signing)["dest"]
    play = ansible.run(INSPECT, inspect_package=package)
    assert "Router" in play.output and "not verified" in play.output.lower() and len(play.output.splitlines()) < 60
    assert (play.changed, os.listdir()) == (0, ["router.csar"])


def test_with_roots_and_an_earlier_release(ansible, pki):
    old, new = signed(pki.foreign, built(dest="old.csar")), signed(pki.ec, built({"Scripts/new.sh": "echo"}))
    output = ansible.run(INSPECT, inspect_package=new, inspect_previous=old, inspect_trusted_roots=pki.root.path).output
    assert "not verified" not in output.lower() and "Scripts/new.sh" in output and pki.foreign.subject in output
    assert "was rejected" in ansible.fail(INSPECT, inspect_package=old, inspect_trusted_roots=pki.root.path).output


def test_a_tampered_package_fails_without_roots_too(ansible):
    assert "digest.mismatch" in ansible.fail(INSPECT, inspect_package=zips.edit(built(), {"Scripts/install.sh": "changed"})).output
    assert "inspect_package: absent.csar: No such file" in ansible.fail(INSPECT, inspect_package="absent.csar").output
