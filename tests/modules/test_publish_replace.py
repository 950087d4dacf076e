"""Nothing is lost: a replacement ends with the old package or the new one, and says which."""

import copy
import re
import stat
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support import osm_server
from tests.support.modules import attempt, fail, run
from tests.support.packages import built
from tests.support.sol005_server import problem
from tests.support.web_server import CUT, Reply

SNAPSHOTS = "/vnfsnapshotpkgm/v1/vnf_snapshot_packages"
pytestmark = pytest.mark.usefixtures("no_pauses", "own_temporary_folder")


@pytest.fixture(autouse=True)
def _quick_polls(monkeypatch):
    monkeypatch.setattr("plugins.module_utils._core.destinations.sol005_upload._FIRST_POLL", 0.001)


@pytest.fixture
def swap(nfvo):
    """The old package is onboarded, and main.csar is the new one."""
    arguments = {"src": built(), "dest": nfvo.url, "api": "sol005", "on_conflict": "replace"}
    old_id = run("publish", **arguments, user_data={"build": 1})["id"]
    old = Path("main.csar").read_bytes()
    new = Path(built({"added.txt": "the new one"})).read_bytes()
    nfvo.requests.clear()
    return SimpleNamespace(arguments=arguments, old=old, new=new, old_id=old_id)


def touched(nfvo, identifier):
    return [request.method for request in nfvo.requests if request.method != "GET" and request.path.endswith(f"/{identifier}")]


@pytest.mark.parametrize("twins", ["allowed", "error", "silently", 409, 422, 500])
def test_replace_however_a_server_treats_two_of_one_id(nfvo, swap, own_temporary_folder, twins):
    nfvo.twins = twins
    run("publish", **swap.arguments, timeout=1)
    assert nfvo.held() == [swap.new] and nfvo.count("PUT") == (1 if twins == "allowed" else 2)
    assert list(own_temporary_folder.iterdir()) == []


@pytest.mark.parametrize("refusal", [Reply(403), Reply(413), Reply(415), problem(400, "no flavour"), Reply(500), Reply(507), CUT], ids=str)
def test_a_server_that_refuses_the_upload_is_found_out_first(nfvo, swap, refusal):
    nfvo.fault("PUT", refusal, times=99)
    message = fail("publish", **swap.arguments)["msg"]
    assert "The old package was left in place." in message and message.endswith(f"now holds {swap.old_id} (ONBOARDED).")
    assert nfvo.held() == [swap.old] and touched(nfvo, swap.old_id) == []


def test_a_package_that_is_refused_beside_the_old_one_costs_nothing(nfvo, swap):
    nfvo.bad_content = b"the new one"
    assert "no such flavour" in fail("publish", **swap.arguments)["msg"]
    assert nfvo.held() == [swap.old] and touched(nfvo, swap.old_id) == []


@pytest.mark.parametrize("position", ["ENABLED", "DISABLED"])
def test_the_old_package_is_put_back_as_it_was(nfvo, swap, own_temporary_folder, position):
    nfvo.twins, nfvo.bad_content = "error", b"the new one"
    nfvo.packages[0]["operationalState"] = position
    before = copy.deepcopy(nfvo.packages[0])
    message = fail("publish", **swap.arguments, user_data={"build": 2})["msg"]
    (after,) = nfvo.packages
    assert after == {**before, "id": after["id"]} and nfvo.contents[after["id"]] == swap.old
    assert "no such flavour" in message and "put back" in message and f"now holds {after['id']} (ONBOARDED" in message
    assert list(own_temporary_folder.iterdir()) == []


def test_a_copy_that_cannot_be_put_back_is_kept(nfvo, swap):
    nfvo.twins, nfvo.bad_content = 409, b"descriptor_id"
    message = fail("publish", **swap.arguments)["msg"]
    kept = Path(re.search(r"Its copy is kept in (\S+)\. ", message)[1])
    assert kept.read_bytes() == swap.old and stat.S_IMODE(kept.stat().st_mode) == 0o600
    assert nfvo.packages == [] and message.endswith("the server now holds nothing.")


def test_a_restored_package_stays_though_it_could_not_be_confirmed(nfvo, swap):
    nfvo.twins, nfvo.bad_content = 409, b"the new one"
    nfvo.outcome = {"checksum": {"algorithm": "SHA-256", "hash": "0" * 64}}
    assert "Its copy is kept in" in fail("publish", **swap.arguments)["msg"] and nfvo.held() == [swap.old]


def test_a_server_without_download(nfvo, swap):
    nfvo.twins, nfvo.has_download = 409, False
    run("publish", **swap.arguments)
    assert nfvo.held() == [swap.new]
    nfvo.bad_content = b"the third"
    built({"added.txt": "the third"})
    message = fail("publish", **swap.arguments)["msg"]
    assert "is deleted already, and the server offered no download" in message and message.endswith("now holds nothing.")


@pytest.mark.parametrize(("reply", "said"), [(Reply(503), "could not be saved"), (Reply(200, b"other"), "is not the old package")])
def test_nothing_is_deleted_without_a_sound_copy(nfvo, swap, own_temporary_folder, reply, said):
    nfvo.twins = 409
    nfvo.fault("GET .*content", reply, times=9)
    assert said in fail("publish", **swap.arguments)["msg"]
    assert nfvo.held() == [swap.old] and touched(nfvo, swap.old_id) == [] and list(own_temporary_folder.iterdir()) == []


