"""Against the real Keystone in front of the real Tacker."""

import json
import subprocess
import urllib.request
from pathlib import Path

import pytest

from plugins.module_utils._core.http.transport import Transport
from tests.support import openstack
from tests.support.modules import fail, run
from tests.support.openstack import Tacker, example, serving
from tests.support.packages import signed
from tests.support.web_server import free_port, wait_for_port

pytestmark = [pytest.mark.xdist_group("keystone"), pytest.mark.usefixtures("own_clouds")]
ADMIN_PASSWORD, PASSWORD, WRONG = "admin-Pass-6120", "member-Pass-3384", "wrong-Pass-9057"
DOMAIN = {"name": "Default"}


class Cloud:
    """A project with one member, who has a password and an application credential."""

    def __init__(self, url, tacker):
        self.url, self.tacker = url, tacker
        self._admin = self._log_in("admin", ADMIN_PASSWORD, "admin")
        project = self._create("project", name="nfv", domain_id="default")["id"]
        user = self._create("user", name="release", password=PASSWORD, domain_id="default")["id"]
        (role,) = self._call("GET", "roles?name=member", self._admin)[0]["roles"]
        self._call("PUT", f"projects/{project}/users/{user}/roles/{role['id']}", self._admin)
        service = self._create("service", name="tacker", type="nfv-orchestration")["id"]
        self._create("endpoint", service_id=service, interface="public", region_id="RegionOne", url=tacker.options["dest"] + "/")
        token = self._log_in("release", PASSWORD, "nfv")
        tacker.headers["X-Auth-Token"] = token
        request = {"application_credential": {"name": "pipeline"}}
        self.credential = self._call("POST", f"users/{user}/application_credentials", token, request)[0]["application_credential"]

    def _call(self, method, path, token, body=None, more=None):
        headers = {"Content-Type": "application/json", "X-Auth-Token": token, **(more or {})}
        request = urllib.request.Request(f"{self.url}/{path}", body and json.dumps(body).encode(), headers, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
            return json.loads(response.read() or "null"), response.headers

    def _create(self, what, **fields):
        return self._call("POST", f"{what}s", self._admin, {what: fields})[0][what]

    def _log_in(self, name, password, project):
        identity = {"methods": ["password"], "password": {"user": {"name": name, "domain": DOMAIN, "password": password}}}
        auth = {"identity": identity, "scope": {"project": {"name": project, "domain": DOMAIN}}}
        return self._call("POST", "auth/tokens", "", {"auth": auth})[1]["X-Subject-Token"]

    def revoke(self, token):
        self._call("DELETE", "auth/tokens", self._admin, more={"X-Subject-Token": token})

    def login(self, way, *, wrong=False):
        """The option `keystone`, and the secret that it leads to."""
        if way == "application credential":
            secret = WRONG if wrong else self.credential["secret"]
            return {
                "auth_url": self.url,
                "application_credential_id": self.credential["id"],
                "application_credential_secret": secret,
            }, secret
        secret = WRONG if wrong else PASSWORD
        auth = {"auth_url": self.url.removesuffix("/v3"), "username": "release", "password": secret, "project_name": "nfv"}
        if way == "password":
            return auth, secret
        Path("clouds.yaml").write_text(json.dumps({"clouds": {"lab": {"auth": auth, "region_name": "RegionOne"}}}))
        Path("secure.yaml").write_text("")
        return {"cloud": "lab"}, secret


@pytest.fixture(scope="module")
def cloud(tmp_path_factory):
    if subprocess.run([openstack.python(), "-c", "import keystone"], capture_output=True).returncode:
        pytest.skip("Keystone is not in Tacker's environment; make test-all installs it")
    keystone_port, tacker_port = free_port(), free_port()
    url = f"http://127.0.0.1:{keystone_port}/v3"
    with (
        serving("serve_keystone.py", tmp_path_factory.mktemp("keystone"), keystone_port, ADMIN_PASSWORD) as keystone,
        serving("serve.py", tmp_path_factory.mktemp("tacker"), tacker_port, url, ADMIN_PASSWORD) as tacker,
    ):
        wait_for_port(keystone_port, keystone)
        wait_for_port(tacker_port, tacker)
        yield Cloud(url, Tacker(tacker_port))


WAYS = ["password", "application credential", "clouds.yaml"]


@pytest.fixture
def onboard(ansible, pki):
    """The variables of the playbook but for the login. Its modules can find no clouds.yaml but the test's."""
    ansible.environment.update(
        OS_CLIENT_CONFIG_FILE=str(Path("clouds.yaml").resolve()), OS_CLIENT_SECURE_FILE=str(Path("secure.yaml").resolve())
    )
    return {"onboard_packages": [signed(pki.ec, example())], **{f"onboard_{name}": value for name, value in pki.trust.items()}}


def shown(play):
    """The output, and the reports that the playbook wrote."""
    reports = [path for path in Path().rglob("*") if path.suffix in (".json", ".html", ".xml")]
    return play.output + "".join(path.read_text() for path in reports)


@pytest.mark.parametrize("way", WAYS)
def test_onboard_reaches_tacker_through_keystone(ansible, cloud, onboard, way):
    login, secret = cloud.login(way)
    before = cloud.tacker.ids()
    first, second = (ansible.run("nfv.csar.onboard", "-v", onboard_keystone=login, **onboard) for _run in range(2))
    (added,) = cloud.tacker.ids() - before
    assert cloud.tacker.content(added) == Path(onboard["onboard_packages"][0]).read_bytes()
    assert first.changed and not second.changed
    assert secret not in shown(first) and "gAAAAA" not in shown(first)  # as every Fernet token starts


@pytest.mark.parametrize("way", WAYS)
def test_a_wrong_secret_fails_clearly_and_appears_nowhere(ansible, cloud, onboard, way):
    login, secret = cloud.login(way, wrong=True)
    play = ansible.fail("nfv.csar.onboard", "-vvv", onboard_keystone=login, **onboard)
    assert "no Keystone token was issued" in play.output and "gave 401" in play.output
    assert secret not in shown(play)


def test_tacker_lets_nobody_in_without_a_token(cloud):
    assert "gave 401" in fail("publish", src=example(), **cloud.tacker.options)["msg"]


def test_a_token_that_ends_before_the_upload_or_while_polling_is_renewed(cloud, monkeypatch):
    exchange, statuses = Transport.exchange, []

    def revoking(transport, method, url, headers, body):
        is_first_upload = method == "PUT" and ("PUT", 401) not in statuses
        is_first_poll = statuses[-1:] == [("PUT", 202)]
        if is_first_upload or is_first_poll:
            cloud.revoke(headers["X-Auth-Token"])
        reply = exchange(transport, method, url, headers, body)
        statuses.append((method, reply.status))
        return reply

    monkeypatch.setattr(Transport, "exchange", revoking)
    result = run("publish", src=example(), keystone=cloud.login("password")[0], max_retries=0)
    assert [method for method, status in statuses if status == 401] == ["PUT", "GET"]
    assert cloud.tacker.content(result["id"]) == Path("router.csar").read_bytes()


def test_a_member_can_replace_and_remove(cloud, own_temporary_folder):
    arguments = {"src": example(None, "replaced"), "keystone": cloud.login("application credential")[0]}
    before = cloud.tacker.ids()
    run("publish", **arguments)
    example({"added.txt": "x"}, "replaced")
    replaced = run("publish", **arguments, on_conflict="replace")["id"]
    assert cloud.tacker.ids() - before == {replaced} and cloud.tacker.content(replaced) == Path("router.csar").read_bytes()
    assert [run("publish", **arguments, state="absent")["changed"] for _run in range(2)] == [True, False]
