"""What csar_sign refuses, keeps and replaces."""

import os
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import facts, fail, paths, rules, run
from tests.support.packages import META, built, signed

SCRIPT = "Scripts/install.sh"
CONTENT = trees.tree()[SCRIPT]


def signers(result):
    return {signature["covers"]: signature["signer"]["subject"] for signature in result["signatures"]}


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("check", [False, True])
@pytest.mark.parametrize(
    ("changes", "rule"),
    [({SCRIPT: "changed"}, "digest.mismatch"), ({SCRIPT: None}, "file.missing"), ({"added.sh": "x"}, "file.unlisted")],
)
def test_a_tampered_package_is_not_signed_again(pki, option, check, changes, rule):
    zips.edit(signed(pki.ec), changes)
    before = trees.read(".")
    result = fail("sign", src="main.csar", option=option, check=check, ignore=["digest.mismatch"], **pki.rsa.signing)
    assert paths(result, rule) == list(changes)
    assert trees.read(".") == before


def test_a_signature_that_no_longer_matches_is_replaced_only_on_request(pki):
    files = zips.members(signed(pki.ec))
    signature = b"".join(files["main.mf"].partition(b"-----BEGIN")[1:])
    stripped = zips.relisted({**files, SCRIPT: b"changed"})
    wrapper = zips.members(signed(pki.ec, "main.csar", option=2))
    changed = {
        "main.mf": {**stripped, "main.mf": stripped["main.mf"] + signature},
        f"{SCRIPT}.sig.cms": stripped,
        "main.cms": {**wrapper, "main.csar": zips.zip_bytes(files)},
    }
    for path, members in changed.items():
        options = {"src": zips.write_zip("changed.zip", members), "dest": "out.csar", **pki.ec.signing}
        assert paths(fail("sign", **options), "signature.replaced-invalid") == [path]
        run("sign", **options, ignore=["signature.replaced-invalid"])
        assert run("verify", path="out.csar", **pki.trust)["trusted"]


def test_a_vendors_file_that_is_named_like_a_sibling_certificate_stays(pki):
    package = signed(pki.ec, built({"Files/tls.conf": "on", "Files/tls.cert": pki.tls.path.read_bytes()}))
    assert not run("sign", src=package, **pki.ec.signing)["changed"]
    assert zips.members(signed(pki.rsa, package))["Files/tls.cert"] == pki.tls.path.read_bytes()
    assert not run("build", src="src", dest=package)["changed"]


@pytest.mark.parametrize(("place", "said"), [("../../evil.cert", "climbs out"), (SCRIPT, "no certificate file")])
def test_the_certificate_is_not_written_where_a_package_says(pki, place, said):
    files = zips.members(built())
    zips.write_zip("main.csar", zips.relisted({**files, META: files[META] + f"ETSI-Entry-Certificate: {place}\n".encode()}))
    assert said in fail("sign", src="main.csar", **pki.ec.signing)["msg"]


def test_a_wrong_digest_of_the_rewritten_meta_is_refused(pki):
    zips.edit(built(), {META: zips.members("main.csar")[META] + b"Added: line\n"})
    assert paths(fail("sign", src="main.csar", **pki.ec.signing), "digest.mismatch") == [META]


def test_a_package_of_another_tool_gets_every_digest(pki):
    files = zips.members(built())
    head = files["main.mf"].split(b"Source")[0].decode()
    manifest = f"# by hand\n{head}source: main.mf\nSource: {META}\n{zips.block(SCRIPT, CONTENT, 'MD5')}".replace("\n", "\r\n")
    result = run("sign", src=zips.write_zip("other.csar", {**files, "main.mf": manifest}), **pki.ec.signing)
    assert rules(result) == {"file.unlisted"}
    assert run("verify", path="other.csar", strict=True, **pki.trust)["findings"] == []


@pytest.mark.parametrize("suffix", ["cms", "p7b", "p7c"])
@pytest.mark.parametrize("base", [SCRIPT, "Scripts/install"])
@pytest.mark.parametrize("certificate", ["embedded", "sibling", "package-wide"])
def test_third_parties_signatures_are_kept(pki, suffix, base, certificate):
    options = () if certificate == "embedded" else ("-nocerts",)
    signature = judges.openssl_sign(CONTENT, pki.foreign, *options, form="PEM" if suffix == "cms" else "DER")
    place = {"embedded": "unused", "sibling": f"{base}.cert", "package-wide": "main.cert"}[certificate]
    package = built({f"{base}.sig.{suffix}": signature, place: pki.foreign.path.read_bytes() if options else None})
    for signer in (pki.ec, pki.rsa):
        signed(signer, package)
        assert not run("build", src="src", dest=package)["changed"]
        assert not run("sign", src=package, **signer.signing)["changed"]
    result = run("verify", path=package, strict=True, trusted_roots=[pki.root.path, pki.foreign_root.path])
    assert result["findings"] == []
    assert zips.members(package)[f"{base}.sig.{suffix}"] == signature
    by_file = signers(result)
    assert by_file.pop(SCRIPT) == pki.foreign.subject
    assert set(by_file.values()) == {pki.rsa.subject}
    assert rules(run("verify", path=package, **pki.trust), "warning") == {"trust.untrusted"}


