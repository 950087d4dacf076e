"""Rows of docs/conformance.md that no other test exercises: our output meets the demand, and a breach is found."""

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import attempt, facts, fail, paths, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict

MANIFEST, SCRIPT, IMAGE = "main.mf", "Scripts/install.sh", "compute.qcow2"
SETS = {"non_mano_artifact_sets": {"prv.acme.scripts": ["Scripts"]}}


def test_tosca_meta_decides_where_both_structures_apply():
    claimed = facts(built({"other.yaml": trees.descriptor("nsd")}, entry_definitions="Definitions/main.yaml"))
    assert (claimed["layout"], claimed["descriptor"]["id"]) == ("tosca_metadata", "vnfd-1")


def test_a_key_and_its_twin_agree():
    keys = facts(built(nfvo="onap"))["tosca_meta"]
    for part in ("Manifest", "Change-Log", "Licenses", "Tests"):
        assert keys[f"Entry-{part}"] == keys[f"ETSI-Entry-{part}"]
    meta = zips.members("main.csar")[META].replace(b"\nEntry-Tests: Files/Tests", b"\nEntry-Tests: Scripts")
    assert "meta.conflict" in rules(unsigned_verdict(zips.edit("main.csar", {META: meta})), "error")


FLAVOUR = trees.HEAD + "topology_template: {substitution_mappings: {properties: {flavour_id: %s}}}\n"


@pytest.mark.parametrize(
    ("main", "rule"),
    [
        (trees.descriptor() + "imports: [d/a.yaml, d/b.yaml]\n", "layout.flavours"),
        (trees.descriptor().replace("template_version: 1.1", "template_version: 2"), "layout.template-metadata"),
    ],
)
def test_a_tree_that_cannot_do_without_tosca_meta_gets_one(main, rule):
    files = {"main.yaml": main, "d/a.yaml": FLAVOUR % "a", "d/b.yaml": FLAVOUR % "b"}
    assert facts(built(files, layout="root_yaml"))["layout"] == "tosca_metadata"
    assert rules(fail("build", src="src", dest="root.csar", layout="root_yaml"), "error") == {rule}


def test_without_digests_the_whole_csar_is_signed(pki):
    files = zips.members(built())
    lines = files[MANIFEST].decode().splitlines(keepends=True)
    files[MANIFEST] = "".join(line for line in lines if not line.startswith(("Algorithm", "Hash")))
    csar = zips.zip_bytes(judges.signed_by_openssl(files, pki.ec))
    wrapper = zips.write_zip("main.zip", {"main.csar": csar, "main.cms": judges.openssl_sign(csar, pki.ec)})
    assert run("verify", path=wrapper, **pki.trust)["trusted"]
    assert "file.no-digest" in rules(fail("verify", path=trees.write({"bare.csar": csar}, ".") / "bare.csar", **pki.trust), "error")


def test_files_of_a_set_have_blocks_under_option_1(pki):
    files = zips.members(signed(pki.ec, built(**SETS)))
    blocks, sets = files[MANIFEST].decode().split("non_mano_artifact_sets:\n")
    assert zips.block(SCRIPT, files[SCRIPT]) in blocks
    assert sets.startswith(f"  prv.acme.scripts:\n    Source: {SCRIPT}\n\n-----BEGIN CMS")
    unsigned = files[MANIFEST].decode().split("-----BEGIN")[0].replace(zips.block(SCRIPT, files[SCRIPT]), "")
    zips.write_zip("main.csar", judges.signed_by_openssl({**files, MANIFEST: unsigned}, pki.ec))
    verdict = fail("verify", path="main.csar", **pki.trust)
    assert (paths(verdict, "file.unlisted"), verdict["trusted"]) == ([SCRIPT], False)


def test_hash_and_signature_of_an_encrypted_artifact_are_those_of_the_cms_file(pki):
    package = signed(pki.ec, built(encrypt=[{"path": SCRIPT, "recipients": [pki.recipient.path]}]))
    files, name = zips.members(package), SCRIPT + ".enc.cms"
    assert zips.block(name, files[name]).encode() in files[MANIFEST]
    judges.openssl_verify(files[name + ".sig.cms"], files[name], files["main.cert"], pki.root.path)
    plaintext = zips.edit(package, {name: trees.tree()[SCRIPT]})
    assert {"digest.mismatch", "signature.invalid"} <= rules(unsigned_verdict(plaintext), "error")


def test_a_snapshot_is_trusted_under_the_consumers_root_only(pki):
    package = built(kind="snapshot")
    wrapper = run("sign", src=package, **pki.foreign.keys, chain=[pki.foreign_root.path], certificate_placement="both")["dest"]
    assert "trust.untrusted" in rules(fail("verify", path=wrapper, **pki.trust), "error")
    assert run("verify", path=wrapper, trusted_roots=[pki.foreign_root.path])["trusted"]


def test_an_artifacts_own_certificate_comes_before_the_package_wide_one(pki):
    content, roots = trees.tree("snapshot")[IMAGE], [pki.root.path, pki.foreign_root.path]
    own = {f"{IMAGE}.sig.cms": judges.openssl_sign(content, pki.foreign, "-nocerts"), f"{IMAGE}.cert": pki.foreign.path.read_bytes()}
    wrapper = signed(pki.ec, built(own, kind="snapshot"))
    verdict = run("verify", path=wrapper, strict=True, trusted_roots=roots)
    signers = {each["signer"]["subject"] for each in verdict["signatures"] if IMAGE in each["path"]}
    assert (signers, verdict["findings"]) == ({pki.foreign.subject}, [])

    files = zips.members(next(data for name, data in zips.members(wrapper).items() if not name.endswith((".cms", ".cert"))))
    files[f"{IMAGE}.sig.cms"] = judges.openssl_sign(content, pki.ec, "-nocerts")  # only the package-wide certificate fits
    verdict = attempt("verify", path=zips.write_zip("main.csar", files), strict=True, trusted_roots=roots)
    assert "certificate.mismatch" in rules(verdict, "error")
