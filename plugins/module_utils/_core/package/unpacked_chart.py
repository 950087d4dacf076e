"""A chart that lies in a package as a folder."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

from ..errors import DamagedArchive, FormatError, LimitExceeded
from ..formats.chart import LARGEST_FILE, Chart
from ..formats.feeding import Consumer
from ..formats.helmignore import HelmIgnore
from ..streams.limits import Allowance
from .contents import Contents

_HELMIGNORE = ".helmignore"


class UnpackedChart:
    """Laid out from the names and .helmignore. `wanted` holds a consumer for each file that Helm would parse."""

    def __init__(self, contents: Contents, folder: str, names: list[str], allowance: Allowance) -> None:
        self.folder = folder
        self.chart = Chart(allowance)
        self.wanted: dict[str, Consumer] = {}
        self.excess: LimitExceeded | None = None
        try:
            ignore = HelmIgnore(self._helmignore(contents), allowance)
            for name in names:
                inside = name[len(folder) + 1 :]
                consumer = None if ignore.hides(inside) else self.chart.add(inside, contents.files[name].size)
                if consumer is not None:
                    self.wanted[name] = consumer
        except FormatError as error:
            self.chart.refuse(error.message, _HELMIGNORE, error.line)
        except LimitExceeded as error:
            self.excess = error.with_traceback(None)

    def _helmignore(self, contents: Contents) -> bytes:
        name = f"{self.folder}/{_HELMIGNORE}"
        if name not in contents.files:
            return b""
        if contents.files[name].size > LARGEST_FILE:
            raise FormatError("Helm takes no file over 5 MiB")
        with suppress(DamagedArchive):  # reported where the file is hashed
            return b"".join(contents.container.chunks(name))
        return b""


def unpacked_charts(contents: Contents, folders: Collection[str], allowance: Allowance) -> list[UnpackedChart]:
    """A folder inside another of them is left to that one."""
    members = defaultdict(list)
    for name in contents.files if folders else ():
        outermost, folder = None, name
        while folder := folder.rpartition("/")[0]:
            outermost = folder if folder in folders else outermost
        if outermost is not None:
            members[outermost].append(name)
    empty = [folder for folder in folders if folder not in members and not _is_inside(folder, folders)]
    return [UnpackedChart(contents, folder, members[folder], allowance) for folder in sorted([*members, *empty])]


def _is_inside(name: str, folders: Collection[str]) -> bool:
    while name := name.rpartition("/")[0]:
        if name in folders:
            return True
    return False
