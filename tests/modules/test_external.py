"""Artifacts that the manifest lists but the package does not hold."""

import hashlib
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import attempt, facts, fail, paths, rules, run
from tests.support.packages import built, signed
from tests.support.web_server import Reply, WebServer

IMAGE = b"an image"
PATH = "/images/disk.img"


@pytest.fixture
def package(pki, web):
    Path("disk.img").write_bytes(IMAGE)
    web.files[PATH] = IMAGE
    return signed(pki.ec, built(external_artifacts=[{"uri": web.url + PATH, "path": "disk.img"}]))


def test_it_is_listed_signed_and_reported_as_unchecked(pki, web, package):
    (listed,) = facts(package)["external_artifacts"]
    assert (listed["uri"], listed["hash"], listed["certificate"]) == (web.url + PATH, hashlib.sha256(IMAGE).hexdigest(), "main.cert")
    files = zips.members(package)
    judges.openssl_verify(files[listed["signature"]], IMAGE, files["main.cert"], pki.root.path)
    result = run("verify", path=package, strict=True, **pki.trust)
    assert (rules(result), web.requests) == ({"external.unchecked"}, [])
    assert not run("build", src="src", dest=package, external_artifacts=[{"uri": web.url + PATH, "hash": listed["hash"]}])["changed"]
    assert not run("sign", src=package, **pki.ec.signing)["changed"]


def test_a_local_copy_or_an_allowed_url_is_checked(pki, web, package):
    for options in ({"external_files": {web.url + PATH: "disk.img"}}, {"fetch_external": [f"{web.url}/images"]}):
        Path("disk.img").write_bytes(IMAGE)
        web.files[PATH] = IMAGE
        assert run("verify", path=package, strict=True, **options, **pki.trust)["findings"] == []
        Path("disk.img").write_bytes(b"other")
        web.files[PATH] = b"other"
        assert paths(fail("verify", path=package, **options, **pki.trust), "digest.mismatch") == [web.url + PATH]


@pytest.mark.parametrize("path", ["/images-2/disk.img", "/images/../private", "/images/%2e%2e/private", "/other"])
def test_a_prefix_allows_only_what_lies_under_it(web, path):
    package = built(external_artifacts=[{"uri": web.url + path, "hash": "0" * 64}])
    assert "external.unchecked" in rules(attempt("verify", path=package, fetch_external=[f"{web.url}/images"]))
    assert web.requests == []


def test_redirects_must_stay_under_the_prefixes(pki, web, package):
    with WebServer() as mirror:
        mirror.files["/copy"] = IMAGE
        web.fault("GET", Reply(302, b"", {"Location": f"{mirror.url}/copy"}), times=2)
        assert rules(fail("verify", path=package, fetch_external=[web.url], **pki.trust)) == {"external.unreachable"}
        assert mirror.requests == []
        assert run("verify", path=package, fetch_external=[web.url, mirror.url], **pki.trust)["findings"] == []


def test_a_redirect_to_a_malformed_host_is_a_finding(pki, web, package):
    web.fault("GET", Reply(302, b"", {"Location": "http://a..invalid/"}))
    assert rules(fail("verify", path=package, fetch_external=[web.url], **pki.trust)) == {"external.unreachable"}
    assert "not plain http" in fail("publish", src=package, api="http", dest="http://a..invalid/")["msg"]


def test_a_private_ca_for_fetching(pki):
    with WebServer(tls=pki.tls) as server:
        server.files[PATH] = IMAGE
        package = signed(pki.ec, built(external_artifacts=[{"uri": server.url + PATH, "hash": hashlib.sha512(IMAGE).hexdigest()}]))
        arguments = {"path": package, "fetch_external": [server.url], **pki.trust}
        assert rules(fail("verify", **arguments)) == {"external.unreachable"}
        assert run("verify", **arguments, fetch_ca_path=pki.root.path)["findings"] == []


def test_a_third_partys_signature_of_it_is_kept(pki, web):
    files = {"Third/disk.sig.cms": judges.openssl_sign(IMAGE, pki.foreign, "-nocerts"), "Third/party.cert": pki.foreign.path.read_bytes()}
    artifact = {"uri": web.url + PATH, "hash": hashlib.sha256(IMAGE).hexdigest(), **dict(zip(("signature", "certificate"), files))}
    result = run("verify", path=signed(pki.ec, built(files, external_artifacts=[artifact])), strict=True, **pki.trust)
    (signature,) = [each for each in result["signatures"] if each["covers"] == web.url + PATH]
    assert (signature["verified"], signature["signer"]["subject"]) == (True, pki.foreign.subject)


def test_option_2_and_snapshots_refuse_it(pki, web, package):
    assert "external.option-2" in rules(fail("sign", src=package, option=2, **pki.ec.signing))
    external = [{"uri": web.url + PATH, "path": "disk.img"}]
    source = trees.write(trees.tree("snapshot"), "snapshot")
    assert "external.option-2" in rules(fail("build", src=source, dest="s.zip", external_artifacts=external, **trees.SNAPSHOT_OPTIONS))


@pytest.mark.parametrize(
    ("artifact", "said"),
    [
        ({"uri": "disk.img", "hash": "0" * 64}, "absolute URI"),
        ({"uri": "https://user:pass@host.invalid/a", "hash": "0" * 64}, "credentials"),
        ({"uri": "https://host.invalid/a", "hash": "0" * 32}, "malformed"),
        ({"uri": "https://host.invalid/a"}, "not known"),
        ({"uri": "https://host.invalid/a", "hash": "0" * 64, "path": "src/Files/ChangeLog.txt"}, "Correct hash"),
    ],
)
def test_bad_options(artifact, said):
    assert said in fail("build", src=trees.write(trees.tree()), dest="main.csar", external_artifacts=[artifact])["msg"]
