"""The HTTP client: bounded retries, and credentials that reach one origin only."""

from __future__ import annotations

import http.client
import json
import re
import ssl
import time
import urllib.error
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from datetime import datetime, timezone
from email.message import Message
from email.utils import parsedate_to_datetime
from typing import NamedTuple, Protocol, TypeVar
from urllib.parse import urljoin, urlsplit

from ..errors import RemoteError, UsageError
from ..streams.digests import hex_digest
from ..streams.source import CHUNK
from ..text import printable
from .options import Connection
from .pace import TooSlow
from .transport import Reply, Transport

Outcome = TypeVar("Outcome")

_TRANSIENT = (408, 429, 500, 502, 503, 504)
_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 5
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 60.0
_LARGEST_REPLY = 16 * CHUNK
_NETWORK_HINT = "Check dest, the network and timeout."
_HINTS = {401: "Check the credentials.", 403: "Check the account's rights.", 404: "Check dest and api."}


class Credentials(Protocol):
    """One way of proving who calls."""

    def headers(self) -> dict[str, str]: ...

    def renew(self) -> bool:
        """Called on a 401. Says whether another try could go better."""

    def secrets(self) -> Iterable[str]:
        """Every form in which a server may echo them."""


class Body(NamedTuple):
    """What a request carries. It is streamed, with its size stated first."""

    content_type: str
    size: int
    chunks: Callable[[], Iterable[bytes]]  # called again for each try

    @classmethod
    def of(cls, content_type: str, data: bytes) -> Body:
        return cls(content_type, len(data), lambda: (data,))

    @classmethod
    def of_json(cls, value: object, content_type: str = "application/json") -> Body:
        return cls.of(content_type, json.dumps(value).encode())


class HttpError(RemoteError):
    """A failed request. `reason` holds the server's own words, and `transient` says that a repeat may succeed."""

    def __init__(
        self, message: str, hint: str = "", *, status: int | None = None, reason: str = "", transient: bool = False, pause: float = 0
    ) -> None:
        super().__init__(message, hint)
        self.status = status
        self.reason = reason
        self.transient = transient
        self.pause = pause


def origin(url: str) -> tuple[str, str, int]:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and "@" not in parts.netloc and not re.search(r"[^!-~]|\\", url):
            parts.hostname.encode("idna")  # as the resolver will, which refuses an empty or overlong label
            return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)
    except ValueError:
        pass
    raise HttpError("a URL is not plain http or https", "Percent-encode blanks and accents, and keep credentials out of URLs.")


def _label(method: str, url: str) -> str:
    return f"{method} {url.partition('?')[0]}"  # a query may hold a signed token


class Response:
    """A reply whose body is still to be read."""

    def __init__(self, label: str, url: str, raw: Reply) -> None:
        self.label = label
        self.url = url
        self.status: int = raw.status
        self.headers: Message = raw.headers
        self.size = raw.length  # None if the server does not state it
        self._raw = raw

    def chunks(self) -> Iterator[bytes]:
        with closing(self):
            try:
                while chunk := self._raw.take(CHUNK):
                    yield chunk
                if self._raw.length:
                    raise http.client.IncompleteRead(b"")
            except TooSlow as error:
                raise HttpError(f"{self.label} failed: {error}", _NETWORK_HINT) from error
            except (OSError, http.client.HTTPException) as error:
                raise HttpError(f"{self.label} broke off in the middle of the reply ({type(error).__name__})", transient=True) from error

    def has_content(self, size: int, sha256: str) -> bool:
        """Stops reading as soon as the body is longer than `size`."""
        received = 0

        def bounded() -> Iterator[bytes]:
            nonlocal received
            for chunk in self.chunks():
                received += len(chunk)
                if received > size:
                    return
                yield chunk

        with closing(self):
            return self.size in (None, size) and hex_digest(bounded(), size) == sha256 and received == size

    def read(self) -> bytes:
        data = b""
        for chunk in self.chunks():
            data += chunk
            if len(data) > _LARGEST_REPLY:
                raise HttpError(f"{self.label} gave a reply of more than {_LARGEST_REPLY:,} bytes", _HINTS[404])
        return data

    def json(self, shape: type[Outcome]) -> Outcome:
        data = self.read()
        with suppress(ValueError, RecursionError):
            parsed = json.loads(data)
            if isinstance(parsed, shape):
                return parsed
        what = "an empty reply" if not data.strip() else "an HTML page" if data.lstrip()[:1] == b"<" else "an unexpected reply"
        raise HttpError(f"{self.label} gave {what} where JSON was due", "Check dest and api; a proxy or a login page may be in the way.")

    def close(self) -> None:
        self._raw.close()


def reason_in(details: object) -> str:
    """The server's own words, from ProblemDetails, an OpenStack or OAuth2 fault, or a page."""
    if isinstance(details, dict):
        keys = ("detail", "message", "error_description", "title", "error", "errors")
        nested = [value for value in details.values() if isinstance(value, dict)]
        return next(filter(None, map(reason_in, [*map(details.get, keys), *nested])), "")
    if isinstance(details, list):
        return "; ".join(filter(None, map(reason_in, details[:5])))
    return " ".join(re.sub(r"<[^<>]*>", " ", details[:20_000]).split()).rstrip(".") if isinstance(details, str) else ""


def _retry_after(headers: Message) -> float:
    value = headers.get("Retry-After", "").strip()
    with suppress(ValueError, TypeError):
        return float(value) if value.isdigit() else (parsedate_to_datetime(value) - datetime.now(timezone.utc)).total_seconds()
    return 0


