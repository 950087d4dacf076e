"""When build and sign write, and that the same input gives the same bytes."""

import os
import random
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.support import modules, trees, zips
from tests.support.modules import fail, run
from tests.support.packages import META, built, signed

BUILD = {"src": "src", "dest": "main.csar"}


def identity(path):
    status = os.stat(path)
    return status.st_ino, status.st_mtime_ns


def test_same_content_gives_the_same_bytes_anywhere():
    files = {**trees.tree(), "large.txt": random.Random(1).randbytes(2_500_000).hex(), "é.txt": "accent"}
    checksums = set()
    for folder, order, zone, umask, prelude in (
        ("one", 1, "Pacific/Kiritimati", 0o077, ""),
        ("two/deeper", -1, "America/Anchorage", 0o002, "import os, sys; sys.modules['isal'] = None; os.sched_getaffinity = lambda _: {0}"),
    ):
        before = os.umask(umask)
        try:
            trees.write(dict(list(files.items())[::order]), folder)
            os.utime(Path(folder, "large.txt"), (order + 10, order + 10))
            environment = {"TZ": zone, "SOURCE_DATE_EPOCH": "1769860800", "LC_ALL": "C" if order == 1 else "C.UTF-8"}
            result = modules.finish(modules.start("build", src=folder, dest=f"{folder}.csar", env=environment, prelude=prelude))
        finally:
            os.umask(before)
        assert result["metadata"]["vnf_release_date_time"] == trees.DATE
        checksums.add(result["checksum"])
    assert len(checksums) == 1


def test_fast_compression_gives_the_same_bytes_in_every_process():
    """At isal's lower levels, about one process in three deflates some slice of machine code differently."""
    code = textwrap.dedent("""
        import hashlib, pathlib
        from cryptography.hazmat.bindings import _rust as library
        from plugins.module_utils._core.zip.deflate import Compression
        fast, data = Compression("fast"), pathlib.Path(library.__file__).read_bytes()
        print(hashlib.sha256(b"".join(fast.deflate(data[start : start + 700]) for start in range(0, len(data), 700))).digest())
    """)
    assert len({subprocess.check_output([sys.executable, "-c", code], cwd=modules.CHECKOUT) for _process in range(8)}) == 1


def test_rsa_signed_packages_are_reproducible(pki):
    package = built()
    assert len({run("sign", src=package, dest=f"{number}.zip", option=2, **pki.rsa.signing)["checksum"] for number in (1, 2)}) == 1


@pytest.mark.parametrize("is_signed", [False, True])
def test_an_up_to_date_dest_keeps_its_date_and_is_not_touched(pki, monkeypatch, is_signed):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1769860800")
    package = signed(pki.ec) if is_signed else built()
    monkeypatch.delenv("SOURCE_DATE_EPOCH")
    before = identity(package)
    os.utime("src/Scripts/install.sh", (1, 1))
    result = run("build", **BUILD)
    assert (result["changed"], result["metadata"]["vnf_release_date_time"], identity(package)) == (False, trees.DATE, before)
    assert result["checksum"] == run("verify", path=package, fail_on="never", get_checksum=True)["checksum"]


def one_byte_changed():
    path = Path("src/Scripts/install.sh")
    status = path.stat()
    path.write_bytes(path.read_bytes().replace(b"echo", b"ecko"))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


CHANGES = {
    "one byte": one_byte_changed,
    "added": lambda: trees.write({"new.txt": ""}),
    "added certificate": lambda: trees.write({"new.cert": ""}),
    "empty folder": lambda: os.mkdir("src/new"),
    "removed": lambda: os.remove("src/Scripts/install.sh"),
    "executable": lambda: os.chmod("src/Scripts/install.sh", 0o755),
    "own key": lambda: trees.write({META: "Entry-Definitions: Definitions/main.yaml\nVendor: x\n"}),
    "cut dest": lambda: os.truncate("main.csar", 500),
    "dest zipped again": lambda: zips.edit("main.csar", {}),
}


