"""csar_extract, apart from decryption."""

import os
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import fail, run
from tests.support.packages import built, signed

SCRIPT = "Scripts/install.sh"


@pytest.fixture
def arguments(pki):
    trees.write(trees.tree())
    os.chmod(f"src/{SCRIPT}", 0o755)
    return {"src": signed(pki.ec, built()), "dest": "out", **pki.trust}


def test_only_what_differs_is_written(arguments):
    assert run("extract", **arguments, check=True)["changed"] and not os.path.exists("out")
    result = run("extract", **arguments)
    assert trees.read("out") == zips.members("main.csar") and result["files"] == sorted(trees.read("out"))
    assert os.access(f"out/{SCRIPT}", os.X_OK) and not os.access("out/main.mf", os.X_OK)
    assert not run("extract", **arguments)["changed"]
    untouched = os.stat("out/main.mf").st_ino
    trees.write({SCRIPT: trees.tree()[SCRIPT].upper(), "mine.txt": "kept"}, "out")
    assert run("extract", **arguments, diff=True)["diff"]["after"] == f"{SCRIPT}: as in the package\n"
    assert trees.read("out") == {**zips.members("main.csar"), "mine.txt": b"kept"}
    assert os.stat("out/main.mf").st_ino == untouched


def test_mode_applies_to_files(arguments):
    assert [run("extract", **arguments, mode=mode)["changed"] for mode in ("0640", "0640", "0600")] == [True, False, True]
    assert os.stat("out/main.mf").st_mode & 0o777 == 0o600 and os.access("out/Files", os.X_OK)


def test_include(arguments):
    run("extract", **arguments, include=["Files/Licenses", "Scripts/*.sh"])
    assert trees.read("out").keys() == {"Files/Licenses/LICENSE.txt", "Files/Licenses/LICENSE.txt.sig.cms", SCRIPT}
    assert "matches no file" in fail("extract", **arguments, include=["Absent"])["msg"]


def test_nothing_is_unpacked_from_a_package_that_fails(arguments):
    assert not fail("extract", **{**arguments, "trusted_roots": []})["trusted"]
    zips.edit("main.csar", {SCRIPT: "changed"})
    assert not fail("extract", **arguments, include=["Files"])["intact"]
    assert not os.path.exists("out")


def test_a_name_that_is_too_long_stops_it_before_any_write_and_leaves_the_verdict(pki):
    files = zips.relisted({**zips.members(built()), f"z/{'n' * 300}": b"x"})
    package = zips.write_zip("long.csar", judges.signed_by_openssl(files, pki.ec))
    result = fail("extract", src=package, dest="out", **pki.trust)
    assert "too long" in result["msg"] and result["trusted"] and not os.path.exists("out")


def test_a_wrappers_extra_files_stay_in_it(pki):
    wrapper = zips.edit(signed(pki.ec, option=2), {"run-me.sh": "evil"})
    run("extract", src=wrapper, dest="out", **pki.trust)
    assert trees.read("out") == zips.members(zips.members(wrapper)["main.csar"])


def test_links_in_dest_are_not_followed(arguments):
    trees.write({"outside/victim": "precious", "out/": None}, ".")
    os.symlink("../outside", "out/Scripts")
    assert "symbolic link" in fail("extract", **arguments)["msg"]
    os.remove("out/Scripts")
    os.symlink("../outside/victim", "out/main.mf")
    run("extract", **arguments)
    assert trees.read("outside") == {"victim": b"precious"} and not Path("out/main.mf").is_symlink()
