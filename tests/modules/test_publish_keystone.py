"""The Keystone login and clouds.yaml, against a stand-in. tests/workflows/test_keystone.py has the real one."""

import json
from pathlib import Path

import pytest

from tests.support.modules import fail, run
from tests.support.packages import built
from tests.support.sol005_server import problem
from tests.support.web_server import CUT, Reply, WebServer

PASSWORD = "key-Stone-8842"
USER = {"username": "release", "password": PASSWORD, "project_name": "nfv"}
DEFAULT = {"name": "Default"}
pytestmark = pytest.mark.usefixtures("no_pauses", "own_clouds", "own_temporary_folder")


class Keystone(WebServer):
    """Lets everyone in, and records how they asked."""

    def __init__(self, **options):
        super().__init__(**options)
        self.logins = []
        self.endpoints = []
        self.expires_at = "2001-01-01T01:00:00.000000Z"

    def offer(self, url, interface="public", region="One"):
        self.endpoints.append({"url": url, "interface": interface, "region_id": region})

    def handle(self, request):
        assert (request.method, request.path) == ("POST", "/v3/auth/tokens")
        self.logins.append(json.loads(request.body)["auth"])
        catalogue = [
            {"type": "identity", "endpoints": [{"url": self.url, "interface": "public", "region_id": "One"}]},
            {"type": "nfv-orchestration", "endpoints": self.endpoints},
        ]
        token = {"issued_at": "2001-01-01T00:00:00.000000Z", "expires_at": self.expires_at, "catalog": catalogue}
        return Reply(201, {"token": token}, {"X-Subject-Token": f"fernet-{len(self.logins)}"})


@pytest.fixture
def keystone(nfvo):
    with Keystone() as server:
        server.offer(nfvo.url)
        yield server


@pytest.fixture
def arguments(keystone):
    return {"src": built(), "api": "sol005", "keystone": {"auth_url": keystone.url, **USER}}


def tokens(nfvo):
    return [request.headers["X-Auth-Token"] for request in nfvo.requests]


def by_password(user, project=None):
    identity = {"methods": ["password"], "password": {"user": user}}
    return {"identity": identity, **({"scope": {"project": project}} if project else {})}


def by_credential(**credential):
    return {"identity": {"methods": ["application_credential"], "application_credential": credential}}


def test_one_login_finds_the_orchestrator_and_serves_the_run(nfvo, keystone, arguments):
    assert run("publish", **arguments)["url"].startswith(nfvo.url)
    user = {"name": "release", "domain": DEFAULT, "password": PASSWORD}
    assert keystone.logins == [by_password(user, {"name": "nfv", "domain": DEFAULT})]
    assert set(tokens(nfvo)) == {"fernet-1"}


def test_the_default_api_is_tacker_and_dest_wins_over_the_catalogue(nfvo, web, arguments):
    fail("publish", src=arguments["src"], keystone=arguments["keystone"], dest=web.url)
    assert web.requests[0].path.startswith("/vnfpkgm/v1/vnf_packages") and nfvo.requests == []


def test_an_application_credential_has_no_scope(keystone, arguments):
    credential = {"application_credential_id": "c1", "application_credential_secret": PASSWORD}
    run("publish", **{**arguments, "keystone": {"auth_url": f"{keystone.url}/v3/", "project_name": "nfv", **credential}})
    assert keystone.logins == [by_credential(id="c1", secret=PASSWORD)]


def test_the_endpoint_is_chosen_by_region_and_interface_and_never_guessed(nfvo, web, keystone, arguments):
    def with_login(**more):
        return {**arguments, "keystone": {**arguments["keystone"], **more}}

    keystone.endpoints.clear()
    assert "no service of the type nfv-orchestration" in fail("publish", **arguments)["msg"]
    keystone.offer(web.url)
    keystone.offer(web.url + "/two", region="Two")
    keystone.offer(nfvo.url + "/v1.0/", "internal", "Two")
    assert "has 2 public endpoints" in fail("publish", **arguments)["msg"]
    assert "it offers internal in Two, public in One, public in Two" in fail("publish", **with_login(region_name="Three"))["msg"]
    assert run("publish", **with_login(region_name="Two", interface="internal"))["changed"] and web.requests == []