@pytest.mark.parametrize("is_signed", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_rebuilds(pki, change, is_signed):
    signed(pki.ec) if is_signed else built()
    CHANGES[change]()
    assert [run("build", **BUILD, check=check)["changed"] for check in (True, False, False, True)] == [True, True, False, False]


@pytest.mark.parametrize(
    "options",
    [{"digest": "sha-512"}, {"spec_version": "2.7.1"}, {"non_mano_artifact_sets": {"a": ["Scripts"]}}, {"nfvo": "onap"}],
    ids=str,
)
def test_another_option_rebuilds_a_signed_dest(pki, options):
    signed(pki.ec)
    assert run("build", **BUILD, **options)["changed"]
    signed(pki.ec, "main.csar")
    assert not run("build", **BUILD, **options)["changed"]


@pytest.mark.parametrize("is_signed", [False, True])
def test_any_damaged_byte_of_dest_rebuilds(pki, is_signed):
    good = Path(signed(pki.ec) if is_signed else built()).read_bytes()
    for offset in random.Random(2).sample(range(len(good)), 150):
        Path("main.csar").write_bytes(good[:offset] + bytes([good[offset] ^ 1]) + good[offset + 1 :])
        assert run("build", **BUILD, check=True)["changed"], offset


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("repeatable", [True, False])
def test_signing_again_changes_nothing(pki, monkeypatch, option, repeatable):
    if not repeatable:  # as with an HSM
        monkeypatch.setattr("plugins.module_utils._core.crypto.keys.SoftwareKey._repeatable", False)
    arguments = {"src": built(), "option": option, **pki.ec.signing}
    before = trees.read(".")
    assert run("sign", **arguments, check=True)["changed"]
    assert trees.read(".") == before
    first = run("sign", **arguments)
    written = identity(first["dest"])
    for check in (False, True):
        again = run("sign", **arguments, check=check)
        assert (again["changed"], again["checksum"], identity(first["dest"])) == (False, first["checksum"], written)


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize(
    "change", [{"certificate_placement": "embedded"}, {"sign_artifacts": False}, {"signing_time": trees.DATE}, "signer"], ids=str
)
def test_another_signer_or_style_signs_again(pki, option, change):
    signed(pki.ec, option=option)
    signer = pki.rsa if change == "signer" else pki.ec
    arguments = {"src": "main.csar", "option": option, **signer.signing, **({} if change == "signer" else change)}
    results = [run("sign", **arguments) for _run in range(2)]
    assert [result["changed"] for result in results] == [True, False]
    verdict = run("verify", path=results[0]["dest"], **pki.trust)
    assert {signature["signer"]["subject"] for signature in verdict["signatures"]} == {signer.subject}


def test_a_damaged_wrapper_is_written_again(pki):
    wrapper = Path(signed(pki.ec, option=2))
    good = wrapper.read_bytes()
    wrapper.write_bytes(good.replace(b"installed", b"imstalled"))
    assert run("sign", src="main.csar", option=2, **pki.ec.signing)["changed"]
    assert run("verify", path=wrapper, **pki.trust)["trusted"]


@pytest.mark.parametrize("check", [True, False])
def test_diff_shows_files_and_metadata(check):
    built()
    trees.write({"added.txt": "a", "Scripts/install.sh": "b", "Definitions/main.yaml": trees.descriptor(software_version="2.1")})
    os.remove("src/Files/Tests/smoke.txt")
    diff = run("build", **BUILD, check=check, diff=True)["diff"]
    sides = {
        text: tuple(text in diff[side] for side in ("before", "after"))
        for text in ("added.txt", "smoke.txt", "install.sh", "LICENSE.txt", "version: 2.0", "version: 2.1")
    }
    assert list(sides.values()) == [(False, True), (True, False), (True, True), (False, False), (True, False), (False, True)]


def test_diff_shows_the_signer(pki):
    diff = run("sign", src=signed(pki.ec), **pki.rsa.signing, diff=True)["diff"]
    assert diff["before"].startswith(f"signer: {pki.ec.subject}\n") and diff["after"].startswith(f"signer: {pki.rsa.subject}\n")


def test_a_bad_source_date_epoch_is_named(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    assert "SOURCE_DATE_EPOCH" in fail("build", src=trees.write(trees.tree()), dest="main.csar")["msg"]
