"""With nfvo: onap, csar_build and csar_sign write what SDC takes, or say why they cannot."""

from pathlib import Path

import pytest

from plugins.module_utils._core.package.kinds import KINDS
from tests.support import judges, onap, trees, zips
from tests.support.modules import fail, rules, run
from tests.support.onap import MAIN, assert_says, findings
from tests.support.packages import META, built, signed

EDITIONS = [(kind, edition.version) for kind in ("vnf", "pnfd", "asd") for edition in KINDS[kind].editions]
OTHERS = {"Definitions/a.yaml": trees.HEAD, "Definitions/b.yaml": trees.HEAD}


def own_meta(**keys):
    return {META: onap.lines({"Entry-Definitions": MAIN, **keys})}


def errors_of(result):
    return [each for each in result["findings"] if each["severity"] == "error"]


@pytest.mark.parametrize(("kind", "edition"), EDITIONS)
def test_every_way_to_sign_every_edition_is_taken(pki, kind, edition):
    unsigned = built(kind=kind, spec_version=edition, nfvo="onap")
    assert findings(unsigned) == []
    for option, dest in ((1, "signed.csar"), (2, "signed.zip")):
        for placement in ("file", "embedded", "both"):
            package = signed(pki.ec, unsigned, dest=dest, option=option, certificate_placement=placement, nfvo="onap")
            verdict = run("verify", path=package, nfvo="onap", **pki.trust)
            assert verdict["trusted"]
            vnfsdk_objects = kind != "asd" and (placement == "both" or (kind == "pnfd" and edition != "2.6.1"))
            assert {rule for rule in rules(verdict) if rule.startswith("onap.")} == ({"onap.validator"} if vnfsdk_objects else set())


@pytest.mark.parametrize("kind", ["nsd", "snapshot"])
def test_other_kinds_are_neither_built_nor_signed(pki, kind):
    package = built(kind=kind)
    options = trees.SNAPSHOT_OPTIONS if kind == "snapshot" else {}
    assert rules(fail("build", src="src", dest="b.csar", nfvo="onap", **options), "error") == {"onap.kind"}
    assert "onap.kind" in rules(fail("sign", src=package, dest="b.zip", option=2, nfvo="onap", **pki.ec.signing), "error")


MENDED = {
    "versions": ("vnf", own_meta(**{"TOSCA-Meta-File-Version": "1.1", "CSAR-Version": "2.0"}), {}),
    "old keys": ("vnf", own_meta(**{"Created-by": "me", "Entry-Change-Log": "./Files/ChangeLog.txt"}), {}),
    "a licence file": ("vnf", own_meta(**{"ETSI-Entry-Licenses": "Files/Licenses/LICENSE.txt"}), {}),
    "folders of a PNFD": ("pnfd", own_meta(**{"ETSI-Entry-Licenses": "Files/Licenses", "ETSI-Entry-Tests": "Files/Tests"}), {}),
    "a manifest's name": ("vnf", {**own_meta(**{"ETSI-Entry-Manifest": "own.mf"}), "own.mf": "# ours\nmetadata:\n"}, {}),
    "a manifest's extension": ("vnf", {**own_meta(**{"ETSI-Entry-Manifest": "main.txt"}), "main.txt": "metadata:\n"}, {}),
    "one other definition": ("vnf", OTHERS, {"entry_definitions": MAIN, "other_definitions": ["Definitions/a.yaml"]}),
    "an external artifact": ("vnf", {}, {"external_artifacts": [{"uri": "https://images.invalid/a", "hash": "0" * 64}]}),
    "events": ("pnfd", {"Files/ves.yaml": "event: {}"}, {"non_mano_artifact_sets": {"onap_ves_events": "Files/ves.yaml"}}),
}


@pytest.mark.parametrize("name", MENDED)
def test_a_tree_is_built_as_sdc_needs_it(pki, name):
    kind, files, options = MENDED[name]
    package = built(files, kind=kind, nfvo="onap", **options)
    assert findings(package) == []
    assert findings(signed(pki.ec, package, nfvo="onap")) == []


def test_a_version_that_sdc_takes_is_kept():
    assert b"\nCSAR-Version: 1.0\n" in zips.members(built(own_meta(**{"CSAR-Version": "1.0"}), nfvo="onap"))[META]


def others(*names, **options):
    return {"entry_definitions": MAIN, "other_definitions": list(names), **options}


