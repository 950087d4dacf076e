"""ETSI OSM's collections, with their records presented as SOL005 resources."""

from __future__ import annotations

import re

from ..http.client import Client
from .sol005_apis import Api
from .sol005_collection import Collection, Resource


def osm_root(dest: str) -> str:
    """`dest` is the server, its `/osm`, or a collection below that."""
    root, is_collection = re.subn(r"/(vnfpkgm|nsd)/v\d+/\w+$", "", dest.rstrip("/"))
    return root if is_collection or re.search(r"[^/]/osm$", root) else f"{root}/osm"


class OsmCollection(Collection):
    """In a record, `_id` is the resource, `id` the descriptor, and all else of interest lies under `_admin`."""

    def __init__(self, client: Client, root: str, api: Api) -> None:
        super().__init__(client, osm_root(root) + api.collection, api)

    def _checked(self, resource: object) -> Resource:
        record = resource if isinstance(resource, dict) else {}
        admin = record["_admin"] if isinstance(record.get("_admin"), dict) else {}
        descriptor_id = record.get("id")
        presented = {
            "id": record.get("_id"),
            self.api.identity: descriptor_id,
            self.api.state: admin.get("onboardingState") or ("ONBOARDED" if descriptor_id else "CREATED"),
            self.api.usage_state: admin.get("usageState"),
            "userDefinedData": admin.get("userDefinedData"),
        }
        return super()._checked(presented)

    def _created(self, reply: Resource) -> Resource:
        return self._checked({"_id": reply.get("_id", reply.get("id"))})  # here alone, `id` is the resource

    def search(self, operator: str, attribute: str, value: str) -> list[Resource]:
        """Every row. OSM would take SOL005's parameters for fields that a record must have."""
        return list(self._pages(self.url))
