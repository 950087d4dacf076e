"""Against the real OpenStack Tacker."""

import os
import re
import uuid
from pathlib import Path

import pytest

from tests.support import trees, zips
from tests.support.modules import attempt, fail, run
from tests.support.openstack import ROUTER, Tacker, example, serving
from tests.support.packages import META, signed
from tests.support.playbooks import raise_version, release_variables
from tests.support.web_server import free_port, wait_for_port

pytestmark = pytest.mark.xdist_group("tacker")
MANIFEST, SCRIPT = "router.mf", "Scripts/configure.sh"


@pytest.fixture(scope="module")
def tacker(tmp_path_factory):
    port = free_port()
    with serving("serve.py", tmp_path_factory.mktemp("tacker"), port) as process:
        wait_for_port(port, process)
        yield Tacker(port)


def test_release_onboards_the_example(ansible, pki, tacker):
    variables = {
        **release_variables(pki, pki.ec, trees.EXAMPLE),
        **{f"release_publish_{name}": value for name, value in tacker.options.items()},
    }
    before = tacker.ids()
    assert [ansible.run("nfv.csar.release", **variables).changed for _run in range(2)] == [2, 0]
    (added,) = tacker.ids() - before
    assert tacker.call("GET", f"/{added}")[0].items() >= {"onboardingState": "ONBOARDED", "vnfProductName": "Router"}.items()


@pytest.mark.slow
def test_two_versions_of_a_real_vnf_are_released_and_one_is_onboarded(ansible, pki, tacker, practical_vnf):
    variables = release_variables(pki, pki.ec, practical_vnf)
    variables.update(release_nfvo="tacker", release_publish_dest="published", release_publish_name="{name}-{version}.csar")
    ansible.run("nfv.csar.release", **variables)
    raise_version(practical_vnf)
    types = Path(practical_vnf, "Definitions/Common.yaml")  # Tacker also holds the type's default against its constraint
    types.write_text(re.sub(r"('2\.0' \] \]\s+default: )'1\.0'", r"\1'2.0'", types.read_text()))
    ansible.run("nfv.csar.release", **variables)
    assert sorted(path.name for path in Path("published").glob("*.csar")) == ["Node-1.0.csar", "Node-2.0.csar"]

    options = {"packages": ["published/Node-2.0.csar"], **tacker.options, **pki.trust}
    before = tacker.ids()
    ansible.run("nfv.csar.onboard", **{f"onboard_{name}": value for name, value in options.items()})
    (added,) = tacker.ids() - before
    assert tacker.content(added) == Path("published/Node-2.0.csar").read_bytes()
    assert tacker.call("GET", f"/{added}")[0]["vnfdVersion"] == "2.0"
    tacker.remove(added)  # another test onboards this descriptor id too


def test_a_real_vnf_onboards(pki, tacker, practical_vnf):
    package = signed(pki.rsa, run("build", src=practical_vnf, dest="practical.csar", nfvo="tacker")["dest"], nfvo="tacker")
    assert run("publish", src=package, **tacker.options)["onboarding_state"] == "ONBOARDED"


@pytest.mark.parametrize("identifier", [str(uuid.UUID(int=7, version=4)), "not-a-uuid"])
def test_conflict_replace_and_absent_across_pages(tacker, identifier):
    for _other in range(7):
        tacker.call("POST", body={})
    others = tacker.ids()
    arguments = {"src": example(identifier=identifier), "user_data": {"build": 7}, **tacker.options}
    first = run("publish", **arguments)
    assert run("publish", **arguments) == {**first, "changed": False}
    assert [run("publish", **{**arguments, "user_data": {"build": 8}})["changed"] for _run in range(2)] == [True, False]
    example({"added.txt": "x"}, identifier)
    assert "other content is already published" in fail("publish", **arguments)["msg"]
    second = run("publish", **arguments, on_conflict="replace")
    assert tacker.ids() - others == {second["id"]} != {first["id"]}
    assert [run("publish", **arguments, state="absent")["changed"] for _run in range(2)] == [True, False]
    assert tacker.ids() == others


def test_an_orphan_of_an_interrupted_run_is_used_again(tacker):
    identifier = str(uuid.uuid4())
    orphan = tacker.call("POST", body={"userDefinedData": {"nfv_csar_descriptor_id": identifier}})[0]["id"]
    assert run("publish", src=example(identifier=identifier), **tacker.options)["id"] == orphan


def test_a_silent_refusal_is_explained_and_spares_the_old_package(tacker):
    identifier, before = str(uuid.uuid4()), tacker.ids()
    refused = {"note #1.txt": "x"}
    message = fail("publish", src=example(refused, identifier), **tacker.options)["msg"]
    assert "without a reason" in message and "The likely cause: Tacker reads the path as 'note'" in message
    assert tacker.ids() == before
    os.remove("src/note #1.txt")
    old = run("publish", src=example(None, identifier), **tacker.options)["id"]
    assert "left in place" in fail("publish", src=example(refused, identifier), on_conflict="replace", **tacker.options)["msg"]
    assert tacker.ids() - before == {old}


