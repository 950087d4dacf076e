"""Each check of SDC, on packages that the product did not write: what it refuses, and the near miss that it takes."""

import subprocess
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.onap import ASD, KEYS, LATER, LATER_VNF, MAIN, MANIFEST, PNF, VNF, assert_says, findings, lines, members
from tests.support.packages import META
from tests.support.pki import DER

TYPES = "Definitions/types.yaml"
SOURCE = "Source: ChangeLog.txt\n"
SETS = "non_mano_artifact_sets:\n"
CMS = "-----BEGIN CMS-----\nAAAA\n-----END CMS-----\n"
SOFTWARE = "version: '1.0'\npnf_software_information:\n- description: first\n  pnf_software_version: R1\n"
SCHEMA = """pm:
  presence: required
  structure:
    kind: {presence: required, value: [counter, gauge]}
    shown: {presence: optional, value: true}
    note: {presence: optional}
"""
NATIVE = {
    "MainServiceTemplate.yaml": trees.descriptor(),
    "MainServiceTemplate.mf": "metadata:\nanything: goes\nSource: MainServiceTemplate.yaml\n",
    "Artifacts/Deployment/x.txt": "",
}


def changed(name, old, new, **options):
    package = members(**options)
    assert old in package[name]
    return {**package, name: package[name].replace(old, new, 1)}


def encoded(name, encoding):
    package = members(keys={"Created-By": "Société"}, metadata={**VNF, "vnf_provider_id": "Société"})
    return {**package, name: package[name].encode(encoding)}


def importing(imports, files=None):
    return members({MAIN: f"{trees.descriptor()}imports: {imports}\n", TYPES: trees.HEAD, **(files or {})})


def in_set(identifier, content, name="Files/x.yaml", **options):
    return members({name: content}, sets={identifier: [name]}, **options)


def ves(content, **options):
    return in_set("onap_ves_events", content, **options)


def software(content, **options):
    return in_set("onap_pnf_sw_information", content, **options)


def dictionary(*documents, **options):
    return in_set("onap_pm_dictionary", "\n---\n".join((SCHEMA, *documents)), **options)


def native(text):
    return {**NATIVE, "MainServiceTemplate.mf": text}


def asd(files=None, keys=None, **options):
    return members(files, keys={"ETSI-Entry-Change-Log": None, **(keys or {})}, **{"metadata": ASD, **options})


VENDORS_SET = f"{SETS} rapps:\n  vendor_name: Acme\n  artifact_type: rApp\n  {SOURCE}"
SELF_LISTED = {"keys": {"Entry-Manifest": None}, "tail": f"Source: {MANIFEST}\n"}

