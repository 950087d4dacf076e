"""csar_publish against servers that depart from SOL005: multipart, no PATCH, and OSM."""

import json
import os
from pathlib import Path

import pytest

from plugins.module_utils._core.http.client import Body
from plugins.module_utils._core.http.multipart import as_form
from tests.support import osm_server, trees, zips
from tests.support.modules import attempt, fail, run
from tests.support.packages import built, signed
from tests.support.sol005_server import problem
from tests.support.web_server import Reply

pytestmark = pytest.mark.usefixtures("no_pauses", "own_temporary_folder")


def forms(server):
    return [request.headers.get_content_type() for request in server.requests if request.method == "PUT"]


RAW, MULTIPART = "application/zip", "multipart/form-data"


@pytest.mark.parametrize(
    ("refusal", "raw_tries"),
    [
        (Reply(415), 1),
        (problem(400, "Required request part 'file' is not present"), 1),
        (problem(400, "Bad Request"), 1),
        (problem(500, "Current request is not a multipart request"), 1),
        (problem(500, "Unexpected exception"), 3),
    ],
)
def test_auto_tries_the_specified_form_first(nfvo, refusal, raw_tries):
    nfvo.raw_refusal = refusal
    arguments = {"src": built(), "dest": nfvo.url, "api": "sol005", "max_retries": 2}
    assert [run("publish", **arguments)["changed"] for _run in range(2)] == [True, False]
    assert forms(nfvo) == [RAW] * raw_tries + [MULTIPART]
    assert nfvo.held() == [Path("main.csar").read_bytes()]


def test_a_chosen_form_is_the_only_one_tried(nfvo):
    nfvo.raw_refusal = Reply(415)
    arguments = {"src": built(), "dest": nfvo.url, "api": "sol005", "name": 'a"; name="b\u00e9'}
    assert "gave 415" in fail("publish", **arguments, upload="raw")["msg"]
    run("publish", **arguments, upload="multipart")
    assert forms(nfvo) == [RAW, MULTIPART]
    assert b'filename="a___name__b_.zip"' in next(request.body for request in reversed(nfvo.requests) if request.method == "PUT")


def test_a_refusal_of_both_forms_keeps_the_first_reason(nfvo):
    nfvo.fault("PUT", problem(400, "the descriptor is wrong"))
    message = fail("publish", src=built(), dest=nfvo.url, api="sol005")["msg"]
    assert "gave 400: the descriptor is wrong; as multipart" in message and nfvo.packages == []


@pytest.mark.parametrize("status", [403, 413, 503])
def test_other_refusals_bring_no_second_form(nfvo, status):
    nfvo.fault("PUT", Reply(status))
    fail("publish", src=built(), dest=nfvo.url, api="sol005", max_retries=0)
    assert forms(nfvo) == [RAW]


def test_multipart_follows_a_refusal_that_came_before_the_body_was_read(nfvo):
    nfvo.raw_refusal = Reply(415)
    nfvo.refuse_early = lambda request: Reply(415) if request.headers["Content-Type"] == RAW else None
    run("publish", src=built({"Files/images/large.qcow2": os.urandom(12 << 20)}), dest=nfvo.url, api="sol005", max_retries=0)
    assert nfvo.held() == [Path("main.csar").read_bytes()]


def test_a_form_reads_its_file_only_as_it_is_sent():
    chunks = iter([b"a", b"b", b"c"])
    body = as_form("file", "x.zip", Body(RAW, 3, lambda: chunks))
    pieces = iter(body.chunks())
    head, first = next(pieces), next(pieces)
    assert (first, next(chunks)) == (b"a", b"b")
    assert len(head) + 3 + len(list(pieces)[-1]) == body.size


def test_a_server_without_patch(nfvo):
    nfvo.has_patch, nfvo.twins, nfvo.raw_refusal = False, 500, problem(500, "Unexpected exception")
    arguments = {"src": built(), "dest": nfvo.url, "api": "sol005", "max_retries": 0}
    run("publish", **arguments)
    assert "cannot change user_data" in fail("publish", **arguments, user_data={"team": "edge"})["msg"]
    built({"added.txt": "x"})
    nfvo.requests.clear()
    run("publish", **arguments, on_conflict="replace")
    assert nfvo.held() == [Path("main.csar").read_bytes()] and forms(nfvo) == [RAW, MULTIPART, MULTIPART]
    assert [run("publish", **arguments, state="absent")["changed"] for _run in range(2)] == [True, False]


def test_a_server_that_knows_only_plain_json_and_no_zip_type(nfvo):
    arguments = {"src": built(kind="nsd"), "dest": nfvo.url, "api": "sol005"}
    run("publish", **arguments)
    nfvo.requests.clear()
    nfvo.fault("GET .*content", Reply(406))
    nfvo.fault("GET .*content", Reply(200, Path("main.csar").read_bytes()))
    nfvo.fault("PATCH", Reply(415))
    nfvo.fault("PATCH", Reply(200))
    assert run("publish", **arguments, user_data={"team": "edge"})["changed"]
    assert [request.headers["Accept"] for request in nfvo.requests if request.path.endswith("content")] == [RAW, "*/*"]
    assert nfvo.requests[-1].headers["Content-Type"] == "application/json"


