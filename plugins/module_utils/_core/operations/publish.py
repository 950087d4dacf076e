"""csar_publish: picks the destination, and hands it the package."""

from __future__ import annotations

import json
import os
from contextlib import ExitStack
from typing import Any, NamedTuple

from ..archive.atomic import WriteOptions
from ..archive.limits import Limits
from ..archive.source import FileSource, read_small_file
from ..errors import UsageError
from ..nfvo.auth import AuthOptions, credentials_for
from ..nfvo.destination import Destination
from ..nfvo.directory import Directory
from ..nfvo.http import Client, Connection
from ..nfvo.parcel import Parcel
from ..nfvo.repository import Repository
from ..nfvo.sol005 import Orchestrator
from ..nfvo.sol005_apis import APIS
from ..nfvo.sol005_collection import Collection
from ..package.opening import naming_the_package
from ..text import CONTROL_CHARACTER


class PublishRequest(NamedTuple):
    src: str | None
    dest: str
    api: str | None
    api_version: str | None
    name: str | None
    kind: str | None
    descriptor_id: str | None
    state: str
    on_conflict: str
    user_data: dict[str, Any] | None
    checksum: str | None
    limits: dict[str, Any] | None


def publish(request: PublishRequest, connection: Connection, auth: AuthOptions, options: WriteOptions) -> dict[str, Any]:
    api = _api(request)
    present = request.state == "present"
    with ExitStack() as stack:
        parcel = None
        if request.src and (present or (api in APIS and not request.descriptor_id)):
            stack.enter_context(naming_the_package(request.src))
            parcel = Parcel(stack.enter_context(FileSource(request.src)), Limits.overriding(request.limits))
            parcel.ensure_checksum(request.checksum)
        destination = _destination(api, request, parcel, connection, auth, options)
        published = parcel if present else None
        outcome = destination.publish(published, replace=request.on_conflict == "replace") if published else destination.withdraw()
        checksum = published.checksum() if published else None
    result: dict[str, Any] = {**outcome._asdict(), "checksum": checksum}
    existed = result.pop("existed")
    if options.diff and outcome.changed:
        result["diff"] = {"before": "published\n" if existed else "", "after": f"published with SHA-256 {checksum}\n" if present else ""}
    return result


def _api(request: PublishRequest) -> str:
    is_url = "://" in request.dest
    if is_url and request.api in (None, "directory"):
        raise UsageError("dest is a URL", "Set api to http, sol005 or tacker.")
    if not is_url and request.api not in (None, "directory"):
        raise UsageError(f"api {request.api} needs a URL as dest", "Write it like https://host/path.", path=request.dest)
    return request.api or "directory"


def _file_name(request: PublishRequest) -> str:
    name = request.name or os.path.basename(request.src or "")
    if name in ("", ".", "..") or "/" in name or "\\" in name or CONTROL_CHARACTER.search(name):
        raise UsageError(f"{name!r} cannot be the name of a published file", "Set name to a plain file name.")
    return name


def _destination(
    api: str, request: PublishRequest, parcel: Parcel | None, connection: Connection, auth: AuthOptions, options: WriteOptions
) -> Destination:
    if api == "directory":
        return Directory(os.path.expanduser(request.dest), _file_name(request), options)
    for path in filter(None, (connection.ca_path, connection.client_cert, connection.client_key)):
        if not os.path.isdir(path):
            read_small_file(path)  # the TLS library would not say which file it misses
    credentials = credentials_for(auth, connection)
    if api == "http":
        return Repository(Client(request.dest, connection, credentials), request.dest, _file_name(request), check_mode=options.check_mode)
    kind, descriptor_id, name = _identity(request, parcel)
    if kind not in APIS[api]:
        raise UsageError(f"api {api} takes no package of the kind {kind}", "Send it to another orchestrator.", path=request.src)
    resources = APIS[api][kind]
    version = request.api_version or resources.version
    client = Client(request.dest, connection, credentials, {"Accept": "application/json", **({"Version": version} if version else {})})
    user_data = request.user_data or {}
    if api == "tacker":  # it takes only strings
        user_data = {key: value if isinstance(value, str) else json.dumps(value) for key, value in user_data.items()}
    return Orchestrator(Collection(client, request.dest, resources), descriptor_id, name, user_data, check_mode=options.check_mode)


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
