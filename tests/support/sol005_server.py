"""The four SOL005 collections and an OAuth2 token endpoint, written from the API's description and not from the client."""

import base64
import email
import hashlib
import itertools
import json
import re
from urllib.parse import parse_qs, urlsplit

from . import zips
from .web_server import Reply, WebServer

# Path -> content, state field, its final value, identity field, operational state field, Version header.
COLLECTIONS = {
    "/vnfpkgm/v2/vnf_packages": ("package_content", "onboardingState", "ONBOARDED", "vnfdId", "operationalState", "2.1.0"),
    "/nsd/v2/ns_descriptors": ("nsd_content", "nsdOnboardingState", "ONBOARDED", "nsdId", "nsdOperationalState", "2.1.0"),
    "/nsd/v2/pnf_descriptors": ("pnfd_content", "pnfdOnboardingState", "ONBOARDING", "pnfdId", None, "2.1.0"),
    "/vnfsnapshotpkgm/v1/vnf_snapshot_packages": ("package_content", "state", "AVAILABLE", "vnfSnapshotPkgUniqueId", None, "1.0.0"),
}
VNF = "/vnfpkgm/v2/vnf_packages"


def problem(status, detail, headers=None):
    return Reply(status, {"status": status, "detail": detail}, headers)


def _identity(package):
    texts = b"".join(data for name, data in zips.members(package).items() if name.endswith((".yaml", ".mf")))
    return re.search(rb"(?:descriptor_id|vnf_snapshot_pkg_id): (.+)", texts)[1].decode()


def _form_file(request):
    """The field `file`, as the standard library's MIME parser finds it."""
    form = email.message_from_bytes(f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode() + request.body)
    (part,) = form.get_payload()
    assert not form.defects and part.get_param("name", header="Content-Disposition") == "file"
    assert part.get_filename().endswith((".csar", ".zip"))
    return part.get_payload(decode=True)