def test_the_old_package_is_put_back_when_tacker_refuses_the_new_one(tacker, own_temporary_folder, monkeypatch):
    identifier, before = str(uuid.uuid4()), tacker.ids()
    first = run("publish", src=example(None, identifier), user_data={"build": 1}, **tacker.options)["id"]
    old = tacker.content(first)
    # As if Tacker had a cause that our rules do not know.
    monkeypatch.setattr("plugins.module_utils._core.destinations.parcel.Parcel.ensure_acceptable", lambda *_arguments: None)
    message = fail("publish", src=example({"note #1.txt": "x"}, identifier), on_conflict="replace", **tacker.options)["msg"]
    (restored,) = tacker.ids() - before
    assert "put back" in message and message.endswith(f"now holds {restored} (ONBOARDED).")
    assert restored != first and tacker.content(restored) == old
    assert tacker.call("GET", f"/{restored}")[0]["userDefinedData"]["build"] == "1"
    assert list(own_temporary_folder.iterdir()) == []


def swap(name, pattern, replacement, count=0):
    def change(_pki, path):
        files = zips.members(path)
        assert re.search(pattern, files[name].decode())
        files[name] = re.sub(pattern, replacement, files[name].decode(), count=count)
        return zips.write_zip(path, files if name == MANIFEST else zips.relisted(files, MANIFEST))

    return change


def root_yaml(_pki, path):
    files = {name.replace("Definitions/router", "router"): data for name, data in zips.members(path).items() if name != META}
    head = b"metadata: {template_name: router, template_version: '1.1'}\nimports:"
    files["router.yaml"] = files["router.yaml"].replace(b"imports:", head).replace(b"- types", b"- Definitions/types").replace(b"../", b"")
    return zips.write_zip(path, zips.relisted(files, MANIFEST))


def no_blank_before_signature(pki, path):
    return swap(MANIFEST, "\n\n-----BEGIN", "\n-----BEGIN")(pki, signed(pki.ec, path))


VARIANTS = {
    "unsigned": (True, lambda pki, path: path),
    "option 1": (True, lambda pki, path: signed(pki.ec, path)),
    "embedded certificates": (True, lambda pki, path: signed(pki.rsa, path, certificate_placement="embedded")),
    "SHA-512": (True, lambda pki, path: run("build", src="src", dest=path, digest="sha-512")["dest"]),
    "non-MANO sets": (True, lambda pki, path: run("build", src="src", dest=path, non_mano_artifact_sets={"a": ["Scripts"]})["dest"]),
    "without TOSCA.meta": (True, root_yaml),
    "an unlisted file": (True, lambda pki, path: zips.edit(path, {"extra.txt": "x"})),
    "deprecated keys": (True, swap(META, "ETSI-", "")),
    "foreign metadata": (True, swap(MANIFEST, "metadata:\n", "metadata:\ncolour: red\n")),
    "hash before algorithm": (True, swap(MANIFEST, "(Algorithm.*\n)(Hash.*\n)", r"\2\1")),
    "lower-case algorithm": (True, swap(MANIFEST, "SHA-256", "sha-256")),
    "no digests": (True, swap(MANIFEST, "Algorithm.*\nHash.*\n", "")),
    "option 2": (False, lambda pki, path: signed(pki.ec, path, option=2)),
    "CRLF manifest": (False, swap(MANIFEST, "\n", "\r\n")),
    "no blank lines": (False, swap(MANIFEST, "\n\n", "\n")),
    "no blank line before the signature": (False, no_blank_before_signature),
    "no hyphen": (False, swap(MANIFEST, "SHA-256", "SHA256")),
    "upper-case hex": (False, swap(MANIFEST, r"(?<=Hash: )\w+", lambda match: match[0].upper())),
    "hash without algorithm": (False, swap(MANIFEST, "Algorithm.*\n", "")),
    "Signature line": (False, swap(MANIFEST, "\n\nSource: Files", "\nSignature: x.sig.cms\n\nSource: Files", 1)),
    "wrong digest": (False, lambda pki, path: zips.edit(path, {SCRIPT: "changed"})),
    "listed file missing": (False, lambda pki, path: zips.edit(path, {SCRIPT: None})),
    "a name that YAML cuts": (False, lambda pki, path: example({"note #1.txt": "x"})),
    "TOSCA.meta is no YAML": (False, swap(META, r"\Z", "Vendor: a: b\n")),
    "manifest absent": (False, lambda pki, path: zips.edit(path, {MANIFEST: None})),
    "unknown property": (False, swap(ROUTER, "name: router", "colour: red", 1)),
    "unknown type": (False, swap(ROUTER, "Vdu.Compute", "Vdu.Unknown")),
    "no provider": (False, swap(ROUTER, " +provider: .*\n", "")),
    "no flavour": (False, swap(ROUTER, r"(?s)  substitution_mappings:.*?\n\n", "")),
    "image missing": (False, swap(ROUTER, "router.img", "absent.img")),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_verify_predicts_tacker(pki, tacker, variant):
    accepted, make = VARIANTS[variant]
    path = make(pki, example())
    verdict = attempt("verify", path=path, nfvo="tacker", require_signature=False)
    assert (verdict["valid"], tacker.onboards(path)) == (accepted, accepted), verdict["summary"]


def test_verify_catches_the_wrong_image_that_tacker_takes(tacker):
    path = zips.edit(example(), {"Files/images/router.img": "another image"})
    assert tacker.onboards(path) and "image.checksum" in fail("verify", path=path, nfvo="tacker", require_signature=False)["msg"]
