"""Sets up a destination that is reached over HTTP."""

from __future__ import annotations

import json
import os
from typing import NamedTuple

from ..errors import UsageError
from ..http.auth import OsmLogin, credentials_for
from ..http.client import Client, Credentials
from ..http.keystone import KeystoneLogin
from ..http.options import AuthOptions, Connection
from ..streams.source import read_small_file
from .clouds import keystone_settings, with_tls_of
from .destination import Destination
from .osm_collection import OsmCollection, osm_root
from .parcel import Parcel
from .repository import Repository
from .request import PublishRequest
from .sol005 import Orchestrator
from .sol005_apis import APIS
from .sol005_collection import Collection
from .sol005_slot import Slot
from .sol005_upload import Uploader


class _Access(NamedTuple):
    """Where the server is, and how to get in."""

    url: str
    connection: Connection
    credentials: Credentials | None


def remote_destination(
    api: str, request: PublishRequest, parcel: Parcel | None, connection: Connection, auth: AuthOptions, *, check_mode: bool
) -> Destination:
    if api == "http":
        name, access = request.file_name(), _access(api, request.dest, connection, auth)
        return Repository(Client(*access), access.url, name, check_mode=check_mode)
    kind, descriptor_id, name = _identity(request, parcel)
    if kind not in APIS[api]:
        raise UsageError(f"api {api} takes no package of the kind {kind}", "Send it to another orchestrator.", path=request.src)
    resources = APIS[api][kind]
    version = request.api_version or resources.version
    access = _access(api, request.dest, connection, auth)
    client = Client(*access, {"Accept": "application/json", **({"Version": version} if version else {})})
    collection = (OsmCollection if api == "osm" else Collection)(client, access.url, resources)
    user_data = request.user_data or {}
    if api == "tacker":  # it takes only strings
        user_data = {key: value if isinstance(value, str) else json.dumps(value) for key, value in user_data.items()}
    uploader = Uploader(collection, request.upload if api == "sol005" else "raw", name)
    return Orchestrator(Slot(collection, descriptor_id, name), uploader, user_data, check_mode=check_mode)


def _access(api: str, dest: str | None, connection: Connection, auth: AuthOptions) -> _Access:
    settings = keystone_settings(auth.keystone or {})
    connection = with_tls_of(settings, connection)
    for path in filter(None, (connection.ca_path, connection.client_cert, connection.client_key)):
        if not os.path.isdir(path):
            read_small_file(path)  # the TLS library would not say which file it misses
    if auth.keystone is not None or not dest:
        login = KeystoneLogin(settings, connection)
        return _Access(dest or settings.get("endpoint_override") or login.endpoint(), connection, login)
    if api == "osm" and auth.username:
        return _Access(dest, connection, OsmLogin(osm_root(dest), auth, connection))
    return _Access(dest, connection, credentials_for(auth, connection))


def _identity(request: PublishRequest, parcel: Parcel | None) -> tuple[str, str, str]:
    """The kind, the id by which an orchestrator knows the package, and its name."""
    kind, found, name = request.kind or "vnf", None, request.name
    if parcel is not None:
        package = parcel.delivery.package
        identity = package.descriptors.identity
        kind = request.kind or (package.kind.name if package.kind else "unknown")
        found = identity.fields.get("id") if identity else package.metadata.get("vnf_snapshot_pkg_id" if package.is_snapshot else "vnfd_id")
        name = name or package.metadata.get("vnf_snapshot_pkg_name") or package.file_name
    descriptor_id = request.descriptor_id or found
    if not isinstance(descriptor_id, str) or found not in (None, descriptor_id):
        cause = f"the package has the id {found}, not {descriptor_id}" if found else "the package's descriptor id is not known"
        raise UsageError(cause, "Correct the descriptor, or descriptor_id.", path=request.src)
    return kind, descriptor_id, name or descriptor_id
