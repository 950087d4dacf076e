"""The collection as a user installs it, away from the checkout."""

import json
import os
import shutil
import tarfile
from pathlib import Path

import pytest

from tests.support import judges, trees
from tests.support.modules import CHECKOUT
from tests.support.playbooks import Ansible


def repository(folder):
    """A repository of the files as they are now, committed or not."""
    shutil.copytree(CHECKOUT, folder, ignore=shutil.ignore_patterns(".git", ".venv*", ".*_cache", ".ansible", "build", "__pycache__"))
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
        judges.call("git", *arguments, cwd=folder)
    return folder


@pytest.mark.parametrize("way", ["tarball", "git"])
def test_playbooks_run_on_a_users_own_directory(tmp_path_factory, pki, way):
    ansible = Ansible(tmp_path_factory.mktemp("ansible"))
    if way == "git":
        source = f"git+{repository(ansible.home / 'repository').as_uri()}"
    else:
        assert ansible.command("ansible-galaxy", "collection", "build", CHECKOUT, "--output-path", ansible.home).returncode == 0
        (source,) = ansible.home.glob("nfv-csar-*.tar.gz")
        with tarfile.open(source) as archive:
            tops = {name.split("/")[0] for name in archive.getnames()}
        assert tops == {
            "MANIFEST.json",
            "FILES.json",
            "LICENSE",
            "README.md",
            "CHANGELOG.md",
            "requirements.txt",
            "docs",
            "meta",
            "playbooks",
            "plugins",
            "roles",
        }
    installed = ansible.command("ansible-galaxy", "collection", "install", "--no-deps", source)
    assert installed.returncode == 0, installed.stderr

    trees.write(trees.tree(), "my-vnf")
    trees.write(
        {"my.key": pki.ec.key_path.read_bytes(), "my.pem": pki.ec.path.read_bytes(), "ca.pem": pki.intermediate.path.read_bytes()}, "keys"
    )
    release = "release_src=my-vnf release_private_key=keys/my.key release_certificate=keys/my.pem release_trusted_roots=keys/ca.pem"
    ansible.run("nfv.csar.release", "-e", f"{release} release_publish_dest=published")
    ansible.run(
        "nfv.csar.preflight", "-i", "localhost,", "-c", "local", "-e", "preflight_packages=published preflight_trusted_roots=keys/ca.pem"
    )
    assert sorted(os.listdir()) == ["dist", "keys", "my-vnf", "published", "reports"]
    assert json.loads(Path("reports/preflight.json").read_text())["totals"] == {"accepted": 1, "untrusted": 0, "rejected": 0}
