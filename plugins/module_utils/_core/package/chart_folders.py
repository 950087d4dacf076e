"""Finds unpacked Helm charts. Helm reads every file in such a folder, so nothing may be added to it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from ..errors import DamagedArchive
from .contents import Contents

_CHART_YAML = "Chart.yaml"
_COMPANIONS = ("templates", "charts", "crds", "values.yaml", ".helmignore")
_LARGEST_LONE_CHART_YAML = 64 << 10
_HELM_KEY = re.compile(rb"""^(?:\xef\xbb\xbf)?["']?(apiVersion|name|version)["']? *:""", re.MULTILINE)


class ChartFolders:
    """The folders of a package that are charts. A subchart counts as a part of its parent.

    Goes by names, and reads only a Chart.yaml that has no other part of a chart beside it.
    """

    def __init__(self, contents: Contents) -> None:
        self._folders: set[str] = set()
        suffix = "/" + _CHART_YAML
        candidates = [name[: -len(suffix)] for name in contents.files if name.endswith(suffix)]
        for folder in sorted(candidates):  # a parent sorts before its subcharts
            if self.holding(folder) is None and _is_chart(contents, folder):
                self._folders.add(folder)

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._folders))

    def holding(self, name: str) -> str | None:
        """The chart folder that a file lies in, at any depth. The file need not exist."""
        while self._folders and (name := name.rpartition("/")[0]):
            if name in self._folders:
                return name
        return None


def _is_chart(contents: Contents, folder: str) -> bool:
    beside = (f"{folder}/{companion}" for companion in _COMPANIONS)
    if any(name in contents.files or name in contents.directories for name in beside):
        return True
    name = f"{folder}/{_CHART_YAML}"
    if contents.files[name].size <= _LARGEST_LONE_CHART_YAML:
        with suppress(DamagedArchive):
            return len(set(_HELM_KEY.findall(b"".join(contents.container.chunks(name))))) > 1
    return False
