"""The preflight and onboard playbooks, on one machine and over a real sshd."""

import getpass
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import run
from tests.support.packages import signed
from tests.support.web_server import free_port, wait_for_port

PREFLIGHT, ONBOARD = "nfv.csar.preflight", "nfv.csar.onboard"
JINJA = "{{ 6 * 7 }}{{ lookup('pipe', 'touch pwned') }}"


def delivered(pki, name, kind="vnf", **identity):
    source = trees.write({**trees.tree(kind), "Definitions/main.yaml": trees.descriptor(kind, **identity)}, f"sources/{kind}")
    return signed(pki.ec, run("build", src=source, dest=f"incoming/{name}")["dest"])


def report():
    return {(Path(each["path"]).name, each["host"]): each for each in json.loads(Path("reports/preflight.json").read_text())["packages"]}


def test_all_are_judged_before_the_play_fails(ansible, pki):
    zips.edit(delivered(pki, "a-tampered.csar"), {"Scripts/install.sh": "changed", JINJA: ""})
    delivered(pki, "deeper/{{ 6 * 7 }}.csar", product_name=f'"{JINJA}"')
    trees.write({"incoming/page.zip": "<html></html>", "incoming/notes.txt": "no package"}, ".")
    variables = {"preflight_packages": ["incoming", "absent.csar"], "preflight_trusted_roots": [pki.root.path]}
    play = ansible.fail(PREFLIGHT, **variables)
    packages = report()
    assert {name: each["verdict"] for (name, _host), each in packages.items()} == {
        "a-tampered.csar": "rejected",
        "page.zip": "rejected",
        "absent.csar": "rejected",
        "{{ 6 * 7 }}.csar": "accepted",
    }
    assert packages["{{ 6 * 7 }}.csar", "localhost"]["metadata"]["vnf_product_name"] == JINJA and not Path("pwned").exists()
    assert "- error digest.mismatch: Scripts/install.sh" in play.output and JINJA in play.output and '"findings"' not in play.output
    assert ElementTree.parse("reports/preflight.xml").getroot().attrib == {"tests": "4", "failures": "2", "errors": "1"}
    assert ansible.fail(PREFLIGHT, **variables).changed == 0


def test_a_file_name_cannot_command_the_terminal(ansible):
    trees.write({"incoming/\x1b[2J.csar": ""}, ".")
    output = ansible.fail(PREFLIGHT, preflight_packages="incoming").output
    assert "[2J.csar" in output and "\x1b[2J" not in output


def test_an_empty_catalogue_does_not_pass(ansible):
    os.mkdir("incoming")
    assert "No package was found" in ansible.fail(PREFLIGHT, "-e", "preflight_packages=incoming").output


def test_onboard_sends_nothing_unless_all_pass(ansible, pki, nfvo):
    delivered(pki, "a-service.csar", "nsd")
    delivered(pki, "b-router.csar")
    zips.edit(delivered(pki, "c-radio.csar", "pnfd"), {"added": ""})
    variables = {
        "onboard_packages": ["incoming"],
        "onboard_trusted_roots": [pki.root.path],
        "onboard_dest": nfvo.url,
        "onboard_token": "bearer-4471",
    }
    ansible.fail(ONBOARD, **variables)
    assert nfvo.requests == []
    os.remove("incoming/c-radio.csar")
    assert "bearer-4471" not in ansible.run(ONBOARD, "-vvv", **variables).output
    assert [request.path for request in nfvo.requests if request.method == "POST"] == ["/vnfpkgm/v2/vnf_packages", "/nsd/v2/ns_descriptors"]
    assert ansible.run(ONBOARD, **variables).changed == 0
    delivered(pki, "b-router.csar", software_version="3.0")
    assert "other content is already published" in ansible.fail(ONBOARD, **variables).output


@pytest.fixture
def inventory():
    """Two hosts behind one sshd, which runs as the test's own user, and a third that is down."""
    program, port, folder = judges.need("sshd"), free_port(), Path("ssh").resolve()
    folder.mkdir()
    for name in ("host", "user"):
        judges.call("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name)
    if os.geteuid() == 0:
        os.makedirs("/run/sshd", exist_ok=True)
    settings = {
        "ListenAddress": f"127.0.0.1:{port}",
        "HostKey": folder / "host",
        "AuthorizedKeysFile": folder / "user.pub",
        "PidFile": "none",
    }
    (folder / "config").write_text(
        "".join(f"{name} {value}\n" for name, value in {**settings, "StrictModes": "no", "UsePAM": "no"}.items())
    )
    (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    shared = {
        "ansible_host": "127.0.0.1",
        "ansible_port": port,
        "ansible_user": getpass.getuser(),
        "ansible_private_key_file": str(folder / "user"),
        "ansible_python_interpreter": sys.executable,
        "ansible_ssh_args": f"-F none -o UserKnownHostsFile={folder}/known -o IdentitiesOnly=yes -o IdentityAgent=none",
    }
    groups = {"checkers": {"hosts": {"one": None, "two": None}}, "down": {"hosts": {"three": {"ansible_port": free_port()}}}}
    Path("inventory.json").write_text(json.dumps({"all": {"vars": shared, "children": groups}}))
    with subprocess.Popen([program, "-D", "-f", folder / "config", "-E", folder / "log"]) as process:
        try:
            wait_for_port(port, process)
            yield ["-i", "inventory.json"]
        finally:
            process.terminate()


def test_a_catalogue_is_spread_over_hosts(ansible, pki, inventory):
    for name in "abc":
        delivered(pki, f"{name}.csar")
    variables = {"preflight_packages": [os.path.abspath("incoming")], "preflight_trusted_roots_content": pki.root.path.read_text()}
    ansible.run(PREFLIGHT, *inventory, **variables, preflight_hosts="checkers", preflight_spread=True)
    assert report().keys() == {("a.csar", "one"), ("b.csar", "two"), ("c.csar", "one")}

    ansible.fail(PREFLIGHT, *inventory, **variables, preflight_hosts="all")
    verdicts = {key: each["verdict"] for key, each in report().items()}
    assert verdicts == {("", "three"): "rejected", **{(f"{name}.csar", host): "accepted" for name in "abc" for host in ("one", "two")}}
