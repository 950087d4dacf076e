"""What the rules make of a descriptor: its form, its subject, and the files and images that it names."""

import pytest

from tests.support import trees, zips
from tests.support.modules import facts, fail, rules, run
from tests.support.packages import built, unsigned_verdict

MAIN = "Definitions/main.yaml"
METADATA = dict.fromkeys(
    ("vnfd_id", "vnf_provider_id", "vnf_product_name", "vnf_software_version", "vnf_package_version", "vnfm_info"), "x"
)
ETSI_URL = "https://forge.etsi.org/rep/nfv/SOL001/raw/v2.6.1/etsi_nfv_sol001_common_types.yaml"


def found(result, rule):
    return [finding for finding in result["findings"] if finding["rule"] == rule]


def build(files, attempt=run, **options):
    return attempt("build", src=trees.write({**trees.tree(), **files}), dest="main.csar", **options)


def with_artifact(file, artifact_type="SwImage", node_type="Vdu.Compute"):
    artifact = f"{{type: tosca.artifacts.nfv.{artifact_type}, file: '{file}'}}"
    return trees.descriptor(more=f"    unit:\n      type: tosca.nodes.nfv.{node_type}\n      artifacts: {{a: {artifact}}}\n")


def with_interface(interface):
    return trees.descriptor(more=f"      artifacts: {{named.py: ../Scripts/install.sh}}\n      interfaces: {{Vnflcm: {interface}}}\n")


@pytest.mark.parametrize(
    "descriptor",
    [
        with_artifact("nginx:1.16.0"),
        with_artifact("registry.example/team/app"),
        with_artifact("registry:5000/app"),
        with_artifact(f"team/app@sha256:{'a' * 64}"),
        with_artifact("library/nginx", node_type="Vdu.OsContainer"),
    ],
)
def test_an_image_in_a_registry_is_a_reference(descriptor):
    (finding,) = build({MAIN: descriptor})["findings"]
    assert finding["rule"] == "descriptor.remote-reference" and "registry" in finding["message"]
    assert unsigned_verdict("main.csar", strict=True)["valid"]


@pytest.mark.parametrize(
    "descriptor",
    [
        with_artifact("images/disk"),
        with_artifact("disk.qcow2"),
        with_artifact("../images/app:1.0"),
        with_artifact("images/app.tar", node_type="Vdu.OsContainer"),
        with_artifact("app:1.0", artifact_type="HelmParamMappingScript"),
    ],
)
def test_a_missing_file_does_not_pass_for_such_an_image(descriptor):
    assert rules(build({MAIN: descriptor}, fail), "error") == {"descriptor.file-missing"}


def test_a_packed_file_with_the_name_of_an_image_has_its_checksum_compared():
    assert rules(build({MAIN: trees.with_image("app:1.0", "0" * 64), "app:1.0": "image"}, fail), "error") == {"image.checksum"}


@pytest.mark.parametrize(
    "interface",
    [
        "{instantiate: FILE}",
        "{instantiate: {implementation: FILE}}",
        "{operations: {instantiate: {implementation: {primary: FILE}}}}",
        "{instantiate: {implementation: {primary: named.py, dependencies: [FILE]}}}",
        "{instantiate: {implementation: {primary: {type: Bash, file: FILE}}}}",
    ],
)
def test_an_absent_script_warns_until_strict(interface):
    assert build({MAIN: with_interface(interface.replace("FILE", "../Scripts/install.sh"))})["findings"] == []
    (finding,) = build({MAIN: with_interface(interface.replace("FILE", "../Scripts/absent.sh"))})["findings"]
    assert (finding["rule"], finding["severity"]) == ("descriptor.file-missing", "warning")
    assert unsigned_verdict("main.csar")["valid"]
    assert rules(unsigned_verdict("main.csar", strict=True), "error") == {"descriptor.file-missing"}


@pytest.mark.parametrize(
    "interface",
    [
        "{instantiate: named.py}",
        "{instantiate: fabric.tasks.run_script}",
        "{instantiate: 'sh /opt/start.sh'}",
        "{instantiate: [], description: see/docs, inputs: {implementation: a/b.sh}}",
    ],
)
def test_what_names_no_script_is_not_missed(interface):
    assert build({MAIN: with_interface(interface)})["findings"] == []


@pytest.mark.parametrize("text", ["", "# to do\n", "{}\n"])
def test_a_blank_descriptor_is_not_built(text):
    assert rules(build({MAIN: text}, fail, metadata=METADATA), "error") == {"descriptor.empty"}


@pytest.mark.parametrize(
    ("text", "rule"),
    [(trees.HEAD, "descriptor.empty"), ("hello: world\n", "descriptor.not-tosca")],
)
def test_a_descriptor_that_is_none_warns_until_strict(text, rule):
    assert rule in rules(build({MAIN: text}, metadata=METADATA), "warning")
    assert rules(unsigned_verdict("main.csar", strict=True), "error") == {rule}


@pytest.mark.parametrize(
    ("topology", "properties", "kind"),
    [
        ("{web: {type: tosca.nodes.Compute}}", "{descriptor_id: {default: a}}", None),
        ("{}", "{}", None),
        ("{}", "{descriptor_id: {default: a}}", "vnf"),
        ("{unit: {type: tosca.nodes.nfv.Vdu.Compute}}", "{descriptor_id: {default: a}}", "vnf"),
    ],
)
def test_a_type_alone_makes_a_vnf_only_of_what_could_be_one(topology, properties, kind):
    files = {
        "main.yaml": f"{trees.HEAD}imports: [d/types.yaml]\ntopology_template: {{node_templates: {topology}}}\n",
        "d/types.yaml": f"node_types: {{acme.Router: {{derived_from: tosca.nodes.nfv.VNF, properties: {properties}}}}}\n",
    }
    assert facts(zips.write_zip("app.zip", files))["kind"] == kind


