"""Keys in SoftHSM, and the ways of naming them."""

import json
import os
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.serialization import PrivateFormat

from plugins.module_utils._core.crypto.token_address import TokenOptions, address_of
from tests.support import judges, modules
from tests.support.modules import attempt, fail, run
from tests.support.packages import built
from tests.support.pki import DER, key_bytes

PIN = "pin-Horse-8841"


class SoftHsm:
    """Tokens in a folder of their own. The library is loaded once, so it is started anew for each change."""

    def __init__(self, library):
        self.pkcs11 = pytest.importorskip("pkcs11")
        self.library = library
        self.options = {"library": library, "token": "release", "pin": PIN}

    def add_token(self, label):
        judges.call("softhsm2-util", "--init-token", "--free", "--label", label, "--pin", PIN, "--so-pin", "officer")
        self.pkcs11.lib(self.library).reinitialize()

    def store(self, holder, label, key_id, *, certificate_label=None, **flags):
        from pkcs11.util import ec, rsa, x509

        names = self.pkcs11.Attribute
        traditional = key_bytes(holder.key, DER, PrivateFormat.TraditionalOpenSSL)
        decoded = ec.decode_ec_private_key(traditional) if hasattr(holder.key, "curve") else rsa.decode_rsa_private_key(traditional)
        common = {names.TOKEN: True, names.ID: bytes.fromhex(key_id)}
        settings = {names[name]: value for name, value in {"SIGN": True, "PRIVATE": True, **flags}.items()}
        with self.pkcs11.lib(self.library).get_token(token_label="release").open(rw=True, user_pin=PIN) as session:
            session.create_object({**decoded, **common, **settings, names.LABEL: label})
            if certificate_label:
                certificate = x509.decode_x509_certificate(holder.certificate.public_bytes(DER))
                session.create_object({**certificate, **common, names.LABEL: certificate_label})


@pytest.fixture
def hsm(monkeypatch):
    judges.need("softhsm2-util")
    library = next(Path("/usr/lib").glob("**/softhsm/libsofthsm2.so"), None) or pytest.skip("needs the system package libsofthsm2")
    os.mkdir("tokens")
    Path("softhsm.conf").write_text(f"directories.tokendir = {os.path.abspath('tokens')}\n")
    monkeypatch.setenv("SOFTHSM2_CONF", os.path.abspath("softhsm.conf"))
    device = SoftHsm(str(library))
    device.add_token("release")
    built()
    return device


def sign(pki, pkcs11, **options):
    result = attempt("sign", src="main.csar", dest="out.csar", chain=[pki.intermediate.path], pkcs11=pkcs11, **options)
    assert PIN not in json.dumps(result)
    return result


def signer(result, pki):
    assert not result.get("failed"), result["msg"]
    assert run("verify", path=result["dest"], strict=True, **pki.trust)["trusted"]
    return result["signer"]["fingerprint"]


@pytest.mark.parametrize("always_authenticate", [False, True])
@pytest.mark.parametrize("key", ["rsa", "ec"])
def test_pkcs11(pki, hsm, key, always_authenticate):
    holder = getattr(pki, key)
    hsm.store(holder, "packages", "01", ALWAYS_AUTHENTICATE=always_authenticate)
    results = [sign(pki, {**hsm.options, "key_label": "packages"}, certificate=holder.path, option=2) for _run in range(2)]
    assert [result["changed"] for result in results] == [True, False]
    assert judges.judge_signed("out.csar", pki.root.path) == len(run("verify", path="out.csar", strict=True, **pki.trust)["signatures"])


def test_faults_are_told_apart(pki, hsm):
    hsm.store(pki.ec, "packages", "01")
    hsm.store(pki.rsa, "cipher", "02", SIGN=False)

    def message(**changes):
        return sign(pki, {**hsm.options, "key_label": "packages", **changes}, certificate=pki.rsa.path)["msg"]

    assert "PIN of the token 'release' is wrong" in message(pin="wrong-pin-77")
    assert "no token labelled 'other'" in message(token="other")
    assert "no private key labelled 'other'" in message(key_label="other")
    assert "no private key labelled 'packages' with the id 02" in message(key_id="02")
    assert "pkcs11.pin" in message(pin=None)
    assert "that may sign" in message(key_label="cipher")
    assert "does not match the certificate" in message()
    assert "Check pkcs11.library" in message(library="absent.so")


def test_keys_that_share_a_label(pki, hsm):
    holders = {"01": pki.rsa, "0a0b": pki.ec}
    for key_id, holder in holders.items():
        hsm.store(holder, "packages", key_id, certificate_label="packages")
    labelled = {**hsm.options, "key_label": "packages"}
    assert "2 private keys labelled 'packages'. Set certificate, or pkcs11.key_id to one of: 01, 0a0b." in sign(pki, labelled)["msg"]
    for key_id, holder in holders.items():
        by_certificate = sign(pki, labelled, certificate=holder.path)
        assert signer(by_certificate, pki) == holder.fingerprint
        # Unchanged, so the other key's certificate did not get into the chain.
        assert not sign(pki, {**labelled, "key_id": key_id})["changed"]
        assert not sign(pki, {**hsm.options, "key_id": key_id})["changed"]


