"""The requests on one SOL005 collection. A server's filter is only a hint: every row is checked here."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote, urljoin

from ..http.client import Body, Client, HttpError, Response, origin
from ..streams.digests import BROKEN, algorithm_named, hex_digest
from .parcel import Parcel
from .sol005_apis import Api

Resource = dict[str, Any]

_MOST_PAGES = 10_000
_NEXT_LINK = re.compile(r"<([^<>]*)>[^<,]*?;\s*rel=\"?next\b")


def _json(content_type: str, value: object) -> Body:
    return Body.of(content_type, json.dumps(value).encode())


def _filter_value(value: str) -> str:
    """SOL013 clause 5.2.2."""
    return "'" + value.replace("'", "''") + "'" if re.search(r"[,)(';]", value) else value


class Collection:
    def __init__(self, client: Client, root: str, api: Api) -> None:
        """`root` is the API root, or the collection itself, which allows for another major version."""
        self.client = client
        self.api = api
        root = root.rstrip("/")
        self.url = root if root.endswith("/" + api.collection.rpartition("/")[2]) else root + api.collection

    def url_of(self, resource: Resource) -> str:
        return f"{self.url}/{quote(str(resource['id']), safe='')}"

    def _checked(self, resource: object) -> Resource:
        if not isinstance(resource, dict) or not isinstance(resource.get("id"), (str, int)) or resource["id"] in ("", ".", ".."):
            raise HttpError(f"{self.url} gave a resource without an id", "Check dest and api.")
        return resource

    def read(self, resource: Resource) -> Resource:
        return self._checked(self.client.get_json(self.url_of(resource), dict))

    def search(self, operator: str, attribute: str, value: str) -> list[Resource]:
        try:
            return list(
                self._pages(f"{self.url}?all_fields&filter={quote(f'({operator},{attribute},{_filter_value(value)})', safe='(),')}")
            )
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
        return self._checked(self.client.send("POST", self.url, _json("application/json", request)).json(dict))

    def upload(self, resource: Resource, parcel: Parcel) -> None:
        self.client.send("PUT", self._content_url(resource), Body("application/zip", parcel.size, parcel.chunks)).close()

    def _content_url(self, resource: Resource) -> str:
        return f"{self.url_of(resource)}/{self.api.content}"

    def modify(self, resource: Resource, changes: Mapping[str, object]) -> None:
        body = _json("application/json" if self.api.version is None else "application/merge-patch+json", changes)
        try:
            self.client.call("PATCH", self.url_of(resource), body)
        except HttpError as error:
            # A repeat after a lost reply changes nothing, and that is a 409.
            if error.status != 409 or not includes(self.read(resource), changes):
                raise

    def delete(self, resource: Resource) -> None:
        self.client.call("DELETE", self.url_of(resource), tolerated=(404,))

    def holds(self, resource: Resource, parcel: Parcel) -> bool:
        stated = resource.get("checksum")
        algorithm = algorithm_named(str(stated.get("algorithm"))) if isinstance(stated, dict) else None
        if isinstance(stated, dict) and algorithm is not None and algorithm not in BROKEN:
            return str(stated.get("hash")).lower() == parcel.checksum(algorithm)

        def download() -> str:
            return hex_digest(self.client.send("GET", self._content_url(resource), accept="application/zip").chunks(), parcel.size)

        return self.client.retrying(download) == parcel.checksum()


def includes(actual: object, wanted: object) -> bool:
    if isinstance(wanted, Mapping):
        return not wanted or (isinstance(actual, dict) and all(includes(actual.get(key), value) for key, value in wanted.items()))
    return actual == wanted
