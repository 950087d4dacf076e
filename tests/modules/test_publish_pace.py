"""No server holds a task without end, and none that keeps working is cut off."""

import hashlib
import os
import select
import socket
import socketserver
import threading
import time
from contextlib import suppress
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from plugins.module_utils._core.http import options, pace
from plugins.module_utils._core.http.client import Client
from tests.support.modules import fail, rules, run
from tests.support.packages import built
from tests.support.web_server import Reply, Stream, WebServer

MIB, GIB = 1 << 20, 1 << 30
HEAD = b"HTTP/1.0 200 OK\r\n\r\n"
TRICKLES = {
    "body": lambda: Stream(chain([HEAD], repeat(b" ")), 0.05),
    "headers": lambda: Stream(chain([b"HTTP/1.0 200 OK\r\nX-Slow: "], repeat(b"a")), 0.05),
}
pytestmark = pytest.mark.usefixtures("no_pauses")


def large_package():
    """Larger than the buffers of a loopback connection."""
    return built({"Files/images/large.qcow2": os.urandom(24 * MIB)})


@pytest.mark.parametrize("part", TRICKLES)
def test_a_trickling_server_is_given_up_at_once(nfvo, part):
    nfvo.fault("GET", TRICKLES[part](), times=9)
    assert "too slow" in fail("publish", src=built(), dest=nfvo.url, api="sol005", timeout=1)["msg"]
    assert len(nfvo.requests) == 1


def test_endless_interim_replies_are_given_up(nfvo):
    nfvo.fault("GET", Stream(repeat(b"HTTP/1.1 100 Continue\r\nX: " + b"a" * 9000 + b"\r\n\r\n")))
    assert "never end" in fail("publish", src=built(), dest=nfvo.url, api="sol005", max_retries=0)["msg"]


def test_a_download_may_take_longer_than_the_timeout(web):
    arguments = {"src": built({"noise": os.urandom(20_000)}), "dest": web.url, "api": "http", "timeout": 1, "max_retries": 0}
    run("publish", **arguments)
    data = web.files["/main.csar"]
    web.fault("GET /main.csar$", Stream([HEAD, *(data[at : at + 1500] for at in range(0, len(data), 1500))], 0.1))
    assert not run("publish", **arguments)["changed"]


def test_an_upload_may_take_longer_than_the_timeout(web):
    def slowly(stream, size):
        pieces = [time.sleep(0.07) or stream.read(min(MIB, size - at)) for at in range(0, size, MIB)]
        return b"".join(pieces)

    web.receive = slowly
    run("publish", src=large_package(), dest=web.url, api="http", timeout=1, max_retries=0)
    assert web.files["/main.csar"] == Path("main.csar").read_bytes()


def test_a_server_gets_time_to_digest_a_large_upload(web):
    package = large_package()
    web.receive = lambda stream, size: (stream.read(size), time.sleep(1.3 if size > MIB else 0))[0]
    assert run("publish", src=package, dest=web.url, api="http", timeout=1, max_retries=0)["changed"]


