"""Publishes to a repository that takes a PUT, as Nexus, Artifactory and WebDAV do."""

from __future__ import annotations

from contextlib import closing
from urllib.parse import quote, urlsplit

from ..errors import RemoteError
from ..http.client import Body, Client, HttpError, Response
from .destination import CHECKSUM_SUFFIX, Publication, conflict
from .parcel import Parcel

_ABSENT = (404, 410)


class Repository:
    """A folder on a web server, in which a package is known by its file name."""

    def __init__(self, client: Client, folder: str, name: str, *, check_mode: bool) -> None:
        self._client = client
        self._name = name
        self._check_mode = check_mode
        parts = urlsplit(folder)
        self._url, self._checksum_url = (
            parts._replace(path=f"{parts.path.rstrip('/')}/{quote(name + suffix, safe='')}").geturl() for suffix in ("", CHECKSUM_SUFFIX)
        )

    def _head(self, url: str) -> Response | None:
        response = self._client.call("HEAD", url, tolerated=_ABSENT)
        return None if response.status in _ABSENT else response

    def _publication(self, *, changed: bool, existed: bool) -> Publication:
        return Publication(changed, self._name, self._url.partition("?")[0], existed=existed)

    def publish(self, parcel: Parcel, *, replace: bool) -> Publication:
        client = self._client
        head = self._head(self._url)
        changed = head is None or not self._holds(head, parcel)
        if changed and head is not None and not replace:
            raise conflict(self._url.partition("?")[0])
        if changed:
            parcel.ensure_intact()
        if changed and not self._check_mode:
            client.call("PUT", self._url, Body("application/zip", parcel.size, parcel.chunks))
            stored = self._head(self._url)
            if stored is None or _verdict_of_headers(stored, parcel) is False:
                raise RemoteError("the server accepted the upload, but does not serve it back", "Check dest.", path=self._name)
        if not client.retrying(lambda: self._has_checksum(parcel)):
            changed = True
            if not self._check_mode:
                client.call("PUT", self._checksum_url, Body.of("text/plain", parcel.checksum_file(self._name)))
        return self._publication(changed=changed, existed=head is not None)

    def _holds(self, head: Response, parcel: Parcel) -> bool:
        """The checksum file is not asked: it goes stale when someone replaces the package alone."""
        verdict = _verdict_of_headers(head, parcel)
        if verdict is not None:
            return verdict
        return self._client.retrying(lambda: self._client.send("GET", self._url).has_content(parcel.size, parcel.checksum()))

    def _has_checksum(self, parcel: Parcel) -> bool:
        with closing(self._client.send("GET", self._checksum_url, tolerated=_ABSENT)) as response:
            # Artifactory answers with the bare hash, whatever was put.
            expected = (parcel.checksum_file(self._name).strip(), parcel.checksum().encode())
            return response.status not in _ABSENT and response.read().strip() in expected

    def withdraw(self) -> Publication:
        present = [url for url in (self._url, self._checksum_url) if self._head(url) is not None]
        for url in () if self._check_mode else present:
            try:
                self._delete(url)
            except RemoteError as error:
                error.hint = f"{error.hint} {self._holdings()}".lstrip()
                raise
        return self._publication(changed=bool(present), existed=bool(present))

    def _delete(self, url: str) -> None:
        """A 404 proves nothing: a server that has no DELETE on this path gives it too."""
        reply = self._client.call("DELETE", url, tolerated=_ABSENT)

        def ensure_gone() -> None:
            if self._client.send_only("HEAD", url, tolerated=_ABSENT).status not in _ABSENT:
                message = f"{reply.label} gave {reply.status}, but the file is still there"
                raise HttpError(message, "Remove it by the server's own means.", transient=reply.status not in _ABSENT)

        self._client.retrying(ensure_gone)

    def _holdings(self) -> str:
        """What a message says after a DELETE."""
        names = {self._url: self._name, self._checksum_url: self._name + CHECKSUM_SUFFIX}
        try:
            held = [name for url, name in names.items() if self._head(url) is not None]
        except RemoteError:
            return f"The server may or may not still hold {' and '.join(names.values())}."
        return f"The server still holds {' and '.join(held)}." if held else "The server now holds neither the package nor its checksum."


def _verdict_of_headers(head: Response, parcel: Parcel) -> bool | None:
    if head.headers.get("Content-Length", str(parcel.size)) != str(parcel.size):
        return False
    stated = head.headers.get("X-Checksum-Sha256")
    return stated.lower() == parcel.checksum() if stated else None
