"""csar_facts describes a package whose names collide on some file systems. Nothing else takes it."""

import pytest

from tests.support import trees, zips
from tests.support.modules import facts, fail, rules
from tests.support.packages import built, unsigned_verdict

CLASHES = {
    "folders": {"Files/images/": "", "Files/images/a.img": "a", "Files/Images/": "", "Files/Images/b.img": "b"},
    "files": {"Files/images/a.img": "a", "Files/Images/a.img": "b"},
    "file and folder": {"Files/images": "a", "Files/Images/a.img": "b"},
}


@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("clash", CLASHES)
def test_only_facts_takes_it(clash, wrapped):
    path = zips.edit(built(), CLASHES[clash])
    if wrapped:
        path = zips.write_zip("outer.zip", {"main.csar": trees.read(".")["main.csar"]})
    found = facts(path)
    assert found["descriptor"]["id"] == "vnfd-1" and found["problems"][0].startswith("Files/Images")
    assert {name for name in CLASHES[clash] if not name.endswith("/")} <= {file["path"] for file in found["files"]}
    assert rules(unsigned_verdict(path), "error") == {"archive.ambiguous"}
    assert "Files/Images" in fail("extract", src=path, dest="out", require_signature=False)["msg"]


@pytest.mark.parametrize("names", [("a", "a"), ("a", "A", "A"), ("a", "a/b"), ("A", "a", "a/b")])
def test_equal_names_are_still_refused(names):
    trees.write({"main.csar": zips.forge([zips.Forged(name) for name in names])}, ".")
    assert "the name " in fail("facts", path="main.csar")["msg"]


def test_a_sound_package_has_no_problems():
    assert facts(built())["problems"] == []
