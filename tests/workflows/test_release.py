"""The release playbook."""

import hashlib
import json
import os
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import run
from tests.support.pki import key_bytes
from tests.support.playbooks import raise_version, release_variables, role, saved, saving

RELEASE = "nfv.csar.release"


@pytest.mark.parametrize(("key", "option", "name"), [("ec", 1, "router.csar"), ("rsa", 2, "router.zip")])
def test_a_second_release_changes_nothing(ansible, pki, key, option, name):
    variables = {**release_variables(pki, getattr(pki, key), trees.EXAMPLE), "release_option": option, "release_publish_dest": "published"}
    assert ansible.run(RELEASE, "--check", **variables).changed == 1 and os.listdir() == []
    assert [ansible.run(RELEASE, *flags, **variables).changed for flags in ([], [], ["--check"])] == [2, 0, 0]
    judges.call("sha256sum", "-c", f"{name}.sha256", cwd="published")
    assert judges.judge_signed(f"published/{name}", pki.root.path)


def test_the_working_folder_as_the_source(ansible, pki):
    trees.write({**trees.tree(), "dist/earlier.csar": "", "release.yml": "release_private_key_passphrase: hunter2\n"}, ".")
    variables = {**release_variables(pki, pki.ec, "."), "release_publish_dest": "out/published", "release_publish_name": "main.csar"}
    output = ansible.fail(RELEASE, "-e", "@release.yml", **variables).output
    assert "release.yml gives release_private_key_passphrase a clear value" in output and "with release_exclude" in output
    assert "hunter2" not in output and not os.path.exists("out")
    plays = [ansible.run(RELEASE, "-e", "release_exclude=release.yml,absent.txt", **variables) for _run in range(2)]
    assert [play.changed for play in plays] == [2, 0] and plays[0].output.count("release_exclude has absent.txt") == 1
    assert not [name for name in zips.members("out/published/main.csar") if name.startswith(("dist", "out", "release.yml"))]
    assert f"{len(trees.tree())} files" in plays[1].output


def test_an_untrusted_package_is_rejected_though_the_rule_is_waived(ansible, pki):
    variables = {**release_variables(pki, pki.foreign, trees.EXAMPLE), "release_ignore": ["trust.untrusted"]}
    for more in ({}, {"release_publish_dest": "published", "release_require_signature": False}):
        assert "valid, but not trusted" in ansible.fail(RELEASE, **variables, **more).output
    assert not os.path.exists("published")


def test_a_failed_step_reads_as_a_list(ansible, pki):
    source = trees.write({**trees.tree(), "Files/ChangeLog.txt": None})
    output = ansible.fail(RELEASE, **release_variables(pki, pki.ec, source)).output
    assert output.count("- error layout.change-log") == 1 and '"findings"' not in output


@pytest.mark.slow
def test_a_wrong_path_to_the_roots_is_no_rejection_and_check_mode_sees_it(ansible, pki):
    variables = {**release_variables(pki, pki.ec, trees.EXAMPLE), "release_publish_dest": "published"}
    for flags in (["--check"], []):
        output = ansible.fail(RELEASE, *flags, **{**variables, "release_trusted_roots": "absent.pem"}).output
        assert "Set-up error" in output and "release_trusted_roots: absent.pem: No such file" in output and "rejected" not in output
    output = ansible.fail(RELEASE, "--check", **{**variables, "release_certificate": pki.foreign.path}).output
    assert "does not match the certificate" in output


@pytest.mark.slow
@pytest.mark.parametrize(("passphrase", "option"), [("router", 1), ("1", 2)])
def test_a_passphrase_that_occurs_in_a_path_or_a_checksum(ansible, pki, passphrase, option):
    Path("key").write_bytes(key_bytes(pki.ec.key, passphrase=passphrase))
    variables = {**release_variables(pki, pki.ec, trees.EXAMPLE), "release_private_key": "key", "release_option": option}
    play = ansible.run(RELEASE, **variables, release_private_key_passphrase=passphrase, release_publish_dest="published")
    assert judges.judge_signed(f"published/router.{'csar' if option == 1 else 'zip'}", pki.root.path)
    assert passphrase == "1" or "router.csar" not in play.output


