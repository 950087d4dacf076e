"""csar_build with `sign` gives what csar_build and then csar_sign give."""

import os
import random
import shutil
from pathlib import Path

import pytest

from plugins.module_utils._core.assembly import building
from plugins.module_utils._core.streams.source import FileSource
from tests.support import judges, trees, zips
from tests.support.modules import fail, rules, run
from tests.support.packages import META

IMAGE = random.Random(4).randbytes(3_000_000)
LARGE = {"Files/disk.img": IMAGE, "Files/sparse.img": bytes(2_500_000)}


@pytest.fixture(autouse=True)
def _fixed_date(monkeypatch, _own_folder_and_environment):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1769860800")


def assert_both_ways_agree(signing, **options):
    run("build", src="src", dest="two/main.csar", **options)
    shared = {name: options[name] for name in ("nfvo", "ignore") if name in options}
    two = run("sign", src="two/main.csar", **signing, **shared)
    one = run("build", src="src", dest="one/main.csar", sign=signing, **options)
    assert os.listdir("one") == [Path(two["dest"]).name]
    assert Path(one["dest"]).read_bytes() == Path(two["dest"]).read_bytes()
    assert [one[key] for key in ("checksum", "size", "signer")] == [two[key] for key in ("checksum", "size", "signer")]
    # Each way takes the other's output for its own.
    again = run("build", src="src", dest="two/main.csar", sign=signing, **options)
    assert (again["changed"], again["checksum"]) == (False, one["checksum"])
    if one["option"] == 1:
        assert not run("build", src="src", dest="one/main.csar", **options)["changed"]
    return one


@pytest.mark.parametrize("placement", ["file", "embedded", "both"])
@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("kind", ["vnf", "pnfd", "nsd", "snapshot"])
def test_every_kind_option_and_placement(pki, kind, option, placement):
    trees.write(trees.tree(kind))
    options = trees.SNAPSHOT_OPTIONS if kind == "snapshot" else {}
    result = assert_both_ways_agree({**pki.rsa.signing, "option": option, "certificate_placement": placement}, **options)
    assert run("verify", path=result["dest"], **pki.trust)["trusted"]


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize(
    "options", [{}, {"digest": "sha-512", "compression": "deflate"}, {"compression": "store", "nfvo": "onap"}], ids=str
)
def test_large_files(pki, option, options):
    trees.write({**trees.tree(), **LARGE})
    result = assert_both_ways_agree({**pki.rsa.signing, "option": option}, **options)
    assert judges.judge_signed(result["dest"], pki.root.path)


@pytest.mark.parametrize("style", [{}, {"sign_artifacts": False}, {"signing_time": trees.DATE}], ids=str)
@pytest.mark.parametrize("layout", ["tosca_metadata", "root_yaml"])
def test_a_tree_with_third_parties_signatures_and_external_artifacts(pki, layout, style):
    files = trees.tree("vnf", layout)
    files["Scripts/install.sh.sig.cms"] = judges.openssl_sign(files["Scripts/install.sh"], pki.foreign)
    if layout == "tosca_metadata":
        files[META] = "Entry-Definitions: Definitions/main.yaml\n\n" + "Name: Scripts/install.sh\nAlgorithm: SHA-256\nHash: 00\n"
    trees.write(files)
    external = [{"uri": "https://images.invalid/a.img", "hash": "0" * 128}]
    assert_both_ways_agree({**pki.rsa.signing, **style}, external_artifacts=external)


def test_nothing_is_written_into_an_unpacked_chart(pki):
    chart = {"Files/web/Chart.yaml": "apiVersion: v2\nname: web\nversion: 1.0.0\n", "Files/web/templates/a.yaml": "kind: Service\n"}
    trees.write({**trees.tree(), **chart})
    package = assert_both_ways_agree(pki.rsa.signing)["dest"]
    assert {name for name in zips.members(package) if name.startswith("Files/web/")} == chart.keys()
    assert run("verify", path=package, **pki.trust)["trusted"]


def test_a_bad_signature_of_a_third_party_stops_it(pki):
    trees.write({**trees.tree(), "Scripts/install.sh.sig.cms": judges.openssl_sign("other", pki.foreign)})
    assert "signature.invalid" in rules(fail("build", src="src", dest="out/main.csar", sign=pki.ec.signing), "error")
    assert os.listdir("out") == []


def test_what_the_consumer_refuses_of_the_signing_stops_it(pki):
    result = fail("build", src=trees.EXAMPLE, dest="out/main.csar", nfvo="tacker", sign={**pki.ec.signing, "option": 2})
    assert rules(result, "error") == {"tacker.wrapper"} and os.listdir("out") == []