TAKEN = {
    "a later VNF": members(),
    "an early VNF": members(metadata=VNF),
    "an early PNF": members(metadata=PNF),
    "a later PNF": members(metadata={**PNF, **LATER}),
    "several editions": members(metadata={**LATER_VNF, "compatible_specification_versions": "2.6.1, 4.2.1"}),
    "CSAR-Version 1.0": members(keys={"CSAR-Version": "1.0"}),
    "an unknown key": members(keys={"Vendor-Page": "https://acme.invalid/"}),
    "anything after the first block": members({META: lines(KEYS) + "\n# no colon\nCSAR-Version: 9\n"}),
    "TOSCA.meta in another encoding": encoded(META, "latin-1"),
    "a folder with a file in it": members({"Licenses/a": ""}, keys={"ETSI-Entry-Licenses": "Licenses/"}),
    "a folder with an entry": members({"Tests/": "", "Tests/deep/a": ""}, keys={"ETSI-Entry-Tests": "Tests"}),
    "old keys that name nothing": members(keys={"Entry-Licenses": "Nowhere"}, metadata=PNF),
    "one other definition": members({TYPES: trees.HEAD}, keys={"Other-Definitions": TYPES}),
    "a manifest in a folder": members(keys={"ETSI-Entry-Manifest": "Files/main.mf"}, manifest="Files/main.mf"),
    "blank lines first": changed(MANIFEST, "metadata:", "\r\n\r\n  metadata:\r"),
    "any case and digest": members(tail="SOURCE:ChangeLog.txt\n\n\talgorithm: MD5\nhash: XY\n"),
    "a whole block": members(tail=f"{SOURCE}Algorithm: SHA-256\nHash: 00\nSignature: a\nCertificate: b\n{CMS}"),
    "an external file": members(tail="Source: https://images.invalid/a\n", sets={"onap_ves_events": ["https://a.invalid/b.json"]}),
    "a file that only a set lists": changed(MANIFEST, SOURCE, "", sets={"onap_others": ["ChangeLog.txt"]}),
    "a signature after the sets": members(tail=f"{SETS}a:\n{SOURCE}{CMS}"),
    "every form of import": importing("[types.yaml, /Definitions/types.yaml, {a: ./types.yaml}, {b: {file: ../Definitions/types.yaml}}]"),
    "an import from a repository that is packed too": importing("[{file: types.yaml, repository: r, namespace_prefix: p}]"),
    "imports in a circle": importing("[types.yaml]", {TYPES: "imports: [main.yaml]"}),
    "a merged key given again": importing("[types.yaml]", {TYPES: "a: &a {x: 1}\nb: {<<: *a, x: 2}"}),
    "a broken file that nothing imports": members({TYPES: "["}),
    "events with a duplicate key and a broken second document": ves("a: 1\na: 2\n---\n[", name="Files/x.YML"),
    "events in UTF-16": ves("a: 1".encode("utf-16")),
    "anything in another set": in_set("onap_others", "[", name="Files/x.json"),
    "one chart of any content": in_set("onap_cnf_helm", "no chart", name="Files/x.tgz"),
    "software information": software(SOFTWARE, name="Files/x.txt"),
    "a PM dictionary": dictionary("pm: {kind: [counter, gauge], shown: yes, more: 1}", "pm: {kind: gauge, note: [a]}"),
    "a PM schema alone": dictionary(),
    "ONAP's own layout": NATIVE,
    "ONAP's own layout with TOSCA.meta": {**NATIVE, "MainServiceTemplate.yaml": None, MAIN: "{}", META: f"Entry-Definitions: {MAIN}"},
    "an ASD": asd(),
    "an ASD that lists its manifest": asd(**SELF_LISTED),
    "an ASD with a vendor's set": asd(tail=VENDORS_SET),
    "an ASD whose folders SDC does not reach": asd(keys={"Entry-Manifest": None, "ETSI-Entry-Tests": "None"}, tail=SELF_LISTED["tail"]),
    "an ASD whose PM schema SDC does not reach": dictionary("pm: {}", metadata=ASD, **SELF_LISTED),
}

