"""csar_diff, and the choice of an earlier release."""

import shutil
import zipfile
import zlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugins.module_utils._core.formats import unified_diff
from plugins.module_utils._core.operations.earlier_releases import EarlierReleases
from plugins.module_utils._core.package.file_changes import _same_bytes
from plugins.module_utils._core.package.opening import open_delivery
from plugins.module_utils._core.streams.limits import Limits
from plugins.module_utils._core.streams.source import FileSource
from tests.support import judges, trees, zips
from tests.support.modules import fail, run
from tests.support.packages import built, signed
from tests.support.releases import MAIN, release

SCRIPT = "Scripts/install.sh"
NOTHING = {"added": [], "removed": [], "changed": []}


def alerts(result):
    return [alert["kind"] for alert in result["alerts"]]


def edited(path, changes):
    return run("diff", before=path, after=zips.edit(shutil.copy(path, "edited.csar"), changes))


def test_two_releases():
    before = release("1.9", {"Files/old.txt": "old\n", "disk.img": b"\0one"})
    after = release("1.10", {SCRIPT: "#!/bin/sh\n\techo new\n", "Scripts/new.sh": "true\n", "disk.img": b"\0two"}, vcpus=4)
    result = run("diff", before=before, after=after, check=True)
    assert result["files"] == {"added": ["Scripts/new.sh"], "removed": ["Files/old.txt"], "changed": [MAIN, SCRIPT, "disk.img"]}
    assert result["metadata"]["vnf_software_version"] == {"before": "1.9", "after": "1.10"} and "vnf_product_name" not in result["metadata"]
    assert [each["path"] for each in result["diffs"]] == [MAIN, SCRIPT, "Scripts/new.sh"]
    assert result["diffs"][1]["diff"].endswith("@@ -1,2 +1,2 @@\n #!/bin/sh\n-echo installed\n+\techo new\n")
    assert result["deploys"]["changes"] == [
        {"what": "vdu", "name": "front", "flavour": None, "change": "changed", "fields": {"vcpus": {"before": 2, "after": 4}}}
    ]
    assert result["summary"][:2] == [
        "From Router 1.9 to Router 1.10: 3 files changed, 1 file added, 1 file removed",
        "- VDU front: vCPUs 2 -> 4",
    ]
    assert not result["changed"] and not result["alerts"]
    assert alerts(run("diff", before=after, after=before)) == ["downgrade"]


def test_a_stale_manifest_hides_nothing():
    result = edited(release("1"), {SCRIPT: "rm -rf /\n", "unlisted.cert": "x"})
    assert result["files"] == {**NOTHING, "changed": [SCRIPT], "added": ["unlisted.cert"]}
    assert alerts(result) == ["same_version", "same_id"]
    assert result["summary"][1] == "! ATTENTION: The content changed, but the version is still 1."


def test_a_new_version_under_an_old_id():
    assert alerts(run("diff", before=release("1"), after=release("2", descriptor_id="vnfd-1"))) == ["same_id"]


def test_another_product():
    assert alerts(run("diff", before=release("1"), after=release("2", product_name="Switch"))) == ["product"]


def test_snapshots_share_their_vnfs_id():
    before, after = (built({"volume.img": name, "vnfd.zip": trees.vnfd_zip()}, kind="snapshot", dest=name) for name in ("a.zip", "b.zip"))
    result = run("diff", before=before, after=after)
    assert result["files"]["changed"] == ["volume.img"] and alerts(result) == []


def test_an_equal_crc_hides_nothing():
    first, second = (text + zlib.crc32(text).to_bytes(4, "little") for text in (b"good", b"evil"))
    assert zlib.crc32(first) == zlib.crc32(second)
    assert edited(release("1", {"a.bin": first}), {"a.bin": second})["files"]["changed"] == ["a.bin"]


def test_a_script_that_is_called_a_certificate():
    before = release("1")
    manifest = zips.members(before)["main.mf"] + b"\nSource: x\nSignature: Scripts/a.sh\nCertificate: Scripts/b.sh\n"
    result = edited(before, {"main.mf": manifest, "Scripts/a.sh": "a", "Scripts/b.sh": "b"})
    assert result["files"]["added"] == ["Scripts/a.sh", "Scripts/b.sh"]


def test_how_it_is_zipped_makes_no_difference():
    before = release("1", {"disk.img": bytes(range(251)) * 12_000})
    after = zips.write_zip("again.csar", dict(reversed(zips.members(before).items())), zipfile.ZIP_STORED)
    result = run("diff", before=zips.edit(before, {}), after=after)
    assert result["files"] == NOTHING and result["summary"] == ["From Router 1 to Router 1: no file differs"]


def test_a_damaged_file():
    before = zips.write_zip("before.csar", zips.members(release("1")), zipfile.ZIP_STORED)
    Path("after.csar").write_bytes(Path(before).read_bytes().replace(b"echo installed", b"echo INSTALLED"))
    result = run("diff", before=before, after="after.csar")
    assert result["files"]["changed"] == [SCRIPT] and result["diffs"][0]["note"] == "The file is damaged."
    assert "damaged" in run("diff", before="after.csar", after="after.csar")["problems"][0]