@pytest.mark.parametrize("moment", ["PUT", "GET .*/id-"], ids=["uploading", "polling"])
def test_a_token_that_is_refused_is_renewed(nfvo, arguments, moment):
    nfvo.fault(moment, problem(401, "expired"))
    run("publish", **arguments, max_retries=0)
    assert tokens(nfvo)[-1] == "fernet-2" and nfvo.held() == [Path("main.csar").read_bytes()]


def test_a_refusal_from_elsewhere_brings_neither_a_login_nor_the_token(nfvo, web, keystone, arguments):
    nfvo.fault("GET", Reply(302, b"", {"Location": web.url}))
    web.fault("GET", Reply(401))
    assert "gave 401" in fail("publish", **arguments)["msg"]
    assert len(keystone.logins) == 1 and tokens(web) == [None]


def test_a_token_is_renewed_before_it_expires(nfvo, keystone, arguments):
    keystone.expires_at = "2001-01-01T00:00:00.000000Z"
    run("publish", **arguments)
    assert len(set(tokens(nfvo))) == len(nfvo.requests)


@pytest.mark.parametrize("fault", [CUT, Reply(503)], ids=["cut", "503"])
def test_a_fault_at_the_login_is_survived(keystone, arguments, fault):
    keystone.fault("POST", fault, after_acting=True)
    assert run("publish", **arguments)["changed"]


@pytest.mark.parametrize("reply", [Reply(201, {"token": {}}), Reply(200, b"<html>"), Reply(201, {"token": 1}, {"X-Subject-Token": "t"})])
def test_a_server_that_is_no_keystone(keystone, arguments, reply):
    keystone.fault("POST", reply)
    assert "no Keystone token was issued" in fail("publish", **arguments)["msg"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"auth_url": None}, "no auth_url"),
        ({"username": None}, "no username"),
        ({"password": None}, "neither a password nor"),
        ({"application_credential_secret": "other-5512"}, "both a password and"),
        ({"password": None, "application_credential_secret": "other-5512"}, "no application_credential_id"),
        ({"cloud": "lab"}, "there is no clouds.yaml"),
    ],
)
def test_an_incomplete_login_is_sent_nowhere(keystone, arguments, changes, said):
    assert said in fail("publish", **{**arguments, "keystone": {**arguments["keystone"], **changes}})["msg"]
    assert keystone.requests == []


def test_only_an_orchestrator_comes_from_the_catalogue(arguments):
    assert "api http needs dest" in fail("publish", **{**arguments, "api": "http"})["msg"]


def cloud(keystone, auth, more="", path="clouds.yaml"):
    text = f"clouds:\n  lab:\n    auth: {{auth_url: '{keystone.url}', {auth}}}\n    {more}\n"
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)
    return {"src": "main.csar", "api": "sol005", "keystone": {"cloud": "lab"}}


@pytest.mark.parametrize(
    ("auth", "more", "expected"),
    [
        ("user_id: u1, password: 012345, project_id: p1", "", by_password({"id": "u1", "password": "012345"}, {"id": "p1"})),
        (
            "username: me, password: yes, tenant_name: p, user_domain_id: d1, domain_name: D2",
            "auth_type: v3password",
            by_password({"name": "me", "domain": {"id": "d1"}, "password": "yes"}, {"name": "p", "domain": {"name": "D2"}}),
        ),
        (
            "application_credential_id: c1, application_credential_secret: s1, password: unused",
            "auth_type: v3applicationcredential",
            by_credential(id="c1", secret="s1"),
        ),
        (
            "application_credential_name: ci, application_credential_secret: s1, user_id: u1",
            "",
            by_credential(name="ci", user={"id": "u1"}, secret="s1"),
        ),
        ("token: t1", "auth_type: token", {"identity": {"methods": ["token"], "token": {"id": "t1"}}}),
    ],
)
def test_the_logins_of_clouds_yaml(keystone, arguments, auth, more, expected):
    run("publish", **cloud(keystone, auth, more), check=True)
    assert keystone.logins == [expected]


