"""The collected cases on kinds, dialects and structure. Other test files make their own input for each kind of fault."""

import pytest

from tests.support.modules import attempt, facts, rules

STRICT = {
    "empty-descriptor/empty.csar": "descriptor.empty",
    "empty-descriptor/yang-key-absent.csar": "descriptor.empty",
    "empty-descriptor/not-tosca.csar": "descriptor.not-tosca",
    "empty-descriptor/no-tosca-version.csar": "descriptor.not-tosca",
    "later-forms/csar-2-0.csar": "meta.tosca-2",
    "later-forms/meta-at-root.csar": "meta.tosca-2",
    "later-forms/image-reference.csar": "chart.not-an-archive",  # its image is a reference, but its chart is a single byte
    "permitted-but-refused/urn.csar": None,
    "script-absent/absent.csar": "descriptor.file-missing",
    "snapshot-image-ids/no-ids.zip": "snapshot.image-id",
    "snapshot-image-ids/vnfd-untagged.zip": "snapshot.vnfd",
    "strict-misses/csar-version.csar": "meta.version",
    "strict-misses/set-heading.csar": "non-mano.form",
    "strict-misses/set-inline.csar": "non-mano.form",
    "strict-misses/tests-undeclared.csar": "layout.tests",
    "strict-misses/unknown-name-311.csar": "metadata.unknown-name",
    "strict-misses/yang-and-tosca.csar": "layout.yang",
    "strict-misses/zone-03-75.csar": "metadata.date",
    "yang-nested-nsd/nested.csar": None,
}
CLAUSES = {
    "pnfd.csar": "SOL004 6.3.2",
    "artifact-signature.csar": "SOL004 5.4",
    "yang-nsd.csar": "SOL007 4.3.1",
    "sets-first.csar": "SOL004 4.3.7",
}
BUILDS = {
    "field/asd-package": {"entry_definition_type": "asd", "application_name": "Tuner"},
    "field/container-image-name": {"vnfd_id": "larch-0001"},
    "field/edition-silently-lowered": {"compatible_specification_versions": "4.4.1"},
    "field/sol006-in-yaml": {"vnfd_id": "larch-relay"},
    "spec/edition-rewritten": {"compatible_specification_versions": "3.5.1,4.3.1"},
    "spec/yang-nested-nsd": {"nsd_name": "Sunshine"},
}


def strictly(cases, name):
    trust = {"trusted_roots": [cases / "root.pem"], "at_time": "2026-12-21T00:00:00Z"}
    return attempt("verify", path=cases / "spec" / name, strict=True, fail_on="never", **trust)


@pytest.mark.parametrize("name", STRICT)
def test_strict_verdicts(cases, name):
    verdict = strictly(cases, name)
    assert (rules(verdict, "error"), verdict["trusted"]) == ({STRICT[name]} - {None}, True)


@pytest.mark.parametrize("name", CLAUSES)
def test_clauses(cases, name):
    assert strictly(cases, f"wrong-clauses/{name}")["findings"][0]["clause"] == CLAUSES[name]


def test_an_algorithm_outside_the_specification_is_called_so(cases):
    assert "SHA-384 is not allowed" in strictly(cases, "wrong-clauses/sha384.csar")["findings"][0]["message"]


def test_a_conforming_snapshot_has_no_finding(cases):
    assert strictly(cases, "warnings-on-conforming/snapshot-tag-case.zip")["findings"] == []


@pytest.mark.parametrize("name", BUILDS)
def test_trees_that_build(cases, name):
    result = attempt("build", src=cases / name / "src", dest="case.csar")
    assert result.get("metadata", {}).items() >= BUILDS[name].items(), result.get("msg")


@pytest.mark.parametrize(
    ("name", "nfvo", "rule", "severity", "line"),
    [
        ("field/build-cites-wrong-line", "generic", "metadata.unknown-name", "error", 2),
        ("field/etsi-url-import-skips-tacker-check", "tacker", "tacker.tosca", "error", None),
        ("field/missing-lifecycle-script", "generic", "descriptor.file-missing", "warning", None),
    ],
)
def test_trees_with_a_fault(cases, name, nfvo, rule, severity, line):
    finding = attempt("build", src=cases / name / "src", dest="case.csar", nfvo=nfvo)["findings"][0]
    assert (finding["rule"], finding["severity"], finding["line"]) == (rule, severity, line)


@pytest.mark.parametrize(
    ("name", "kind", "identifier"),
    [
        ("asd-package/app.csar", "asd", "larch-app-7"),
        ("unused-type-makes-it-a-vnf/app.csar", "asd", "larch-app-7"),
        ("sol006-in-yaml/relay.zip", "vnf", "larch-relay"),
        ("sol006-in-yaml/ns.zip", "nsd", "larch-chain"),
        ("quoted-manifest-values/relay.csar", "vnf", "larch-0001"),
    ],
)
def test_identities(cases, name, kind, identifier):
    claimed = facts(cases / "field" / name)
    assert (claimed["kind"], claimed["descriptor"]["id"]) == (kind, identifier)
    verdict = attempt("verify", path=cases / "field" / name, require_signature=False)
    assert verdict["valid"] and not {"metadata.missing", "metadata.date"} & rules(verdict)
