"""What the options of csar_publish say of the destination, for the roles that publish."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


def is_wanted(options: Mapping[str, Any]) -> bool:
    return "dest" in options or "keystone" in options


def is_directory(options: Mapping[str, Any]) -> bool:
    return "dest" in options and "://" not in str(options["dest"])


def consumer(options: Mapping[str, Any]) -> str:
    """The `nfvo` whose rules a package must meet to be taken there."""
    api = options.get("api") or ("tacker" if "keystone" in options else None)
    return api if api in ("tacker", "osm") else "generic"
