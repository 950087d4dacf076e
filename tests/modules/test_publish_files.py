"""csar_publish to a directory, and to real nginx."""

import base64
import hashlib
import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import fail, rules, run
from tests.support.packages import built
from tests.support.web_server import CUT, Reply, WebServer, free_port, wait_for_port

PASSWORD = "battery-Staple-5512"
NGINX = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log access.log;
    client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate {tls.path};
        ssl_certificate_key {tls.key_path};
        root store;
        auth_basic packages;
        auth_basic_user_file users;
        dav_methods PUT DELETE;
        create_full_put_path on;
        client_max_body_size 0;
    }}
}}
"""


@pytest.fixture
def nginx(pki):
    program, port = judges.need("nginx"), free_port()
    users = f"release:{{PLAIN}}{PASSWORD}\n"
    folder = trees.write({"nginx.conf": NGINX.format(port=port, tls=pki.tls), "users": users, "store/": None}, "nginx").resolve()
    with subprocess.Popen([program, "-p", folder, "-c", folder / "nginx.conf", "-e", folder / "error.log"]) as process:
        try:
            wait_for_port(port, process)
            yield {
                "dest": f"https://127.0.0.1:{port}/vnf/",
                "api": "http",
                "ca_path": pki.root.path,
                "username": "release",
                "password": PASSWORD,
            }
        finally:
            process.terminate()


@pytest.fixture(params=["directory", "nginx"])
def target(request):
    """The options that name a destination, and the folder in which its files end up."""
    return (
        ({"dest": "published"}, Path("published"))
        if request.param == "directory"
        else (request.getfixturevalue("nginx"), Path("nginx/store/vnf"))
    )


def test_life_of_a_published_package(target):
    options, folder = target
    arguments = {"src": built(dest="my router #1.csar"), **options}
    first = Path(arguments["src"]).read_bytes()
    assert run("publish", **arguments, check=True)["changed"] and not folder.exists()
    results = [run("publish", **arguments, check=check) for check in (False, False, True)]
    assert [result["changed"] for result in results] == [True, False, False]
    assert results[0]["checksum"] == hashlib.sha256(first).hexdigest() and results[0]["url"].endswith("/my%20router%20%231.csar")
    judges.call("sha256sum", "-c", "my router #1.csar.sha256", cwd=folder)

    os.remove(folder / "my router #1.csar.sha256")
    assert run("publish", **arguments)["changed"]

    built({"Scripts/install.sh": trees.tree()["Scripts/install.sh"].replace("echo", "ecko")}, dest=arguments["src"])
    assert "other content is already published" in fail("publish", **arguments)["msg"]
    assert (folder / "my router #1.csar").read_bytes() == first
    assert run("publish", **arguments, on_conflict="replace", diff=True)["diff"]["before"] == "published\n"
    assert (folder / "my router #1.csar").read_bytes() == Path(arguments["src"]).read_bytes()
    judges.call("sha256sum", "-c", "my router #1.csar.sha256", cwd=folder)

    os.remove(arguments["src"])
    assert [run("publish", **arguments, state="absent", check=check)["changed"] for check in (True, False, False)] == [True, True, False]
    assert os.listdir(folder) == []


def test_same_size_and_a_stale_checksum_file_is_still_a_conflict(target):
    options, folder = target
    run("publish", src=built(), **options)
    (folder / "main.csar").write_bytes(Path("main.csar").read_bytes()[::-1])
    assert "other content" in fail("publish", src="main.csar", **options)["msg"]


def test_only_sound_and_verified_bytes_are_published(target):
    options, folder = target
    assert "not the checksum given" in fail("publish", src=built(), checksum="0" * 64, **options)["msg"]
    assert rules(fail("publish", src=zips.edit("main.csar", {"Scripts/install.sh": "x"}), **options)) == {"digest.mismatch"}
    assert not folder.exists() or not os.listdir(folder)


def test_nginx_refusals_are_explained(nginx):
    package = built()
    result = fail("publish", src=package, **{**nginx, "password": "wrong-Secret-31"})
    assert "gave 401" in result["msg"] and "Check the credentials" in result["msg"]
    assert "certificate verify failed" in fail("publish", src=package, **{**nginx, "ca_path": None})["msg"]
    assert "absent.pem: No such file" in fail("publish", src=package, **{**nginx, "ca_path": "absent.pem"})["msg"]
    assert run("publish", src=package, **{**nginx, "ca_path": None, "validate_certs": False})["changed"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"dest": "https://host.invalid/x"}, "Set api"),
        ({"dest": "folder", "api": "http"}, "needs a URL"),
        ({}, "one of the following is required: dest, keystone"),
        ({"dest": "http://127.0.0.1:9/", "api": "tacker", "upload": "multipart"}, "takes no multipart"),
        ({"dest": "folder", "name": "../escape"}, "plain file name"),
        ({"dest": "main.csar"}, "not a directory"),
        ({"dest": "file:///etc", "api": "http"}, "not plain http"),
        ({"dest": "http://user:hidden-77@127.0.0.1:9/", "api": "http"}, "credentials out of URLs"),
    ],
)
def test_bad_options(options, said):
    message = fail("publish", src=built(), **options)["msg"]
    assert said in message and "hidden-77" not in message


def test_a_put_is_repeated_whole(web, no_pauses):
    web.fault("PUT", CUT)
    web.fault("PUT", Reply(503, b"", {"Retry-After": "7"}))
    run("publish", src=built(), dest=web.url, api="http")
    assert web.files["/main.csar"] == Path("main.csar").read_bytes() and no_pauses == [0.5, 7]


def test_an_upload_that_is_swallowed_is_noticed(web):
    web.fault("PUT", Reply(200, b"<html>Sign in</html>"))
    assert "does not serve it back" in fail("publish", src=built(), dest=web.url, api="http")["msg"]


@pytest.mark.parametrize("status", [404, 204])
def test_absent_fails_where_the_file_stays(web, no_pauses, status):
    arguments = {"src": built(), "dest": web.url, "api": "http"}
    run("publish", **arguments)
    web.fault("DELETE", Reply(status))
    message = fail("publish", **arguments, state="absent")["msg"]
    assert f"gave {status}, but the file is still there" in message
    assert message.endswith("The server still holds main.csar and main.csar.sha256.")


def test_absent_says_what_is_left_of_the_two_files(web, no_pauses):
    arguments = {"src": built(), "dest": web.url, "api": "http"}
    run("publish", **arguments)
    web.fault("DELETE /main.csar$", CUT, after_acting=True)
    web.fault("DELETE /main.csar.sha256", Reply(403))
    assert fail("publish", **arguments, state="absent")["msg"].endswith("The server still holds main.csar.sha256.")


def test_a_stated_checksum_saves_the_download(web):
    result = run("publish", src=built(), dest=web.url, api="http")
    web.fault("HEAD", Reply(200, web.files["/main.csar"], {"X-Checksum-Sha256": result["checksum"]}))
    assert not run("publish", src="main.csar", dest=web.url, api="http")["changed"]
    assert ("GET", "/main.csar") not in [request[:2] for request in web.requests]


def test_credentials_follow_no_redirect_to_another_origin(web):
    arguments = {"src": built(), "dest": web.url, "api": "http", "username": "release", "password": PASSWORD}
    with WebServer() as elsewhere:
        web.fault("PUT", Reply(307, b"", {"Location": f"{elsewhere.url}/main.csar"}))
        assert "is not followed" in fail("publish", **arguments)["msg"] and elsewhere.requests == []
        run("publish", **arguments)
        elsewhere.files["/blob"] = web.files["/main.csar"]
        web.fault("GET /main.csar$", Reply(302, b"", {"Location": f"{elsewhere.url}/blob"}))
        assert not run("publish", **arguments)["changed"]
        assert [request.headers["Authorization"] for request in elsewhere.requests] == [None]


def test_an_echoed_password_stays_out_of_the_result(web):
    encoded = base64.b64encode(f"release:{PASSWORD}".encode()).decode()
    web.fault("PUT", Reply(403, f"Basic {encoded} ({PASSWORD}) may not write".encode()))
    result = json.dumps(fail("publish", src=built(), dest=web.url, api="http", username="release", password=PASSWORD))
    assert "may not write" in result and encoded not in result and PASSWORD not in result


def test_an_echoed_password_is_masked_though_the_reason_is_tidied(web):
    password = "first-4471  <b>second-9913."
    web.fault("PUT", Reply(403, f"not with {password}".encode()))
    assert "not with ********." in fail("publish", src=built(), dest=web.url, api="http", username="release", password=password)["msg"]


def test_mutual_tls(pki, no_pauses):
    client = pki.issue("Client", pki.root, extensions=[])
    with WebServer(tls=pki.tls, client_ca=pki.root) as server:
        arguments = {"src": built(), "dest": server.url, "api": "http", "ca_path": pki.root.path}
        fail("publish", **arguments)
        assert run("publish", **arguments, client_cert=client.path, client_key=client.key_path)["changed"]
