"""Which editions a built package declares."""

import pytest

from tests.support import trees
from tests.support.modules import facts, fail, run
from tests.support.packages import built

NAME = "compatible_specification_versions"


def declaring(editions):
    return {"main.mf": f"metadata:\n{NAME}: {editions}\n"} if editions else {}


@pytest.mark.parametrize("kind", ["vnf", "pnfd", "nsd"])
@pytest.mark.parametrize(
    ("in_tree", "asked", "declared"),
    [
        (None, None, "3.3.1"),
        ("4.3.1", None, "4.3.1"),
        ("3.5.1, 4.3.1", None, "3.5.1, 4.3.1"),
        ("2.7.1,3.3.1", None, "2.7.1,3.3.1"),
        ("2.7.1", None, "3.3.1"),
        ("4.3.1", "3.3.1", "3.3.1"),
        ("2.8.1,3.3.1", "2.8.1", "2.8.1,3.3.1"),
        (None, "4.4.1", "4.4.1"),
        (None, ["2.6.1", "3.5.1"], "2.6.1,3.5.1"),
        ("4.3.1", "3.3.1, 4.3.1", "3.3.1,4.3.1"),
        ("4.3.1", "2.6.1", None),
    ],
)
def test_declared_editions(kind, in_tree, asked, declared):
    package = built(declaring(in_tree), kind=kind, spec_version=asked)
    assert facts(package)["metadata"].get(NAME) == declared
    assert not run("build", src="src", dest=package, spec_version=asked)["changed"]


@pytest.mark.parametrize("asked", ["4.3", "latest", "2.4.1", "33.1.1", ["3.3.1", "x"]])
def test_what_is_no_edition_is_refused(asked):
    result = fail("build", src=trees.write(trees.tree()), dest="main.csar", spec_version=asked)
    assert "to a later edition, or to a list" in result["msg"]