UNBUILDABLE = {
    "name of one file": ("onap.meta", OTHERS, others(*OTHERS)),
    "before edition 2.7.1": ("onap.meta", OTHERS, others("Definitions/a.yaml", spec_version="2.6.1")),
    "ETSI-Entry-Change-Log": ("onap.meta", {"Files/ChangeLog.txt": None}, {}),
    "only for a VNF": ("onap.meta", {MAIN: trees.descriptor("pnfd")}, {"licenses": "Files/Licenses"}),
    "needs TOSCA-Metadata": ("onap.meta", {MAIN: None, "main.yaml": trees.descriptor()}, {"layout": "root_yaml"}),
    "https://types.invalid": ("onap.definitions", {MAIN: trees.descriptor() + "imports: ['https://types.invalid/a.yaml']\n"}, {}),
    "named main.mf": ("onap.manifest", {}, {"manifest": "other.mf"}),
    "'Note'": ("onap.manifest", {"main.mf": "metadata:\n\nnon_mano_artifact_sets:\n a:\n  Source: Scripts/install.sh\n  Note: b\n"}, {}),
    "owner": ("onap.metadata", {}, {"metadata": {"owner": "me"}}),
    "only one file": ("onap.non-mano", {"a.tgz": "", "b.tgz": ""}, {"non_mano_artifact_sets": {"onap_cnf_helm": "*.tgz"}}),
    "yaml or yml": ("onap.non-mano", {"ves.json": "{}"}, {"non_mano_artifact_sets": {"onap_ves_events": "ves.json"}}),
    "*.csar": ("onap.archive", {}, {"dest": "main.zip"}),
}


@pytest.mark.parametrize("words", UNBUILDABLE)
def test_a_build_says_why_sdc_cannot_take_the_tree(words):
    rule, files, options = UNBUILDABLE[words]
    options = {"dest": "main.csar", **options}
    result = fail("build", src=trees.write({**trees.tree(), **files}), nfvo="onap", **options)
    assert_says(errors_of(result), rule, words)
    assert not Path(options["dest"]).exists()


def test_a_self_signed_certificate_signs_a_manifest_but_no_wrapper(pki):
    alone, package = pki.issue("Alone", None), built(nfvo="onap")
    assert findings(signed(alone, package, dest="one.csar", nfvo="onap")) == []
    assert_says(errors_of(fail("sign", src=package, option=2, nfvo="onap", **alone.signing)), "onap.signature", "self-signed")


def test_a_third_partys_companion_signature_needs_the_certificate_embedded(pki):
    package = built({"Files/fw.bin": "firmware", "Files/fw.cms": judges.openssl_sign("firmware", pki.foreign)}, nfvo="onap")
    refused = fail("sign", src=package, nfvo="onap", **pki.ec.signing)
    assert_says(errors_of(refused), "onap.signature", "Files/fw.cms")
    assert "certificate_placement: embedded" in refused["msg"]
    assert findings(signed(pki.ec, package, nfvo="onap", certificate_placement="embedded")) == []


def test_signing_mends_a_streamed_zip_and_a_comment(pki):
    files = zips.members(built(nfvo="onap"))
    files["main.mf"] = files["main.mf"].replace(b"Source:", b"# files\nSource:", 1)
    Path("main.csar").write_bytes(judges.call("zip", "-q0", "-", *files, cwd=trees.write(files, "unpacked")))
    assert {each["rule"] for each in findings("main.csar")} == {"onap.archive", "onap.manifest"}
    assert findings(signed(pki.ec, "main.csar", nfvo="onap")) == []


def test_an_asd_that_was_not_built_for_onap_is_signed_for_it(pki):
    package = signed(pki.ec, built(kind="asd"), nfvo="onap")
    assert findings(package) == []
    assert run("verify", path=package, nfvo="onap", **pki.trust)["trusted"]
    assert not run("sign", src=package, nfvo="onap", **pki.ec.signing)["changed"]


@pytest.mark.parametrize("kind", ["vnf", "pnfd", "asd"])
@pytest.mark.parametrize(("option", "dest"), [(1, "main.csar"), (2, "main.zip")])
def test_a_build_that_signs_is_taken_too(pki, kind, option, dest):
    package = built(kind=kind, dest=dest, nfvo="onap", sign={**pki.ec.signing, "option": option})
    assert findings(package) == []
    assert run("verify", path=package, nfvo="onap", **pki.trust)["trusted"]


def test_a_build_that_signs_says_why_sdc_would_refuse_the_signature(pki):
    def refused(files, dest, **sign):
        return errors_of(fail("build", src=trees.write({**trees.tree(), **files}), dest=dest, nfvo="onap", sign=sign))

    assert_says(refused({}, "main.zip", option=2, **pki.issue("Alone", None).signing), "onap.signature", "self-signed")
    stale = {"fw.bin": "firmware", "fw.cms": judges.openssl_sign("older firmware", pki.ec)}
    assert_says(refused(stale, "main.csar", **pki.ec.signing), "onap.signature", "does not match the artifact")
