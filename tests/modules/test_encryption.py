"""Encrypted artifacts (SOL004 5.5)."""

import hashlib
import json
import os
import random
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import fail, rules, run
from tests.support.packages import META, built, signed
from tests.support.pki import key_bytes

NAME, SEALED, STATE = "Files/secret.bin", "Files/secret.bin.enc.cms", ".main.csar.state"
SECRET = random.Random(4).randbytes(2_500_000)


def encrypt(*holders, path=NAME):
    return {"encrypt": [{"path": path, "recipients": [holder.path for holder in holders]}]}


@pytest.mark.parametrize("size", [0, 16, len(SECRET)])
def test_openssl_decrypts_for_each_recipient(pki, size):
    package = signed(pki.ec, built({NAME: SECRET[:size]}, **encrypt(pki.recipient, pki.rsa)))
    assert run("verify", path=package, strict=True, **pki.trust)["findings"] == []
    ciphertext = zips.members(package)[SEALED]
    for holder in (pki.recipient, pki.rsa):
        key = ["-recip", holder.path, "-inkey", holder.key_path]
        assert judges.call("openssl", "cms", "-decrypt", "-binary", "-inform", "DER", *key, input=ciphertext) == SECRET[:size]
    printed = judges.call("openssl", "asn1parse", "-inform", "DER", "-dlimit", "1", input=ciphertext)
    assert b"rsaesOaep" in printed and b"aes-256-cbc" in printed


@pytest.mark.parametrize("cipher", ["-aes-128-cbc", "-aes-256-cbc", "-aes-256-gcm"])
@pytest.mark.parametrize("form", ["DER", "PEM", "SMIME"])
@pytest.mark.parametrize("options", [(), ("-stream",), ("-keyid", "-keyopt", "rsa_padding_mode:oaep")])
def test_we_decrypt_what_openssl_encrypts(pki, cipher, form, options):
    command = ["cms", "-encrypt", "-binary", cipher, "-outform", form, "-recip", pki.recipient.path, *options]
    package = signed(pki.ec, built({SEALED: judges.call("openssl", *command, input=SECRET)}))
    assert run("extract", src=package, dest="out", strict=True, **pki.trust, **pki.recipient.keys)["decrypted"] == [NAME]
    assert Path("out", NAME).read_bytes() == SECRET


def test_decrypted_files_are_private_and_idempotent(pki):
    arguments = {"src": signed(pki.ec, built({NAME: SECRET}, **encrypt(pki.recipient))), "dest": "out", "mode": "0644", **pki.trust}
    assert [run("extract", **arguments, **pki.recipient.keys)["changed"] for _run in range(2)] == [True, False]
    assert os.stat(f"out/{NAME}").st_mode & 0o777 == 0o600 and not os.path.exists(f"out/{SEALED}")
    assert SEALED in run("extract", **{**arguments, "dest": "keyless"})["files"]


@pytest.mark.parametrize("check", [False, True])
def test_a_wrong_key_leaves_nothing(pki, check):
    files = {"Files/a.txt": "for both", NAME: SECRET}
    both = encrypt(pki.recipient, pki.rsa, path="Files/a.txt")["encrypt"] + encrypt(pki.recipient)["encrypt"]
    result = fail("extract", src=signed(pki.ec, built(files, encrypt=both)), dest="deep/out", check=check, **pki.trust, **pki.rsa.keys)
    assert f"{SEALED}: the artifact is not encrypted for {pki.rsa.subject}" in result["msg"]
    assert not os.path.exists("deep")


def test_a_forged_gcm_ciphertext_leaves_nothing(pki):
    ciphertext = judges.call("openssl", "cms", "-encrypt", "-binary", "-aes-256-gcm", "-outform", "DER", pki.recipient.path, input=SECRET)
    package = signed(pki.ec, built({SEALED: ciphertext[:5000] + b"forged" + ciphertext[5006:]}))
    assert "decryption failed" in fail("extract", src=package, dest="out", **pki.trust, **pki.recipient.keys)["msg"]
    assert not os.path.exists("out")


@pytest.mark.parametrize(("name", "said"), [("...enc.cms", "no name"), ("Scripts/install.sh.enc.cms", "occurs twice")])
def test_a_decrypted_name_cannot_escape_or_overwrite(pki, name, said):
    ciphertext = judges.call("openssl", "cms", "-encrypt", "-aes256", pki.recipient.path, input=b"evil")
    assert said in fail("extract", src=signed(pki.ec, built({name: ciphertext})), dest="out", **pki.trust, **pki.recipient.keys)["msg"]


def test_the_package_reveals_nothing_of_the_plaintext(pki):
    meta = f"Entry-Definitions: Definitions/main.yaml\n\n{zips.block(NAME, SECRET).replace('Source', 'Name')}"
    trees.write({**trees.tree(), NAME: SECRET, META: meta})
    result = run("build", src="src", dest="main.csar", diff=True, **encrypt(pki.recipient))
    everything = b"".join(zips.members(signed(pki.ec, "main.csar")).values()) + json.dumps(result).encode()
    assert hashlib.sha256(SECRET).hexdigest().encode() not in everything and SECRET[:32] not in everything
    assert os.stat(STATE).st_mode & 0o777 == 0o600


def test_build_is_idempotent_without_the_recipients_key(pki):
    def changed(*holders):
        return run("build", src="src", dest="main.csar", **encrypt(*holders))["changed"]

    signed(pki.ec, built({NAME: SECRET}, **encrypt(pki.recipient)))
    assert not changed(pki.recipient)
    assert [changed(pki.rsa), changed(pki.rsa)] == [True, False]
    trees.write({NAME: SECRET[::-1]})
    assert [changed(pki.rsa), changed(pki.rsa)] == [True, False]
    for lose in (os.remove, lambda path: Path(path).write_text("{")):
        lose(STATE)
        assert [changed(pki.rsa), changed(pki.rsa)] == [True, False]
    run("build", src="src", dest="main.csar")
    assert not os.path.exists(STATE)


def test_a_state_file_of_format_1_is_read(pki):
    package = built({NAME: SECRET}, **encrypt(pki.recipient))
    digests = {"plaintext": hashlib.sha256(SECRET).hexdigest(), "ciphertext": hashlib.sha256(zips.members(package)[SEALED]).hexdigest()}
    record = {SEALED: {**digests, "recipients": [pki.recipient.fingerprint]}}
    Path(STATE).write_text(json.dumps({"format": 1, "algorithm": "sha-256", "encrypted": record}))
    assert not run("build", src="src", dest=package, **encrypt(pki.recipient))["changed"]


def test_an_encrypted_image_is_still_compared_with_the_descriptor(pki):
    trees.write({**trees.tree(), NAME: SECRET, "Definitions/main.yaml": trees.with_image(f"../{NAME}", "0" * 64)})
    assert rules(fail("build", src="src", dest="main.csar", **encrypt(pki.recipient)), "error") == {"image.checksum"}


def test_an_encrypted_private_key_may_be_packed(pki):
    assert SEALED in zips.members(built({NAME: key_bytes(pki.ec.key)}, **encrypt(pki.recipient)))


def test_what_cannot_be_encrypted(pki):
    trees.write({**trees.tree(), NAME: SECRET})
    assert "needs an RSA key" in fail("build", src="src", dest="main.csar", **encrypt(pki.ec))["msg"]
    assert "cannot be encrypted" in fail("build", src="src", dest="main.csar", **encrypt(pki.rsa, path="Definitions"))["msg"]
