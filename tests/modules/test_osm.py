"""SOL006 in YAML, and the trees and packages of ETSI OSM."""

import pytest

from tests.support import trees, zips
from tests.support.modules import facts, fail, rules, run
from tests.support.packages import built, signed, unsigned_verdict

VNFD, NSD = "relay_vnfd.yaml", "chain_nsd.yaml"
COMPLETE = trees.OSM_VNFD + "  provider: Acme\n  software-version: 2.0\n  vnfm-info: [generic]\n"
JUJU = """      lcm-operations-configuration:
        operate-vnf-op-config:
          day1-2: [{id: %s, execution-environment-list: [{id: ee, juju: {charm: relay}}]}]
"""


def osm_findings(files):
    verdict = unsigned_verdict(zips.write_zip("osm.zip", files), nfvo="osm")
    return [f"{each['rule']}: {each['message']}" for each in verdict["findings"] if each["rule"].startswith("osm.")]


@pytest.mark.parametrize(
    ("kind", "identifier", "manifest", "lacking"),
    [
        ("vnf", "relay-vnf", "relay_vnfd.mf", {"layout.change-log", "layout.licenses", "metadata.missing"}),
        ("nsd", "chain-ns", "chain_nsd.mf", {"layout.change-log", "metadata.missing"}),
    ],
)
def test_a_plain_tree_builds_and_nothing_is_invented(pki, kind, identifier, manifest, lacking):
    options = {"src": trees.write(trees.osm_tree(kind)), "dest": "osm.zip", "nfvo": "osm"}
    result = run("build", **options)
    assert (result["kind"], rules(result, "warning")) == (kind, lacking)
    assert not {"vnf_provider_id", "vnfm_info", "vnf_software_version", "nsd_designer"} & result["metadata"].keys()
    assert zips.members("osm.zip").keys() == {*trees.osm_tree(kind), manifest}
    assert facts("osm.zip")["descriptor"].items() >= {"id": identifier, "version": "1.10", "provider": None}.items()
    assert not run("build", **options)["changed"]
    package = signed(pki.ec, "osm.zip", nfvo="osm")
    assert run("verify", path=package, nfvo="osm", **pki.trust)["trusted"]
    assert rules(fail("verify", path=package, nfvo="osm", strict=True, **pki.trust), "error") == lacking


def test_for_another_orchestrator_the_missing_parts_are_asked_for():
    assert "vnfm_info is required" in fail("build", src=trees.write(trees.osm_tree()), dest="osm.zip")["msg"]


@pytest.mark.parametrize("top", ["vnfd", "etsi-nfv-vnfd:vnfd"])
def test_a_complete_tree_builds_for_anyone(top):
    package = built({"Definitions/main.yaml": COMPLETE.replace("vnfd", top, 1), "values.yaml": "replicas: 1\n"})
    assert facts(package)["metadata"]["vnfd_id"] == "relay-vnf"
    assert rules(unsigned_verdict(package)) == {"descriptor.bare-sol006", "signature.missing"}


def test_yang_definitions_may_name_yaml():
    main = trees.HEAD + "  yang_definitions: vnfd/relay.yaml\n"
    package = built({"main.yaml": main, "vnfd/relay.yaml": COMPLETE, "vnfd/ubuntu22.04": "disk"}, layout="root_yaml")
    assert facts(package)["descriptor"]["id"] == "relay-vnf"
    assert rules(unsigned_verdict(package, strict=True)) == {"signature.missing"}


def test_an_image_that_is_packed_is_still_checked():
    descriptor = trees.OSM_VNFD.replace("image: ubuntu22.04", f"image: images/a.img, checksum: {{algorithm: sha-256, hash: {'a' * 64}}}")
    source = trees.write({**trees.osm_tree(), VNFD: descriptor, "images/a.img": "disk"})
    assert rules(fail("build", src=source, dest="osm.zip", nfvo="osm"), "error") == {"image.checksum"}


def test_the_manifest_of_osmclient_is_read_and_mended():
    manifest = (
        "vnfd_id: relay-vnf\nvnfd_product_name: Relay\nvnfd_provider_id: Acme\nvnfd_software_version: 2.0\nvnfd_package_version: 1.10\n"
        f"vnfd_release_date_time: {trees.DATE}\ncompatible_specification_versions: 3.3.1\nvnfm_info: OSM\n\n"
    )
    files = zips.relisted({**trees.osm_tree(), "relay_vnfd.mf": manifest}, "relay_vnfd.mf", "SHA-512")
    verdict = unsigned_verdict(zips.write_zip("theirs.zip", files), nfvo="osm")
    assert verdict["valid"] and not {"metadata.missing", "metadata.mismatch"} & rules(verdict)
    metadata = run("build", src=trees.write(files), dest="ours.zip", nfvo="osm")["metadata"]
    assert (metadata["vnf_provider_id"], metadata["vnf_release_date_time"]) == ("Acme", trees.DATE)
    assert "vnfd_provider_id" not in metadata


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("mgmt-cp: mgmt-ext", "mgmt-cp: other", "mgmt-cp is other"),
        ("{id: eth1,", "{id: eth0,", "eth0 is used twice"),
        ("[{id: inner}]", "[{id: inner}, {id: inner}]", "inner is used twice"),
        ("cpd: eth0", "cpd: eth9", "int-cpd eth9"),
        ("desc: inner}", "desc: outer}", "is outer"),
        ("desc: small", "desc: large", "is large"),
        ("desc: [disk]", "desc: [disk, tape]", "is tape"),
        ("file: relay.cfg", "file: other.cfg", "cloud-init file other.cfg"),
        ("      vdu-profile", JUJU % "relay" + "      vdu-profile", "juju environment"),
        ("vnfd:", "vnfd:vnfd-catalog:", "catalog format"),
        ("vnfd-id: [relay-vnf]", "vnfd-id: [other]", "is relay-vnf, which is no vnfd-id"),
        ("    - id: chain-ns", "    - id: inner\n    - id: chain-ns\n      nested-nsd-id: [inner]", "a list of one"),
        (
            "          vnf-profile",
            "          virtual-link-profile: [{virtual-link-desc-id: mgmtnet, virtual-link-protocol-data: {a: b}}]\n          vnf-profile",
            "mgmt-network",
        ),
    ],
)
def test_what_the_upload_refuses(old, new, said):
    name, files = (VNFD, trees.osm_tree()) if old in trees.OSM_VNFD else (NSD, trees.osm_tree("nsd"))
    assert osm_findings(files) == []
    found = osm_findings({**files, name: files[name].replace(old, new, 1)})
    assert len(found) == 1 and said in found[0]


@pytest.mark.parametrize(
    "changes",
    [
        {"cloud_init/relay.cfg": None, "Scripts/cloud_init/relay.cfg": "x"},
        {VNFD: trees.OSM_VNFD + JUJU % "relay-vnf", "Scripts/charms/relay/metadata.yaml": "name: relay"},
        {VNFD: trees.OSM_VNFD + JUJU % "a-kdu"},
        {VNFD: trees.OSM_VNFD.replace("desc: small", "desc: absent\n      pdu-type: gateway")},
    ],
)
def test_what_the_upload_takes(changes):
    assert osm_findings({**trees.osm_tree(), **changes}) == []


def test_the_catalog_format_is_named():
    source = trees.write({VNFD: "vnfd:vnfd-catalog:\n  vnfd: [{id: old}]\n"})
    assert "Translate it to SOL006" in fail("build", src=source, dest="osm.zip", nfvo="osm")["msg"]
