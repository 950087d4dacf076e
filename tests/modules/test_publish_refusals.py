"""How a replacement reads a refusal, and what it keeps where the old package has no copy."""

from pathlib import Path

import pytest

from tests.support.modules import fail, run
from tests.support.packages import built
from tests.support.sol005_server import problem
from tests.support.web_server import Reply

pytestmark = pytest.mark.usefixtures("no_pauses", "own_temporary_folder")


@pytest.fixture
def replacing(nfvo):
    """The options that replace the package `id-1` with main.csar."""
    options = {"src": built(), "dest": nfvo.url, "api": "sol005", "on_conflict": "replace"}
    assert run("publish", **options)["id"] == "id-1"
    built({"added.txt": "the new one"})
    return options


@pytest.mark.parametrize(
    "words",
    [
        "VNFD exist in the catalogue",
        "it clashes with an onboarded package",
        "this version was previously onboarded",
        "DataIntegrityViolationException: could not execute statement",
        "(pymysql.err.IntegrityError) 1062",
        "Le paquet existe",
        "软件包已存在",
        "Paket id-1 steht im Weg",
    ],
)
def test_replace_goes_on_where_the_refusal_points_to_the_old_package(nfvo, replacing, words):
    nfvo.fault("PUT", problem(422, words))
    run("publish", **replacing, upload="raw")
    assert nfvo.held() == [Path("main.csar").read_bytes()]


@pytest.mark.parametrize(
    "words",
    [
        "Files/image.qcow2 does not exists",
        "the flavour doesn't exist",
        "a non-existing node type",
        "the integrity check failed",
        "constraint violated in id-12",
    ],
)
def test_replace_stops_at_another_refusal_and_names_the_way_out(nfvo, replacing, words):
    nfvo.fault("PUT", problem(422, words))
    message = fail("publish", **replacing, upload="raw")["msg"]
    assert "left in place" in message and "remove it with state: absent" in message
    assert [package["id"] for package in nfvo.packages] == ["id-1"]


def test_no_removal_is_advised_where_it_cannot_help(nfvo, replacing):
    nfvo.fault("PUT", Reply(413))
    assert "state: absent" not in fail("publish", **replacing)["msg"]


def test_without_a_copy_of_the_old_package_a_failed_poll_does_not_cost_the_new_one(nfvo, replacing):
    nfvo.twins, nfvo.has_download = 409, False
    nfvo.requests.clear()
    faults = [Reply(502)]
    nfvo.refuse_early = lambda _request: faults.pop() if faults and nfvo.count("PUT") == 2 else None
    assert "gave 502" in fail("publish", **replacing, max_retries=0)["msg"]
    assert nfvo.held() == [Path("main.csar").read_bytes()]
    assert not run("publish", **replacing)["changed"]


def test_without_a_copy_other_bytes_than_were_sent_still_go(nfvo, replacing):
    nfvo.twins, nfvo.has_download = 409, False
    nfvo.outcome = {"checksum": {"algorithm": "SHA-256", "hash": "0" * 64}}
    assert "other bytes" in fail("publish", **replacing)["msg"]
    assert nfvo.packages == []
