"""The options of csar_publish. The module's documentation says what each means."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ..errors import UsageError
from ..text import CONTROL_CHARACTER


class PublishRequest(NamedTuple):
    """What to publish, and where."""

    src: str | None
    dest: str | None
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
    upload: str
    keystone: dict[str, Any] | None

    def chosen_api(self) -> str:
        is_url = "://" in (self.dest or "")
        has_catalogue = self.keystone is not None and not self.dest
        api = self.api or ("tacker" if self.keystone is not None else "directory")
        if is_url and api == "directory":
            raise UsageError("dest is a URL", "Set api to http, sol005, tacker or osm.")
        if has_catalogue and api not in ("sol005", "tacker"):
            raise UsageError(f"api {api} needs dest", "Keystone's catalogue names only an orchestrator, for api tacker or sol005.")
        if not is_url and not has_catalogue and api != "directory":
            raise UsageError(f"api {api} needs a URL as dest", "Write it like https://host/path.", path=self.dest)
        if self.upload == "multipart" and api != "sol005":
            raise UsageError(f"api {api} takes no multipart upload", "Leave upload out, or set api to sol005.")
        return api

    def file_name(self) -> str:
        name = self.name or os.path.basename(self.src or "")
        if name in ("", ".", "..") or "/" in name or "\\" in name or CONTROL_CHARACTER.search(name):
            raise UsageError(f"{name!r} cannot be the name of a published file", "Set name to a plain file name.")
        return name
