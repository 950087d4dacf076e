"""csar_publish against the loopback SOL005 server: the resources that Tacker lacks, and faults."""

import json
from pathlib import Path

import pytest

from tests.support import trees, zips
from tests.support.modules import fail, run
from tests.support.packages import built, signed
from tests.support.sol005_server import problem
from tests.support.web_server import CUT, SILENCE, Reply, WebServer

OAUTH2 = {"client_id": "client", "client_secret": "s3cret+value"}
pytestmark = pytest.mark.usefixtures("no_pauses")


@pytest.fixture
def arguments(nfvo):
    return {"src": built(), "dest": nfvo.url, "api": "sol005"}


def changed_package():
    return built({"Scripts/install.sh": "changed"})


@pytest.mark.parametrize(
    ("kind", "collection", "state"),
    [
        ("vnf", "/vnfpkgm/v2/vnf_packages", "ONBOARDED"),
        ("asd", "/vnfpkgm/v2/vnf_packages", "ONBOARDED"),
        ("nsd", "/nsd/v2/ns_descriptors", "ONBOARDED"),
        ("pnfd", "/nsd/v2/pnf_descriptors", "ONBOARDING"),
        ("snapshot", "/vnfsnapshotpkgm/v1/vnf_snapshot_packages", "AVAILABLE"),
    ],
)
def test_life_of_each_kind(nfvo, kind, collection, state):
    arguments = {"src": built(kind=kind), "dest": nfvo.url, "api": "sol005", "user_data": {"team": "edge"}}
    assert run("publish", **arguments, check=True)["changed"]
    assert {request.method for request in nfvo.requests} == {"GET"}
    first, second = run("publish", **arguments), run("publish", **arguments)
    assert (first["changed"], first["onboarding_state"], first["url"]) == (True, state, f"{nfvo.url}{collection}/{first['id']}")
    assert second == {**first, "changed": False}
    assert nfvo.contents[first["id"]] == Path("main.csar").read_bytes()

    assert [run("publish", **{**arguments, "user_data": {"team": "core"}})["changed"] for _run in range(2)] == [True, False]
    assert nfvo.resources[collection][first["id"]]["userDefinedData"]["team"] == "core"

    built({"added.txt": "x"}, kind=kind)
    assert "other content is already published" in fail("publish", **arguments)["msg"]
    nfvo.requests.clear()
    assert run("publish", **arguments, on_conflict="replace", check=True)["changed"]
    assert run("publish", **arguments, state="absent", check=True)["changed"]
    assert {request.method for request in nfvo.requests} == {"GET"}
    replaced = run("publish", **arguments, on_conflict="replace")
    assert list(nfvo.resources[collection]) == [replaced["id"]] != [first["id"]]

    assert [run("publish", **arguments, state="absent")["changed"] for _run in range(2)] == [True, False]
    assert nfvo.resources[collection] == {}


def test_absent_by_descriptor_id(nfvo, arguments):
    run("publish", **arguments)
    assert run("publish", dest=nfvo.url, api="sol005", descriptor_id="vnfd-1", state="absent")["changed"] and nfvo.packages == []


def test_a_wrapper_is_known_by_the_package_inside(pki, nfvo):
    nfvo.add(onboardingState="ONBOARDED", vnfdId="vnfd-1", checksum={"algorithm": "sha-256", "hash": "0" * 64})
    assert "vnfdId vnfd-1" in fail("publish", src=signed(pki.ec, option=2), dest=nfvo.url, api="sol005")["msg"]


def test_an_id_stays_text_in_the_filter(nfvo):
    package = built({"Definitions/main.yaml": trees.descriptor(descriptor_id='"a,b);(x\'y&z"')})
    run("publish", src=package, dest=nfvo.url, api="sol005", check=True)
    assert nfvo.requests[0].path.endswith("filter=(eq,vnfdId,%27a,b)%3B(x%27%27y%26z%27)")


def test_a_package_in_use_is_never_removed(nfvo, arguments):
    run("publish", **arguments)
    nfvo.packages[0]["usageState"] = "IN_USE"
    before = json.dumps(nfvo.packages)
    changed_package()
    assert "in use" in fail("publish", **arguments, on_conflict="replace")["msg"]
    assert "in use" in fail("publish", **arguments, state="absent")["msg"]
    assert json.dumps(nfvo.packages) == before


def test_the_old_package_survives_a_bad_replacement(nfvo, arguments):
    run("publish", **arguments)
    before = json.dumps(nfvo.packages)
    zips.edit("main.csar", {"Scripts/install.sh": "tampered"})
    assert "digest.mismatch" in fail("publish", **arguments, on_conflict="replace")["msg"]
    changed_package()
    nfvo.fault("DELETE", problem(403, "not yours to delete"))
    assert "not yours to delete" in fail("publish", **arguments, on_conflict="replace")["msg"]
    assert json.dumps(nfvo.packages) == before


def test_others_resources_are_left_alone_across_pages(nfvo, arguments):
    others = [nfvo.add(), nfvo.add(onboardingState="ERROR", userDefinedData={"a": "b"})]
    others += [nfvo.add(onboardingState="ONBOARDED", vnfdId=f"other-{number}") for number in range(3)]
    with WebServer() as elsewhere:
        nfvo.link_origin = elsewhere.url
        assert [run("publish", **arguments, token="bearer-4471")["changed"] for _run in range(2)] == [True, False]
        assert run("publish", **arguments, state="absent")["changed"]
        assert elsewhere.requests == []
    assert nfvo.packages == others


