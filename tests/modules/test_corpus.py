"""Packages that other projects made, against the record of each."""

import json

import pytest

from tests.support.modules import attempt, facts, paths, run

# Where a record and its file disagree, the file is right. These two lines head a private section, and are no metadata.
NOT_METADATA = {"vCDN_UC3_5GMEDIA_v1.15.zip": ("monitoring", "main_monitoring_descriptor")}


@pytest.fixture(params=range(32))
def archive(request, corpus):
    records = json.loads((corpus / "expected.json").read_text())
    assert len(records) == 32
    name = sorted(records)[request.param]
    return corpus / "archives" / name, records[name]


def test_facts(archive):
    path, record = archive
    for name in NOT_METADATA.get(path.name, ()):
        assert record["metadata"].pop(name) == ""
    if record["metadata"] and record["metadata"].get("entry_definition_type") == "asd":
        record["kind"] = "asd"  # the records know ETSI's kinds only
    claimed = facts(path)
    assert [claimed[key] for key in ("kind", "wrapper", "metadata")] == [record[key] for key in ("kind", "wrapper", "metadata")], path.name


def test_digests_and_signatures(archive):
    path, record = archive
    result = run("verify", path=path, fail_on="never")
    assert sorted(set(paths(result, "digest.mismatch"))) == sorted(record["digest_mismatch"]), path.name
    assert sorted(paths(result, "file.missing")) == sorted(record["listed_but_missing"]), path.name
    found = {(each["scope"], each["path"], each["verified"]) for each in result["signatures"]}
    assert found == {(each["scope"], each["file"], each["verified"]) for each in record["signatures"]}, path.name
    assert not result["trusted"]


def test_trust(corpus):
    records = {name: record["trust"] for name, record in json.loads((corpus / "expected.json").read_text()).items() if "trust" in record}
    assert len(records) == 6
    for name, trust in records.items():
        result = attempt("verify", path=corpus / "archives" / name, trusted_roots=[corpus / trust["root"]], at_time=trust["at_time"])
        assert (result["signatures"][0]["trusted"], result["trusted"]) == (trust["package_signature_trusted"],) * 2, name


@pytest.mark.parametrize("nfvo", ["generic", "tacker", "onap"])
def test_signing_gives_a_trusted_package_or_a_reason(pki, archive, nfvo):
    result = attempt("sign", src=archive[0], dest="signed.csar", option=1, nfvo=nfvo, **pki.ec.signing)
    if result.get("failed"):
        assert "was not signed" in result["msg"] or "no manifest" in result["msg"]
    else:
        assert run("verify", path="signed.csar", nfvo=nfvo, **pki.trust)["trusted"]
