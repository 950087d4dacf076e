"""What the rules say of TOSCA.meta, the manifest and a package's parts: the finding, its clause, its line and its hint."""

import re

import pytest

from tests.support import trees, zips
from tests.support.modules import facts, fail, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict

MANIFEST, SCRIPT = "main.mf", "Scripts/install.sh"
SETS = {"non_mano_artifact_sets": {"prv.acme.scripts": ["Scripts"]}}


def replaced(package, name, pattern, replacement, moves=()):
    """The package with one text changed and files renamed (to None: removed). Its digests are right again."""
    files = zips.members(package)
    files[name], count = re.subn(pattern, replacement, files[name].decode(), count=1)
    assert count
    for old, new in dict(moves).items():
        content = files.pop(old)
        files.update({new: content} if new else {})
    return zips.write_zip(package, files if name == MANIFEST and not moves else zips.relisted(files))


def only_error(package):
    (finding,) = (each for each in unsigned_verdict(package, strict=True)["findings"] if each["severity"] == "error")
    return finding


@pytest.mark.parametrize(
    ("key", "rule", "place"),
    [
        ("ETSI-Entry-Change-Log", "layout.change-log", "Files/ChangeLog.txt"),
        ("ETSI-Entry-Licenses", "layout.licenses", "Files/Licenses"),
        ("ETSI-Entry-Tests", "layout.tests", "Files/Tests"),
    ],
)
def test_a_part_that_is_there_but_undeclared(key, rule, place):
    finding = only_error(replaced(built(), META, f"{key}.*\n", ""))
    assert (finding["rule"], finding["message"]) == (rule, f"{place} is there, but TOSCA.meta does not declare it")
    assert finding["hint"].startswith(f"Name it as {key}")


@pytest.mark.parametrize(
    ("layout", "moves", "said", "hint"),
    [
        ("tosca_metadata", {"Files/ChangeLog.txt": "doc/CHANGES.md"}, "names Files/ChangeLog.txt instead", "Name it as"),
        ("tosca_metadata", {"Files/ChangeLog.txt": None}, "Files/ChangeLog.txt is not in the package", "Add that file"),
        ("tosca_metadata", {"Files/Licenses/LICENSE.txt": "LICENSE"}, "LICENSE is a file", "Move it into a folder"),
        ("root_yaml", {"ChangeLog.txt": "Files/ChangeLog.txt"}, "only as ChangeLog.txt at the root", "Move it there"),
        ("root_yaml", {"Licenses/LICENSE.txt": "licences/a.txt"}, "only as Licenses at the root", "Move it there"),
    ],
)
def test_a_hint_fits_what_was_found(layout, moves, said, hint):
    finding = only_error(replaced(built(layout=layout), MANIFEST, "", "", moves))
    assert said in finding["message"] and finding["hint"].startswith(hint)


def test_an_empty_change_history_is_not_called_absent():
    message = fail("build", src=trees.write({**trees.tree(), "Files/ChangeLog.txt": ""}), dest="main.csar")["msg"]
    assert "is empty. Describe" in message


@pytest.mark.parametrize(("moves", "is_valid"), [({}, True), ({META: "TOSCA.meta"}, False)])
def test_the_form_of_tosca_2_gets_one_finding(moves, is_valid):
    package = replaced(built(), META, r"(?s)TOSCA-Meta-File-Version.*?1\.1", "CSAR-Version: 2.0", moves)
    assert only_error(package)["rule"] == "meta.tosca-2"
    assert unsigned_verdict(package)["valid"] == is_valid


@pytest.mark.parametrize("layout", ["tosca_metadata", "root_yaml"])
def test_a_stray_tosca_meta_at_the_root_is_a_file_like_any_other(layout):
    package = built({"TOSCA.meta": "CSAR-Version: 2.0\n"}, layout=layout)
    assert "TOSCA.meta" in zips.members(package)
    assert rules(unsigned_verdict(package, strict=True)) == {"signature.missing"}


@pytest.mark.parametrize(
    ("files", "metadata", "rule"),
    [
        ({META: "CSAR-Version: 1.3\n"}, {}, "meta.version"),
        ({}, {"vnf_release_date_time": "2026-01-31T12:00:00+03:75"}, "metadata.date"),
        ({}, {"compatible_specification_versions": "2.7.1,3.1.1", "vnf_colour": "red"}, "metadata.unknown-name"),
    ],
)
def test_a_small_departure_warns_in_a_build_and_fails_strict(files, metadata, rule):
    source = trees.write({**trees.tree(), **files})
    assert rules(run("build", src=source, dest="main.csar", metadata=metadata), "warning") == {rule}
    assert only_error("main.csar")["rule"] == rule


