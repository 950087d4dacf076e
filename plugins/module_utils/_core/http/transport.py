"""One request and its reply, on urllib with Ansible's TLS settings.

Ansible's own opener hides the socket, which two things need: keeping the pace, and hearing a
refusal that comes in the middle of an upload.
"""

from __future__ import annotations

import http.client
import io
import socket
import ssl
import urllib.request
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from ansible.module_utils import urls

from .options import Connection
from .pace import Pace, processing_time

_LARGEST_HEAD = 1 << 20
_MOST_FRAMING = 16  # bytes on the wire for one byte of a chunked body


class _Reader(io.RawIOBase):
    """The receiving side of a socket, held to the pace and to a quota of bytes."""

    def __init__(self, connection: socket.socket, stream: Any, pace: Pace) -> None:
        self._connection = connection
        self._stream = stream
        self._pace = pace
        self.quota = _LARGEST_HEAD

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self.quota < 0:
            raise http.client.HTTPException("the reply's headers never end")
        count = self._pace.move(self._connection, lambda: self._stream.readinto(buffer))
        self.quota -= count
        return count

    def close(self) -> None:
        self._stream.close()
        super().close()


class Reply(http.client.HTTPResponse):
    """A reply that cannot hold us by trickling, or by endless interim replies or trailers."""

    def __init__(self, sock: socket.socket, *arguments: Any, pace: Pace, **options: Any) -> None:
        super().__init__(sock, *arguments, **options)
        self._reader = _Reader(sock, self.fp.detach(), pace)
        self.fp = io.BufferedReader(self._reader)

    def take(self, size: int) -> bytes:
        self._reader.quota = _LARGEST_HEAD + _MOST_FRAMING * size
        return self.read(size)


class _Plain(http.client.HTTPConnection):
    """A connection that keeps the pace in both directions."""

    def __init__(self, host: str, *, timeout: float, **options: Any) -> None:
        super().__init__(host, timeout=timeout, **options)
        self._pace = Pace(timeout)
        self._sent = 0
        self._break: OSError | None = None
        self.response_class = partial(Reply, pace=self._pace)  # type: ignore[assignment]

    def send(self, data: Any) -> None:
        if self.sock is None:
            self.connect()
        rest = memoryview(data)
        while rest:
            # In pieces, since TLS reports no progress until it has sent all that it was given.
            count = self._pace.move(self.sock, partial(self.sock.send, rest[: 256 << 10]))
            self._sent += count
            rest = rest[count:]

    def request(self, *arguments: Any, **options: Any) -> None:
        self.connect()
        try:
            super().request(*arguments, **options)
        except (ConnectionError, ssl.SSLEOFError, ssl.SSLSyscallError) as error:
            self._break = error  # a server that refuses an upload hangs up without reading it

    def getresponse(self) -> http.client.HTTPResponse:
        if self._break is None:
            self._pace.restart(processing_time(self._sent))
            return super().getresponse()
        self._pace.restart()
        reply = self.response_class(self.sock)
        with suppress(OSError, http.client.HTTPException):
            reply.begin()
            if reply.status >= http.client.MULTIPLE_CHOICES:  # half an upload is no success
                return reply
        reply.close()
        raise self._break


class _Secure(_Plain, http.client.HTTPSConnection):
    """The same over TLS."""


class _Handler(urllib.request.AbstractHTTPHandler):
    """Opens http and https, and leaves every status to the caller."""

    def __init__(self, settings: Connection) -> None:
        super().__init__()
        self._settings = settings
        self._context: ssl.SSLContext | None = None

    def http_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(_Plain, request)  # type: ignore[arg-type]

    def https_open(self, request: urllib.request.Request) -> http.client.HTTPResponse:
        self._context = self._context or _tls_context(self._settings)
        return self.do_open(_Secure, request, context=self._context)  # type: ignore[arg-type]

    http_request = https_request = urllib.request.AbstractHTTPHandler.do_request_


def _tls_context(settings: Connection) -> ssl.SSLContext:
    # ansible-core 2.16 leaves it to the caller to gather the system's further CA folders.
    must_gather = hasattr(urls, "maybe_add_ssl_handler") and not settings.ca_path
    context: ssl.SSLContext = urls.make_context(
        cafile=settings.ca_path,
        cadata=urls.get_ca_certs()[1] if must_gather else None,
        validate_certs=settings.validate_certs,
        client_cert=settings.client_cert,
        client_key=settings.client_key,
    )
    return context


class Transport:
    """Sends requests under one set of TLS and proxy settings. It follows no redirect."""

    def __init__(self, settings: Connection) -> None:
        self._timeout = settings.timeout
        self._opener = urllib.request.OpenerDirector()
        self._opener.addheaders = [("User-Agent", "nfv.csar")]
        self._opener.add_handler(_Handler(settings))
        self._opener.add_handler(urllib.request.UnknownHandler())
        if settings.use_proxy:
            self._opener.add_handler(urllib.request.ProxyHandler())

    def exchange(self, method: str, url: str, headers: Mapping[str, str], body: Iterable[bytes] | None) -> Reply:
        """The caller has made sure that the URL is http or https."""
        request = urllib.request.Request(url, body, dict(headers), method=method)  # noqa: S310
        reply: Reply = self._opener.open(request, timeout=self._timeout)
        return reply
