"""Runs the real ansible-playbook, away from the user's own configuration."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from .modules import CHECKOUT

BIN = Path(sys.executable).parent


class Play:
    def __init__(self, done):
        self.output = done.stdout + done.stderr
        self.ok = done.returncode == 0
        self.changed = sum(map(int, re.findall(r" changed=(\d+) ", done.stdout)))
        self.failed_hosts = set(re.findall(r"(?m)^(\S+) +: ok=.* (?:unreachable|failed)=[1-9]", done.stdout))


class Ansible:
    def __init__(self, home):
        home.mkdir(exist_ok=True)
        self.home = home
        self.collections = home / "collections"
        (home / "ansible.cfg").write_text("")
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith(("ANSIBLE_", "PYTHONDONTWRITE"))},
            "ANSIBLE_CONFIG": str(home / "ansible.cfg"),
            "ANSIBLE_HOME": str(home),
            "ANSIBLE_REMOTE_TMP": str(home / "remote"),
            "ANSIBLE_ASYNC_DIR": str(home / "async"),
            "ANSIBLE_COLLECTIONS_PATH": str(self.collections),
            "ANSIBLE_COLLECTIONS_SCAN_SYS_PATH": "false",
            "ANSIBLE_PIPELINING": "true",
            "LC_ALL": "C.UTF-8",
        }

    @classmethod
    def with_checkout(cls, home, checkout=CHECKOUT):
        ansible = cls(home)
        (ansible.collections / "ansible_collections/nfv").mkdir(parents=True)
        (ansible.collections / "ansible_collections/nfv/csar").symlink_to(checkout)
        return ansible

    def command(self, program, *arguments):
        command = [BIN / program, *arguments]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=600)

    def attempt(self, playbook, *flags, **variables):
        """CSAR_TARGET_PYTHON runs the modules on another interpreter than Ansible's."""
        if os.environ.get("CSAR_TARGET_PYTHON"):
            variables.setdefault("ansible_python_interpreter", os.environ["CSAR_TARGET_PYTHON"])
        return Play(self.command("ansible-playbook", playbook, *flags, "-e", json.dumps(variables, default=os.fspath)))

    def run(self, playbook, *flags, **variables):
        play = self.attempt(playbook, *flags, **variables)
        assert play.ok, play.output
        return play

    def fail(self, playbook, *flags, **variables):
        play = self.attempt(playbook, *flags, **variables)
        assert not play.ok, play.output
        return play

    def playbook(self, tasks, **keywords):
        path = Path("play.yml")
        path.write_text(json.dumps([{"hosts": "localhost", "gather_facts": False, "tasks": tasks, **keywords}], default=os.fspath))
        return path


def role(name, keywords=None, /, **variables):
    """A task that runs a role."""
    return {"ansible.builtin.include_role": {"name": f"nfv.csar.{name}", "apply": keywords or {}}, "vars": variables}


def saving(*names):
    """A task that writes variables into saved.json."""
    values = ", ".join(f"'{name}': {name}" for name in names)
    return {"ansible.builtin.copy": {"content": "{{ {" + values + "} | to_json }}", "dest": "saved.json"}, "changed_when": False}


def saved():
    return json.loads(Path("saved.json").read_text())


def release_variables(pki, signer, source):
    return {"release_src": source, **{f"release_{name}": value for name, value in {**signer.signing, **pki.trust}.items()}}


def raise_version(practical_vnf):
    """Make the real VNF's next release."""
    for path in Path(practical_vnf).glob("Definitions/*.yaml"):
        path.write_text(re.sub(r"(?s)(descriptor_version:.{0,80}?')1\.0'", r"\g<1>2.0'", path.read_text()))