@pytest.mark.parametrize(("kind", "collection"), [("vnf", osm_server.VNF), ("nsd", osm_server.NSD)])
def test_life_of_a_package_in_osm(osm, kind, collection):
    arguments = {"src": osm_server.package(kind), "dest": osm.url, "api": "osm", "osm_project": "edge", **osm_server.LOGIN}
    assert run("publish", **arguments, check=True)["changed"] and osm.records[collection] == {}
    assert osm.logins == [{**osm_server.LOGIN, "project_id": "edge"}]
    first, second = run("publish", **arguments), run("publish", **arguments)
    assert (first["changed"], first["onboarding_state"]) == (True, "ONBOARDED") and second == {**first, "changed": False}
    assert first["url"] == f"{osm.url}/osm/{collection}/{first['id']}"
    assert [run("publish", **arguments, user_data={"build": 8})["changed"] for _run in range(2)] == [True, False]

    osm_server.package(kind, "second")
    assert "other content is already published" in fail("publish", **arguments)["msg"]
    assert run("publish", **arguments, on_conflict="replace", user_data={"build": 9})["id"] == first["id"]
    assert osm.held(collection) == [Path(arguments["src"]).read_bytes()] and osm.count("DELETE") == 0
    assert osm.records[collection][first["id"]]["_admin"]["userDefinedData"]["build"] == 9

    assert [run("publish", **arguments, state="absent")["changed"] for _run in range(2)] == [True, False]
    assert osm.records[collection] == {}


@pytest.mark.parametrize("path", ["/", "/osm", "/osm/", f"/osm/{osm_server.VNF}"])
def test_each_spelling_of_osms_url(osm, path):
    assert run("publish", src=osm_server.package(), dest=osm.url + path, api="osm", **osm_server.LOGIN)["changed"]


def test_osm_keeps_what_is_in_use(osm):
    options = {"dest": osm.url, "api": "osm", **osm_server.LOGIN}
    vnf = run("publish", src=osm_server.package(), **options)["id"]
    run("publish", src=osm_server.package("nsd"), **options)
    message = fail("publish", descriptor_id="router", state="absent", **options)["msg"]
    assert "referencing this descriptor" in message and message.endswith(f"the server now holds {vnf} (ONBOARDED).")
    osm.records[osm_server.VNF][vnf]["_admin"]["usageState"] = "IN_USE"
    assert "in use" in fail("publish", src=osm_server.package("vnf", "second"), on_conflict="replace", **options)["msg"]


@pytest.mark.parametrize(("drops_files", "said"), [(False, "left in place"), (True, "was put back")])
def test_a_revision_that_osm_refuses_leaves_the_old_package(osm, own_temporary_folder, drops_files, said):
    options = {"dest": osm.url, "api": "osm", "on_conflict": "replace", **osm_server.LOGIN}
    run("publish", src=osm_server.package(), **options)
    old = osm.held()
    osm.bad_content, osm.drops_files = b"second", drops_files
    message = fail("publish", src=osm_server.package("vnf", "second"), **options)["msg"]
    assert "pyangbind" in message and said in message
    assert osm.held() == old and list(own_temporary_folder.iterdir()) == []


def test_osms_token_is_renewed_and_no_secret_is_shown(osm):
    arguments = {"src": osm_server.package(), "dest": osm.url, "api": "osm", **osm_server.LOGIN}
    result = json.dumps(attempt("publish", **{**arguments, "password": "wrong-Pass-19"}))
    assert "no OSM token was issued" in result and "Invalid username" in result and "wrong-Pass-19" not in result
    osm.fault("GET", problem(403, f"osm-token-1 of {osm_server.LOGIN['password']} may not"))
    assert "******** of ******** may not" in fail("publish", **arguments)["msg"]
    osm.logins.clear()
    osm.fault("PUT", problem(401, "Expired Token"))
    assert run("publish", **arguments)["changed"] and len(osm.logins) == 2
    osm.lifetime = 0
    osm.requests.clear()
    run("publish", **arguments)
    assert 2 * osm.count("POST") == len(osm.requests)


@pytest.mark.parametrize("kind", ["vnf", "nsd"])
def test_what_is_built_and_signed_for_osm_is_onboarded(pki, osm, kind):
    package = run("build", src=trees.write(trees.osm_tree(kind)), dest="osm.zip", nfvo="osm")["dest"]
    arguments = {"src": signed(pki.ec, package, nfvo="osm"), "dest": osm.url, "api": "osm", **osm_server.LOGIN}
    assert [run("publish", **arguments)["changed"] for _run in range(2)] == [True, False]


def test_what_osm_would_refuse_is_not_sent_over_the_old_package(osm):
    options = {"dest": osm.url, "api": "osm", "on_conflict": "replace", **osm_server.LOGIN}
    run("publish", src=osm_server.package(), **options)
    assert "osm.name" in fail("publish", src=zips.edit("vnf.zip", {"a..b": "x"}), **options)["msg"] and osm.count("PUT") == 1


def test_osm_takes_a_given_token_and_only_its_kinds(osm):
    osm.tokens.add("given-4471")
    options = {"dest": osm.url, "api": "osm", "token": "given-4471"}
    assert run("publish", src=osm_server.package(), **options)["changed"] and osm.logins == []
    assert "takes no package of the kind pnfd" in fail("publish", src=built(kind="pnfd"), **options)["msg"]
