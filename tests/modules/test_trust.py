"""What makes a package intact and trusted, and what does not."""

from pathlib import Path

import pytest
from asn1crypto import cms
from asn1crypto import pem as armor
from cryptography import x509

from tests.support import judges, trees, zips
from tests.support.modules import attempt, fail, paths, rules, run
from tests.support.packages import built, signed
from tests.support.pki import DER, days

SCRIPT = "Scripts/install.sh"
LOG = "Files/ChangeLog.txt"
BEGIN = b"-----BEGIN CMS-----"


def refused(pki, path="main.csar", **options):
    result = fail("verify", path=path, **{**pki.trust, **options})
    assert not result["valid"] and not result["trusted"]
    return result


def by_openssl(signer, *options, algorithm="SHA-256"):
    files = zips.relisted(zips.members(built()), algorithm=algorithm)
    return zips.write_zip("main.csar", judges.signed_by_openssl(files, signer, *options))


TAMPERING = {
    "changed": (lambda files: {SCRIPT: "rm -rf /"}, "digest.mismatch", SCRIPT),
    "added": (lambda files: {"extra.sh": "x"}, "file.unlisted", "extra.sh"),
    "added litter": (lambda files: {"__MACOSX/._x": "x"}, "file.unlisted", "__MACOSX/._x"),
    "copied with its signature": (lambda files: {"b": files[LOG], "b.sig.cms": files[f"{LOG}.sig.cms"]}, "file.unlisted", "b"),
    "removed": (lambda files: {SCRIPT: None}, "file.missing", SCRIPT),
    "replaced by a folder": (lambda files: {SCRIPT: None, f"{SCRIPT}/": ""}, "file.missing", SCRIPT),
    "text between two BEGIN lines": (
        lambda files: {"main.mf": files["main.mf"].replace(BEGIN, BEGIN + b"\nSource: x\n" + BEGIN)},
        "manifest.trailing-data",
        "main.mf",
    ),
    "manifest edited": (lambda files: {"main.mf": files["main.mf"].replace(b"Acme", b"Evil")}, "signature.invalid", "main.mf"),
    "manifest signature stripped": (lambda files: {"main.mf": files["main.mf"].split(BEGIN)[0]}, "signature.missing", "main.mf"),
    "manifest signature swapped": (
        lambda files: {"main.mf": files["main.mf"].split(BEGIN)[0] + files[f"{LOG}.sig.cms"]},
        "signature.invalid",
        "main.mf",
    ),
    "text after the signature": (lambda files: {"main.mf": files["main.mf"] + b"Source: x\n"}, "manifest.trailing-data", "main.mf"),
    "artifact signature stripped": (lambda files: {f"{SCRIPT}.sig.cms": None}, "file.missing", f"{SCRIPT}.sig.cms"),
    "artifact signature swapped": (lambda files: {f"{SCRIPT}.sig.cms": files[f"{LOG}.sig.cms"]}, "signature.invalid", f"{SCRIPT}.sig.cms"),
    "certificate removed": (lambda files: {"main.cert": None}, "signature.invalid", "main.mf"),
}


@pytest.mark.parametrize("case", TAMPERING)
def test_tampering_fails_and_names_the_file(pki, case):
    change, rule, path = TAMPERING[case]
    zips.edit(signed(pki.ec), change(zips.members("main.csar")))
    result = refused(pki)
    assert path in paths(result, rule)
    assert f"error {rule}" in result["msg"] and path in result["msg"]
    assert not attempt("verify", path="main.csar", ignore=sorted(rules(result)), **pki.trust)["trusted"]


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda files: {"main.csar": zips.zip_bytes(zips.members(files["main.csar"]))}, "signature.invalid"),
        (lambda files: {"main.cms": None}, "signature.missing"),
        (lambda files: {"main.cms": zips.members(files["main.csar"])[f"{LOG}.sig.cms"]}, "signature.invalid"),
    ],
)
def test_tampering_with_a_wrapper(pki, change, rule):
    zips.edit(signed(pki.ec, option=2), change(zips.members("main.zip")))
    assert rules(refused(pki, "main.zip"), "error") == {rule}


def test_wrong_digests_and_signatures_cannot_be_waived(pki):
    zips.edit(signed(pki.ec), {SCRIPT: "changed"})
    result = refused(pki, ignore=["digest.mismatch", "signature.invalid"], require_signature=False)
    assert (rules(result, "error"), result["intact"]) == ({"digest.mismatch", "signature.invalid"}, False)


