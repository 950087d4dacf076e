"""What a build keeps out of a package: our own secrets, and its own output."""

import hashlib
import os

import pytest

from plugins.module_utils._core.formats.secret_variables import clear_secrets
from tests.support import trees, zips
from tests.support.modules import fail, paths, rules, run
from tests.support.packages import built

PASSPHRASE = "release_private_key_passphrase"


@pytest.mark.parametrize(
    "text",
    [
        f"{PASSPHRASE}: hunter2\n",
        f"{PASSPHRASE}: 1234\n",
        f"{PASSPHRASE}: $ecret!\n",
        f"{PASSPHRASE}: $ecret1\n",
        f'{PASSPHRASE}: !unsafe "a{{{{b"\n',
        '{\n\t"release_pkcs11": {\n\t\t"pin": "1234"\n\t}\n}',
        f"{PASSPHRASE}: >-\n  hunter2\n",
        f"mine: &it hunter2\n{PASSPHRASE}: *it\n",
        f"- hosts: all\n  vars: {{{PASSPHRASE}: 'a b'}}\n",
        f'{{\n\t"{PASSPHRASE}": "hunter2",\n\t"a": 1\n}}',
        f"[all:vars]\n{PASSPHRASE} = hunter2\n",
        f"#!/bin/sh\nansible-playbook nfv.csar.release -e {PASSPHRASE}=hunter2\n",
        f"script:\n  - ansible-playbook x -e {PASSPHRASE}=hunter2\n",
        f"\ufeff{PASSPHRASE}: hunter2\r\n",
        f"{PASSPHRASE}: hunter2\n".encode("utf-16"),
        f"{PASSPHRASE}: hunter2\nbroken: [\n",
        "release_pkcs11:\n  token: label\n  pin: 1234\n",
        "release_pkcs11: {uri: 'pkcs11:object=k?pin-value=1234'}\n",
        """[all:vars]\nrelease_pkcs11={"token": "a", "pin": "1234"}\n""",
        "onboard_oauth2: {client_id: a, client_secret: b}\n",
        "release_publish_keystone_token: gAAAA\n",
    ],
)
def test_a_clear_value_is_found(text):
    assert len(clear_secrets(zips.as_bytes(text))) == 1


@pytest.mark.parametrize(
    "text",
    [
        f'{PASSPHRASE}: "{{{{ vault_passphrase }}}}"\n',
        f"{PASSPHRASE}: !vault |\n  $ANSIBLE_VAULT;1.1;AES256\n  3031\n",
        f"{PASSPHRASE}: !vault |\n  $ANSIBLE_VAULT;1.1;AES256\n  3031\nbroken: [\n",
        f'{{"{PASSPHRASE}": {{"__ansible_vault": "$ANSIBLE_VAULT;1.1;AES256"}}}}',
        f"{PASSPHRASE}:\nrelease_src: .\n",
        f"{PASSPHRASE}: ''\n",
        f"# {PASSPHRASE}: put it here\n",
        f"my_{PASSPHRASE}: hunter2\n",
        f'ansible-playbook x -e {PASSPHRASE}="$PASSPHRASE" -e onboard_token=${{TOKEN}}\n',
        f'[all:vars]\n{PASSPHRASE}="{{{{ vault_passphrase }}}}"\n',
        f"Set `{PASSPHRASE}` to the key's passphrase.\n",
        "release_pkcs11: {token: label, pin: '{{ pin }}', uri: 'pkcs11:object=k'}\n",
        "release_pkcs11: '{{ hsm }}'\n",
    ],
)
def test_an_indirect_value_is_none(text):
    assert clear_secrets(text.encode()) == []


def test_a_variables_file_stops_a_build_even_if_dest_is_current():
    built({"release.yml": f"{PASSPHRASE}: hunter2\n"}, ignore=["secret.variable"])
    for dest in ("main.csar", "other.csar"):
        result = fail("build", src="src", dest=dest)
        assert paths(result, "secret.variable") == ["release.yml"] and "hunter2" not in str(result)
    assert not os.path.exists("other.csar")
    assert "release.yml" not in zips.members(built(exclude=["release.yml"]))


def test_a_password_in_clouds_yaml_stops_a_build():
    cloud = "clouds:\n  lab:\n    auth: {username: a%s}\n"
    built({"clouds.yaml": cloud % "", "Files/sample.yaml": cloud % ", password: hunter2"})
    trees.write({"clouds.yaml": cloud % ", password: hunter2"})
    assert paths(fail("build", src="src", dest="main.csar"), "secret.variable") == ["clouds.yaml"]


def test_the_folders_of_the_output_are_left_out():
    earlier = {"dist/main-0.9.csar": "", "dist/main-0.9.csar.sha256": "", "out/published/main.csar": ""}
    options = {"src": trees.write({**trees.tree(), **earlier}), "dest": "src/dist/main.csar", "output_folders": ["src/out/published"]}
    assert not rules(run("build", **options))
    assert not [name for name in zips.members("src/dist/main.csar") if name.startswith(("dist", "out"))]
    trees.write({"dist/notes.txt": ""})
    result = run("build", **options)
    assert (result["changed"], paths(result, "source.left-out")) == (False, ["dist/notes.txt"])


def test_an_output_folder_that_the_package_needs_is_packed_without_earlier_releases():
    descriptor = trees.with_image("../build/disk.img", hashlib.sha256(b"disk").hexdigest())
    files = {"Definitions/main.yaml": descriptor, "build/disk.img": "disk", "build/old.csar": ""}
    assert [name for name in zips.members(built(files, dest="src/build/main.csar")) if name.startswith("build/")] == ["build/disk.img"]


def test_a_usual_folder_is_packed_though_the_output_lies_in_it():
    assert "Files/notes.txt" in zips.members(built({"Files/notes.txt": ""}, dest="src/Files/main.csar"))


def test_only_an_exclude_that_matches_nothing_warns():
    trees.write({**trees.tree(), ".git/config": "", "tmp/a.o": "", "b.bak": ""})
    result = run("build", src="src", dest="src/dist/main.csar", exclude=[".git", "dist", "tmp", "tmp/a.o", "*.bak", "secrets.yml"])
    assert [finding["message"].split()[2] for finding in result["findings"]] == ["secrets.yml"]
