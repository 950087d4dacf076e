"""csar_publish: picks the destination, and hands it the package."""

from __future__ import annotations

import os
from contextlib import ExitStack
from typing import Any

from ..destinations.destination import Destination
from ..destinations.directory import Directory
from ..destinations.naming import fill_placeholders, has_placeholders
from ..destinations.parcel import Parcel
from ..destinations.request import PublishRequest
from ..destinations.sol005_apis import APIS
from ..errors import CsarError, MissingLibrary, Refused, SourceChanged, UsageError, explain
from ..http.options import AuthOptions, Connection
from ..package.opening import naming_the_package
from ..streams.atomic import WriteOptions
from ..streams.limits import Limits
from ..streams.source import FileSource
from .gate import Gate


def publish(
    request: PublishRequest, policy: dict[str, Any] | None, connection: Connection, auth: AuthOptions, options: WriteOptions
) -> dict[str, Any]:
    """`policy` is the option `verify`."""
    api = request.chosen_api()
    present = request.state == "present"
    gate = Gate(policy, request.limits) if policy is not None and present else None
    try:
        with ExitStack() as stack:
            parcel = None
            if request.src and (present or has_placeholders(request.name) or (api in APIS and not request.descriptor_id)):
                stack.enter_context(naming_the_package(request.src))
                source = stack.enter_context(FileSource(request.src))
                parcel = Parcel(source, Limits.overriding(gate.limits if gate else request.limits), gate, request.checksum)
                if api != "directory":  # a directory has the package judged while it copies it
                    parcel.admit()
            destination = _destination(api, _named(request, parcel), parcel, connection, auth, options)
            published = parcel if present else None
            outcome = destination.publish(published, replace=request.on_conflict == "replace") if published else destination.withdraw()
            checksum = published.checksum() if published else None
    except (CsarError, OSError) as error:
        if gate is None or gate.verdict is None or isinstance(error, (MissingLibrary, SourceChanged)):
            raise
        if isinstance(error, Refused):
            raise Refused(error.message, {**error.result, "verification": gate.verdict}) from error
        raise Refused(explain(error), {"verification": gate.verdict}) from error
    result: dict[str, Any] = {**outcome._asdict(), "checksum": checksum}
    existed = result.pop("existed")
    if gate is not None:
        result["verification"] = gate.verdict
    if options.diff and outcome.changed:
        result["diff"] = {"before": "published\n" if existed else "", "after": f"published with SHA-256 {checksum}\n" if present else ""}
    return result


def _named(request: PublishRequest, parcel: Parcel | None) -> PublishRequest:
    if request.name is None or not has_placeholders(request.name):
        return request
    if parcel is None:
        raise UsageError("name holds a placeholder, but there is no package to fill it from", "Set src, or write the name out.")
    try:
        return request._replace(name=fill_placeholders(request.name, parcel.delivery.package))
    except CsarError:
        parcel.admit()  # the gate's verdict says more
        raise


def _destination(
    api: str, request: PublishRequest, parcel: Parcel | None, connection: Connection, auth: AuthOptions, options: WriteOptions
) -> Destination:
    if api == "directory":
        return Directory(os.path.expanduser(request.dest or ""), request.file_name(), options)
    from ..destinations.remote import remote_destination  # the HTTP libraries are slow to load

    return remote_destination(api, request, parcel, connection, auth, check_mode=options.check_mode)
