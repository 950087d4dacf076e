"""Which files are signatures and certificates, and what is said of those that cannot be used."""

import base64
from pathlib import Path

import pytest
from asn1crypto import cms, pem

from tests.support import judges, trees, zips
from tests.support.modules import attempt, fail, paths, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict
from tests.support.pki import DER

SCRIPT = "Scripts/install.sh"
CONTENT = trees.tree()[SCRIPT]


def strictly(pki, path="main.csar"):
    return attempt("verify", path=path, strict=True, **pki.trust)


@pytest.mark.parametrize(("suffix", "form"), [("p7s", "DER"), ("pem", "PEM"), ("pkcs7", "PEM")])
def test_a_signature_may_have_any_last_extension(pki, suffix, form):
    name = f"{SCRIPT}.sig.{suffix}"
    files = zips.members(signed(pki.ec, built({name: judges.openssl_sign(CONTENT, pki.rsa, form=form)})))
    assert [each for each in files if each.startswith(f"{SCRIPT}.")] == [name]
    assert strictly(pki)["findings"] == []
    wrong = zips.relisted({**zips.members(built()), name: judges.openssl_sign("other", pki.rsa, form=form)})
    result = strictly(pki, zips.write_zip("main.csar", judges.signed_by_openssl(wrong, pki.ec)))
    assert (paths(result, "signature.invalid"), result["trusted"]) == ([name], False)
    assert result["findings"][0]["clause"] == "SOL004 5.4"


def test_a_file_that_is_only_named_like_one_is_an_artifact(pki):
    bundle = judges.call("openssl", "crl2pkcs7", "-nocrl", "-certfile", pki.root.path)
    files = zips.members(signed(pki.ec, built({f"{SCRIPT}.sig.asc": "OpenPGP", f"{SCRIPT}.sig.pem": bundle})))
    assert {f"{SCRIPT}.sig.asc.sig.cms", f"{SCRIPT}.sig.pem.sig.cms"} <= files.keys() and strictly(pki)["findings"] == []


@pytest.mark.parametrize("name", ["Scripts/install.cert", f"{SCRIPT}.cert", "Files/alone.cert"])
@pytest.mark.parametrize("is_x509", [True, False])
def test_a_cert_that_no_signature_needs_is_an_artifact(pki, name, is_x509):
    files = zips.members(signed(pki.ec, built({name: pki.foreign.path.read_bytes() if is_x509 else "a licence"})))
    assert f"{name}.sig.cms" in files and strictly(pki)["findings"] == []
    assert not run("sign", src="main.csar", **pki.ec.signing)["changed"]
    assert not run("build", src="src", dest="main.csar")["changed"]


def resigned(pki, changes):
    files = zips.relisted({**zips.members(signed(pki.ec)), **changes})
    return zips.write_zip("main.csar", judges.signed_by_openssl(files, pki.ec))


def test_such_a_cert_without_a_signature_is_reported_as_that_alone(pki):
    own = {f"{SCRIPT}.cert": pki.ec.path.read_bytes(), "Files/ChangeLog.cert": pki.foreign.path.read_bytes()}
    result = strictly(pki, resigned(pki, own))
    assert [(finding["rule"], finding["path"]) for finding in result["findings"]] == [
        ("signature.artifact-unsigned", "Files/ChangeLog.cert")
    ]


@pytest.mark.parametrize("name", [f"{SCRIPT}.cert", "Scripts/install.cert"])
def test_a_cert_that_a_signature_needs_is_not_signed(pki, name):
    theirs = {f"{SCRIPT}.sig.cms": judges.openssl_sign(CONTENT, pki.rsa, "-nocerts"), name: pki.rsa.path.read_bytes()}
    assert f"{name}.sig.cms" not in zips.members(signed(pki.ec, built(theirs)))
    assert strictly(pki)["findings"] == []


def test_an_artifact_s_own_certificate_must_be_its_signer_s(pki):
    resigned(pki, {f"{SCRIPT}.cert": pki.foreign.path.read_bytes()})
    assert rules(strictly(pki), "error") == {"certificate.mismatch"}
    assert run("verify", path="main.csar", **pki.trust)["trusted"]


def test_a_certificate_line_must_name_a_file(pki):
    files = zips.members(built())
    files["main.mf"] = files["main.mf"].replace(f"Source: {SCRIPT}\n".encode(), f"Source: {SCRIPT}\nCertificate: gone.cert\n".encode())
    assert "certificate.missing" in rules(unsigned_verdict(zips.write_zip("main.csar", files), strict=True), "error")