def test_a_repeated_key_is_named_with_its_line():
    text = trees.descriptor() + "        provider: Other\n"
    result = build({MAIN: text})
    (finding,) = result["findings"]
    assert (finding["rule"], finding["path"], finding["line"]) == ("descriptor.duplicate-key", MAIN, text.count("\n"))
    assert "'provider'" in finding["message"] and result["metadata"]["vnf_provider_id"] == "Other"


def test_overriding_a_merged_key_is_no_repetition():
    merges = "dsl_definitions: {a: &a {x: 1}, before: {<<: *a, x: 2}, after: {x: 2, <<: *a}}\n"
    assert build({MAIN: trees.descriptor() + merges})["findings"] == []


def test_a_repeated_key_in_json_is_named():
    files = {"main.yaml": trees.HEAD + "  yang_definitions: a.json\n", "a.json": '{"vnfd": {"id": "a", "id": "b"}}'}
    (finding,) = found(unsigned_verdict(zips.write_zip("json.zip", files)), "descriptor.duplicate-key")
    assert finding["path"] == "a.json"


def nsd(name, more=""):
    return f"<nsd><id>{name}</id><designer>A</designer><name>{name}</name><version>1</version><invariant-id>i</invariant-id>{more}</nsd>"


@pytest.mark.parametrize(
    ("others", "metadata"),
    [
        (nsd("inner") + nsd("outer", "<nested-nsd-id>inner</nested-nsd-id>"), {}),
        ("<nsd><id>stub</id></nsd>" + nsd("outer"), {}),
        (nsd("other") + nsd("outer"), {"nsd_name": "outer"}),
    ],
)
def test_one_of_several_nsds_is_chosen(others, metadata):
    files = {"main.yaml": trees.YANG_ENTRY, "main.xml": f"<nfv>{others}</nfv>"}
    package = built(files, kind="nsd", layout="root_yaml", metadata=metadata)
    assert facts(package)["descriptor"]["id"] == "outer"
    assert unsigned_verdict(package, strict=True)["valid"]


def test_among_equal_nsds_none_is_guessed():
    source = trees.write({"main.yaml": trees.YANG_ENTRY, "main.xml": f"<nfv>{nsd('a')}{nsd('b')}</nfv>"})
    assert "holds 2 nsd entries" in fail("build", src=source, dest="main.csar")["msg"]


def test_the_manifest_chooses_a_vnfd_that_stands_beside_an_nsd():
    files = {"main.yaml": trees.YANG_ENTRY, "main.xml": trees.YANG_VNFD.replace("</nfv>", nsd("ns") + "</nfv>")}
    trees.write({**trees.tree(layout="root_yaml"), **files})
    assert facts(run("build", src="src", dest="main.csar", kind="vnf")["dest"])["descriptor"]["id"] == "yang-1"


def test_yang_beside_tosca_fails_strict():
    files = {MAIN: trees.YANG_ENTRY, "Definitions/main.xml": trees.YANG_VNFD, "Definitions/more/t.yaml": trees.descriptor()}
    package = built(files, other_definitions=["Definitions/more/t.yaml"])
    assert rules(unsigned_verdict(package, strict=True), "error") == {"layout.yang"}


def example_importing(url, *, uses_its_type=False, holds_it=False, misspelt=False):
    files = trees.read(trees.EXAMPLE)
    types, router = "Definitions/types.yaml", "Definitions/router.yaml"
    files[types] += f"imports: ['{url}']\n".encode()
    if uses_its_type:
        files[types] = files[types].replace(b"derived_from: tosca.nodes.Root", b"derived_from: tosca.nodes.nfv.Base", 1)
    if holds_it:
        stock = trees.HEAD + "node_types: {tosca.nodes.nfv.Base: {derived_from: tosca.nodes.Root}}\n"
        files["Definitions/etsi/etsi_nfv_sol001_common_types.yaml"] = stock
    if misspelt:
        files[router] = files[router].replace(b"name: router", b"colour: red", 1)
    return run("build", src=trees.write(files), dest="main.csar")["dest"]


@pytest.mark.parametrize("misspelt", [False, True])
@pytest.mark.parametrize("with_copy", [False, True])
def test_etsis_url_does_not_turn_the_tacker_check_off(with_copy, misspelt, monkeypatch):
    monkeypatch.setattr("socket.getaddrinfo", lambda *_arguments: pytest.fail("a URL was opened"))
    package = example_importing(ETSI_URL, uses_its_type=with_copy, holds_it=with_copy, misspelt=misspelt)
    said = {rule for rule in rules(unsigned_verdict(package, nfvo="tacker")) if rule.startswith("tacker.")}
    assert said == ({"tacker.tosca"} if misspelt else set())


@pytest.mark.parametrize(("url", "holds_it"), [(ETSI_URL, False), (ETSI_URL.replace("forge.etsi.org", "types.invalid"), True)])
def test_types_that_nothing_stands_in_for_skip_the_tacker_check(url, holds_it, monkeypatch):
    monkeypatch.setattr("socket.getaddrinfo", lambda *_arguments: pytest.fail("a URL was opened"))
    said = rules(unsigned_verdict(example_importing(url, uses_its_type=True, holds_it=holds_it), nfvo="tacker"))
    assert "tacker.tosca-skipped" in said and "tacker.tosca" not in said