@pytest.mark.parametrize("reply", [CUT, problem(502, "bad gateway")], ids=["cut", "502"])
@pytest.mark.parametrize("after_acting", [False, True])
@pytest.mark.parametrize("request_line", ["GET", "POST", "PUT", "PATCH", "DELETE"])
def test_one_fault_anywhere_is_survived_without_an_orphan(nfvo, arguments, request_line, after_acting, reply):
    run("publish", **arguments)
    changed_package()
    nfvo.requests.clear()
    nfvo.fault(request_line, reply, after_acting=after_acting)
    result = run("publish", **arguments, on_conflict="replace")
    assert [package["id"] for package in nfvo.packages] == [result["id"]]
    assert nfvo.contents[result["id"]] == Path("main.csar").read_bytes()
    assert nfvo.count("POST") == (2 if (request_line, after_acting) == ("POST", False) else 1)


def test_retries_are_bounded_and_back_off(nfvo, arguments, no_pauses):
    nfvo.fault("PUT", problem(503, "storage is full"), times=99)
    assert "gave 503: storage is full" in fail("publish", **arguments, max_retries=3)["msg"]
    assert (nfvo.count("PUT"), no_pauses, nfvo.packages) == (4, [0.5, 1, 2], [])


def test_what_could_not_be_removed_is_used_by_the_next_run(nfvo, arguments):
    nfvo.fault("PUT", problem(500, "down"))
    nfvo.fault("DELETE", problem(500, "down"))
    fail("publish", **arguments, max_retries=0)
    (left,) = nfvo.packages
    assert run("publish", **arguments)["id"] == left["id"] and nfvo.count("POST") == 1


@pytest.mark.parametrize(
    ("outcome", "said"),
    [
        ({"onboardingState": "ERROR", "onboardingFailureDetails": {"detail": "no such flavour"}}, "refused the package: no such flavour"),
        ({"onboardingState": "PROCESSING"}, "still PROCESSING after 1 s"),
        ({"onboardingState": "CREATED"}, "without a reason"),
        ({"checksum": {"algorithm": "SHA-256", "hash": "0" * 64}}, "other bytes than were sent"),
    ],
)
def test_a_failed_onboarding_says_why_and_leaves_nothing(nfvo, arguments, outcome, said):
    nfvo.outcome = outcome
    assert said in fail("publish", **arguments, timeout=1)["msg"]
    assert nfvo.packages == []


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (Reply(200, b"<html>Sign in</html>"), "an HTML page"),
        (Reply(200), "an empty reply"),
        (Reply(200, {"not": "a list"}), "an unexpected reply"),
        (Reply(200, [{"no": "id"}]), "without an id"),
        (Reply(200, b"[", {"Content-Length": "99"}), "broke off"),
        (Reply(500, b"<html><h1>Proxy error</h1></html>"), "gave 500: Proxy error"),
        (Reply(200, [], {"Link": '<?again>; rel="next"'}), "never end"),
        (SILENCE, "timed out"),
    ],
)
def test_strange_replies(nfvo, arguments, reply, said):
    nfvo.fault("GET", reply, times=9)
    assert said in fail("publish", **arguments, timeout=1, max_retries=0)["msg"]


@pytest.mark.parametrize(
    ("options", "header", "value"),
    [
        ({"token": "bearer-4471\n"}, "Authorization", "Bearer bearer-4471"),
        ({"keystone_token": "keystone-4471"}, "X-Auth-Token", "keystone-4471"),
        ({"username": "me", "password": "pass-4471"}, "Authorization", "Basic bWU6cGFzcy00NDcx"),
    ],
)
def test_credentials(nfvo, arguments, options, header, value):
    assert run("publish", **arguments, **options)["changed"]
    assert {request.headers[header] for request in nfvo.requests} == {value}


def test_a_token_cannot_add_a_header(nfvo, arguments):
    assert "line break" in fail("publish", **arguments, token="a\r\nX-Evil: 1")["msg"] and nfvo.requests == []


def test_oauth2_token_is_renewed_when_refused(nfvo, arguments):
    nfvo.fault("PUT", problem(401, "expired"))
    result = run("publish", **arguments, oauth2={"token_url": f"{nfvo.url}/token", **OAUTH2})
    assert sum(request.path == "/token" for request in nfvo.requests) == 2
    assert result["onboarding_state"] == "ONBOARDED"


def test_oauth2_token_is_renewed_before_it_expires(nfvo, arguments):
    nfvo.lifetime = 0
    run("publish", **arguments, oauth2={"token_url": f"{nfvo.url}/token", **OAUTH2})
    assert 2 * sum(request.path == "/token" for request in nfvo.requests) == len(nfvo.requests)


def test_oauth2_failures_keep_secrets_out(nfvo, arguments):
    oauth2 = {"token_url": f"{nfvo.url}/token", **OAUTH2}
    assert "invalid_client" in fail("publish", **arguments, oauth2={**oauth2, "client_secret": "wrong-4471"})["msg"]
    nfvo.fault("GET", problem(401, "issued-token-1 and issued-token-2 are not valid"), times=2)
    message = fail("publish", **arguments, oauth2=oauth2)["msg"]
    assert "are not valid" in message and "issued-token" not in message
    nfvo.fault("POST", problem(400, "neither s3cret+value nor s3cret%2Bvalue is known"))
    message = fail("publish", **arguments, oauth2=oauth2)["msg"]
    assert "is known" in message and "s3cret" not in message
