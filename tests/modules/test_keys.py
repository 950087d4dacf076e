"""Keys as companies hold them, and each way in which one can be wrong."""

import base64
import json
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric import ed25519
from cryptography.hazmat.primitives.serialization import PrivateFormat

from tests.support import judges, trees
from tests.support.modules import fail, rules, run
from tests.support.packages import built
from tests.support.pki import DER, PEM, key_bytes, key_usage
from tests.support.playbooks import Ansible

PASSPHRASE = "correct-Horse-8841"


def pkcs12(holder, *options):
    files = ["-inkey", holder.key_path, "-in", holder.path, "-certfile", holder.issuer.path]
    return judges.call("openssl", "pkcs12", "-export", *files, "-passout", f"pass:{PASSPHRASE}", *options)


def assert_signs(pki, **options):
    result = run("sign", src=built(), **options)
    assert run("verify", path=result["dest"], strict=True, **pki.trust)["trusted"]
    assert PASSPHRASE not in json.dumps(result)
    return result


@pytest.mark.parametrize("key", ["rsa", "ec"])
@pytest.mark.parametrize(
    ("encoding", "form", "passphrase"),
    [
        (PEM, PrivateFormat.PKCS8, PASSPHRASE),
        (PEM, PrivateFormat.TraditionalOpenSSL, PASSPHRASE),
        (PEM, PrivateFormat.TraditionalOpenSSL, None),
        (DER, PrivateFormat.PKCS8, PASSPHRASE),
        (DER, PrivateFormat.PKCS8, None),
        (DER, PrivateFormat.TraditionalOpenSSL, None),
    ],
)
def test_key_files(pki, key, encoding, form, passphrase):
    holder = getattr(pki, key)
    Path("key").write_bytes(key_bytes(holder.key, encoding, form, passphrase))
    result = assert_signs(pki, **{**holder.signing, "private_key": "key"}, private_key_passphrase=passphrase)
    assert result["signer"]["fingerprint"] == holder.fingerprint


@pytest.mark.parametrize("key", ["rsa", "ec"])
def test_pkcs12_brings_its_own_chain(pki, key):
    Path("key.p12").write_bytes(pkcs12(getattr(pki, key)))
    assert_signs(pki, private_key="key.p12", private_key_passphrase=PASSPHRASE)


def test_content_in_place_of_files(pki):
    assert_signs(pki, private_key_content=base64.encodebytes(pkcs12(pki.ec)).decode(), private_key_passphrase=PASSPHRASE)
    chain_first = pki.intermediate.path.read_text() + pki.ec.path.read_text()
    assert_signs(pki, private_key_content=pki.ec.key_path.read_text(), certificate_content=chain_first)


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "indented with trailing blanks": lambda text: text.replace("\n", " \t\n  ").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "legacy text before it": lambda text: ("Clé privée\n" + text).encode("cp1252"),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_pem_as_editors_save_it(pki, saved_as):
    key = key_bytes(pki.ec.key, PEM, PrivateFormat.TraditionalOpenSSL, PASSPHRASE).decode()
    texts = {"key": key, "own": pki.ec.path.read_text(), "chain": pki.intermediate.path.read_text(), "root": pki.root.path.read_text()}
    trees.write({name: SAVED_AS[saved_as](text) for name, text in texts.items()}, ".")
    run("sign", src=built(), private_key="key", private_key_passphrase=PASSPHRASE, certificate="own", chain=["chain"])
    assert run("verify", path="main.csar", trusted_roots=["root"])["trusted"]


FAULTS = {
    "the passphrase is wrong": lambda pki: (key_bytes(pki.ec.key, passphrase="another"), pki.ec),
    "Check private_key_passphrase": lambda pki: (pkcs12(pki.ec, "-passout", "pass:another"), pki.ec),
    "the private key is malformed": lambda pki: (key_bytes(pki.ec.key, DER)[:-9], pki.ec),
    "but no private key": lambda pki: (pki.ec.path.read_bytes(), pki.ec),
    "no RSA or ECDSA private key": lambda pki: (key_bytes(ed25519.Ed25519PrivateKey.generate()), pki.ec),
    "does not match the certificate": lambda pki: (key_bytes(pki.foreign.key), pki.ec),
    "expired on": lambda pki: (None, pki.issue("Old", pki.root, valid=(-30, -1))),
    "not valid before": lambda pki: (None, pki.issue("Early", pki.root, valid=(5, 90))),
    "only 1024 bits": lambda pki: (None, pki.issue("Short", pki.root, bits=1024)),
    "does not allow signatures": lambda pki: (None, pki.issue("Cipher", pki.root, extensions=[key_usage("key_agreement")])),
}


@pytest.mark.parametrize("said", FAULTS)
def test_faults_are_told_apart_before_anything_is_written(pki, said):
    key, holder = FAULTS[said](pki)
    Path("key").write_bytes(key or key_bytes(holder.key))
    package = built()
    before = trees.read(".")
    assert said in fail("sign", src=package, private_key="key", private_key_passphrase=PASSPHRASE, certificate=holder.path)["msg"]
    assert trees.read(".") == before


def test_an_encrypted_key_asks_for_its_passphrase(pki):
    content = key_bytes(pki.ec.key, passphrase=PASSPHRASE).decode()
    result = fail("sign", src=built(), private_key_content=content, certificate=pki.ec.path)
    assert "needs a passphrase" in result["msg"]
    assert content.splitlines()[1] not in json.dumps(result)


def test_a_certificate_near_its_end_gets_a_warning(pki):
    result = run("sign", src=built(), **pki.issue("Soon", pki.root, valid=(-30, 29)).signing)
    assert rules(result, "warning") == {"trust.expiring"}
    assert "expires on" in json.dumps(result["warnings"])


@pytest.fixture(scope="module")
def vaulted(pki, tmp_path_factory):
    home = tmp_path_factory.mktemp("vault")
    (home / "password").write_text("vault")
    options = ["--vault-id", f"release@{home}/password", "--output", "-"]
    return Ansible(home).command("ansible-vault", "encrypt", *options, pki.ec.key_path).stdout


@pytest.mark.parametrize("form", ["file", "file from Windows", "encrypt_string", "content", "slurped"])
def test_a_key_that_ansible_vault_encrypted_is_called_that(pki, vaulted, form):
    files = {
        "file": vaulted.encode(),
        "file from Windows": SAVED_AS["utf-16"](vaulted),
        "encrypt_string": ("key: !vault |\n  " + vaulted.replace("\n", "\n  ")).encode(),
    }
    contents = {"content": vaulted, "slurped": base64.b64encode(vaulted.encode()).decode()}
    Path("key").write_bytes(files.get(form, b""))
    key = {"private_key": "key"} if form in files else {"private_key_content": contents[form]}
    message = fail("sign", src=built(), certificate=pki.ec.path, **key)["msg"]
    assert "encrypted with Ansible Vault" in message and "private_key_content to lookup('ansible.builtin.file'" in message
