"""Whatever happens, `dest` is the old file or a whole new one."""

import errno
import os
import random
import signal
from pathlib import Path

import pytest

from plugins.module_utils._core.streams import sinks, source
from tests.support import judges, modules, trees
from tests.support.modules import fail, run
from tests.support.packages import built, unsigned_verdict

IMAGE = random.Random(3).randbytes(4_000_000)


@pytest.fixture(params=["build", "build and sign", "build and wrap", "sign", "wrap", "publish", "extract"])
def task(request, pki):
    """A task that is about to replace an older output, and the file that it will replace."""
    tasks = {
        "build": ("build", {"src": "src", "dest": "out/main.csar"}, "out/main.csar"),
        "build and sign": ("build", {"src": "src", "dest": "out/main.csar", "sign": pki.ec.signing}, "out/main.csar"),
        "build and wrap": ("build", {"src": "src", "dest": "out/main.csar", "sign": {**pki.ec.signing, "option": 2}}, "out/main.zip"),
        "sign": ("sign", {"src": "main.csar", "dest": "out/main.csar", **pki.ec.signing}, "out/main.csar"),
        "wrap": ("sign", {"src": "main.csar", "dest": "out/main.zip", "option": 2, **pki.ec.signing}, "out/main.zip"),
        "publish": ("publish", {"src": "main.csar", "dest": "out", "on_conflict": "replace"}, "out/main.csar"),
        "extract": ("extract", {"src": "main.csar", "dest": "out", "require_signature": False}, "out/disk.img"),
    }
    module, arguments, output = tasks[request.param]
    built({"disk.img": "old"})
    run(module, **arguments)
    built({"disk.img": IMAGE})
    return module, arguments, Path(output)


KILL_AT = """
import os, signal
calls = 0
def dying(real):
    def call(*arguments):
        global calls
        calls += 1
        if calls == {number}:
            os.kill(os.getpid(), signal.SIGKILL)
        return real(*arguments)
    return call
os.{function} = dying(os.{function})
"""


@pytest.mark.parametrize(("function", "number"), [("fsync", 1), ("replace", 1), ("pwrite", 2)])
def test_sigkill(task, function, number):
    module, arguments, output = task
    old, names = output.read_bytes(), set(os.listdir("out"))
    function = "chmod" if (module, function) == ("extract", "pwrite") else function
    process = modules.start(module, prelude=KILL_AT.format(function=function, number=number), **arguments)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert output.read_bytes() == old and set(os.listdir("out")) > names
    assert run(module, **arguments)["changed"]
    assert output.read_bytes() != old and set(os.listdir("out")) == names


def test_a_file_system_that_takes_no_more(task):
    module, arguments, output = task
    before = trees.read("out")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))"
    result = modules.finish(modules.start(module, prelude=limit, **arguments))
    assert result["failed"] and f"{output}: File too large" in result["msg"]
    assert trees.read("out") == before


def test_a_full_disk_that_only_the_sync_reports(task, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    module, arguments, _output = task
    before = trees.read("out")
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left on device. Free some space" in fail(module, **arguments)["msg"]
    assert trees.read("out") == before


def test_a_source_that_changes_while_it_is_read(task, monkeypatch):
    module, arguments, _output = task
    victim = "src/disk.img" if module == "build" else "main.csar"
    before, read = trees.read("out"), source.FileSource.read

    def read_then_change(self, offset, size):
        data = read(self, offset, size)
        if size >= sinks.CHUNK and offset > 2_000_000 and os.path.samefile(self.path, victim):
            with open(victim, "r+b") as file:
                file.seek(1_000_000)
                file.write(os.urandom(16))
        return data

    monkeypatch.setattr(source.FileSource, "read", read_then_change)
    assert fail(module, **arguments)["msg"]
    assert trees.read("out") == before


def test_two_runs_on_one_dest(task):
    module, arguments, output = task
    names = set(os.listdir("out"))
    results = [modules.finish(process) for process in [modules.start(module, **arguments) for _run in range(3)]]
    assert not any(result.get("failed") for result in results), results
    assert set(os.listdir("out")) == names and not run(module, **arguments)["changed"]
    assert output.read_bytes() == IMAGE if module == "extract" else unsigned_verdict(output)["intact"]


def test_an_unreadable_file_is_named():
    old = Path(built()).read_bytes()
    trees.write({"Files/locked.txt": "x"})
    os.chmod("src/Files/locked.txt", 0)
    as_user = [judges.need("setpriv"), "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []
    result = modules.finish(modules.start("build", prefix=as_user, src="src", dest="main.csar"))
    assert "Files/locked.txt: Permission denied" in result["msg"]
    assert Path("main.csar").read_bytes() == old


@pytest.mark.parametrize(
    ("library", "named", "module"),
    [
        ("yaml", "PyYAML", "facts"),
        ("cryptography", "cryptography", "sign"),
        ("asn1crypto", "asn1crypto", "sign"),
        ("OpenSSL", "pyOpenSSL", "verify"),
    ],
)
def test_a_missing_library_gets_ansibles_message(pki, library, named, module):
    package = built()
    arguments = {"facts": {"path": package}, "sign": {"src": package, **pki.ec.signing}, "verify": {"path": package, **pki.trust}}
    result = modules.finish(modules.start(module, prelude=f"import sys; sys.modules['{library}'] = None", **arguments[module]))
    assert f"Failed to import the required Python library ({named})" in result["msg"] and "python" in result["msg"]


def test_build_needs_no_cryptography():
    absent = "import sys; sys.modules.update(dict.fromkeys(['cryptography', 'asn1crypto', 'OpenSSL', 'isal']))"
    assert modules.finish(modules.start("build", prelude=absent, src=trees.write(trees.tree()), dest="main.csar"))["changed"]
    assert "(isal)" in modules.finish(modules.start("build", prelude=absent, src="src", dest="main.csar", compression="fast"))["msg"]
