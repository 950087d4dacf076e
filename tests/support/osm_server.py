"""OSM's login and its two collections, written from a reading of its source and not from the client."""

import itertools
import json
import re
import time
from urllib.parse import parse_qsl, urlsplit

import yaml

from . import zips
from .sol005_server import problem
from .web_server import Reply, WebServer

LOGIN = {"username": "release", "password": "osm-Pass-7731"}
VNF, NSD = "vnfpkgm/v1/vnf_packages", "nsd/v1/ns_descriptors"
_CONTENT = {VNF: "package_content", NSD: "nsd_content"}
_DESCRIPTORS = {
    "vnf": {"vnfd": {"id": "router", "product-name": "Router", "provider": "Example", "version": "1.0"}},
    "nsd": {"nsd": {"nsd": [{"id": "edge", "name": "Edge", "designer": "Example", "version": "1.0", "vnfd-id": ["router"]}]}},
}


def package(kind="vnf", note="first"):
    """As OSM's users have them: one SOL006 descriptor at the root, and no manifest."""
    return zips.write_zip(f"{kind}.zip", {"descriptor.yaml": yaml.safe_dump(_DESCRIPTORS[kind]), "README.md": note})


class OsmServer(WebServer):
    def __init__(self, **options):
        super().__init__(**options)
        self.records = {VNF: {}, NSD: {}}
        self.contents = {}
        self.logins = []
        self.tokens = set()
        self.lifetime = 3600
        self.bad_content = None  # a package that holds these bytes is refused
        self.drops_files = False  # a refused revision takes the old files with it
        self._numbers = itertools.count(1)

    def held(self, collection=VNF):
        return [self.contents.get(identifier, "CREATED") for identifier in self.records[collection]]

    def handle(self, request):
        reply = self._route(request)
        if isinstance(reply.body, bytes) or request.headers["Accept"] == "application/json":
            return reply
        return reply._replace(body=yaml.safe_dump(reply.body).encode())

    def _route(self, request):
        url = urlsplit(request.path)
        if (request.method, url.path) == ("POST", "/osm/admin/v1/tokens"):
            return self._token(json.loads(request.body))
        if request.headers.get("Authorization", "").removeprefix("Bearer ") not in self.tokens:
            return problem(401, "Needed a token or Authorization http header")
        route = re.fullmatch(f"/osm/({VNF}|{NSD})(?:/([^/]+))?(?:/(.+))?", url.path)
        if route is None or route[3] not in (None, _CONTENT[route[1]]):
            return problem(405, "Unexpected URL item")
        records = self.records[route[1]]
        if route[2] is None:
            return self._list(records, url.query) if request.method == "GET" else self._create(records, json.loads(request.body))
        if route[2] not in records:
            return problem(404, "Not found")
        return (self._content if route[3] else self._item)(records, records[route[2]], request)

    def _token(self, login):
        self.logins.append(login)
        if not login.items() >= LOGIN.items():
            return problem(401, f"Invalid username/password: {login['password']}")
        token = f"osm-token-{next(self._numbers)}"
        self.tokens.add(token)
        return Reply(200, {"id": token, "expires": time.time() + self.lifetime})

    def _list(self, records, query):
        """Every parameter is a field that a record must have."""
        wanted = parse_qsl(query, keep_blank_values=True)
        return Reply(200, [record for record in records.values() if all(record.get(name) == value for name, value in wanted)])

    def _create(self, records, fields):
        identifier = f"uuid-{next(self._numbers)}"
        admin = {"onboardingState": "CREATED", "usageState": "NOT_IN_USE", "revision": 0, **fields}
        records[identifier] = {"_id": identifier, "_admin": admin}
        return Reply(201, {"id": identifier})

    def _content(self, records, record, request):
        identifier = record["_id"]
        if request.method == "GET":
            if request.headers["Accept"] != "application/zip":
                return problem(406, "zip only")
            return Reply(200, self.contents[identifier]) if identifier in self.contents else problem(409, "no content")
        assert request.headers["Content-Type"] == "application/zip"
        files = zips.members(request.body)
        if self.bad_content and self.bad_content in b"".join(files.values()):
            if self.drops_files:
                self.contents.pop(identifier, None)
            return problem(422, "Error in pyangbind validation")
        (text,) = [data for name, data in files.items() if name.endswith(".yaml") and ("/" not in name or "Definitions" in name)]
        (body,) = yaml.safe_load(text).values()
        descriptor = body["nsd"][0] if "nsd" in body else body
        if any(other.get("id") == descriptor["id"] for other in records.values() if other is not record):
            return problem(409, f"vnfd with id '{descriptor['id']}' already exists for this project")
        self.contents[identifier] = request.body
        record.update(descriptor)
        record["_admin"].update(onboardingState="ONBOARDED", operationalState="ENABLED", revision=record["_admin"]["revision"] + 1)
        return Reply(204)

    def _item(self, records, record, request):
        if request.method == "GET":
            return Reply(200, record)
        if request.method == "PATCH":
            record["_admin"]["userDefinedData"].update(json.loads(request.body)["userDefinedData"])
            return Reply(204)
        if any(record.get("id") in nsd.get("vnfd-id", ()) for nsd in self.records[NSD].values()):
            return problem(409, "There is at least one NS package referencing this descriptor")
        del records[record["_id"]]
        return Reply(204)