REFUSED = {
    "onap.kind": {
        "no NSD archive": members(metadata={"nsd_designer": "Acme", "nsd_name": "Edge"}),
        "no VNF snapshot package": members(metadata={"vnf_snapshot_id": "1"}),
    },
    "onap.archive": {
        "any '../'": members({"Files../a": ""}),
        "backslashes or './'": {"./" + name: content for name, content in members().items()},
    },
    "onap.meta": {
        "needs TOSCA-Metadata/TOSCA.meta": {**members(), META: None, META.lower(): lines(KEYS)},
        "key Created-By, spelt": changed(META, "Created-By", "Created-by"),
        "key CSAR-Version, spelt": changed(META, "CSAR-Version", "\nCSAR-Version"),
        "key ETSI-Entry-Manifest, spelt": members(keys={"ETSI-Entry-Manifest": None}),
        "key ETSI-Entry-Change-Log, spelt": members(keys={"ETSI-Entry-Change-Log": None}),
        "byte-order mark": encoded(META, "utf-8-sig"),
        "line '# hello'": changed(META, "Created-By", "# hello\nCreated-By"),
        "line 'Vendor:'": members(keys={"Vendor": ""}),
        "TOSCA-Meta-File-Version 1.0, not 1.1": members(keys={"TOSCA-Meta-File-Version": "1.1"}),
        "CSAR-Version 1.0 or 1.1, not 2.0": members({META: lines(KEYS) + "CSAR-Version: 2.0\n"}),
        "./Definitions/main.yaml, which Entry-Definitions": members(keys={"Entry-Definitions": "./" + MAIN}),
        "Log, which ETSI-Entry-Change-Log": members({"Log:1": ""}, keys={"ETSI-Entry-Change-Log": "Log:1"}),
        '"main.mf", which ETSI-Entry-Manifest': members(keys={"ETSI-Entry-Manifest": '"main.mf"'}),
        "a.cert, which ETSI-Entry-Certificate": members(keys={"ETSI-Entry-Certificate": "a.cert"}),
        "ETSI-Entry-Tests only for a VNF": members({"Tests/a": ""}, keys={"ETSI-Entry-Tests": "Tests"}, metadata=PNF),
        "entry in the zip, not Licenses/a": members({"Licenses/a": ""}, keys={"ETSI-Entry-Licenses": "Licenses/a"}),
        "entry in the zip, not Tests": members({"Tests/deep/a": ""}, keys={"ETSI-Entry-Tests": "Tests"}),
        "entry in the zip, not /Tests": members({"Tests/a": ""}, keys={"ETSI-Entry-Tests": "/Tests"}),
        "entry in the zip, not None": asd(keys={"ETSI-Entry-Tests": "None"}),
        "sets have vendor_name": asd({"Tests/a": ""}, {"ETSI-Entry-Tests": "Tests"}, tail=VENDORS_SET),
        "before edition 2.7.1": members({TYPES: trees.HEAD}, keys={"Other-Definitions": TYPES}, metadata=VNF),
        "name of one file": members({TYPES: trees.HEAD}, keys={"Other-Definitions": f"{TYPES},{MAIN}"}),
        "Other-Definitions in an ASD": asd({TYPES: trees.HEAD}, {"Other-Definitions": TYPES}),
        "Scripts/ is not allowed": {**NATIVE, "Scripts/a": ""},
        "README is not allowed": {**NATIVE, "README": ""},
        "neither MainServiceTemplate.yaml nor": {**NATIVE, "MainServiceTemplate.yaml": None},
    },
    "onap.metadata": {
        "entry 'owner: me'": members(metadata={**LATER_VNF, "owner": "me"}),
        "entry 'pnf_product_name: Radio'": members(metadata={"pnf_product_name": "Radio"}),
        "duplicate metadata entry vnfd_id": changed(MANIFEST, "vnfm_info", "vnfd_id"),
        "needs a value": members(metadata={**VNF, "vnf_provider_id": ""}),
        "it lacks vnfm_info": members(metadata={**LATER_VNF, "vnfm_info": None}),
        "it also has VNFD_ID": changed(MANIFEST, "vnfd_id", "VNFD_ID"),
        "it also has vnfd_id": members(metadata={**PNF, "vnfd_id": "1"}),
        "it also has compatible_specification_versions": members(metadata={**VNF, "compatible_specification_versions": "2.6.1"}),
        "cannot read compatible_specification_versions": members(metadata={**LATER_VNF, "compatible_specification_versions": "3.3"}),
        "it lacks application_name": asd(metadata={**ASD, "application_name": None}),
        "to be asd": members(metadata={**ASD, "entry_definition_type": "vnfd"}),
    },
    "onap.manifest": {
        "named main.mf": members(keys={"ETSI-Entry-Manifest": "main.MF"}, manifest="main.MF"),
        "finds none": {**members(), MANIFEST: None},
        "not UTF-8": encoded(MANIFEST, "latin-1"),
        "byte-order mark": encoded(MANIFEST, "utf-8-sig"),
        "no comment or": changed(MANIFEST, "metadata:", "# ours\nmetadata:"),
        "start with 'metadata:'": {**members(), MANIFEST: ""},
        "'# files: all': it takes no comment": changed(MANIFEST, "Source", "# files: all\nSource"),
        "'Size: 1': it knows no such line": members(tail="Size: 1\n"),
        "value in the line 'Source:'": members(tail="Source:\n"),
        "value in the line 'Hash:'": members(tail="Algorithm: SHA-256\nHash:\n"),
        "Algorithm line before": members(tail="Hash: 00\nAlgorithm: SHA-256\n"),
        "Hash line right after": members(tail="Algorithm: SHA-256\n"),
        "'Certificate: b': the order": members(tail="Certificate: b\nSignature: a\n"),
        "label must be CMS": members(tail=CMS.replace("CMS", "PKCS7")),
        "signature to be last": members(tail=CMS + SOURCE),
        "not 'Algorithm: SHA-256': the sets come last": members(tail=f"{SETS}a:\n{SOURCE}Algorithm: SHA-256\n"),
        "not 'vendor_name: Acme'": members(tail=f"{SETS}a:\n{SOURCE}vendor_name: Acme\n"),
        "takes 'rapps' for the key": members(tail=VENDORS_SET),
        "takes 'Note' for the key": members(tail=f"{SETS}a:\n{SOURCE}Note: hello\n"),
        "invalid line '- a'": members(tail=f"{SETS}- a\n"),
        "exact name ./ChangeLog.txt": members(tail="Source: ./ChangeLog.txt\n"),
        "exact name Definitions,": members(sets={"a": ["Definitions"]}),
        "TOSCA.meta is not referenced": changed(MANIFEST, f"Source: {META}\n", ""),
        "referenced in itself": asd(keys={"Entry-Manifest": None}),
        "needs the manifest to start": native("Source: MainServiceTemplate.yaml\n"),
        "'# files' is an invalid line": native("metadata:\n# files\n"),
        "Hash is a duplicate": native("metadata:\nSource: a\nHash: 1\nSource: b\nHash: 2\n"),
        "needs a Source line": native("metadata:\na: b\n"),
        "cannot read a manifest": native(b"metadata:\na: \xe9\n"),
    },
    "onap.definitions": {
        "import file https://a.invalid/t.yaml": importing("[types.yaml]", {TYPES: "imports: ['https://a.invalid/t.yaml']"}),
        "import file Definitions/Definitions/types.yaml": importing("[Definitions/types.yaml]"),
        "import file Definitions/a.yaml": importing("[{file: a.yaml, repository: r}]"),
        "import file Definitions/ours": importing("[{file: types.yaml, description: ours}]"),
        "import file ../types.yaml": importing("[../../types.yaml]"),
        "import file Definitions/b.yaml": members({TYPES: "imports: [b.yaml]"}, keys={"Other-Definitions": TYPES}),
        "cannot hold ' '": importing("[my types.yaml]", {"Definitions/my types.yaml": trees.HEAD}),
        "invalid import statement": importing("[null]"),
        "names no file": importing("[1.0]"),
        "imports is not a list": importing("types.yaml"),
        "key a is a duplicate": importing("[types.yaml]", {TYPES: "b: {a: 1, a: 2}"}),
        "tag !secret is unknown": importing("[types.yaml]", {TYPES: "a: !secret b"}),
        "alias *b": importing("[types.yaml]", {TYPES: "a: *b"}),
        "exactly one document": importing("[types.yaml]", {TYPES: "a: 1\n---\n"}),
        "which is a mapping": importing("[types.yaml]", {TYPES: "# nothing"}),
        "invalid YAML in Definitions/main.yaml": members({MAIN: "a:\n\tb: 1"}),
    },
    "onap.non-mano": {
        "only one file in onap_cnf_helm": members(tail=f"{SETS}onap_cnf_helm:\n{SOURCE}onap_cnf_helm:\nSource: {MAIN}\n"),
        "only one file in onap_pnf_sw_information": members(sets={"onap_pnf_sw_information": [MAIN, "ChangeLog.txt"]}),
        "not at https://a.invalid/b": members(sets={"onap_pnf_sw_information": ["https://a.invalid/b"]}),
        "yml for Files/x.json, as it is in onap_ves_events": ves("{}", name="Files/x.json"),
        "yml for Files/x.xml, as it is in onap_pm_dictionary": dictionary(name="Files/x.xml"),
        "empty YAML file Files/x.yaml": ves(""),
        "empty YAML file Files/pm.yaml": in_set("onap_pm_dictionary", "# to do\n", name="Files/pm.yaml"),
        "which is in onap_ves_events": ves("a: ["),
        "which is in onap_pm_dictionary": dictionary("pm: ["),
        "it is not UTF-8": ves(b"a: \xe9"),
        "control characters": ves("a: \x01"),
        "not one YAML mapping": software("- R1"),
        "no list pnf_software_information": software("pnf_software_information: []"),
        "has no pnf_software_version": software(SOFTWARE + "- description: second\n"),
        "pnf_software_version is not text": software(SOFTWARE.replace("R1", "1.2")),
        ": version is not text": software(SOFTWARE.replace("'", "")),
    },
    "onap.pm-dictionary": {
        "document 3 lacks the required key /pm/kind": dictionary("pm: {kind: gauge}", "pm: {}"),
        "'timer' at /pm/kind": dictionary("pm: {kind: [gauge, timer]}"),
        "'false' at /pm/shown": dictionary("pm: {kind: gauge, shown: no}"),
        "no mapping at /pm/": dictionary("pm: gauge"),
        "lacks the required key /pm": dictionary("other: 1", metadata=ASD),
    },
}