@pytest.mark.parametrize("certificate_label", ["packages", "another label"])
def test_the_certificate_comes_from_the_token(pki, hsm, certificate_label):
    hsm.store(pki.ec, "packages", "01", certificate_label=certificate_label)
    assert signer(sign(pki, {**hsm.options, "key_label": "packages"}), pki) == pki.ec.fingerprint


def test_uris(pki, hsm):
    hsm.store(pki.ec, "my key", "01ff", certificate_label="my key")
    Path("pin.txt").write_text(PIN + "\r\n")
    for options in (
        {"uri": f"pkcs11:token=release;object=my%20key;type=private?module-path={hsm.library}&pin-value={PIN}"},
        {"uri": f"pkcs11:manufacturer=SoftHSM%20project;id=%01%FF;pin-value={PIN}", "library": hsm.library},
        {"uri": f"pkcs11:model=SoftHSM%20v2?pin-source=file://{os.path.abspath('pin.txt')}", "library": hsm.library},
        {"uri": "pkcs11:library-manufacturer=SoftHSM", "key_id": "01:FF", **hsm.options},
    ):
        assert signer(sign(pki, options), pki) == pki.ec.fingerprint
    assert "no token that pkcs11.uri names" in sign(pki, {"uri": "pkcs11:serial=0", **hsm.options})["msg"]
    wrong = sign(pki, {"uri": f"pkcs11:token=release?pin-value=x{PIN}", "library": hsm.library})
    assert "PIN of the token that pkcs11.uri names is wrong" in wrong["msg"]


def test_tokens_that_share_a_label_are_told_apart_by_serial(pki, hsm):
    hsm.store(pki.ec, "packages", "01", certificate_label="packages")
    serial = hsm.pkcs11.lib(hsm.library).get_token(token_label="release").serial.decode()
    hsm.add_token("release")
    message = sign(pki, {**hsm.options, "key_label": "packages"})["msg"]
    assert "there are 2 tokens" in message and serial in message
    assert signer(sign(pki, {**hsm.options, "uri": f"pkcs11:serial={serial}"}), pki) == pki.ec.fingerprint


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"uri": f"token=a?pin-value={PIN}"}, "does not start with pkcs11:"),
        ({"uri": f"pkcs11:token=a?pin-value=1&{PIN}=2"}, "attribute 3 of pkcs11.uri is unknown"),
        ({"uri": f"pkcs11:token=a;token=b?pin-value={PIN}"}, "repeated"),
        ({"uri": f"pkcs11:token=a?module-path=/a.so;pin-value={PIN}"}, "runs into the next"),
        ({"uri": f"pkcs11:token=a?pin-value={PIN}%"}, "stray %"),
        ({"uri": f"pkcs11:token=a?pin-value={PIN}%ff"}, "not UTF-8"),
        ({"uri": f"pkcs11:token=a?pin-value={PIN}&module-name=hsm"}, "no PKCS#11 library"),
        ({"uri": f"pkcs11:token=a?pin-value={PIN}", "pin": "other-77"}, "pkcs11.pin differs from pin-value"),
        ({"uri": f"pkcs11:type=cert?pin-value={PIN}", "library": "a.so"}, "other than a private key"),
        ({"uri": f"pkcs11:?pin-source={PIN}", "library": "a.so"}, "no readable file"),
        ({"uri": "pkcs11:?pin-source=pin.txt", "library": "a.so", "pin": PIN}, "both a PIN and a pin-source"),
        ({"library": "a.so", "token": "a", "key_id": 1}, "Put it in quotes"),
        ({"library": "a.so", "token": "a"}, "key_label, key_id, uri"),
    ],
)
def test_a_bad_address_is_explained_without_its_pin(options, said):
    result = fail("sign", src="main.csar", pkcs11=options)
    assert said in result["msg"] and PIN not in json.dumps(result)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_pin_file_as_editors_save_it(encoding):
    Path("pin").write_bytes("p\u00e4 ss\r\n".encode(encoding))
    assert address_of(TokenOptions("a.so", None, None, None, "pkcs11:?pin-source=file:pin", None)).pin == "p\u00e4 ss"


def test_a_plus_in_a_uri_is_no_blank():
    address = address_of(TokenOptions("a.so", None, None, None, "PKCS11:object=a+b&c?pin-value=1+2%26", None))
    assert (address.label, address.pin) == ("a+b&c", "1+2&")


def test_ansible_is_told_to_hide_the_uri():
    assert modules.load("csar_sign").ARGUMENT_SPEC["pkcs11"]["options"]["uri"]["no_log"]