class Client:
    """Talks to one server, and to those that it redirects a download to."""

    def __init__(
        self, home: str, connection: Connection, credentials: Credentials | None = None, headers: Mapping[str, str] | None = None
    ) -> None:
        """Credentials and the client certificate go to the origin of `home` alone."""
        self.home = origin(home)
        self.connection = connection
        self._credentials = credentials
        self._headers = dict(headers or {})
        self._at_home = Transport(connection)
        self._elsewhere = Transport(connection._replace(client_cert=None, client_key=None))
        self.may_follow: Callable[[str], bool] = lambda _url: True

    def retrying(self, attempt: Callable[[], Outcome]) -> Outcome:
        tries = 0
        while True:
            try:
                return attempt()
            except HttpError as error:
                if (
                    not error.transient
                    or tries >= self.connection.max_retries
                    or error.pause > max(_LONGEST_PAUSE, self.connection.timeout)
                ):
                    raise
                time.sleep(max(error.pause, min(_FIRST_PAUSE * 2**tries, _LONGEST_PAUSE)))
            tries += 1

    def get_json(self, url: str, shape: type[Outcome]) -> Outcome:
        return self.retrying(lambda: self.send("GET", url).json(shape))

    def call(self, method: str, url: str, body: Body | None = None, *, tolerated: Iterable[int] = ()) -> Response:
        """For a request that may be repeated, and whose reply has no body of interest."""
        return self.retrying(lambda: self.send_only(method, url, body, tolerated=tolerated))

    def send_only(self, method: str, url: str, body: Body | None = None, *, tolerated: Iterable[int] = ()) -> Response:
        """One try, for the status and headers alone."""
        with closing(self.send(method, url, body, tolerated=tolerated)) as response:
            return response

    def send(
        self, method: str, url: str, body: Body | None = None, *, tolerated: Iterable[int] = (), accept: str | None = None
    ) -> Response:
        """One try, with its redirects and at most one renewal of the token. Raises unless the status is 2xx or tolerated."""
        renewed = False
        for _step in range(_MOST_REDIRECTS + 2):
            response = self._open(method, url, body, accept)
            if response.status // 100 == 2 or response.status in tolerated:
                return response
            with closing(response):
                if response.status in _REDIRECTS and response.headers.get("Location"):
                    url = self._redirected(method, response)
                elif response.status == 401 and not renewed and self._renew(url):
                    renewed = True
                else:
                    raise self._refusal(response)
        raise HttpError(f"{_label(method, url)} was redirected too often", _HINTS[404])

    def _renew(self, url: str) -> bool:
        return origin(url) == self.home and self._credentials is not None and self._credentials.renew()

    def _redirected(self, method: str, response: Response) -> str:
        try:
            target = urljoin(response.url, response.headers["Location"])
        except ValueError:
            target = ""
        elsewhere = origin(target)
        is_downgrade = origin(response.url)[0] == "https" and elsewhere[0] == "http"
        is_safe = method in ("GET", "HEAD") or (elsewhere == self.home and response.status in (307, 308))
        if is_downgrade or not is_safe or not self.may_follow(target):
            shown = self.without_secrets(target.partition("?")[0])
            raise HttpError(f"{response.label} was redirected to {shown}, which is not followed", "Name the final URL.")
        return target

    def _refusal(self, response: Response) -> HttpError:
        text = ""
        with suppress(HttpError):
            text = next(response.chunks(), b"").decode(errors="replace")
        try:
            reason = reason_in(json.loads(text))
        except (ValueError, RecursionError):
            reason = reason_in(text)
        reason = self.without_secrets(reason)
        return HttpError(
            f"{response.label} gave {response.status}" + (f": {reason}" if reason else ""),
            _HINTS.get(response.status, ""),
            status=response.status,
            reason=reason,
            transient=response.status in _TRANSIENT,
            pause=_retry_after(response.headers),
        )

    def without_secrets(self, text: str) -> str:
        """A server may echo them, and from 2.22 Ansible masks what it prints but not what a task registers."""
        for secret in self._credentials.secrets() if self._credentials else ():
            for form in filter(None, (secret, json.dumps(secret)[1:-1], reason_in(secret))):
                text = text.replace(form, "********")
        return printable(text, 500)

    def _open(self, method: str, url: str, body: Body | None, accept: str | None) -> Response:
        label = _label(method, url)
        at_home = origin(url) == self.home
        headers = {**self._headers, **(self._credentials.headers() if at_home and self._credentials else {})}
        if any(re.search(r"[^ -~]", value) for value in headers.values()):
            raise UsageError("a token or header holds a line break or a letter outside ASCII", "Give it as one line.")
        if accept is not None:
            headers["Accept"] = accept
        if body is not None:
            headers.update({"Content-Type": body.content_type, "Content-Length": str(body.size)})
        transport = self._at_home if at_home else self._elsewhere
        try:
            raw = transport.exchange(method, url, headers, None if body is None else iter(body.chunks()))
        except (OSError, http.client.HTTPException) as error:
            raise self._failure(label, error.reason if isinstance(error, urllib.error.URLError) else error) from error
        return Response(label, url, raw)

    def _failure(self, label: str, cause: object) -> HttpError:
        is_cut = isinstance(cause, (ssl.SSLEOFError, ssl.SSLSyscallError))
        is_setup = isinstance(cause, ssl.SSLError) and not is_cut
        hint = "Check ca_path, client_cert and client_key." if is_setup else _NETWORK_HINT
        said = self.without_secrets(str(cause) or type(cause).__name__)
        return HttpError(f"{label} failed: {said}", hint, transient=not (is_setup or isinstance(cause, TooSlow)))