def test_50_gib_pass_on_a_slow_line_but_earn_no_credit(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=lambda: clock.now))
    keeper, connection = pace.Pace(300), SimpleNamespace(settimeout=lambda _seconds: None)

    def transfer(size, seconds):
        clock.now += seconds
        return size

    for _chunk in range(50 * GIB // MIB):
        keeper.move(connection, partial(transfer, MIB, 10))
    stalled_at = clock.now
    with pytest.raises(pace.TooSlow):
        for _byte in range(1000):
            keeper.move(connection, partial(transfer, 1, 1))
    assert 300 <= clock.now - stalled_at <= 302


@pytest.mark.parametrize("api", ["http", "sol005"])
def test_a_comparison_stops_at_the_size_of_the_package(web, nfvo, api):
    server = web if api == "http" else nfvo
    arguments = {"src": built(kind="nsd"), "dest": server.url, "api": api}
    run("publish", **arguments)
    padding = iter([bytes(MIB)] * 200)
    server.fault("GET .*(csar|content)$", Stream(chain([HEAD, Path("main.csar").read_bytes()], padding)))
    assert "other content is already published" in fail("publish", **arguments)["msg"]
    assert len(list(padding)) > 100


def test_a_body_that_goes_on_after_the_package_is_other_content(web):
    web.fault("GET", Stream([HEAD, bytes(MIB), b"more"]))
    response = Client(web.url, options.Connection()).send("GET", web.url)
    assert not response.has_content(MIB, hashlib.sha256(bytes(MIB)).hexdigest())


@pytest.mark.parametrize("tls", [False, True])
def test_a_refusal_in_the_middle_of_an_upload_is_heard(pki, tls):
    with WebServer(tls=pki.tls if tls else None) as server:
        arguments = {"src": large_package(), "dest": server.url, "api": "http", "ca_path": pki.root.path, "max_retries": 0}
        server.refuse_early = lambda request: Reply(413, b"too large") if request.method == "PUT" else None
        assert "gave 413" in fail("publish", **arguments)["msg"]
        server.refuse_early = lambda request: Reply(201) if request.method == "PUT" else None
        assert "main.csar failed:" in fail("publish", **arguments)["msg"]


def test_the_proxy_of_the_environment_is_used_unless_switched_off(web, monkeypatch):
    with WebServer() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        run("publish", src=built(), dest=web.url, api="http")
        assert f"{web.url}/main.csar" in proxy.files and web.requests == []
        run("publish", src="main.csar", dest=web.url, api="http", use_proxy=False)
        assert "/main.csar" in web.files


def test_tls_goes_through_a_proxys_tunnel(pki, monkeypatch):
    class Tunnel(socketserver.StreamRequestHandler):
        def handle(self):
            asked.append(self.rfile.readline().split()[:2])
            while self.rfile.readline().strip():
                pass
            with socket.create_connection(("127.0.0.1", urlsplit(server.url).port)) as far, suppress(ConnectionError):
                self.wfile.write(HEAD)
                other_end = {far: self.request, self.request: far}
                while data := (ready := select.select(list(other_end), [], [])[0][0]).recv(MIB):
                    other_end[ready].sendall(data)

    asked = []
    with WebServer(tls=pki.tls) as server, socketserver.TCPServer(("127.0.0.1", 0), Tunnel) as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{proxy.server_address[1]}")
        run("publish", src=built(), dest=server.url, api="http", ca_path=pki.root.path)
        proxy.shutdown()
    assert asked == [[b"CONNECT", urlsplit(server.url).netloc.encode()]] * len(server.requests) != []


def external(web, *names):
    artifacts = [{"uri": f"{web.url}/{name}", "hash": "0" * 64} for name in names]
    return {"path": built(external_artifacts=artifacts), "require_signature": False, "fetch_external": [web.url]}


def test_a_trickling_external_artifact_is_unreachable(web, monkeypatch):
    monkeypatch.setattr(options, "Connection", partial(options.Connection, timeout=1))
    web.fault("GET", TRICKLES["body"]())
    result = fail("verify", **external(web, "disk.img"))
    assert "external.unreachable" in rules(result) and "too slow" in result["msg"]


@pytest.mark.parametrize(
    "reply", [Stream(chain([HEAD], repeat(bytes(MIB)))), Reply(200, b"", {"Content-Length": str(GIB)})], ids=["endless", "announced"]
)
def test_an_external_artifact_stops_at_the_limit(web, reply):
    web.fault("GET", reply)
    assert "limits.member_size" in str(fail("verify", **external(web, "disk.img"), limits={"member_size": 2 * MIB}))


def test_external_artifacts_count_together(web):
    web.files.update({"/a.img": bytes(MIB), "/b.img": bytes(MIB)})
    assert "limits.total_size" in str(fail("verify", **external(web, "a.img", "b.img"), limits={"total_size": MIB + 1}))