class Sol005Server(WebServer):
    def __init__(self, **options):
        super().__init__(**options)
        self.resources = {path: {} for path in COLLECTIONS}
        self.contents = {}
        self.outcome = None  # fields that end each onboarding, in place of success
        self.accepted = None  # the Authorization headers that pass; None lets all in
        self.lifetime = 3600
        self.link_origin = ""
        self.raw_refusal = None  # with this reply to a raw upload, the server takes only multipart
        self.has_patch = True  # without it, nothing needs to be disabled
        self.has_download = True
        self.twins = "allowed"  # or how a second package of one id is refused: "error", "silently", or a status
        self.bad_content = None  # a package that holds these bytes passes the check for twins, and then fails
        self._numbers = itertools.count(1)
        self._processing = {}

    @property
    def packages(self):
        return list(self.resources[VNF].values())

    def add(self, collection=VNF, **fields):
        resource = {"id": f"id-{next(self._numbers)}", COLLECTIONS[collection][1]: "CREATED", **fields}
        self.resources[collection][resource["id"]] = resource
        return resource

    def handle(self, request):
        url = urlsplit(request.path)
        if url.path == "/token":
            return self._token(request)
        if self.accepted is not None and request.headers["Authorization"] not in self.accepted:
            return problem(401, f"{request.headers['Authorization']} is not valid")
        collection = next((path for path in COLLECTIONS if url.path.startswith(path)), None)
        if collection is None or request.headers["Version"] != COLLECTIONS[collection][5]:
            return problem(406 if collection else 404, "no such API")
        identifier, _slash, content = url.path[len(collection) + 1 :].partition("/")
        if not identifier:
            return self._list(collection, parse_qs(url.query)) if request.method == "GET" else self._create(collection, request)
        resource = self.resources[collection].get(identifier)
        if resource is None or content not in ("", COLLECTIONS[collection][0]):
            return problem(404, "no such resource")
        return (self._content if content else self._item)(collection, resource, request)

    def _token(self, request):
        if request.headers["Authorization"] != "Basic " + base64.b64encode(b"client:s3cret%2Bvalue").decode():
            return Reply(401, {"error": "invalid_client"})
        assert parse_qs(request.body.decode())["grant_type"] == ["client_credentials"]
        token = f"issued-token-{next(self._numbers)}"
        self.accepted = {f"Bearer {token}"}
        return Reply(200, {"access_token": token, "token_type": "Bearer", "expires_in": self.lifetime})

    def _list(self, collection, query):
        """Two rows a page. The filter is not applied, as some servers do not."""
        start = int(query.get("marker", ["0"])[0])
        rows = list(self.resources[collection].values())
        link = {"Link": f'<{self.link_origin}{collection}?marker={start + 2}>; rel="next"'} if rows[start + 2 :] else {}
        hidden = () if "all_fields" in query else ("checksum", "userDefinedData")
        return Reply(200, [{key: value for key, value in row.items() if key not in hidden} for row in rows[start : start + 2]], link)

    def _create(self, collection, request):
        fields = json.loads(request.body)
        if ("name" in fields) != ("snapshot" in collection):
            return problem(422, "a snapshot package, and nothing else, has a name")
        return Reply(201, self.add(collection, **fields))

    def _content(self, collection, resource, request):
        _content, state, done, identity, switch, _version = COLLECTIONS[collection]
        if request.method == "GET" and not self.has_download:
            return problem(405, "no download")
        if request.method == "GET":
            return Reply(200, self.contents[resource["id"]]) if request.headers["Accept"] == "application/zip" else problem(406, "zip only")
        if resource[state] != "CREATED":
            return problem(409, "not in the state for an upload")
        is_raw = request.headers["Content-Type"] == "application/zip"
        if is_raw == (self.raw_refusal is not None):
            return self.raw_refusal or problem(415, "zip only")
        package = request.body if is_raw else _form_file(request)
        descriptor_id = _identity(package)
        has_twin = any(other.get(identity) == descriptor_id for other in self.resources[collection].values())
        if has_twin and isinstance(self.twins, int):
            return problem(self.twins, "such a package already exists")
        self.contents[resource["id"]] = package
        resource[state] = "PROCESSING"
        failure = self._failure(package, has_twin)
        if failure is not None:
            details = {"detail": failure}
            fields = {state: "ERROR", "onboardingFailureDetails": details, "failureDetails": details} if failure else {state: "CREATED"}
            self._processing[resource["id"]] = fields
            return Reply(202)
        success = {state: done, identity: descriptor_id, **({switch: "ENABLED"} if switch else {})}
        if "/nsd/" not in collection:
            success["checksum"] = {"algorithm": "SHA-256", "hash": hashlib.sha256(package).hexdigest()}
        self._processing[resource["id"]] = {**success, **(self.outcome or {})}
        return Reply(202)

    def _failure(self, package, has_twin):
        if has_twin and self.twins != "allowed":
            return "duplicate descriptor" if self.twins == "error" else ""
        return "no such flavour" if self.bad_content and self.bad_content in b"".join(zips.members(package).values()) else None

    def held(self, collection=VNF):
        """The content of each resource, or its state if it is not onboarded and enabled."""
        _content, state, done, _identity, switch, _version = COLLECTIONS[collection]
        rows = [{**row, **self._processing.get(row["id"], {})} for row in self.resources[collection].values()]
        return [self.contents[row["id"]] if row[state] == done and row.get(switch) != "DISABLED" else row[state] for row in rows]

    def _item(self, collection, resource, request):
        if request.method == "GET":
            now = dict(resource)
            resource.update(self._processing.pop(resource["id"], {}))
            return Reply(200, now)
        if request.method == "PATCH":
            if not self.has_patch:
                return problem(405, "no PATCH")
            if request.headers["Content-Type"] != "application/merge-patch+json":
                return problem(415, "merge-patch only")
            changes = json.loads(request.body)
            resource.update({**changes, "userDefinedData": {**resource["userDefinedData"], **changes.get("userDefinedData", {})}})
            return Reply(200, changes)
        if (self.has_patch and resource.get(COLLECTIONS[collection][4]) == "ENABLED") or resource.get("usageState") == "IN_USE":
            return problem(409, "still enabled or in use")
        del self.resources[collection][resource["id"]]
        return Reply(204)
