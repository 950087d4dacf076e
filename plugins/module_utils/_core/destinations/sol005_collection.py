"""The requests on one SOL005 collection. A server's filter is only a hint: every row is checked here."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, Protocol
from urllib.parse import quote, urljoin

from ..http.client import Body, Client, HttpError, Response, origin
from ..streams.digests import BROKEN, SHA256, algorithm_named
from .sol005_apis import Api

Resource = dict[str, Any]

GONE = (404, 410)
NO_SUCH_METHOD = (405, 501)
_MOST_PAGES = 10_000
_NEXT_LINK = re.compile(r"<([^<>]*)>[^<,]*?;\s*rel=\"?next\b")


class Content(Protocol):
    """The bytes of a package: the new one, or the copy of an old one."""

    size: int

    def chunks(self) -> Iterator[bytes]: ...

    def checksum(self, algorithm: str = SHA256) -> str: ...


def _filter_value(value: str) -> str:
    """SOL013 clause 5.2.2."""
    return "'" + value.replace("'", "''") + "'" if re.search(r"[,)(';]", value) else value


class Collection:
    """The packages of one kind on one server."""

    def __init__(self, client: Client, root: str, api: Api) -> None:
        """`root` is the API root, or the collection itself, which allows for another major version."""
        self.client = client
        self.api = api
        root = root.rstrip("/")
        self.url = root if root.endswith("/" + api.collection.rpartition("/")[2]) else root + api.collection

    def url_of(self, resource: Resource) -> str:
        return f"{self.url}/{quote(str(resource['id']), safe='')}"

    def state(self, resource: Resource) -> str:
        return str(resource.get(self.api.state))

    def is_done(self, resource: Resource) -> bool:
        return resource.get(self.api.state) in self.api.done

    def _checked(self, resource: object) -> Resource:
        if not isinstance(resource, dict) or not isinstance(resource.get("id"), (str, int)) or resource["id"] in ("", ".", ".."):
            raise HttpError(f"{self.url} gave a resource without an id", "Check dest and api.")
        return resource

    def read(self, resource: Resource) -> Resource:
        return self._checked(self.client.get_json(self.url_of(resource), dict))

    def find(self, resource: Resource) -> Resource | None:
        """The resource as it is now, or None if it is gone."""
        try:
            return self.read(resource)
        except HttpError as error:
            if error.status in GONE:
                return None
            raise

    def search(self, operator: str, attribute: str, value: str) -> list[Resource]:
        expression = quote(f"({operator},{attribute},{_filter_value(value)})", safe="(),")
        try:
            return list(self._pages(f"{self.url}?all_fields&filter={expression}"))
        except HttpError as error:
            if error.status != 400:  # Tacker refuses to filter by a vnfdId that is no UUID
                raise
        return list(self._pages(f"{self.url}?all_fields"))

    def _pages(self, url: str) -> Iterator[Resource]:
        seen: set[str] = set()
        while url not in seen and len(seen) < _MOST_PAGES:
            seen.add(url)
            response, rows = self._page(url)
            yield from map(self._checked, rows)
            link = _NEXT_LINK.search(", ".join(response.headers.get_all("Link", [])))
            if link is None:
                return
            url = urljoin(response.url, link[1]) if link[1].startswith(("?", "/")) and not link[1].startswith("//") else link[1]
            if origin(url) != self.client.home:
                # Behind a proxy, a server names its own address. Credentials must not go there, so only the query is taken.
                url = f"{self.url}?{url.partition('?')[2]}"
        raise HttpError(f"the pages of {self.url} never end", "Check the server's Link headers.")

    def _page(self, url: str) -> tuple[Response, list[object]]:
        def attempt() -> tuple[Response, list[object]]:
            response = self.client.send("GET", url)
            return response, response.json(list)

        return self.client.retrying(attempt)

    def create(self, user_data: Mapping[str, object], name: str) -> Resource:
        """Sent once. The caller looks for the resource before it tries again."""
        request = {"userDefinedData": user_data, **({"name": name} if self.api.needs_name else {})}
        return self._created(self.client.send("POST", self.url, Body.of_json(request)).json(dict))

    def _created(self, reply: Resource) -> Resource:
        return self._checked(reply)

    def upload(self, resource: Resource, body: Body) -> None:
        self.client.send_only("PUT", self._content_url(resource), body)

    def download(self, resource: Resource) -> Response:
        url = self._content_url(resource)
        try:
            return self.client.send("GET", url, accept="application/zip")
        except HttpError as error:
            if error.status != 406:  # a framework that negotiates only JSON may still serve the zip
                raise
        return self.client.send("GET", url, accept="*/*")

    def _content_url(self, resource: Resource) -> str:
        return f"{self.url_of(resource)}/{self.api.content}"

    def modify(self, resource: Resource, changes: Mapping[str, object]) -> None:
        if self.api.version is not None:
            try:
                self._patch(resource, changes, "application/merge-patch+json")
                return
            except HttpError as error:
                if error.status != 415:
                    raise
        self._patch(resource, changes, "application/json")

    def _patch(self, resource: Resource, changes: Mapping[str, object], content_type: str) -> None:
        try:
            self.client.call("PATCH", self.url_of(resource), Body.of_json(changes, content_type))
        except HttpError as error:
            # A repeat after a lost reply changes nothing, and that is a 409.
            if error.status != 409 or not includes(self.read(resource), changes):
                raise

    def delete(self, resource: Resource) -> None:
        """A 404 proves nothing: a server that has no DELETE gives it too."""
        reply = self.client.call("DELETE", self.url_of(resource), tolerated=GONE)
        is_accepted = reply.status not in GONE

        def ensure_gone() -> None:
            try:
                self.client.send_only("GET", self.url_of(resource))
            except HttpError as error:
                if is_accepted or error.status in GONE:
                    return
                raise
            message = f"{reply.label} gave {reply.status}, but the resource is still there"
            raise HttpError(message, "Remove it by the server's own means.", transient=is_accepted)

        self.client.retrying(ensure_gone)

    def holds(self, resource: Resource, content: Content) -> bool:
        verdict = has_stated_checksum(resource, content)
        if verdict is not None:
            return verdict
        return self.client.retrying(lambda: self.download(resource).has_content(content.size, content.checksum()))


def has_stated_checksum(resource: Resource, content: Content) -> bool | None:
    """None if the resource states none that can be relied on."""
    stated = resource.get("checksum")
    if not isinstance(stated, dict):
        return None
    algorithm = algorithm_named(str(stated.get("algorithm")))
    if algorithm is None or algorithm in BROKEN:
        return None
    return str(stated.get("hash")).lower() == content.checksum(algorithm)


def includes(actual: object, wanted: object) -> bool:
    if isinstance(wanted, Mapping):
        return not wanted or (isinstance(actual, dict) and all(includes(actual.get(key), value) for key, value in wanted.items()))
    return actual == wanted
