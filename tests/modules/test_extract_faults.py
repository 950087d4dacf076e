"""Whatever goes wrong, csar_extract leaves the old release or the new one."""

import errno
import hashlib
import itertools
import os
import signal
import threading
from pathlib import Path

import pytest

from plugins.module_utils._core.destinations import folder_change, unpacking
from plugins.module_utils._core.streams.atomic import WriteOptions
from plugins.module_utils._core.zip.reader import ZipArchive
from tests.support import judges, modules, trees, zips
from tests.support.modules import fail, run
from tests.support.packages import built

SCRIPT = "Scripts/install.sh"
OLD = {"src": "old.csar", "dest": "out", "require_signature": False}
NEW = {**OLD, "src": "new.csar"}


@pytest.fixture
def releases():
    """`out` holds the old one. The new one changes files on both sides of a new folder."""
    built({"A/first": "old", "Z/last": "old"}, dest="old.csar")
    built({"A/first": "new", "Z/last": "new", "M/deep/added": "new"}, dest="new.csar")
    run("extract", **OLD)


def snapshot():
    """Every name in `out`, folders too, with its identity, mode and content."""
    statuses = {path: path.lstat() for path in Path("out").rglob("*")}
    return {path: (status.st_ino, status.st_mode, path.is_file() and path.read_bytes()) for path, status in statuses.items()}


def refuse(monkeypatch, function, numbers, code=errno.EIO):
    """Make the calls with these numbers fail."""
    real, calls = getattr(os, function), itertools.count(1)

    def failing(*arguments, **options):
        if next(calls) in numbers:
            raise OSError(code, os.strerror(code), arguments[0])
        return real(*arguments, **options)

    monkeypatch.setattr(os, function, failing)