def test_a_snapshot_s_artifacts_need_no_signatures(pki):
    assert strictly(pki, signed(pki.ec, built(kind="snapshot"), sign_artifacts=False))["findings"] == []


def test_a_digest_outside_the_specification_is_called_not_allowed():
    result = unsigned_verdict(zips.write_zip("main.csar", zips.relisted(zips.members(built()), algorithm="SHA-384")))
    assert "the algorithm SHA-384 is not allowed" in [finding["message"] for finding in result["findings"]]


def with_certificate_file(pki, content, listing="Source: main.cert\n\n"):
    """As ONAP's own tests sign: the manifest has no digest of the certificate file."""
    files = zips.members(built())
    files = zips.relisted({**files, META: files[META].rstrip() + b"\nETSI-Entry-Certificate: main.cert\n"})
    files["main.mf"] += listing.encode()
    return zips.write_zip("main.csar", {**judges.signed_by_openssl(files, pki.ec), "main.cert": content})


def chain_of(*holders):
    return b"".join(holder.path.read_bytes() for holder in holders)


@pytest.mark.parametrize(("listing", "rule"), [("Source: main.cert\n\n", "file.no-digest"), ("", "file.unlisted")])
def test_a_certificate_file_of_the_verified_path_needs_no_digest(pki, listing, rule):
    whole = chain_of(pki.ec, pki.intermediate, pki.root)
    for content in (chain_of(pki.ec), whole, whole.replace(b"\n", b"\r\n"), pki.ec.certificate.public_bytes(DER)):
        result = run("verify", path=with_certificate_file(pki, content, listing), **pki.trust)
        assert result["trusted"] and rule in rules(result, "warning")
    assert rule in rules(strictly(pki), "error")
    assert rule in rules(fail("verify", path="main.csar", trusted_roots=[pki.foreign_root.path], require_signature=False), "error")


SMUGGLED = {
    "another certificate": lambda pki: chain_of(pki.ec, pki.foreign_root),
    "a sibling of the signer": lambda pki: chain_of(pki.ec, pki.rsa),
    "text before": lambda pki: b"#!/bin/sh\nevil\n" + chain_of(pki.ec),
    "text between": lambda pki: chain_of(pki.ec) + b"evil\n" + chain_of(pki.intermediate),
    "text after": lambda pki: chain_of(pki.ec) + b"evil",
    "text inside": lambda pki: chain_of(pki.ec).replace(b"-----\n", b"-----\n; evil\n", 1),
    "blanks of Unicode inside": lambda pki: chain_of(pki.ec).replace(b"-----\n", "-----\n\u2003\u2002".encode(), 1),
    "another block": lambda pki: chain_of(pki.ec) + pem.armor("DATA", b"evil"),
    "bytes after the DER": lambda pki: pki.ec.certificate.public_bytes(DER) + b"evil",
    "bytes after the DER in a block": lambda pki: pem.armor("CERTIFICATE", pki.ec.certificate.public_bytes(DER) + b"evil"),
    "a bundle": lambda pki: judges.call("openssl", "crl2pkcs7", "-nocrl", "-certfile", pki.ec.path),
    "nothing": lambda pki: b"",
}


@pytest.mark.parametrize("case", SMUGGLED)
def test_anything_else_in_it_needs_one(pki, case):
    package = with_certificate_file(pki, SMUGGLED[case](pki))
    assert rules(fail("verify", path=package, **pki.trust), "error") == {"file.no-digest"}
    assert not run("verify", path=package, ignore=["file.no-digest"], **pki.trust)["trusted"]


def test_no_other_file_is_excused(pki):
    zips.edit(with_certificate_file(pki, chain_of(pki.ec)), {"other.cert": chain_of(pki.ec)})
    result = fail("verify", path="main.csar", **pki.trust)
    assert (paths(result, "file.unlisted"), result["trusted"]) == (["other.cert"], False)


def by_cms(pki, *options):
    return judges.call("openssl", "cms", "-sign", "-in", "main.csar", "-signer", pki.ec.path, "-inkey", pki.ec.key_path, *options)


def by_dgst(holder):
    return judges.call("openssl", "dgst", "-sha256", "-sign", holder.key_path, "main.csar")


