"""Every module under the real ansible-playbook."""

import re
from pathlib import Path

from tests.support import trees, zips
from tests.support.packages import built


def check_run_run_check(module, arguments):
    tasks = [
        {f"nfv.csar.{module}": arguments, "check_mode": check, "diff": True, "register": f"r{at}"}
        for at, check in enumerate((True, False, False, True))
    ]
    return [*tasks, {"ansible.builtin.assert": {"that": ["r0 is changed", "r1 is changed", "r2 is not changed", "r3 is not changed"]}}]


def test_check_run_run_again_check_again(ansible, pki):
    trees.write({**trees.tree(), "secret.txt": "hidden"})
    encrypt = [{"path": "secret.txt", "recipients": [pki.recipient.path]}]
    tasks = [
        *check_run_run_check("csar_build", {"src": "src", "dest": "main.csar", "encrypt": encrypt}),
        *check_run_run_check("csar_sign", {"src": "main.csar", **pki.ec.signing}),
        *check_run_run_check("csar_sign", {"src": "main.csar", "option": 2, **pki.rsa.signing}),
        *check_run_run_check("csar_extract", {"src": "main.zip", "dest": "out", **pki.trust, **pki.recipient.keys}),
        *check_run_run_check("csar_publish", {"src": "main.zip", "dest": "published"}),
        {"nfv.csar.csar_verify": {"path": "published/main.zip", "strict": True, **pki.trust}, "register": "verdict"},
        *check_run_run_check("csar_report", {"results": ["{{ verdict }}"], "dest": "report.html"}),
        {"nfv.csar.csar_facts": {"path": "main.zip"}},
        {"ansible.builtin.assert": {"that": ["ansible_facts.csar.descriptor.version == '1.10'", "verdict.trusted"]}},
    ]
    play = ansible.run(ansible.playbook(tasks))
    assert re.search(r"(?m)^\+  Scripts/install.sh: [0-9a-f]{64}$", play.output)
    assert Path("out/secret.txt").read_text() == "hidden"


def test_a_vaulted_key_async_and_the_action_group(ansible, pki):
    Path("password").write_text("vault-Password-9")
    Path("secrets.yml").write_text("vault_key: |\n  " + pki.ec.key_path.read_text().replace("\n", "\n  "))
    assert ansible.command("ansible-vault", "encrypt", "--vault-password-file", "password", "secrets.yml").returncode == 0
    signing = {**pki.ec.signing, "private_key": None, "private_key_content": "{{ vault_key }}"}
    tasks = [
        {"nfv.csar.csar_sign": {"src": Path(built()).name, **{name: value for name, value in signing.items() if value}}},
        {"nfv.csar.csar_verify": {"path": "main.csar", **pki.trust}, "async": 600, "poll": 1},
    ]
    block = {"module_defaults": {"group/nfv.csar.csar": {"chdir": Path.cwd()}}, "block": tasks}
    play = ansible.run(ansible.playbook([block]), "-vvv", "--vault-password-file", "password", "-e", "@secrets.yml")
    assert play.changed == 1 and pki.ec.key_path.read_text().splitlines()[1] not in play.output


def test_jinja_in_metadata_stays_text(ansible):
    text = "{{ lookup('pipe', 'touch pwned') }}{{ 6 * 7 }}"
    package = built({"Definitions/main.yaml": trees.descriptor(product_name=f'"{text}"')})
    zips.edit(package, {"main.mf": zips.members(package)["main.mf"].replace(b"metadata:\n", b"metadata:\n__ansible_type: Event\n")})
    tasks = [
        {"nfv.csar.csar_facts": {"path": package}},
        {"ansible.builtin.copy": {"content": "{{ ansible_facts.csar.metadata.vnf_product_name }}", "dest": "name.txt"}},
    ]
    ansible.run(ansible.playbook(tasks))
    assert Path("name.txt").read_text() == text and not Path("pwned").exists()