@pytest.mark.parametrize("check", [False, True])
def test_a_read_only_subfolder(releases, check):
    os.chmod("out/Z", 0o555)
    before = snapshot()
    as_user = [judges.need("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    result = modules.finish(modules.start("extract", prefix=as_user, **NEW, _ansible_check_mode=check))
    assert "out/Z: Permission denied" in result["msg"]
    assert snapshot() == before


@pytest.mark.parametrize("hard_links", [True, False])
def test_a_failure_at_any_move_is_undone(releases, monkeypatch, hard_links):
    os.remove("out/A/first")
    os.symlink("elsewhere", "out/A/first")
    before = snapshot()
    moves = run("extract", **NEW, check=True, diff=True)["diff"]["after"].splitlines()
    assert len(moves) >= 4
    for number, move in enumerate(moves, 1):
        with monkeypatch.context() as patch:
            refuse(patch, "replace", [number])
            refuse(patch, "link", [] if hard_links else range(99), errno.EPERM)
            assert f"out/{move.partition(':')[0]}: Input/output error" in fail("extract", **NEW)["msg"]
        assert snapshot() == before
    refuse(monkeypatch, "link", [] if hard_links else range(99), errno.EPERM)
    run("extract", **NEW)
    assert trees.read("out") == zips.members("new.csar")


def test_a_read_only_dest_is_named_only_where_it_must_change(releases):
    as_user = [judges.need("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    os.chmod("out", 0o555)
    assert modules.finish(modules.start("extract", prefix=as_user, **OLD))["changed"] is False
    assert "out: Permission denied" in modules.finish(modules.start("extract", prefix=as_user, **NEW, include=["Z"]))["msg"]


def test_a_failed_first_run_leaves_no_folder(releases, monkeypatch):
    refuse(monkeypatch, "replace", [3])
    fail("extract", **{**NEW, "dest": "a/b"})
    assert not os.path.exists("a")


def test_a_change_that_cannot_be_undone_is_named_and_mended(releases, monkeypatch):
    with monkeypatch.context() as patch:
        refuse(patch, "replace", range(2, 99))
        assert "partly changed" in fail("extract", **NEW)["msg"]
    run("extract", **NEW)
    assert trees.read("out") == zips.members("new.csar")


KILL_AT_THIRD_MOVE = """
import itertools, os, signal
calls, replace = itertools.count(1), os.replace
os.replace = lambda *paths: os.kill(os.getpid(), signal.SIGKILL) if next(calls) == 3 else replace(*paths)
"""


def test_the_next_run_mends_a_kill(releases):
    process = modules.start("extract", prelude=KILL_AT_THIRD_MOVE, **NEW)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert (Path("out/A/first").read_text(), Path("out/Z/last").read_text()) == ("new", "old")
    assert run("extract", **NEW)["changed"]
    assert trees.read("out") == zips.members("new.csar")
    assert not list(Path("out").glob(".*"))


def unpack(files, while_staging=lambda: None):
    def chunks(data):
        while_staging()
        yield data

    known = {name: (len(data), hashlib.sha256(data).digest()) for name, data in files.items()}
    wanted = [unpacking.Unpacked(name, lambda data=data: chunks(data), False, known=known[name]) for name, data in files.items()]
    return unpacking.unpack_into(os.path.abspath("out"), wanted, [], WriteOptions())


@pytest.fixture
def rival(monkeypatch):
    """`start(files)` begins a second run, and returns once that run asks for the lock."""
    asked, exclusive, threads = threading.Event(), folder_change.exclusive, []
    monkeypatch.setattr(folder_change, "exclusive", lambda path: asked.set() or exclusive(path))

    def start(files):
        if not threads:
            asked.clear()
            threads.append(threading.Thread(target=unpack, args=(files,)))
            threads[0].start()
            assert asked.wait(60)
            threads[0].join(0.2)
            assert threads[0].is_alive(), "the second run did not wait"

    return start, lambda: threads[0].join(60)


def test_two_runs_that_meet_take_turns(rival):
    """The second run's `a` is in place when it starts, and is gone when its turn comes."""
    start, wait = rival
    unpack({"a": b"1", "b": b"1"})
    unpack({"a": b"2", "b": b"2"}, lambda: start({"a": b"1", "b": b"3"}))
    wait()
    assert trees.read("out") == {"a": b"1", "b": b"3"}


def test_a_run_that_waits_survives_the_removal_of_a_new_dest(rival):
    start, wait = rival

    def fail_with_a_rival_waiting():
        start({"a": b"2"})
        raise OSError(errno.EIO, "lost")

    with pytest.raises(OSError, match="lost"):
        unpack({"a": b"1"}, fail_with_a_rival_waiting)
    wait()
    assert trees.read("out") == {"a": b"2"}


def is_executable(name):
    return bool(os.stat(f"out/{name}").st_mode & 0o100)


def release_with_script(mode):
    trees.write(trees.tree())
    os.chmod(f"src/{SCRIPT}", mode)
    return {**OLD, "src": built()}


@pytest.mark.parametrize("mode", [None, "g+w", "u=rwX,go=rX", "o-x"])
def test_the_executable_bit_follows_the_package(mode):
    run("extract", **release_with_script(0o644), mode=mode)
    for bits, before in [(0o755, "not executable"), (0o644, "executable")]:
        arguments = {**release_with_script(bits), "mode": mode}
        assert f"{SCRIPT}: {before}\n" in run("extract", **arguments, check=True, diff=True)["diff"]["before"]
        assert [run("extract", **arguments)["changed"] for _run in range(2)] == [True, False]
        assert is_executable(SCRIPT) == (bits == 0o755)


@pytest.mark.parametrize(("mode", "executable"), [("0644", False), (0o750, True), ("a-x", False), ("+x", True), ("u=rw,g=r", False)])
def test_mode_overrides_the_executable_bit(mode, executable):
    arguments = {**release_with_script(0o755), "mode": mode}
    assert [run("extract", **arguments)["changed"] for _run in range(2)] == [True, False]
    assert is_executable(SCRIPT) == is_executable("main.mf") == executable


def test_bytes_that_change_after_the_verdict_never_land(releases, monkeypatch):
    """The swap is made above the zip reader, as when a writer keeps the CRC and the file's times. Only the second hash can see it."""
    before, chunks, install = snapshot(), ZipArchive.chunks, unpacking._install

    def swap_then_install(*arguments):
        monkeypatch.setattr(ZipArchive, "chunks", lambda self, name: iter([b"bad"]) if name == "Z/last" else chunks(self, name))
        install(*arguments)

    monkeypatch.setattr(unpacking, "_install", swap_then_install)
    result = fail("extract", **NEW)
    assert "changed while it was read" in result["msg"] and not result["valid"]
    assert snapshot() == before