@pytest.mark.parametrize("name", TAKEN)
def test_sdc_takes(name):
    assert findings(TAKEN[name]) == []


@pytest.mark.parametrize(("rule", "words"), [(rule, words) for rule, cases in REFUSED.items() for words in cases])
def test_sdc_refuses(rule, words):
    assert_says(findings(REFUSED[rule][words]), rule, words)


def test_a_refused_line_has_its_number():
    package = members(tail="\r\n\rSize: 1\n")
    assert [each["line"] for each in findings(package)] == [len(package[MANIFEST].splitlines())]


@pytest.mark.parametrize(("name", "taken"), [("main.CSAR", True), ("main.zip", False), ("main", False)])
def test_a_bare_package_must_be_named_csar(name, taken):
    assert [each["rule"] for each in findings(zips.write_zip(name, members()))] == ([] if taken else ["onap.archive"])


@pytest.mark.parametrize(("flag", "taken"), [("-6", True), ("-0", False)])
def test_a_streamed_zip_is_refused_where_java_cannot_read_it(flag, taken):
    text = "compressible " * 20
    files = members({"ChangeLog.txt": text})
    streamed = judges.call("zip", "-q", flag, "-", *files, cwd=trees.write(files))
    Path("main.csar").write_bytes(streamed)
    java = subprocess.run([judges.need("jar"), "-t"], input=streamed, capture_output=True, timeout=120)
    assert (java.returncode == 0) == taken
    assert [each["rule"] for each in findings("main.csar")] == ([] if taken else ["onap.archive"])


