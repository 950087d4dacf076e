"""What we write passes other programs, and what they write passes us."""

import json
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import facts, run
from tests.support.packages import META, built, signed


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("layout", ["tosca_metadata", "root_yaml"])
@pytest.mark.parametrize("kind", ["vnf", "pnfd", "nsd"])
@pytest.mark.parametrize(("key", "digest", "placement"), [("rsa", "sha-256", "file"), ("ec", "sha-512", "embedded")])
def test_every_kind_layout_and_option(pki, kind, layout, option, key, digest, placement):
    package = built(kind=kind, layout=layout, digest=digest)
    judges.call("unzip", "-t", package)
    package = signed(getattr(pki, key), package, option=option, certificate_placement=placement)

    result = run("verify", path=package, strict=True, **pki.trust)
    assert (result["valid"], result["intact"], result["trusted"], result["findings"]) == (True, True, True, [])
    assert judges.judge_signed(package, pki.root.path) == len(result["signatures"]) >= 6
    claimed = facts(package)
    assert (claimed["kind"], claimed["layout"], claimed["security_option"], claimed["wrapper"]) == (kind, layout, option, option == 2)
    assert (claimed["descriptor"]["provider"], claimed["descriptor"]["version"]) == ("Acme", "1.10")
    assert {file["algorithm"] for file in claimed["files"]} == {digest, None}
    run("extract", src=package, dest="out", **pki.trust)
    assert trees.read("src").items() <= trees.read("out").items()


COMMON = {"ChangeLog.txt": "first\n", "Licenses/licence.txt": "terms\n", "Scripts/install.sh": "true\n"}
ANNEX_A = {
    "SOL004 A.1": ("vnf", "tosca_metadata", {**trees.tree(), "Files/images/disk.img": b"disk"}),
    "SOL004 A.2": ("vnf", "root_yaml", {**trees.tree("vnf", "root_yaml"), "Artifacts/start.yang": "module start;"}),
    "SOL004 A.3": ("vnf", "root_yaml", {**COMMON, "main.yaml": trees.YANG_ENTRY, "main.xml": trees.YANG_VNFD}),
    "SOL007 A.1": ("nsd", "tosca_metadata", trees.tree("nsd")),
    "SOL007 A.2": ("nsd", "root_yaml", {**trees.tree("nsd", "root_yaml"), "Artifacts/start.yang": "module start;"}),
    "SOL007 A.3": (
        "nsd",
        "root_yaml",
        {**COMMON, "main.yaml": trees.YANG_ENTRY, "main.xml": trees.YANG_NSD, "Files/Instance Data Files/start.xml": "<start/>"},
    ),
    "SOL010 A.1": ("snapshot", None, trees.tree("snapshot")),
    "SOL010 A.2": ("snapshot", None, {**trees.tree("snapshot"), "vnfd.zip": trees.vnfd_zip()}),
}


@pytest.mark.parametrize("annex", ANNEX_A)
def test_layouts_of_annex_a(pki, annex):
    kind, layout, files = ANNEX_A[annex]
    run("build", src=trees.write(files), dest="main.csar", **(trees.SNAPSHOT_OPTIONS if kind == "snapshot" else {}))
    package = signed(pki.ec, "main.csar")
    result = run("verify", path=package, strict=True, **pki.trust)
    assert (result["trusted"], result["findings"], result["kind"], facts(package)["layout"]) == (True, [], kind, layout)
    assert judges.judge_signed(package, pki.root.path) == len(result["signatures"])


def test_yang_identity_is_read_from_json_too():
    vnfd = {"id": "json-1", "provider": "Acme", "product-name": "R", "software-version": 2.10, "version": "1", "vnfm-info": ["a", "b"]}
    document = json.dumps({"etsi-nfv-descriptors:nfv": {"vnfd": [vnfd]}}).replace("2.1,", "2.10,")
    trees.write({**COMMON, "main.yaml": trees.HEAD + "yang_definitions: main.json\n", "main.json": document})
    metadata = run("build", src="src", dest="main.csar")["metadata"]
    assert (metadata["vnfd_id"], metadata["vnf_software_version"], metadata["vnfm_info"]) == ("json-1", "2.10", "a,b")


def by_hand():
    """A package of 2.6.1 in which the product had no part."""
    meta = (
        "TOSCA-Meta-File-Version: 1.0\nCSAR-Version: 1.1\nCreated-By: Acme\nEntry-Definitions: Definitions/main.yaml\n"
        "ETSI-Entry-Manifest: main.mf\nETSI-Entry-Change-Log: Files/ChangeLog.txt\nETSI-Entry-Licenses: Files/Licenses\n"
    )
    head = f"metadata:\nvnf_provider_id: Acme\nvnf_product_name: Router\nvnf_release_date_time: {trees.DATE}\nvnf_package_version: 1.10\n\n"
    return zips.relisted({**trees.tree(), META: meta, "main.mf": head})


@pytest.mark.parametrize("key", ["rsa", "ec"])
@pytest.mark.parametrize("options", [(), ("-noattr",), ("-md", "sha512"), ("-keyid",), ("-nodetach",), ("-nodetach", "-stream")])
def test_option_1_made_with_zip_and_openssl(pki, key, options):
    trees.write(judges.signed_by_openssl(by_hand(), getattr(pki, key), *options))
    judges.call("zip", "-r", "../hand.csar", ".", cwd="src")
    result = run("verify", path="hand.csar", strict=True, **pki.trust)
    assert result["trusted"]
    assert result["signatures"][0]["signer"]["fingerprint"] == getattr(pki, key).fingerprint


@pytest.mark.parametrize("form", ["PEM", "DER"])
@pytest.mark.parametrize("options", [(), ("-nocerts",), ("-keyopt", "rsa_padding_mode:pss")])
def test_option_2_made_with_zip_and_openssl(pki, form, options):
    trees.write({**by_hand(), "padding.txt": "so that zip deflates the CSAR\n" * 100_000})
    judges.call("zip", "-0", "-r", "../hand.csar", ".", cwd="src")
    Path("hand.cms").write_bytes(judges.openssl_sign(Path("hand.csar").read_bytes(), pki.rsa, *options, form=form))
    Path("hand.cert").write_bytes(pki.rsa.path.read_bytes() + pki.intermediate.path.read_bytes())
    judges.call("zip", "hand.zip", "hand.csar", "hand.cms", *(["hand.cert"] if "-nocerts" in options else []))
    assert run("verify", path="hand.zip", **pki.trust)["trusted"]


@pytest.mark.parametrize("line_end", [b"", b"\r"])
def test_signature_that_leaves_out_the_last_line_end(pki, line_end):
    files = by_hand()
    text = files["main.mf"].replace(b"\n", line_end + b"\n")
    files["main.mf"] = text + line_end + b"\n" + judges.openssl_sign(text, pki.ec)
    assert run("verify", path=zips.write_zip("hand.csar", files), **pki.trust)["trusted"]
