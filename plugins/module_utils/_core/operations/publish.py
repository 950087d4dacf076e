"""csar_publish: picks the destination, and hands it the package."""

from __future__ import annotations

import os
from contextlib import ExitStack
from typing import Any

from ..destinations.destination import Destination
from ..destinations.directory import Directory
from ..destinations.parcel import Parcel
from ..destinations.request import PublishRequest
from ..destinations.sol005_apis import APIS
from ..errors import UsageError
from ..http.options import AuthOptions, Connection
from ..package.opening import naming_the_package
from ..streams.atomic import WriteOptions
from ..streams.limits import Limits
from ..streams.source import FileSource


def publish(request: PublishRequest, connection: Connection, auth: AuthOptions, options: WriteOptions) -> dict[str, Any]:
    api = _api(request)
    present = request.state == "present"
    with ExitStack() as stack:
        parcel = None
        if request.src and (present or (api in APIS and not request.descriptor_id)):
            stack.enter_context(naming_the_package(request.src))
            parcel = Parcel(stack.enter_context(FileSource(request.src)), Limits.overriding(request.limits))
            parcel.ensure_checksum(request.checksum)
        destination: Destination
        if api == "directory":
            destination = Directory(os.path.expanduser(request.dest), request.file_name(), options)
        else:
            from ..destinations.remote import remote_destination  # the HTTP libraries are slow to load

            destination = remote_destination(api, request, parcel, connection, auth, check_mode=options.check_mode)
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