@pytest.mark.parametrize("option", [1, 2])
def test_another_signer_keeps_the_date_and_the_ciphertext(pki, monkeypatch, option):
    trees.write({**trees.tree(), **LARGE})
    options = {"src": "src", "dest": "main.csar", "encrypt": [{"path": "Files/disk.img", "recipients": [pki.recipient.path]}]}
    listings = []
    for signer, changed in ((pki.ec, True), (pki.ec, False), (pki.rsa, True), (pki.rsa, False)):
        signing = {**signer.signing, "option": option}
        assert run("build", **options, sign=signing, check=True)["changed"] is changed
        result = run("build", **options, sign=signing)
        monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
        assert (result["changed"], result["metadata"]["vnf_release_date_time"]) == (changed, trees.DATE)
        verdict = run("verify", path=result["dest"], get_facts=True, **pki.trust)
        assert verdict["signatures"][0]["signer"]["subject"] == signer.subject
        listings += [file["hash"] for file in verdict["facts"]["files"] if file["path"].endswith(".enc.cms")]
    assert len(listings) == 4 and len(set(listings)) == 1
    run("extract", src=result["dest"], dest="out", **pki.trust, **pki.recipient.keys)
    assert Path("out/Files/disk.img").read_bytes() == IMAGE
    trees.write({"Files/disk.img": IMAGE[::-1]})
    assert run("build", **options, sign=signing)["changed"]


@pytest.mark.parametrize("option", [1, 2])
def test_any_damaged_byte_is_written_again(pki, option):
    arguments = {"src": trees.write(trees.tree()), "dest": "main.csar", "sign": {**pki.ec.signing, "option": option}}
    output = Path(run("build", **arguments)["dest"])
    good = output.read_bytes()
    for offset in [14, *random.Random(2).sample(range(len(good)), 25)]:
        output.write_bytes(good[:offset] + bytes([good[offset] ^ 1]) + good[offset + 1 :])
        assert run("build", **arguments, check=True)["changed"], offset


def test_reserving_blocks_changes_no_byte(pki, monkeypatch):
    arguments = {"src": trees.write({**trees.tree(), **LARGE}), "sign": pki.rsa.signing}
    plain = run("build", **arguments, dest="plain/main.csar")["dest"]
    monkeypatch.setattr("plugins.module_utils._core.streams.sinks._SYNC_EVERY", 1)
    run("publish", src=run("build", **arguments, dest="main.csar")["dest"], dest="published")
    assert Path("published/main.csar").read_bytes() == Path(plain).read_bytes()


def test_the_unsigned_package_can_be_kept(pki):
    arguments = {"src": trees.write(trees.tree()), "dest": "main.csar", "sign": {**pki.ec.signing, "option": 2, "keep_unsigned": True}}
    results = [run("build", **arguments, check=check) for check in (True, False, False, True)]
    assert [result["changed"] for result in results] == [True, True, False, False]
    assert (Path(results[1]["dest"]).name, Path(results[1]["unsigned"]["dest"]).name) == ("main.zip", "main.csar")
    assert "main.cert" not in zips.members("main.csar")


def test_a_dest_that_ends_in_zip_is_the_wrapper(pki):
    result = run("build", src=trees.write(trees.tree()), dest="main.zip", sign={**pki.ec.signing, "option": 2}, diff=True)
    assert sorted(zips.members("main.zip")) == ["main.cert", "main.cms", "main.csar"]
    assert result["diff"]["after"].startswith(f"signer: {pki.ec.subject}")


def test_the_key_is_read_first_and_its_passphrase_is_secret(pki):
    result = fail("build", src="absent", dest="main.csar", sign={"private_key": "absent.key", "private_key_passphrase": "hunter2"})
    assert result["msg"].startswith("absent.key: No such file") and "hunter2" not in str(result)
    assert "private_key" in fail("build", src="src", dest="main.csar", sign={})["msg"]


def test_a_changed_script_costs_no_pass_over_the_old_image(pki, monkeypatch):
    arguments = {"src": trees.write({**trees.tree(), **LARGE}), "dest": "main.csar", "sign": pki.ec.signing}
    run("build", **arguments)
    shutil.copy("main.csar", "old.csar")
    trees.write({"Scripts/install.sh": trees.tree()["Scripts/install.sh"].swapcase()})
    sizes, read = [], FileSource.read
    monkeypatch.setattr(building, "_WORTH_A_GLANCE", 1)
    monkeypatch.setattr(FileSource, "read", lambda self, at, size: sizes.append(size * self.path.endswith(".csar")) or read(self, at, size))
    assert run("build", **arguments)["changed"]
    assert sum(sizes) < len(IMAGE) / 2
    assert not run("build", **arguments)["changed"]