def test_a_later_edition_may_have_more_names():
    package = built(spec_version="4.3.1", metadata={"vnf_colour": "red"})
    assert "metadata.unknown-name" in rules(unsigned_verdict(package, strict=True), "warning")


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [("non_mano_artifact_sets", "non-mano-artifact-sets"), (r"scripts:\s+Source:", "scripts:")],
)
def test_a_malformed_set_is_kept(pattern, replacement):
    package = replaced(built(**SETS), MANIFEST, pattern, replacement)
    assert only_error(package)["rule"] == "non-mano.form"
    assert facts(package)["non_mano_artifact_sets"] == {"prv.acme.scripts": [SCRIPT]}


def test_a_vendors_key_in_a_set_is_no_set():
    package = replaced(built(**SETS), MANIFEST, r"\n\Z", "    home: docs/index.html\n")
    assert facts(package)["non_mano_artifact_sets"] == {"prv.acme.scripts": [SCRIPT]}


def test_a_quoted_date_is_a_date():
    package = replaced(built(), MANIFEST, "date_time: (.*)", r"date_time: '\1'")
    assert rules(unsigned_verdict(package, strict=True)) == {"manifest.dialect", "signature.missing"}


def test_a_uri_without_slashes_is_external(pki):
    artifact = {"uri": "urn:acme:image:1", "path": trees.write({"disk": "disk"}, "copies") / "disk"}
    package = signed(pki.ec, built({"notes:1.txt": "a file"}, external_artifacts=[artifact]))
    assert [each["uri"] for each in facts(package)["external_artifacts"]] == [artifact["uri"]]
    verdict = run("verify", path=package, strict=True, external_files={artifact["uri"]: artifact["path"]}, **pki.trust)
    assert (verdict["trusted"], verdict["findings"]) == (True, [])


def test_clauses_are_those_of_the_kind_and_the_fault():
    assert only_error(replaced(built(kind="pnfd"), MANIFEST, "pnfd_name.*\n", ""))["clause"] == "SOL004 6.3.2"
    assert only_error(replaced(built(**SETS), MANIFEST, r"\Z", f"Source: {MANIFEST}\n"))["clause"] == "SOL004 4.3.7"
    source = trees.write({**trees.tree("nsd", "root_yaml"), "main.yaml": trees.YANG_ENTRY, "main.xml": trees.YANG_NSD}, "yang")
    (finding,) = fail("build", src=source, dest="ns.csar", layout="tosca_metadata")["findings"]
    assert finding["clause"] == "SOL007 4.3.1"


@pytest.mark.parametrize(("manifest", "metadata", "line"), [("metadata:\nshoe_size: 9\n", {}, 2), (None, {"shoe_size": "9"}, None)])
def test_a_build_cites_only_lines_that_the_user_can_see(manifest, metadata, line):
    source = trees.write({**trees.tree(), MANIFEST: manifest})
    (finding,) = fail("build", src=source, dest="main.csar", metadata=metadata)["findings"]
    assert (finding["rule"], finding["line"]) == ("metadata.unknown-name", line)


def test_an_old_manifest_does_not_date_a_release_in_silence():
    source = trees.write({**trees.tree(), MANIFEST: f"metadata:\nvnf_release_date_time: {trees.DATE}\n"})
    (finding,) = run("build", src=source, dest="main.csar")["findings"]
    assert (finding["rule"], finding["severity"], finding["line"]) == ("metadata.inherited-date", "warning", 2)
    assert run("build", src=source, dest="main.csar", metadata={"vnf_release_date_time": trees.DATE})["findings"] == []


def test_a_snapshots_tags_may_have_any_letter_case():
    files = zips.members(built(kind="snapshot"))
    zips.edit("main.csar", {"manifest.mf": files["manifest.mf"].replace(b"Source", b"SOURCE").replace(b"Vnfsr", b"vnfsr")})
    assert rules(unsigned_verdict("main.csar", strict=True)) == {"signature.missing"}


@pytest.mark.parametrize(
    ("name", "is_an_image"),
    [("images/image1", True), ("volume-two", True), ("README", False), ("images/notes.txt", False), ("state.db", False)],
)
def test_a_snapshots_image_without_a_suffix_needs_its_id(name, is_an_image):
    images = trees.SNAPSHOT_OPTIONS["snapshot_images"][:1]
    package = built({"volume.img": None, name: "data"}, kind="snapshot", snapshot_images=images)
    assert rules(unsigned_verdict(package, strict=True), "error") == ({"snapshot.image-id"} if is_an_image else set())


@pytest.mark.parametrize(
    ("content", "errors"), [(trees.vnfd_zip(), {"snapshot.vnfd"}), (zips.zip_bytes({"log": "x"}), set()), (b"x", set())]
)
def test_a_snapshots_vnfd_needs_its_tag(content, errors):
    files = {**zips.members(built(kind="snapshot")), "more.zip": content}
    files["manifest.mf"] += zips.block("more.zip", content).encode()
    assert rules(unsigned_verdict(zips.write_zip("main.csar", files), strict=True), "error") == errors