SLIPS = {
    "text mode": ("needs -binary", lambda pki: by_cms(pki, "-outform", "PEM")),
    "text mode without attributes": ("needs -binary", lambda pki: by_cms(pki, "-outform", "DER", "-noattr")),
    "S/MIME": ("needs -outform PEM", lambda pki: by_cms(pki, "-binary")),
    "S/MIME of a large package": ("needs -outform PEM", lambda pki: by_cms(pki, "-binary") + bytes(5 << 20)),
    "bare RSA": ("openssl dgst", lambda pki: by_dgst(pki.rsa)),
    "bare ECDSA": ("openssl dgst", lambda pki: by_dgst(pki.ec)),
    "bare, in base64": ("openssl dgst", lambda pki: base64.encodebytes(by_dgst(pki.rsa))),
    "OpenPGP": ("OpenPGP", lambda pki: b"-----BEGIN PGP SIGNATURE-----\n"),
    "no slip": ("other content", lambda pki: judges.openssl_sign("other", pki.ec)),
}


@pytest.mark.parametrize("case", SLIPS)
def test_a_slip_in_signing_a_wrapper_is_named(pki, case):
    said, make = SLIPS[case]
    csar = Path(built({"Files/long.txt": "x" * 5000 + "\r\n\n"}, compression="store")).read_bytes()
    result = fail("verify", path=zips.write_zip("main.zip", {"main.csar": csar, "main.cms": make(pki)}), **pki.trust)
    (error,) = [finding for finding in result["findings"] if finding["severity"] == "error"]
    assert (error["rule"], result["trusted"]) == ("signature.invalid", False) and said in error["message"]
    assert ("new copy" in error["hint"]) == (case == "no slip")


def relabelled(signature, algorithm):
    parsed = cms.ContentInfo.load(pem.unarmor(signature)[2])
    parsed["content"]["signer_infos"][0]["signature_algorithm"] = {"algorithm": algorithm}
    return pem.armor("CMS", parsed.dump())


def on_an_unknown_curve(der):
    return der.replace(bytes.fromhex("2a8648ce3d030107"), bytes.fromhex("2a8648ce3d03017f"))


UNCHECKABLE = {
    "SHA3-256": lambda text, pki: judges.openssl_sign(text, pki.rsa, "-md", "sha3-256"),
    "Ed25519": lambda text, pki: relabelled(judges.openssl_sign(text, pki.ec), "1.3.101.112"),
    "ML-DSA": lambda text, pki: relabelled(judges.openssl_sign(text, pki.ec), "2.16.840.1.101.3.4.3.18"),
    "2.999.5": lambda text, pki: relabelled(judges.openssl_sign(text, pki.ec), "2.999.5"),
    "key algorithm": lambda text, pki: pem.armor("CMS", on_an_unknown_curve(judges.openssl_sign(text, pki.ec, form="DER"))),
}


@pytest.mark.parametrize("algorithm", UNCHECKABLE)
def test_an_algorithm_that_cannot_be_checked_is_named(pki, algorithm):
    text = zips.members(built())["main.mf"]
    zips.edit("main.csar", {"main.mf": text + UNCHECKABLE[algorithm](text, pki)})
    result = fail("verify", path="main.csar", ignore=["signature.unsupported"], require_signature=False, **pki.trust)
    assert (rules(result, "error"), result["trusted"]) == ({"signature.unsupported"}, False)
    assert algorithm in result["msg"] and "cannot be checked" in result["msg"] and "new copy" not in result["msg"]


def test_so_is_such_a_key_in_the_certificate_file(pki):
    zips.edit(signed(pki.ec, option=2), {"main.cert": on_an_unknown_curve(pki.ec.certificate.public_bytes(DER))})
    assert rules(fail("verify", path="main.zip", **pki.trust), "error") == {"signature.unsupported"}


APPLE_DOUBLE = bytes.fromhex("0005160700020000") + b"Mac OS X".ljust(200)


@pytest.mark.parametrize("name", ["._a.csar", "._a.zip", "__MACOSX/._main.csar", "__MACOSX/a.zip", "more/a.csar", "a.csar.", "a.CSAR;1"])
@pytest.mark.parametrize("prefix", [b"", APPLE_DOUBLE])
def test_a_second_package_cannot_hide_in_a_wrapper(pki, name, prefix):
    zips.edit(signed(pki.ec, option=2), {name: prefix + zips.zip_bytes({"main.yaml": trees.descriptor()})})
    result = fail("verify", path="main.zip", **pki.trust)
    assert (rules(result), result["trusted"]) == ({"archive.ambiguous"}, False)


def test_what_macos_leaves_in_a_wrapper_is_only_an_extra(pki):
    extras = {"._main.csar": APPLE_DOUBLE, "__MACOSX/._main.csar": APPLE_DOUBLE, "docs/manual.zip": zips.zip_bytes({"a": ""})}
    result = run("verify", path=zips.edit(signed(pki.ec, option=2), extras), **pki.trust)
    assert result["trusted"] and paths(result, "wrapper.extra-file") == list(extras)
