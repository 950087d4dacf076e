"""Start-up on a 2 KiB package: the very payload that Ansible sends to a host, against that of ping."""

import sys
from pathlib import Path

from tests.support.playbooks import Ansible

from . import inputs
from .measure import Shell, interleave, row, table

_WITHOUT_OUR_IMPORTER = """
import runpy, sys
class Hooks(list):
    def insert(self, *_arguments): pass
sys.path_hooks = Hooks(sys.path_hooks)
runpy.run_path({!r}, run_name="__main__")
"""


def start_up(pki):
    here = Path.cwd()
    ansible = Ansible.with_checkout(here / "ansible")
    ansible.environment.update(ANSIBLE_KEEP_REMOTE_FILES="true", ANSIBLE_PIPELINING="false")
    tasks = {
        "ansible.builtin.ping": {},
        "nfv.csar.csar_build": {"src": inputs.with_noise("tiny", 2048), "dest": "tiny.csar"},
        "nfv.csar.csar_sign": {"src": "tiny.csar", "dest": "signed.csar", **pki.ec.signing},
        "nfv.csar.csar_verify": {"path": "signed.csar", **pki.trust},
        "nfv.csar.csar_facts": {"path": "signed.csar"},
        "nfv.csar.csar_extract": {"src": "signed.csar", "dest": "out", **pki.trust},
        "nfv.csar.csar_publish": {"src": "signed.csar", "dest": "published"},
        "nfv.csar.csar_report": {"results": [], "dest": "report.html"},
    }
    ansible.run(ansible.playbook([{module: arguments} for module, arguments in tasks.items()]))
    names = [module.rpartition(".")[2] for module in tasks]
    jobs = {name: Shell(f"{sys.executable} {next(here.glob(f'ansible/remote/*/AnsiballZ_{name}.py'))}") for name in names}
    payload = next(here.glob("ansible/remote/*/AnsiballZ_csar_verify.py"))
    Path("twice.py").write_text(_WITHOUT_OUR_IMPORTER.format(str(payload)))
    jobs["csar_verify, compiling twice"] = Shell(f"{sys.executable} twice.py")
    interleave(7, *jobs.values())
    ping = jobs.pop("ping").seconds
    table("Start-up", "Time", f"Above `ping`, {ping:.2f} s")
    for name, job in jobs.items():
        row(f"`{name}`", f"{job.seconds:.2f} s", f"{job.seconds - ping:.2f} s")