def test_a_foreign_root_is_not_trusted_even_from_inside_the_package(pki, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(pki.foreign_root.path))
    run("sign", src=built(), **pki.foreign.keys, chain=[pki.foreign_root.path], certificate_placement="both")
    for roots in ([pki.root.path], []):
        result = refused(pki, trusted_roots=roots)
        assert (paths(result, "trust.untrusted"), result["intact"]) == (["main.mf"], True)
        assert pki.foreign.subject in result["msg"]
    for options, severity in (({"require_signature": False}, "warning"), ({"ignore": ["trust.untrusted"]}, "waived")):
        result = run("verify", path="main.csar", **pki.trust, **options)
        assert (result["valid"], result["trusted"], rules(result, severity)) == (True, False, {"trust.untrusted"})


def test_a_root_with_the_same_name_is_not_the_root(pki):
    signed(pki.issue("Release EC", pki.issue("Root", None, ca=True)))
    assert rules(refused(pki)) == {"trust.untrusted"}


def test_a_signer_cannot_act_as_a_ca(pki):
    signed(pki.issue("Forged", pki.ec))
    assert rules(refused(pki)) == {"trust.untrusted"}


def test_roots_as_directory_bundle_der_and_text(pki):
    package = signed(pki.ec)
    root = pki.root.path.read_text()
    trees.write(
        {
            "folder/README": "no",
            "folder/root.der": pki.root.certificate.public_bytes(DER),
            "bundle": pki.foreign_root.path.read_text() + root,
        },
        ".",
    )
    for options in ({"trusted_roots": ["folder"]}, {"trusted_roots": ["bundle"]}, {"trusted_roots_content": root}):
        assert run("verify", path=package, **options)["trusted"]
    result = fail("verify", path=package, trusted_roots=["folder/README"], fail_on="never")
    assert "holds no certificate" in result["msg"] and result["trusted"] is False


def test_expiry_is_judged_at_the_time_given(pki):
    by_openssl(pki.issue("Old", pki.intermediate, valid=(-30, -1)))
    result = refused(pki)
    assert rules(result, "error") == {"trust.expired"} and "CN=Old" in result["msg"]
    assert run("verify", path="main.csar", at_time=days(-10).isoformat(), **pki.trust)["trusted"]
    assert rules(refused(pki, at_time=days(-40).isoformat()), "error") == {"trust.expired"}
    assert "RFC 3339" in refused(pki, at_time="last week")["msg"]


def test_an_expired_intermediate(pki):
    by_openssl(pki.issue("Fresh", pki.issue("Old CA", pki.root, ca=True, valid=(-30, -1))))
    assert "CN=Old CA,O=Test expired" in refused(pki)["msg"]


@pytest.mark.parametrize(
    ("crls", "errors"),
    [
        (lambda pki: [pki.crl(pki.intermediate, [pki.rsa]), pki.crl(pki.root, encoding=DER)], set()),
        (lambda pki: [pki.crl(pki.intermediate, [pki.ec])], {"trust.revoked"}),
        (lambda pki: [pki.crl(pki.root, [pki.intermediate])], {"trust.revoked"}),
        (lambda pki: [pki.crl(pki.intermediate, due=-1)], {"trust.crl-unusable"}),
        (lambda pki: [pki.crl(pki.intermediate, due=-1), pki.crl(pki.intermediate)], set()),
        (lambda pki: [pki.crl(pki.intermediate, key=pki.foreign_root.key)], {"trust.crl-unusable"}),
    ],
)
def test_crls(pki, crls, errors):
    result = attempt("verify", path=signed(pki.ec), crls=crls(pki), **pki.trust)
    assert (rules(result, "error"), result["trusted"]) == (errors, not errors)


@pytest.mark.parametrize("listed", [("root", "intermediate"), ("intermediate",), ("root", "intermediate", "ec")])
def test_listing_a_certificate_does_not_undo_its_revocation(pki, listed):
    roots = [getattr(pki, name).path for name in listed]
    assert run("verify", path=signed(pki.ec), trusted_roots=roots, crls=[pki.crl(pki.root), pki.crl(pki.intermediate)])["trusted"]
    assert rules(refused(pki, trusted_roots=roots, crls=[pki.crl(pki.root, [pki.intermediate])]), "error") == {"trust.revoked"}


def test_of_several_signers_the_trusted_one_is_named(pki):
    by_openssl(pki.foreign, "-signer", pki.ec.path, "-inkey", pki.ec.key_path, "-certfile", pki.intermediate.path)
    for root, signer in ((pki.root, pki.ec), (pki.foreign_root, pki.foreign)):
        result = run("verify", path="main.csar", trusted_roots=[root.path])
        assert result["signatures"][0]["signer"]["subject"] == signer.subject and signer.subject in result["summary"][0]


