"""Opens an external artifact for verification: a local copy, or a URL under a prefix that the operator allows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from urllib.parse import unquote, urlsplit

from ..errors import RemoteError, UsageError
from ..streams.limits import Limits
from ..streams.source import FileSource, read_chunks


class ExternalArtifacts:
    """The external artifacts of one package, as far as the operator lets them be read."""

    def __init__(self, copies: Mapping[str, str], prefixes: Sequence[str], ca_path: str | None, limits: Limits) -> None:
        self._copies = copies
        self._ca_path = ca_path
        self._limits = limits
        self._fetched = 0
        self._prefixes = []
        for prefix in prefixes:
            place = _place(prefix)
            if place is None:
                raise UsageError("fetch_external holds a prefix that is no plain http or https URL", "Write it like https://host/folder/.")
            self._prefixes.append(place)

    def open(self, uri: str) -> Iterable[bytes] | None:
        if uri in self._copies:
            return _read(str(self._copies[uri]))
        return self._fetch(uri) if self._is_allowed(uri) else None

    def _is_allowed(self, url: str) -> bool:
        place = _place(url) if self._prefixes else None
        return place is not None and any(place[: len(prefix)] == prefix for prefix in self._prefixes)

    def _fetch(self, uri: str) -> Iterator[bytes]:
        from .client import Client
        from .options import Connection

        client = Client(uri, Connection(max_retries=2, ca_path=self._ca_path))
        client.may_follow = self._is_allowed
        size = 0
        with closing(client.retrying(lambda: client.send("GET", uri))) as response:
            self._limits.check("member_size", response.size or 0, uri)
            for chunk in response.chunks():
                size += len(chunk)
                self._fetched += len(chunk)
                self._limits.check("member_size", size, uri)
                self._limits.check("total_size", self._fetched, uri)
                yield chunk


def _read(path: str) -> Iterator[bytes]:
    with FileSource(path) as source:
        yield from read_chunks(source)


def _place(url: str) -> tuple[object, ...] | None:
    """The origin and the path's segments, so that a prefix matches whole names. None if a server could resolve it elsewhere."""
    from .client import origin  # only a task that may fetch pays for loading the HTTP libraries

    try:
        home = origin(url)
    except RemoteError:
        return None
    path = urlsplit(url).path
    if any(re.fullmatch(r"\.\.?(;.*)?", segment) for segment in re.split(r"[/\\]", unquote(unquote(path)))):
        return None
    return (home, *path.rstrip("/").split("/"))