@pytest.mark.parametrize(("encoding", "taken"), [("utf-8", True), ("cp437", False)])
def test_names_must_be_utf_8(encoding, taken):
    files = members({"café.txt": ""})
    Path("main.csar").write_bytes(zips.forge([zips.Forged(name.encode(encoding), data.encode()) for name, data in files.items()]))
    assert [each["rule"] for each in findings("main.csar")] == ([] if taken else ["onap.archive"])


def test_a_pm_dictionary_without_a_schema_is_a_warning():
    package = in_set("onap_pm_dictionary", "counters: [a, b]")
    assert findings(package) == []
    assert_says(findings(package, "warning"), "onap.pm-dictionary", "does not start with a schema")


def test_a_fault_in_every_measurement_is_not_said_for_each():
    assert len(findings(dictionary(*["pm: {}"] * 100))) == 20


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        ("a: " + "b" * 5000, "descriptor_size"),
        ("a: &a [b, b, b, b]\nb: &b [*a, *a, *a, *a, *a]\nc: &c [*b, *b, *b, *b, *b]\nd: [*c, *c, *c, *c, *c]", "descriptor_nodes"),
        ("k0: &k0 {}\n" + "".join(f"k{number + 1}: &k{number + 1} [*k{number}]\n" for number in range(12)), "descriptor_depth"),
    ],
)
def test_a_file_of_a_set_is_read_within_the_limits(content, limit):
    limits = {"descriptor_size": 4000, "descriptor_nodes": 400, "descriptor_depth": 10}
    assert findings(ves(content), "warning") == []
    (warning,) = findings(ves(content), "warning", limits=limits)
    assert "was not checked" in warning["message"]
    assert limit in warning["hint"]


def wrapper(signer, *options, name="main.zip", form="PEM", files=None):
    inner = zips.zip_bytes(members())
    return zips.write_zip(name, {"main.csar": inner, "main.cms": judges.openssl_sign(inner, signer, *options, form=form), **(files or {})})