def test_allowed_signers(pki):
    package = signed(pki.ec)
    with_colons = judges.call("openssl", "x509", "-noout", "-fingerprint", "-sha256", "-in", pki.ec.path).decode()
    as_openssl = judges.call("openssl", "x509", "-noout", "-subject", "-in", pki.ec.path).decode()
    for allowed in (pki.ec.subject, [pki.rsa.subject, pki.ec.fingerprint], [with_colons], [as_openssl]):
        assert run("verify", path=package, allowed_signers=allowed, **pki.trust)["trusted"]
    for allowed in ([pki.rsa.subject], ["CN=Release EC"], ["O=Test"], [pki.intermediate.fingerprint], ""):
        assert rules(refused(pki, allowed_signers=allowed)) == {"trust.signer-not-allowed"}


@pytest.mark.parametrize(
    ("make", "rule"),
    [
        (lambda pki: by_openssl(pki.rsa, "-md", "sha1"), "trust.weak"),
        (lambda pki: by_openssl(pki.rsa, "-md", "md5"), "trust.weak"),
        (lambda pki: by_openssl(pki.issue("Short", pki.root, bits=1024)), "trust.weak"),
        (lambda pki: by_openssl(pki.issue("Long", pki.issue("Short CA", pki.root, ca=True, bits=1024))), "trust.weak"),
        (lambda pki: by_openssl(pki.ec, algorithm="MD5"), "digest.weak"),
        (lambda pki: by_openssl(pki.ec, algorithm="SHA-1"), "digest.weak"),
        (lambda pki: by_openssl(pki.recipient), "trust.key-usage"),
        (
            lambda pki: by_openssl(pki.issue("Web", pki.root, extensions=[x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.SERVER_AUTH])])),
            "trust.key-usage",
        ),
    ],
)
def test_weak_or_misused_never_yields_trusted(pki, make, rule):
    make(pki)
    assert rules(refused(pki), "error") == {rule}
    assert not run("verify", path="main.csar", ignore=[rule], **pki.trust)["trusted"]


def test_a_certificate_signed_with_sha1_is_weak(pki):
    holder = pki.issue("Resigned", pki.root)
    ca = ["-CA", pki.root.path, "-CAkey", pki.root.key_path, "-set_serial", "7"]
    request = judges.call("openssl", "req", "-new", "-key", holder.key_path, "-subj", "/CN=Resigned")
    holder.path.write_bytes(judges.call("openssl", "x509", "-req", *ca, "-sha1", input=request))
    by_openssl(holder)
    assert rules(refused(pki), "error") == {"trust.weak"}


def without_signers(signed_data):
    signed_data["signer_infos"] = []


def without(kind):
    def change(signed_data):
        signer = signed_data["signer_infos"][0]
        signer["signed_attrs"] = [each for each in signer["signed_attrs"] if each["type"].native != kind]

    return change


def other_content_type(signed_data):
    for attribute in signed_data["signer_infos"][0]["signed_attrs"]:
        if attribute["type"].native == "content_type":
            attribute["values"] = ["signed_data"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (without_signers, "no signer"),
        (without("message_digest"), "exactly one message digest"),
        (without("content_type"), "content type"),
        (other_content_type, "content type"),
        (without("signing_time"), "does not match"),
    ],
)
def test_malformed_signed_data(pki, change, said):
    files = zips.members(built())
    signature = cms.ContentInfo.load(judges.openssl_sign(files["main.mf"], pki.ec, form="DER"))
    change(signature["content"])
    zips.edit("main.csar", {"main.mf": files["main.mf"] + armor.armor("CMS", signature.dump(force=True))})
    result = refused(pki, require_signature=False)
    assert rules(result, "error") == {"signature.invalid"} and said in result["msg"]


def test_attached_content_must_be_the_manifest(pki):
    text = zips.members(built())["main.mf"]
    zips.edit("main.csar", {"main.mf": text.replace(b"Router", b"Rooter") + judges.openssl_sign(text, pki.ec, "-nodetach")})
    assert "signature.invalid" in rules(refused(pki))


def test_fail_on(pki):
    package = built()
    assert rules(run("verify", path=package, fail_on="never"), "error") == {"signature.missing"}
    assert run("verify", path=package, require_signature=False)["valid"]
    assert fail("verify", path=package, require_signature=False, fail_on="warning")["valid"]


def test_a_failure_reads_as_a_short_list_worst_first(pki):
    files = {f"Files/{number}.txt": "x" for number in range(50)}
    zips.edit(signed(pki.ec, built(files)), {**dict.fromkeys(files, "y"), ".DS_Store": ""})
    result = refused(pki)
    lines = result["msg"].splitlines()
    assert len(paths(result, "digest.mismatch")) == 50
    assert len(lines) <= 12 and lines[1].startswith("- error") and lines[-1].endswith("more in findings")
    assert lines[0].startswith(f"{Path('main.csar').resolve()} failed verification")
