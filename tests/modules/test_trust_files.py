"""Files and folders of roots and CRLs: every form is read, and none is read in part."""

import os
from pathlib import Path

import pytest

from plugins.module_utils._core.crypto.crls import load_crls
from plugins.module_utils._core.crypto.trust_files import NothingFound
from plugins.module_utils._core.errors import FormatError
from tests.support import judges, trees
from tests.support.modules import attempt, fail, rules, run
from tests.support.packages import signed
from tests.support.pki import DER, key_bytes

README = "Lists\n-----\n\nA list starts with `-----BEGIN X509 CRL-----`.\n\n---"


def as_bundle(*options):
    return judges.call("openssl", "crl2pkcs7", *options)


FORMS = {
    "PEM": lambda path: path.read_bytes(),
    "DER": lambda path: judges.call("openssl", "crl", "-in", path, "-outform", "DER"),
    "with its text": lambda path: judges.call("openssl", "crl", "-in", path, "-text"),
    "PKCS#7": lambda path: as_bundle("-in", path),
    "PKCS#7 as DER": lambda path: as_bundle("-in", path, "-outform", "DER"),
    "from Windows": lambda path: path.read_text().replace("\n", "\r\n").encode("utf-16"),
    "with a byte-order mark": lambda path: path.read_text().encode("utf-8-sig"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_crl_counts_whole_and_fails_the_task_in_part(pki, form):
    package, whole = signed(pki.ec), FORMS[form](pki.crl(pki.intermediate, [pki.ec]))
    trees.write({"older.crl": pki.crl(pki.intermediate).read_bytes(), "latest": whole}, "crls")
    assert rules(fail("verify", path=package, crls=["crls"], **pki.trust), "error") == {"trust.revoked"}
    for length in (0, 3 if "mark" in form else 2, 20, len(whole) // 2, len(whole) - 10):
        if form == "with its text" and 0 < length < 40:
            continue  # too little to tell from any other text
        Path("crls/latest").write_bytes(whole[:length])
        result = fail("verify", path=package, crls=["crls"], fail_on="never", **pki.trust)
        assert result["msg"].startswith("crls/latest: ") and not result["trusted"], length


def test_a_bundle_cut_at_any_byte_inside_a_block_is_refused(pki):
    first, second = pki.crl(pki.root).read_bytes(), pki.crl(pki.intermediate, [pki.ec]).read_bytes()
    assert len(load_crls(first + second.rstrip(), "bundle")) == 2
    for length in range(1, len(second.rstrip())):
        for damaged in (first + second[:length], second[:length] + b"\n" + first if length > 10 else second[:length]):
            with pytest.raises(FormatError, match="cut short") as raised:
                load_crls(damaged, "bundle")
            assert not isinstance(raised.value, NothingFound)


@pytest.mark.parametrize(
    "damage",
    [
        lambda pem, der: pem + pem[40:],
        lambda pem, der: pem + pem.replace(b"M", b"!", 1),
        lambda pem, der: pem + pem[:25] + pem[90:],
        lambda pem, der: der + der,
        lambda pem, der: b"".join(pem.splitlines(keepends=True)[1:-1]),
    ],
    ids=["start lost", "not base64", "a line lost", "two in DER", "bare base64"],
)
@pytest.mark.parametrize("option", ["crls", "trusted_roots", "timestamp_roots"])
def test_damage_is_an_error_under_any_name(pki, option, damage):
    if option == "crls":
        pem, der = pki.crl(pki.root).read_bytes(), pki.crl(pki.root, encoding=DER).read_bytes()
    else:
        pem, der = pki.root.path.read_bytes(), pki.root.certificate.public_bytes(DER)
    trees.write({"good": pem, "notes.txt": damage(pem, der)}, "folder")
    for place in ("folder", "folder/notes.txt"):
        result = fail("verify", path="folder/good", **{option: [place]})
        assert result["msg"].startswith("folder/notes.txt: ")


def test_roots_as_text_must_be_whole(pki):
    text = pki.root.path.read_text()
    assert "cut short" in fail("verify", path=signed(pki.ec), trusted_roots_content=text + text[:200])["msg"]


@pytest.mark.parametrize("name", ["issuing.crl", "issuing.pem", "issuing.crl.gz", "0a1b2c3d.r0"])
def test_an_error_page_in_place_of_a_crl(pki, name):
    trees.write({"root.crl": pki.crl(pki.root).read_bytes(), name: "<html>Not found</html>"}, "crls")
    assert "holds no CRL" in fail("verify", path=signed(pki.ec), crls=["crls"], **pki.trust)["msg"]


def test_a_link_that_leads_nowhere(pki):
    trees.write({"root.crl": pki.crl(pki.root).read_bytes()}, "crls")
    os.symlink("gone", "crls/issuing")
    assert "crls/issuing" in fail("verify", path=signed(pki.ec), crls=["crls"], **pki.trust)["msg"]


def test_one_folder_may_hold_roots_crls_and_other_files(pki):
    files = {
        "root.der": pki.root.certificate.public_bytes(DER),
        "other.pem": pki.foreign_root.path.read_bytes(),
        "root.crl": pki.crl(pki.root, encoding=DER).read_bytes(),
        "issuing.pem": pki.crl(pki.intermediate).read_bytes(),
        "key.der": key_bytes(pki.foreign.key, DER),
        "request.der": judges.call("openssl", "req", "-new", "-key", pki.foreign.key_path, "-subj", "/CN=a", "-outform", "DER"),
        "README.md": README,
        ".gitkeep": "",
        "old/junk.crl": "junk",
    }
    trees.write(files, "trust")
    assert run("verify", path=signed(pki.ec), trusted_roots=["trust"], crls=["trust"])["findings"] == []


@pytest.mark.parametrize(
    ("settings", "anchors"),
    [
        ([], True),
        (["-setalias", "Root"], True),
        (["-addtrust", "codeSigning"], True),
        (["-addtrust", "anyExtendedKeyUsage", "-addreject", "serverAuth"], True),
        (["-addtrust", "codeSigning", "-addreject", "emailProtection"], True),
        (["-addtrust", "serverAuth"], False),
        (["-addreject", "codeSigning"], False),
        (["-addtrust", "anyExtendedKeyUsage", "-addreject", "codeSigning"], False),
        (["-addtrust", "codeSigning", "-addreject", "anyExtendedKeyUsage"], False),
    ],
)
def test_a_trusted_certificate_is_an_anchor_if_its_settings_allow(pki, settings, anchors):
    root = judges.call("openssl", "x509", "-in", pki.root.path, "-trustout", *settings)
    assert b"BEGIN TRUSTED CERTIFICATE" in root
    trees.write({"root.pem": root, "bundle.pem": root + pki.foreign_root.path.read_bytes()}, ".")
    alone = attempt("verify", path=signed(pki.ec), trusted_roots=["root.pem"])
    assert alone["trusted"] == attempt("verify", path="main.csar", trusted_roots=["bundle.pem"])["trusted"] == anchors
    assert anchors or "trust settings" in alone["msg"]
