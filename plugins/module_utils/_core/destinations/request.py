"""The options of csar_publish. The module's documentation says what each means."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from ..errors import UsageError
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

    def chosen_api(self) -> str:
        is_url = "://" in self.dest
        if is_url and self.api in (None, "directory"):
            raise UsageError("dest is a URL", "Set api to http, sol005 or tacker.")
        if not is_url and self.api not in (None, "directory"):
            raise UsageError(f"api {self.api} needs a URL as dest", "Write it like https://host/path.", path=self.dest)
        return self.api or "directory"

    def file_name(self) -> str:
        name = self.name or os.path.basename(self.src or "")
        if name in ("", ".", "..") or "/" in name or "\\" in name or CONTROL_CHARACTER.search(name):
            raise UsageError(f"{name!r} cannot be the name of a published file", "Set name to a plain file name.")
        return name
