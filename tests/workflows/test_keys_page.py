"""The commands and tasks of docs/keys.md work as they are written."""

import os
import re
import shutil
from pathlib import Path

import yaml

from tests.support import judges
from tests.support.modules import CHECKOUT, run
from tests.support.packages import built

PASSPHRASE = "correct-Horse-8841"


def blocks(language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (CHECKOUT / "docs/keys.md").read_text())


def test_from_a_new_key_to_a_trusted_package(pki, ansible):
    make_request, check_answer = blocks("sh")
    judges.call("sh", "-ec", make_request, env={**os.environ, "KEY_PASSPHRASE": PASSPHRASE})
    ca = ["-CA", pki.intermediate.path, "-CAkey", pki.intermediate.key_path, "-set_serial", "7", "-days", "365"]
    judges.call("openssl", "x509", "-req", "-in", "release.csr", "-copy_extensions", "copy", *ca, "-out", "release.pem")
    shutil.copy(pki.intermediate.path, "intermediate.pem")
    shutil.copy(pki.root.path, "root.pem")
    judges.call("sh", "-ec", check_answer)

    (with_file,), (with_vault,) = map(yaml.safe_load, blocks("yaml")[:2])
    policy = {"strict": True, "allowed_signers": ["CN=Acme Release,O=Acme"], **pki.trust}
    package = built(dest="dist/router.csar")
    run("sign", **{**with_file["nfv.csar.csar_sign"], "private_key_passphrase": PASSPHRASE})
    assert run("verify", path=package, **policy)["trusted"]

    os.remove(package)
    built(dest=package)
    Path("password").write_text("vault")
    password = ["--vault-password-file", "password"]
    assert ansible.command("ansible-vault", "encrypt", *password, "release.key").returncode == 0
    ansible.run(ansible.playbook([with_vault]), *password, vault_passphrase=PASSPHRASE)
    assert run("verify", path=package, **policy)["trusted"]