@pytest.mark.slow
def test_a_passphrase_from_ansible_vault_and_variables_of_the_users_own(ansible, pki):
    Path("key").write_bytes(key_bytes(pki.ec.key, passphrase="hunter2-4471"))
    Path("password").write_text("vault-Password-9")
    vault = ["--vault-password-file", "password"]
    encrypted = ansible.command("ansible-vault", "encrypt_string", *vault, "hunter2-4471", "--name", "release_private_key_passphrase")
    Path("secrets.yml").write_text(encrypted.stdout)
    variables = {**release_variables(pki, pki.ec, trees.EXAMPLE), "release_private_key": "key", "release_publish_dest": "published"}
    variables.update(release_group="stable-channel", release_publish_name="{{ release_verified.checksum | default('none') }}.csar")
    output = ansible.run(RELEASE, "-vvv", *vault, "-e", "@secrets.yml", **variables).output
    assert "hunter2" not in output and "release_group names no group" in output
    assert os.path.exists(f"published/{hashlib.sha256(Path('dist/router.csar').read_bytes()).hexdigest()}.csar")


@pytest.mark.slow
def test_a_role_in_a_loop_with_async_file_modes_and_its_results(ansible, pki):
    for name in "ab":
        trees.write(trees.tree(), name)
    variables = {**release_variables(pki, pki.ec, "{{ item }}"), "release_publish_dest": "published", "release_publish_mode": "0640"}
    variables.update(release_async="{{ 600 if item == 'b' else omit }}", release_option="{{ 2 if item == 'b' else '' }}")
    results = saving("release_built", "release_signed", "release_verified", "release_publication")
    defaults = {"nfv.csar.csar_build": {"mode": "0600"}}
    ansible.run(ansible.playbook([{**role("release", **variables), "loop": ["a", "b"]}, results], module_defaults=defaults))
    assert [os.stat(name).st_mode & 0o777 for name in ("published/a.csar", "published/b.zip", "dist/b.zip")] == [0o640, 0o640, 0o600]
    built, signed, verified, publication = saved().values()
    assert (Path(built["dest"]).name, Path(signed["dest"]).name, verified["trusted"]) == ("b.csar", "b.zip", True)
    assert signed["checksum"] == verified["checksum"] == publication["checksum"] != built["checksum"]


@pytest.mark.slow
@pytest.mark.parametrize("interpreter", ["own", "other"])
def test_a_module_that_dies_shows_the_cause(ansible, pki, interpreter):
    variables = release_variables(pki, pki.ec, trees.EXAMPLE)
    if interpreter == "other":
        Path("python").write_text("#!/bin/sh\necho 'libssl.so.3: no such library' >&2\nexit 127\n")
        Path("python").chmod(0o755)
        variables["ansible_python_interpreter"] = os.path.abspath("python")
    trees.write({"sitecustomize.py": "import os; os.write(2, b'libssl.so.3: no such library'); os._exit(127)"}, "site")
    output = ansible.fail(ansible.playbook([role("release", **variables)], environment={"PYTHONPATH": os.path.abspath("site")})).output
    assert "csar_build died with the status 127" in output and "libssl.so.3: no such library" in output


@pytest.mark.slow
def test_two_versions_of_a_real_vnf_in_one_folder(ansible, pki, practical_vnf):
    variables = {**release_variables(pki, pki.rsa, practical_vnf), "release_publish_dest": "published"}
    named = {**variables, "release_publish_name": "{name}-{version}.csar"}
    first = ansible.run(RELEASE, **named).output
    raise_version(practical_vnf)
    trees.write({"practical.csar": "an earlier release"}, "published")
    assert f"set release_publish_name: {json.dumps(json.dumps('{name}-{version}.csar'))[1:-1]}" in ansible.fail(RELEASE, **variables).output
    ansible.run(RELEASE, **named)
    assert f"was published at {Path('published/Node-1.0.csar').resolve().as_uri()}" in first
    for name in ("Node-1.0.csar", "Node-2.0.csar"):
        result = run("verify", path=f"published/{name}", strict=True, **pki.trust)
        assert result["trusted"] and judges.judge_signed(Path("published", name), pki.root.path) == len(result["signatures"])