def test_wrappers_that_sdc_takes(pki):
    certificate = pki.ec.path.read_bytes()
    assert findings(wrapper(pki.ec)) == findings(wrapper(pki.ec), "warning") == []
    assert findings(wrapper(pki.ec, "-nocerts", files={"other.cert": certificate})) == []


def test_wrappers_that_sdc_refuses(pki):
    certificate = pki.ec.path.read_bytes()
    assert_says(findings(wrapper(pki.ec, name="main.bin")), "onap.wrapper", "*.zip")
    assert_says(findings(wrapper(pki.ec, files={"README": ""})), "onap.wrapper", "nothing else")
    assert_says(findings(wrapper(pki.ec, files={"docs/": ""})), "onap.wrapper", "nothing else")
    assert_says(findings(wrapper(pki.ec, files={"main.cms": None})), "onap.wrapper", "its signature")
    assert_says(findings(wrapper(pki.ec, files={"main.pem": certificate})), "onap.wrapper", ".cert or .crt")


def test_signatures_of_wrappers_that_sdc_refuses(pki):
    def refused(words, *arguments, **options):
        assert_says(findings(wrapper(*arguments, **options)), "onap.signature", words)

    refused("only as PEM", pki.ec, form="DER")
    refused("self-signed", pki.issue("Alone", None))
    refused("no certificate in the signature", pki.ec, "-nocerts")
    refused("no certificate in main.cert", pki.ec, files={"main.cert": pki.foreign.path.read_bytes()})
    refused("no certificate as PEM", pki.ec, files={"main.cert": pki.ec.certificate.public_bytes(DER)})
    refused("other content", pki.ec, files={"main.cms": judges.openssl_sign("other", pki.ec)})


def test_the_signature_of_an_inner_manifest_is_not_sdcs_concern(pki):
    inner = zips.zip_bytes(judges.signed_by_openssl(zips.relisted(members()), pki.issue("Alone", None)))
    assert findings(zips.write_zip("main.zip", {"main.csar": inner, "main.cms": judges.openssl_sign(inner, pki.ec)})) == []


def test_a_companion_signature_is_held_to_the_packages_certificate(pki):
    def found(signature, name="fw.cms", holder=pki.ec, key="main.cert"):
        files = {"fw.bin": "firmware", name: signature, "main.cert": holder.path.read_bytes()}
        return findings(members(files, keys={"ETSI-Entry-Certificate": key}))

    foreign, alone = judges.openssl_sign("firmware", pki.foreign), pki.issue("Alone", None)
    assert found(judges.openssl_sign("firmware", pki.ec)) == []
    assert found(foreign, key=None) == found(foreign, name="fw.bin.sig.cms") == found(foreign, name="other.cms") == []
    assert_says(found(foreign), "onap.signature", "fw.cms of fw.bin", "no certificate in main.cert")
    assert_says(found(judges.openssl_sign("other", pki.ec)), "onap.signature", "does not match the artifact")
    assert_says(found(judges.openssl_sign("firmware", pki.ec, form="DER")), "onap.signature", "only as PEM")
    assert_says(found(judges.openssl_sign("firmware", alone), holder=alone), "onap.signature", "self-signed")


def test_what_only_vnfsdk_validation_refuses_is_a_warning(pki):
    def warned(words, package):
        assert findings(package) == []
        assert_says(findings(package, "warning"), "onap.validator", words)

    certificate = pki.ec.path.read_bytes()
    warned("four names", members(metadata={**PNF, **LATER}))
    warned("without ETSI-", members(keys={"Entry-Manifest": None}))
    warned("lower-case hex", members(tail="Algorithm: SHA-256\nHash: AB\n"))
    warned("SHA-256 or SHA-512", zips.relisted(members(), algorithm="SHA-384"))
    warned("not signed", zips.relisted(members()))
    warned("*.zip", wrapper(pki.ec, name="wrapped.csar"))
    warned("end in .cert", wrapper(pki.ec, "-nocerts", files={"main.crt": certificate}))
    warned("never both", wrapper(pki.ec, files={"main.cert": certificate}))
    warned("RSA-PSS", wrapper(pki.rsa, "-keyopt", "rsa_padding_mode:pss"))
