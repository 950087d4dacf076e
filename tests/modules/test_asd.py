"""Packages with an application service descriptor, as ONAP and O-RAN use them."""

import pytest

from tests.support import trees, zips
from tests.support.modules import facts, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict

MAIN = "Definitions/main.yaml"


@pytest.mark.parametrize("option", [1, 2])
def test_a_descriptor_alone_is_built_signed_and_trusted(pki, option):
    source = trees.write({MAIN: trees.descriptor("asd")})
    result = run("build", src=source, dest="app.csar", metadata={"release_date_time": trees.DATE})
    assert (result["kind"], result["findings"]) == ("asd", [])
    files = zips.members("app.csar")
    assert files["main.mf"].decode().split("\n\n")[0].splitlines() == [
        "metadata:",
        "application_name: Tuner",
        "application_provider: Acme",
        f"release_date_time: {trees.DATE}",
        "entry_definition_type: asd",
    ]
    assert b"ETSI-Entry-Manifest: main.mf\n" in files[META]
    verdict = run("verify", path=signed(pki.ec, "app.csar", option=option), strict=True, **pki.trust)
    assert (verdict["kind"], verdict["trusted"], rules(verdict, "error", "warning")) == ("asd", True, set())


def test_facts_give_its_identity():
    expected = {"id": "asd-1", "invariant_id": "app", "name": "Tuner", "version": "1.10", "software_version": "2.0"}
    assert facts(built(kind="asd"))["descriptor"].items() >= expected.items()


def test_a_name_that_differs_from_the_descriptors_only_warns():
    package = built(kind="asd", metadata={"application_name": "Other"})
    assert "metadata.mismatch" in rules(unsigned_verdict(package, strict=True), "warning")


def test_another_entry_definition_type_is_found():
    package = built(kind="asd")
    zips.edit(package, {"main.mf": zips.members(package)["main.mf"].replace(b"type: asd", b"type: app")})
    assert rules(unsigned_verdict(package, strict=True), "error") == {"metadata.value"}


def test_an_asd_with_the_metadata_of_a_vnf_is_packed_as_one():
    metadata = dict.fromkeys(("vnf_provider_id", "vnf_product_name", "vnf_package_version"), "x")
    source = trees.write(trees.tree("asd"))
    result = run("build", src=source, dest="app.csar", metadata=metadata, spec_version="2.6.1")
    assert (result["kind"], rules(result, "warning")) == ("vnf", {"metadata.mismatch"})


def test_a_descriptor_at_the_root_gets_tosca_meta():
    assert facts(built(kind="asd", layout="root_yaml"))["layout"] == "tosca_metadata"
