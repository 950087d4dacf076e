"""A member and an external artifact are never taken for each other, and what is external is known as such."""

import hashlib
from pathlib import Path

import pytest

from plugins.module_utils._core.package.evidence import gather
from plugins.module_utils._core.package.opening import open_delivery
from plugins.module_utils._core.rules.verdict import covers_every_file
from plugins.module_utils._core.streams.limits import Limits
from plugins.module_utils._core.streams.source import FileSource
from tests.support import judges, trees, zips
from tests.support.modules import attempt, fail, paths, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict

MAIN, URL, IMAGE = "Definitions/main.yaml", "https://images.invalid/disk.img", b"an image"


def with_external(uri):
    Path("disk").write_bytes(IMAGE)
    return built(external_artifacts=[{"uri": uri, "path": "disk"}])


@pytest.mark.parametrize("uri", ["file:/srv/disk", "urn:example:disk"])
@pytest.mark.parametrize("content", [b"evil", IMAGE])
@pytest.mark.parametrize("has_copy", [True, False])
def test_a_member_added_under_the_name_of_an_external_artifact(pki, uri, content, has_copy):
    options = {"external_files": {uri: "disk"} if has_copy else {}, **pki.trust}
    assert run("verify", path=signed(pki.ec, with_external(uri)), **options)["trusted"]
    result = fail("verify", path=zips.edit("main.csar", {uri: content}), **options)
    assert (rules(result, "error"), result["trusted"]) == ({"file.unlisted", "archive.ambiguous"}, False)
    assert paths(result, "file.unlisted") == [uri]
    fail("extract", src="main.csar", dest="out", ignore=sorted(rules(result)), **options)
    fail("sign", src="main.csar", ignore=sorted(rules(result)), **pki.ec.signing)


def test_each_keeps_its_own_digest_signature_and_cover(pki):
    uri = "file:/srv/disk"
    with FileSource(zips.edit(signed(pki.ec, with_external(uri)), {uri: "evil"})) as source:
        delivery = open_delivery(source, Limits())
        evidence = gather(delivery, lambda _uri: [IMAGE], also=["sha-256"])
    assert evidence.survey.digest(uri, "sha-256") == hashlib.sha256(b"evil").digest()
    assert evidence.external_survey.digest(uri, "sha-256") == hashlib.sha256(IMAGE).digest()
    assert [each.verified for each in evidence.signatures if each.covers == uri] == [True]
    assert not covers_every_file(delivery.package)


def test_a_block_of_tosca_meta_is_about_the_uri_and_not_the_member():
    uri = "file:/srv/disk"
    meta = zips.members(built())[META].decode() + "\n" + zips.block(uri, IMAGE).replace("Source", "Name")
    zips.write_zip("main.csar", zips.relisted({**zips.members("main.csar"), META: meta}))
    assert "digest.mismatch" not in rules(unsigned_verdict(zips.edit("main.csar", {uri: "other"})))


def test_a_copy_is_compared_with_tosca_meta_too():
    files = zips.members(with_external(URL))
    block = zips.block(URL, "other", "SHA-512").replace("Source", "Name")
    result = unsigned_verdict(zips.edit("main.csar", {META: files[META].decode() + "\n" + block}), external_files={URL: "disk"})
    assert URL in paths(result, "digest.mismatch")


@pytest.mark.parametrize("junk", ["TODO", "abcd", "0" * 63, "0" * 128, "0" * 30 + "zz" + "0" * 32])
def test_a_hash_that_is_no_digest(pki, junk):
    files, block = zips.members(built()), f"Source: {URL}\nAlgorithm: SHA-256\nHash: {junk}\n\n"
    files["main.mf"] += block.encode()
    result = fail("verify", path=zips.write_zip("main.csar", judges.signed_by_openssl(files, pki.ec)), **pki.trust)
    assert (paths(result, "digest.unusable"), result["trusted"]) == ([URL], False)
    assert "digest.unusable" in rules(fail("build", src=trees.write({"main.mf": files["main.mf"]}), dest="again.csar"))


@pytest.mark.parametrize("algorithm", ["MD5", None])
def test_an_external_artifact_needs_a_sound_digest(pki, algorithm):
    files = zips.members(built())
    files["main.mf"] += (zips.block(URL, IMAGE, algorithm) if algorithm else f"Source: {URL}\n\n").encode()
    zips.write_zip("main.csar", judges.signed_by_openssl(files, pki.ec))
    assert not run("verify", path="main.csar", ignore=["digest.weak", "file.no-digest"], **pki.trust)["trusted"]


@pytest.mark.parametrize("files", [{MAIN: trees.with_image(URL)}, {META: f"Entry-Definitions: {MAIN}\n\nName: {URL}\n"}])
def test_an_artifact_named_by_url_is_external(pki, files):
    result = run("build", src=trees.write({**trees.tree(), **files}), dest="main.csar")
    assert any("external_artifacts" in finding["hint"] for finding in result["findings"] if finding["rule"] == "file.unlisted")
    for option, rule in ((2, "external.option-2"), (1, "file.unlisted")):
        result = run("sign", src="main.csar", option=option, **pki.ec.signing)
        assert paths(result, rule) == [URL]
        assert run("verify", path=result["dest"], **pki.trust)["trusted"]
        assert rules(fail("verify", path=result["dest"], strict=True, **pki.trust), "error") == {rule}
    listed = built(files, external_artifacts=[{"uri": URL, "hash": "0" * 64}])
    assert run("verify", path=signed(pki.ec, listed), strict=True, **pki.trust)["trusted"]


def test_an_import_or_an_image_in_a_registry_is_no_external_artifact():
    descriptor = trees.with_image("oci://registry.invalid/app:1") + "imports: ['https://forge.invalid/types.yaml']\n"
    assert "file.unlisted" not in rules(attempt("verify", path=built({MAIN: descriptor})))
