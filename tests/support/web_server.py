"""A loopback HTTP server that records requests, serves and stores files, and fails on cue."""

import json
import re
import socket
import ssl
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

CUT = "cut"  # close the connection without a reply
SILENCE = "silence"


class Request(NamedTuple):
    method: str
    path: str
    headers: object
    body: bytes


class Reply(NamedTuple):
    status: int
    body: object = b""
    headers: object = None


class Stream(NamedTuple):
    """A reply as it goes over the wire, status line included, with a pause after each piece."""

    pieces: object
    pause: float = 0


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for_port(port, process):
    deadline = time.monotonic() + 120
    while True:
        assert process.poll() is None, "the server ended"
        assert time.monotonic() < deadline, "the server did not start"
        try:
            socket.create_connection(("127.0.0.1", port), 1).close()
            return
        except OSError:
            time.sleep(0.05)


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        owner = self.server.owner
        reply = owner.refuse_early(Request(self.command, self.path, self.headers, b""))
        if reply is None:
            size = int(self.headers.get("Content-Length", 0))
            body = owner.receive(self.rfile, size)
            reply = owner.dispatch(Request(self.command, self.path, self.headers, body)) if len(body) == size else CUT
        with suppress(ConnectionError):  # the client may have heard enough
            self._answer(reply)

    def _answer(self, reply):
        if isinstance(reply, Stream):
            for piece in reply.pieces:
                self.wfile.write(piece)
                time.sleep(reply.pause)
            return
        if reply == SILENCE:
            self.rfile.read(1)  # until the client gives up
        if reply in (CUT, SILENCE):
            return
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self.send_response(reply.status)
        for name, value in {"Content-Length": str(len(body)), **(reply.headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    do_GET = do_HEAD = do_PUT = do_POST = do_PATCH = do_DELETE = _serve

    def log_message(self, *_arguments):
        pass


class WebServer:
    def __init__(self, tls=None, client_ca=None):
        self.requests = []
        self.files = {}
        self._faults = []
        self.fault_at = {}  # number of the request, from 1 -> (reply, after_acting)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.owner = self
        if tls is not None:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(tls.path, tls.key_path)
            if client_ca is not None:
                context.verify_mode = ssl.CERT_REQUIRED
                context.load_verify_locations(client_ca.path)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_exception):
        self._server.shutdown()
        self._server.server_close()

    def fault(self, pattern, reply, *, times=1, after_acting=False):
        """Give `reply` to the next requests whose "METHOD path" matches; with `after_acting`, carry them out first."""
        self._faults += [(pattern, reply, after_acting)] * times

    def refuse_early(self, request):
        """A reply from here is given without reading the body."""

    def receive(self, stream, size):
        return stream.read(size)

    def count(self, method):
        return sum(request.method == method for request in self.requests)

    def dispatch(self, request):
        self.requests.append(request)
        if len(self.requests) in self.fault_at:
            reply, after_acting = self.fault_at[len(self.requests)]
            if after_acting:
                self.handle(request)
            return reply
        for fault in self._faults:
            if re.search(fault[0], f"{request.method} {request.path}"):
                self._faults.remove(fault)
                if fault[2]:
                    self.handle(request)
                return fault[1]
        return self.handle(request)

    def handle(self, request):
        if request.method == "PUT":
            self.files[request.path] = request.body
            return Reply(201)
        if request.path not in self.files:
            return Reply(404)
        return Reply(200, self.files.pop(request.path) if request.method == "DELETE" else self.files[request.path])