def test_a_login_page_is_no_copy(nfvo):
    nfvo.twins = 409
    arguments = {"src": built(kind="nsd"), "dest": nfvo.url, "api": "sol005", "on_conflict": "replace"}
    old_id = run("publish", **arguments)["id"]
    nfvo.fault("GET .*content", Reply(200, b"\n<!DOCTYPE html>Sign in"), times=2)
    assert "is not the old package" in fail("publish", **arguments)["msg"] and touched(nfvo, old_id) == []


def test_nothing_is_deleted_without_room_for_the_copy(nfvo, swap, monkeypatch):
    nfvo.twins = 409
    monkeypatch.setattr("shutil.disk_usage", lambda _path: SimpleNamespace(free=1000))
    assert "Set TMPDIR" in fail("publish", **swap.arguments)["msg"] and nfvo.held() == [swap.old]


def test_an_interrupted_replacement_is_finished(nfvo, swap):
    nfvo.fault(f"GET .*/{swap.old_id}$", Reply(200, copy.deepcopy(nfvo.packages[0])))
    nfvo.fault(f"/{swap.old_id}$", CUT, times=3)
    assert "The new package is onboarded, and the old one may be deleted" in fail("publish", **swap.arguments, max_retries=0)["msg"]
    assert nfvo.held() == [swap.old, swap.new]
    assert [run("publish", **swap.arguments)["changed"] for _run in range(2)] == [True, False]
    assert nfvo.held() == [swap.new]


def test_a_server_that_falls_silent_after_a_delete(nfvo, swap):
    nfvo.twins = 409
    nfvo.refuse_early = lambda _request: CUT if nfvo.count("DELETE") else None
    message = fail("publish", **swap.arguments)["msg"]
    assert "Its copy is kept in" in message and "it may hold the old package, the new one or none" in message


@pytest.mark.parametrize("status", [404, 204])
def test_absent_fails_where_the_resource_stays(nfvo, swap, status):
    nfvo.fault("DELETE", Reply(status))
    message = fail("publish", **swap.arguments, state="absent")["msg"]
    assert "is still there" in message and message.endswith(f"now holds {swap.old_id} (ONBOARDED).")
    assert nfvo.held() == [swap.old]


@pytest.mark.parametrize("states_its_id", [True, False])
@pytest.mark.parametrize("state", ["EXTRACTING", "ERROR_EXTRACTING"])
def test_a_snapshot_that_is_being_extracted_is_no_leftover(nfvo, state, states_its_id):
    arguments = {"src": built(kind="snapshot"), "dest": nfvo.url, "api": "sol005"}
    first = run("publish", **arguments)
    resource = nfvo.resources[SNAPSHOTS][first["id"]]
    resource["state"] = state
    if not states_its_id:
        del resource["vnfSnapshotPkgUniqueId"]
    assert run("publish", **arguments) == {**first, "changed": False, "onboarding_state": state}
    built({"added.txt": "x"}, kind="snapshot")
    assert "other content is already published" in fail("publish", **arguments)["msg"] and nfvo.count("DELETE") == 0
    replaced = attempt("publish", **arguments, on_conflict="replace")
    assert ("in use" in replaced.get("msg", "")) == (first["id"] in nfvo.resources[SNAPSHOTS]) == (state == "EXTRACTING")


def test_a_resource_in_an_unknown_state_is_no_leftover(nfvo):
    unknown = nfvo.add(onboardingState="ARCHIVED", userDefinedData={"nfv_csar_descriptor_id": "vnfd-1"})
    run("publish", src=built(), dest=nfvo.url, api="sol005")
    assert unknown in nfvo.packages


SERVERS = {
    "twins allowed": {},
    "twins fail": {"twins": "error"},
    "multipart without PATCH": {"twins": 500, "raw_refusal": Reply(415), "has_patch": False},
    "osm": None,
}


@pytest.mark.parametrize(
    ("fault", "after_acting", "max_retries"),
    [(CUT, False, 1), (CUT, True, 1), (CUT, True, 0), (Reply(502), False, 0)],
    ids=["cut", "reply lost", "reply lost, no retry", "502, no retry"],
)
@pytest.mark.parametrize("habits", SERVERS)
def test_one_fault_at_each_request_leaves_the_old_package_or_the_new(nfvo, osm, habits, fault, after_acting, max_retries):
    if SERVERS[habits] is None:
        server, options = osm, {"api": "osm", **osm_server.LOGIN}
        packages = [Path(osm_server.package("vnf", note)).rename(f"{note}.zip") for note in ("first", "second")]
    else:
        server, options = nfvo, {"api": "sol005"}
        vars(server).update(SERVERS[habits])
        packages = [Path(built({"note.txt": note}, dest=f"{note}.csar")) for note in ("first", "second")]
    options.update(dest=server.url, on_conflict="replace", max_retries=max_retries)
    run("publish", src=packages[0], **options)
    for position in range(1, 100):
        packages.reverse()
        new, old = (path.read_bytes() for path in packages)
        server.requests.clear()
        server.fault_at = {position: (fault, after_acting)}
        result = attempt("publish", src=packages[0], **options)
        was_hit, has_deleted = len(server.requests) >= position, server.count("DELETE")
        server.fault_at = {}
        if result.get("failed"):
            assert max_retries == 0, (position, result["msg"])
            assert [each for each in server.held() if isinstance(each, bytes)] in ([old], [new]), (position, result["msg"])
            assert not has_deleted or "the server now holds" in result["msg"]
            run("publish", src=packages[0], **options)
        assert server.held() == [new], position
        if not was_hit:
            break
    assert 5 < position < 99
