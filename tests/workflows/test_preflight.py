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
from tests.support.playbooks import release_variables, saved, saving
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
    assert "rejected  incoming/a-tampered.csar: digest.mismatch: Scripts/install.sh" in play.output and '"findings"' not in play.output
    assert ElementTree.parse("reports/preflight.xml").getroot().attrib == {"tests": "4", "failures": "2", "errors": "1"}
    assert ansible.fail(PREFLIGHT, **variables).changed == 0


def test_names_are_taken_literally(ansible, pki, nfvo):
    ansible.environment.update(N="1", TOKEN="s3cr3t-4471")
    os.rename(delivered(pki, "token.csar", "pnfd"), "incoming/$TOKEN.csar")
    os.rename(zips.edit(delivered(pki, "bad.csar"), {"Scripts/install.sh": "changed"}), "incoming/r$N.csar")
    delivered(pki, "r1.csar")
    variables = {"onboard_packages": "incoming", "onboard_trusted_roots": pki.root.path, "onboard_dest": nfvo.url}
    output = ansible.fail(ONBOARD, "-vvv", **variables).output
    verdicts = {name: each["verdict"] for (name, _host), each in report().items()}
    assert verdicts == {"$TOKEN.csar": "accepted", "r$N.csar": "rejected", "r1.csar": "accepted"}
    os.remove("incoming/r$N.csar")
    output += ansible.run(ONBOARD, "-vvv", **variables).output
    assert nfvo.count("PUT") == 2 and "s3cr3t" not in output + str(trees.read("reports"))


def test_forty_packages_fit_a_few_screens(ansible, pki):
    good, bad = Path(delivered(pki, "good.csar")), Path(zips.edit(delivered(pki, "bad.csar"), {"Scripts/install.sh": "changed"}))
    for number in range(19):
        for package in (good, bad):
            package.with_stem(f"{package.stem}-{number}").write_bytes(package.read_bytes())
    output = ansible.fail(PREFLIGHT, preflight_packages="incoming", preflight_trusted_roots=pki.foreign_root.path).output
    assert len(output) < 8000 and max(map(len, output.splitlines())) < 400
    assert output.count("rejected  incoming/") == 40 and "40 packages: 0 accepted, 40 rejected." in output
    assert output.count("add it to preflight_trusted_roots") == 1 and "reports/preflight.html" in output
    assert "add it to preflight_trusted_roots" in Path("reports/preflight.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ({"preflight_trusted_roots": "absent.pem"}, "preflight_trusted_roots: absent.pem: No such file"),
        ({"preflight_allowed_signer": "CN=Other", "preflight_crl": "a.crl"}, "Did you mean preflight_crls?"),
        ({"preflight_hosts": "chekcers"}, "matches no host"),
        ({"preflight_packages": " "}, "preflight_packages is not set"),
    ],
)
def test_a_set_up_error_fails_briefly_and_replaces_the_last_report(ansible, pki, fault, said):
    trees.write({"preflight.json": '{"verdict": "accepted"}'}, "reports")
    variables = {"preflight_packages": delivered(pki, "a.csar"), "preflight_trusted_roots": pki.root.path}
    output = ansible.fail(PREFLIGHT, **{**variables, **fault}).output
    assert "Set-up error" in output and said in output and "rejected" not in output and len(output) < 2500
    assert [said in each["error"] for each in report().values()] == [True]


def test_one_hosts_rejection_is_not_booked_to_another(ansible, pki):
    paths = {"one": delivered(pki, "good.csar"), "two": zips.edit(delivered(pki, "bad.csar"), {"added": ""}), "three": ""}
    hosts = {host: {"preflight_packages": str(path), "ansible_connection": "local"} for host, path in paths.items()}
    Path("inventory.json").write_text(json.dumps({"all": {"hosts": hosts}}))
    play = ansible.fail(PREFLIGHT, "-i", "inventory.json", preflight_hosts="all", preflight_trusted_roots=pki.root.path)
    assert play.failed_hosts == {"two", "three"} and "On all hosts: 3 packages: 1 accepted, 2 rejected." in play.output
    assert "--limit leaves no host" in ansible.fail(PREFLIGHT, "-i", "inventory.json", "--limit=two", preflight_hosts="one").output


def test_faults_between_the_packages_of_two_hosts_and_changes_since_a_release(ansible, pki):
    os.renames(delivered(pki, "old.csar", descriptor_version="1.0"), "running/router.csar")
    paths = {"one": delivered(pki, "a.csar"), "two": delivered(pki, "b.csar", software_version="3.0")}
    hosts = {host: {"preflight_packages": str(path), "ansible_connection": "local"} for host, path in paths.items()}
    Path("inventory.json").write_text(json.dumps({"all": {"hosts": hosts}}))
    variables = {"preflight_hosts": "all", "preflight_trusted_roots": pki.root.path, "preflight_previous": "running"}
    assert "catalogue.duplicate" in ansible.run(PREFLIGHT, "-i", "inventory.json", **variables).output
    for package in report().values():
        assert [finding["rule"][:19] for finding in package["findings"]] == ["catalogue.duplicate"]
        assert package["changes"]["files"]["changed"] == ["Definitions/main.yaml"]


@pytest.mark.slow
def test_a_later_play_reads_the_results_of_the_playbook(ansible, pki):
    variables = {"preflight_packages": delivered(pki, "a.csar"), "preflight_trusted_roots": pki.root.path}
    ansible.run(PREFLIGHT, ansible.playbook([saving("preflight_results")]), **variables)
    assert [result["trusted"] for result in saved()["preflight_results"]] == [True]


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

    assert ansible.fail(PREFLIGHT, *inventory, **variables, preflight_hosts="all").failed_hosts == {"three"}
    verdicts = {key: each["verdict"] for key, each in report().items()}
    assert verdicts == {("", "three"): "rejected", **{(f"{name}.csar", host): "accepted" for name in "abc" for host in ("one", "two")}}

    ansible.fail(PREFLIGHT, *inventory, **variables, preflight_hosts="all", preflight_spread=True)
    assert report().keys() == {("", "three"), ("a.csar", "one"), ("b.csar", "two"), ("c.csar", "one")}


@pytest.mark.slow
def test_no_host_is_reached(ansible, pki, inventory):
    trees.write({"preflight.json": '{"verdict": "accepted"}'}, "reports")
    play = ansible.fail(PREFLIGHT, *inventory, preflight_packages="incoming", preflight_hosts="down")
    assert "UNREACHABLE" in play.output and report()["", "three"]["verdict"] == "rejected"


@pytest.mark.slow
def test_a_release_on_another_host(ansible, pki, inventory):
    variables = {**release_variables(pki, pki.ec, trees.EXAMPLE), "release_base_dir": os.getcwd(), "release_publish_dest": "published"}
    assert ansible.run("nfv.csar.release", *inventory, **variables, release_hosts="one").changed == 2
    assert judges.judge_signed("published/router.csar", pki.root.path)