def test_a_bad_third_party_signature_is_refused(pki):
    trees.write({**trees.tree(), f"{SCRIPT}.sig.cms": judges.openssl_sign("other content", pki.foreign)})
    assert rules(run("build", src="src", dest="main.csar"), "warning") == {"signature.invalid"}
    assert paths(fail("sign", src="main.csar", **pki.ec.signing), "signature.invalid") == [f"{SCRIPT}.sig.cms"]


def test_own_signatures_in_the_tree_do_not_make_a_release_restless(pki):
    package = signed(pki.ec, built({f"{SCRIPT}.sig.p7c": judges.openssl_sign(CONTENT, pki.ec, form="DER")}))
    assert not run("build", src="src", dest=package)["changed"]


@pytest.mark.parametrize(("placement", "in_file", "embedded"), [("file", True, False), ("embedded", False, True), ("both", True, True)])
def test_certificate_placement(pki, placement, in_file, embedded):
    signed(pki.ec, signed(pki.rsa, certificate_placement="both"), certificate_placement=placement)
    files = zips.members("main.csar")
    printed = judges.call("openssl", "cms", "-cmsout", "-print", "-inform", "PEM", input=files[f"{SCRIPT}.sig.cms"])
    assert ("main.cert" in files, b"ETSI-Entry-Certificate" in files[META], b"cert_info" in printed) == (in_file, in_file, embedded)
    assert b"signingTime" not in printed
    assert run("verify", path="main.csar", strict=True, **pki.trust)["findings"] == []


def test_signing_time_is_stated_on_request(pki):
    signature = zips.members(signed(pki.ec, signing_time=trees.DATE))[f"{SCRIPT}.sig.cms"]
    assert b"Jan 31 12:00:00 2026" in judges.call("openssl", "cms", "-cmsout", "-print", "-inform", "PEM", input=signature)


def test_option_2_leaves_src_alone_and_stores_the_csar(pki):
    before = Path(built()).read_bytes()
    wrapper = signed(pki.ec, "main.csar", option=2)
    assert (wrapper, Path("main.csar").read_bytes()) == (os.path.abspath("main.zip"), before)
    files = zips.members(wrapper)
    assert list(files) == ["main.csar", "main.cms", "main.cert"]
    assert files["main.csar"] in Path(wrapper).read_bytes()


def test_a_wrapper_can_be_signed_again_under_another_key(pki):
    wrapper = signed(pki.ec, option=2)
    assert "Set dest" in fail("sign", src=wrapper, **pki.rsa.signing)["msg"]
    signed(pki.rsa, wrapper, dest=wrapper, option=2)
    assert set(signers(run("verify", path=wrapper, strict=True, **pki.trust)).values()) == {pki.rsa.subject}


def test_a_snapshot_named_zip_needs_dest_and_gets_option_2(pki):
    package = built(kind="snapshot", dest="night.zip")
    assert "Set dest" in fail("sign", src=package, **pki.ec.signing)["msg"]
    wrapper = signed(pki.ec, package, dest="signed/night.zip", sign_artifacts=False)
    assert list(zips.members(wrapper)) == ["night.zip", "night.cms", "night.cert"]
    assert (facts(wrapper)["security_option"], run("verify", path=wrapper, strict=True, **pki.trust)["trusted"]) == (2, True)


def test_a_package_without_manifest_is_refused(pki):
    zips.write_zip("plain.csar", {"main.yaml": trees.descriptor()})
    assert "no manifest" in fail("sign", src="plain.csar", **pki.ec.signing)["msg"]


@pytest.mark.parametrize("kind", ["vnf", "pnfd"])
@pytest.mark.parametrize("option", [1, 2])
def test_output_for_onap_passes_its_rules(pki, kind, option):
    package = signed(pki.ec, built(kind=kind, nfvo="onap", spec_version="2.6.1" if kind == "pnfd" else "3.3.1"), option=option, nfvo="onap")
    assert rules(run("verify", path=package, nfvo="onap", strict=True, **pki.trust)) <= {"meta.deprecated-key"}


@pytest.mark.parametrize(
    ("options", "rule"),
    [({"nfvo": "tacker", "option": 2}, "tacker.wrapper"), ({"nfvo": "onap", "dest": "signed.zip", "option": 1}, "onap.archive")],
)
def test_sign_says_why_a_consumer_would_refuse(pki, options, rule):
    run("build", src=trees.EXAMPLE, dest="main.csar")
    assert rules(fail("sign", src="main.csar", **options, **pki.ec.signing), "error") == {rule}