def test_where_clouds_yaml_is_looked_for(keystone, arguments, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(Path("xdg").resolve()))
    places = ["etc/clouds.yaml", "home/.config/openstack/clouds.yml", "xdg/openstack/clouds.yaml", "clouds.yaml", "named.yaml"]
    for place in places:
        options = cloud(keystone, f"user_id: {place}, password: {PASSWORD}", path=place)
        if place == "named.yaml":
            monkeypatch.setenv("OS_CLIENT_CONFIG_FILE", place)
        run("publish", **options, check=True)
    assert [login["identity"]["password"]["user"]["id"] for login in keystone.logins] == places
    monkeypatch.setenv("OS_CLIENT_CONFIG_FILE", "absent.yaml")
    assert "absent.yaml: No such file" in fail("publish", **options)["msg"]


def test_secure_yaml_and_options_are_laid_over_the_entry(nfvo, web, keystone, arguments):
    keystone.offer(web.url, region="Two")
    options = cloud(keystone, "user_id: u1, project_id: p1", "regions: [{name: One}, Two]")
    Path("secure.yaml").write_text(f"clouds: {{lab: {{auth: {{password: {PASSWORD}}}}}}}")
    run("publish", **{**options, "keystone": {"cloud": "lab", "project_name": "other"}})
    assert keystone.logins == [by_password({"id": "u1", "password": PASSWORD}, {"name": "other", "domain": DEFAULT})]


def test_the_entry_may_name_the_ca_and_the_endpoint(pki, nfvo, arguments):
    auth, override = f"user_id: u1, password: {PASSWORD}", f"nfv_orchestration_endpoint_override: {nfvo.url}"
    with Keystone(tls=pki.tls) as secure:
        assert "certificate verify failed" in fail("publish", **cloud(secure, auth, override))["msg"]
        assert run("publish", **cloud(secure, auth, f"{override}\n    cacert: {pki.root.path}"))["changed"]
        unverified = cloud(secure, auth, f"{override}\n    verify: false")
        assert not run("publish", **unverified)["changed"]
        assert "certificate verify failed" in fail("publish", **unverified, ca_path=pki.foreign.path)["msg"]


def test_faults_of_the_file_are_named_without_its_secrets(keystone, arguments):
    message = fail("publish", **cloud(keystone, f"user_id: u1, password: *{PASSWORD}"))["msg"]
    assert "clouds.yaml: this is not valid YAML" in message and PASSWORD not in message
    assert "v3oidcpassword of 'lab' is not supported" in fail("publish", **cloud(keystone, "", "auth_type: v3oidcpassword"))["msg"]
    assert "The file has: lab" in fail("publish", **{**arguments, "keystone": {"cloud": "other"}})["msg"]
    Path("clouds.yaml").write_bytes("clouds: {lab: {auth: {password: caf\u00e9}}}".encode("latin-1"))
    assert "is not UTF-8" in fail("publish", **{**arguments, "keystone": {"cloud": "lab"}})["msg"]
    assert keystone.requests == []


def test_the_files_secret_and_the_tokens_are_masked(nfvo, keystone, arguments):
    options = cloud(keystone, f"user_id: u1, password: {PASSWORD}")
    keystone.fault("POST", Reply(401, {"error": {"message": f"{PASSWORD} is wrong"}}))
    assert "gave 401: ******** is wrong" in fail("publish", **options)["msg"]
    nfvo.fault("GET", problem(401, f"fernet-1, fernet-2, {PASSWORD}"), times=2)
    assert "gave 401: ********, ********, ********." in fail("publish", **options)["msg"]
    nfvo.outcome = {"onboardingState": "ERROR", "onboardingFailureDetails": {"detail": "not with fernet-3"}}
    assert "not with ********." in fail("publish", **options)["msg"]
    keystone.fault("POST", Reply(201, {"token": {}}, {"X-Subject-Token": "fernet-early"}))
    keystone.fault("POST", Reply(401, {"error": {"message": "fernet-early is revoked"}}))
    nfvo.fault("GET", Reply(401))
    assert "******** is revoked" in fail("publish", **options, dest=nfvo.url)["msg"]
