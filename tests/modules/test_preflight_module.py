"""csar_preflight finds a host's packages and judges them all."""

import os
import shutil

import pytest

from tests.support import judges, modules, trees, zips
from tests.support.modules import fail, run
from tests.support.packages import built, signed


def verdicts(result):
    return {package["item"]: not package["failed"] for package in result["packages"]}


@pytest.fixture
def good(pki):
    return signed(pki.ec, built(dest="in/good.csar"))


def test_each_package_is_a_result_of_csar_verify(pki, good):
    (package,) = run("preflight", paths=["in", good], **pki.trust)["packages"]
    assert package == {**run("verify", path=good, get_checksum=True, get_facts=True, **pki.trust), "item": "in/good.csar", "failed": False}


def test_what_cannot_be_judged_is_rejected(pki, good):
    os.mkfifo("in/pipe.csar")
    os.symlink("absent", "in/link.zip")
    trees.write({"in/.hidden/page.ZIP": "<html>", "in/notes.txt": "", os.fsdecode(b"in/\xff.csar"): ""}, ".")
    result = fail("preflight", paths=["in", "absent.csar"], **pki.trust)
    rejected = ("absent.csar", "in/.hidden/page.ZIP", "in/link.zip", "in/pipe.csar", "in/\\udcff.csar")
    assert verdicts(result) == {"in/good.csar": True, **dict.fromkeys(rejected, False)}
    assert result["summary"][-1] == "6 packages: 1 accepted, 5 rejected."
    assert run("preflight", paths=["in"], fail_on="never", **pki.trust)["totals"]["rejected"] == 4


def test_a_name_that_is_not_utf_8_does_not_pass_for_its_escaped_twin(pki, good):
    os.rename(good, "in/r\\udcff.csar")
    trees.write({os.fsdecode(b"in/r\xff.csar"): "garbage"}, ".")
    assert fail("preflight", paths=["in"], **pki.trust)["totals"] == {"accepted": 1, "untrusted": 0, "rejected": 1}


def test_a_folder_that_cannot_be_listed_is_rejected(pki, good):
    os.mkdir("in/locked", 0)
    as_user = [judges.need("setpriv"), "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    result = modules.finish(modules.start("preflight", prefix=as_user, paths=["in"], **pki.trust))
    os.rmdir("in/locked")
    assert verdicts(result) == {"in/good.csar": True, "in/locked": False}


def test_no_package_is_a_failure_and_a_wrong_policy_gives_no_verdict(good):
    assert fail("preflight", paths=["in"], patterns=["*.pkg"])["msg"] == "No package was found."
    assert "packages" not in fail("preflight", paths=["in"], trusted_roots=["absent.pem"], fail_on="never")


def test_a_warning_rejects_on_request(good):
    assert run("preflight", paths=["in"], require_signature=False)["summary"][0].startswith(f"untrusted {good}: trust.untrusted")
    assert verdicts(fail("preflight", paths=["in"], require_signature=False, fail_on="warning")) == {"in/good.csar": False}


@pytest.mark.parametrize("fail_on", ["error", "never"])
def test_long_lists_arrive_whole(pki, good, monkeypatch, fail_on):
    options = {"paths": ["in", "absent.csar"], "fail_on": fail_on, **pki.trust}
    expected = modules.attempt("preflight", **options)
    monkeypatch.setattr("plugins.module_utils._output._LONG", 2)
    assert modules.attempt("preflight", **options) == expected


def test_shares_cover_all(pki, good):
    for name in "ab":
        shutil.copy(good, f"in/{name}.csar")
    shares = [run("preflight", paths=["in"], share={"index": index, "count": 2}, **pki.trust) for index in range(2)]
    assert [list(verdicts(share)) for share in shares] == [["in/a.csar", "in/good.csar"], ["in/b.csar"]]
    assert "share.index" in fail("preflight", paths=["in"], share={"index": 2, "count": 2})["msg"]


def test_no_module_expands_the_name_of_a_file(pki, good, monkeypatch):
    monkeypatch.setenv("N", "good")
    monkeypatch.setenv("TOKEN", "s3cr3t")
    assert run("verify", path="in/$N.csar", **pki.trust)["path"] == good  # no file has that name
    zips.edit(shutil.copy(good, "in/$N.csar"), {"added": ""})
    assert verdicts(fail("preflight", paths=["in/$N.csar"], **pki.trust)) == {"in/$N.csar": False}
    assert not fail("verify", path="in/$N.csar", **pki.trust)["trusted"]
    assert not fail("publish", src="in/$N.csar", dest="out", verify=pki.trust)["verification"]["trusted"]
    results = [fail("publish", src="in/$TOKEN.csar", dest="out"), fail("preflight", paths=["in/$TOKEN.csar"])]
    shutil.copy(good, "in/$TOKEN.csar")
    results += [run("publish", src="in/$TOKEN.csar", dest="out", verify=pki.trust), run("verify", path="in/$TOKEN.csar", **pki.trust)]
    assert "s3cr3t" not in str(results)