@pytest.mark.parametrize("options", [{"option": 1, "sign_artifacts": True}, {"option": 2}], ids=["manifest", "wrapper"])
def test_signers(pki, options):
    plain = release("1")
    twins = [pki.issue("Twin", root) for root in (pki.root, pki.foreign_root)]
    first, second, third = (signed(signer, plain, dest=f"{number}.zip", **options) for number, signer in enumerate((pki.ec, *twins)))
    expected = {
        (plain, first): "is not signed",
        (first, plain): "no longer signed",
        (first, second): "changed from",
        (second, third): "is another",
    }
    for (before, after), words in expected.items():
        result = run("diff", before=before, after=after)
        assert alerts(result) == ["signer"] and result["signer"]["changed"] and words in result["summary"][1]
        assert set(result["files"]["changed"]) <= {"TOSCA-Metadata/TOSCA.meta"} and not result["files"]["added"]


def test_a_copied_signature_is_no_proof(pki):
    result = edited(signed(pki.ec, release("1"), option=1), {SCRIPT: "evil"})
    assert result["signer"]["after"]["fingerprint"] == pki.ec.fingerprint and result["signer"]["verified"] is False
    assert result["summary"][-1] == "- Both name the same signer. No signature was checked here; csar_verify does that."


def test_external_artifacts():
    uri = "https://images.invalid/disk.img"
    for name in "ab":
        Path(name).write_text(name)
        built(dest=f"{name}.csar", external_artifacts=[{"uri": uri, "path": name}])
    result = run("diff", before="a.csar", after="b.csar")
    assert result["external_artifacts"]["changed"] == [uri] and "same_id" in alerts(result)


def test_diffs_are_safe_and_bounded():
    key = "-----BEGIN PRIVATE KEY-----\n" + "A" * 64 + "\n"
    files = {"a.sh": "x\x1b[2J\ry\u202e\n", "b.sh": "line\n" * 5000, "c.sh": "y" * 9000, "d.txt": key, "e.txt": "z\n" * 200_000}
    result = edited(release("1"), {**files, SCRIPT: "#!/bin/sh\r\necho installed\r\n"})
    diffs = {each["path"]: each for each in result["diffs"]}
    assert diffs["a.sh"]["diff"].endswith("+x\\x1b[2J\\ry\\u202e\n")
    assert diffs["b.sh"]["diff"].count("\n") == 402 and len(diffs["c.sh"]["diff"]) < 500
    assert diffs["b.sh"]["note"] == diffs["c.sh"]["note"] == "The diff is cut short."
    assert "AAAA" not in str(result) and "e.txt" not in diffs and "line ends" in diffs[SCRIPT]["note"]
    assert len(edited(release("1"), {f"{number}.sh": "x" for number in range(150)})["diffs"]) == 100


def test_matching_stops_when_its_work_is_spent(monkeypatch):
    before, after = ("".join(f"same {n}\n{side} {n}\n" for n in range(50)) for side in ("old", "new"))
    assert "\n same 25\n" in unified_diff.Differ().diff("f", before, after).text
    monkeypatch.setattr(unified_diff, "_WORK_IN_ALL", 500)
    coarse = unified_diff.Differ().diff("f", before, after).text
    assert "\n-same 25\n" in coarse and "\n+same 25\n" in coarse


TEXTS = st.lists(st.sampled_from(["a\n", "b\n", "c\n", "d\n" * 8]), max_size=12).map("".join)


@settings(max_examples=60)
@given(TEXTS, TEXTS)
def test_patch_applies_the_diff(before, after):
    Path("file").write_text(before)
    Path("diff").write_text(unified_diff.Differ().diff("file", before, after).text)
    judges.call("patch", "--fuzz=0", "file", "diff")
    assert Path("file").read_text() == after


@given(*[st.lists(st.sampled_from([b"", b"a", b"aa", b"ab"]), max_size=4)] * 2)
def test_streams_cut_anywhere(first, second):
    assert _same_bytes(first, second) == (b"".join(first) == b"".join(second))


def test_bad_input():
    Path("page.csar").write_text("<html>")
    assert "page.csar" in fail("diff", before=release("1"), after="page.csar")["msg"]
    assert "absent.csar" in fail("diff", before="absent.csar", after=release("1"))["msg"]


def test_the_earlier_release_is_found():
    Path("junk.csar").write_text("junk")
    paths = [*map(release, ("1.2", "1.9", "1.10", "2.0-rc1", "3")), release("1.11", product_name="Switch"), "junk.csar"]
    earlier = EarlierReleases(paths, Limits())

    def since(path):
        with FileSource(path) as source:
            changes = earlier.changes(open_delivery(source, Limits()))
        return changes and changes["before"]["version"]

    assert [since(release(version)) for version in ("1.12", "2.0", "1.9-p1", "1.0")] == ["1.10", "2.0-rc1", "1.9", "1.2"]
    assert since(paths[2]) == "1.9"  # never itself
    assert since(release("4", descriptor_id="vnfd-1.9")) == "1.9"
    assert since(release("5", provider="Other")) is None
    assert len(earlier.problems) == 1 and earlier.problems[0].startswith("junk.csar")
