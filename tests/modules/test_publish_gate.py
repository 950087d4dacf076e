"""csar_publish with `verify` sends only what it has judged, and fills the placeholders of `name`."""

import fcntl
import os
import random
from pathlib import Path

import pytest

from plugins.module_utils._core.destinations.naming import safe_part
from plugins.module_utils._core.operations.verify import Verifier
from plugins.module_utils._core.streams.source import FileSource
from tests.support import judges, trees, zips
from tests.support.modules import attempt, fail, rules, run
from tests.support.packages import built, signed


@pytest.fixture(params=["directory", "http", "sol005"])
def destination(request):
    """The options, and a function that says whether anything has arrived."""
    if request.param == "directory":
        return {"dest": "published"}, lambda: Path("published").exists()
    server = request.getfixturevalue("web" if request.param == "http" else "nfvo")
    return {"dest": server.url, "api": request.param}, lambda: bool(server.requests)


def test_a_trusted_package_is_published_with_its_verdict(pki, destination):
    options, reached = destination
    result = run("publish", src=signed(pki.ec), verify=pki.trust, **options)
    assert result["verification"].items() <= run("verify", path="main.csar", get_checksum=True, **pki.trust).items()
    assert result["checksum"] == result["verification"]["checksum"]
    assert reached()


def test_an_untrusted_package_goes_nowhere(pki, destination):
    options, reached = destination
    result = fail("publish", src=signed(pki.foreign), verify=pki.trust, **options)
    assert rules(result["verification"], "error") == {"trust.untrusted"}
    assert not reached()


def test_an_empty_policy_trusts_nobody(pki):
    assert not fail("publish", src=signed(pki.ec), dest="published", verify={})["verification"]["trusted"]


def test_a_file_that_is_published_already_is_judged_all_the_same(pki):
    run("publish", src=signed(pki.foreign), dest="published")
    assert "trust.untrusted" in fail("publish", src="main.csar", dest="published", verify=pki.trust)["msg"]


@pytest.mark.parametrize(
    ("policy", "passes"),
    [
        ({"require_signature": False}, True),
        ({"require_signature": False, "fail_on": "warning"}, False),
        ({"require_signature": False, "require_trusted": True}, False),
    ],
)
def test_the_policy_decides(policy, passes):
    assert attempt("publish", src=built(), dest="published", verify=policy).get("failed", False) is not passes
    assert Path("published/main.csar").exists() is passes


def test_a_waiver_lets_no_damaged_package_out():
    zips.edit(built(), {"Scripts/install.sh": None})
    fail("publish", src="main.csar", dest="published", verify={"require_signature": False, "ignore": ["file.missing"]})
    assert not Path("published").exists()


@pytest.mark.parametrize("how", ["renamed over", "overwritten"])
def test_a_file_swapped_after_the_verdict_is_not_sent(pki, monkeypatch, how):
    good = Path(signed(pki.ec)).read_bytes()
    examine = Verifier.examine

    def examine_then_swap(*arguments, **keywords):
        examination = examine(*arguments, **keywords)
        Path("main.csar" if how == "overwritten" else "evil").write_bytes(good[::-1])
        if how == "renamed over":
            os.replace("evil", "main.csar")
        return examination

    monkeypatch.setattr(Verifier, "examine", examine_then_swap)
    assert "changed while it was read" in fail("publish", src="main.csar", dest="published", verify=pki.trust)["msg"]
    assert not Path("published/main.csar").exists()


IMAGES = {name: random.Random(name).randbytes(size) for name, size in (("a.img", 2_200_000), ("b.img", 5_000_000), ("c.img", 3_100_000))}


@pytest.mark.parametrize("option", [1, 2])
def test_a_package_with_several_images_is_copied_whole(pki, option):
    package = Path(signed(pki.ec, built(IMAGES), option=option))
    assert [run("publish", src=package, dest="published", verify=pki.trust)["changed"] for _run in range(2)] == [True, False]
    assert Path("published", package.name).read_bytes() == package.read_bytes()
    judges.call("sha256sum", "-c", f"{package.name}.sha256", cwd="published")


def test_one_reading_serves_the_verdict_the_checksum_and_the_copy(pki, monkeypatch):
    package = signed(pki.ec, built({"b.img": IMAGES["b.img"]}))
    sizes, read = [], FileSource.read
    monkeypatch.setattr(FileSource, "read", lambda self, at, size: sizes.append(size * (self.path == package)) or read(self, at, size))
    run("publish", src=package, dest="published", verify=pki.trust)
    assert 1 <= sum(sizes) / os.path.getsize(package) < 1.1


def test_a_file_system_that_shares_blocks_is_not_written_to(pki, monkeypatch):
    packages = [signed(signer, built(dest=name)) for signer, name in ((pki.ec, "good.csar"), (pki.foreign, "bad.csar"))]
    monkeypatch.setattr(fcntl, "ioctl", lambda output, _request, source: os.write(output, os.pread(source, 1 << 20, 0)))
    monkeypatch.setattr("plugins.module_utils._core.destinations.directory.FileSink", None)
    run("publish", src=packages[0], dest="published", verify=pki.trust)
    fail("publish", src=packages[1], dest="published", verify=pki.trust)
    assert trees.read("published").keys() == {"good.csar", "good.csar.sha256"}
    assert Path("published/good.csar").read_bytes() == Path("good.csar").read_bytes()


def test_a_conflict_keeps_the_verdict_and_advises_placeholders(pki):
    trees.write({"main.csar": "an earlier release"}, "published")
    result = fail("publish", src=signed(pki.ec), dest="published", verify=pki.trust)
    assert result["verification"]["trusted"]
    assert "{name}-{version}.csar" in result["msg"]


def test_placeholders_come_from_the_descriptor():
    name = "{provider}-{name}-{version}-{software_version}-{other}.csar"
    source = run("build", src=trees.EXAMPLE, dest="main.csar")["dest"]
    assert run("publish", src=source, dest="published", name=name)["id"] == "Example-Router-1.0-1.10-{other}.csar"
    assert run("publish", src=source, dest="published", name=name, state="absent")["changed"]
    assert os.listdir("published") == []


def test_a_placeholder_without_a_value_is_an_error():
    assert "{software_version}" in fail("publish", src=built(kind="nsd"), dest="published", name="{software_version}.csar")["msg"]
    assert "no package to fill it from" in fail("publish", dest="published", name="{name}.csar", state="absent")["msg"]


@pytest.mark.parametrize(
    ("value", "safe"),
    [("../../etc/x", "etc_x"), ("Edge Router", "Edge_Router"), ("-rf $HOME", "rf_HOME"), ("1.0+b2", "1.0+b2"), ("é" * 99, "é" * 30)],
)
def test_values_are_made_safe(value, safe):
    assert safe_part(value) == safe
