"""The files of a package, whether they lie in a zip, in a source tree, or in a plan for either."""

from __future__ import annotations

import io
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple, Protocol

from ..formats.manifest import is_uri
from ..streams.limits import Limits
from ..text import unquote
from ..zip.names import folders_of, is_desktop_litter, tidy


class HasSize(Protocol):
    """All that is asked of a container's file before it is read."""

    @property
    def size(self) -> int: ...


class Container(Protocol):
    """Named files that can be read in chunks."""

    @property
    def files(self) -> Mapping[str, HasSize]: ...

    @property
    def directories(self) -> set[str]: ...

    def chunks(self, name: str) -> Iterator[bytes]: ...


class _Generated(NamedTuple):
    size: int


class NoFiles:
    """The empty container."""

    def __init__(self) -> None:
        self.files: dict[str, HasSize] = {}
        self.directories: set[str] = set()

    def chunks(self, name: str) -> Iterator[bytes]:
        raise KeyError(name)


class Overlay:
    """A container with files taken out and small ones put in: a package before it is written."""

    def __init__(self, base: Container, added: Mapping[str, bytes], removed: Collection[str] = ()) -> None:
        self._base = base
        self.added = added
        self.files: dict[str, HasSize] = {name: file for name, file in base.files.items() if name not in removed}
        self.files.update((name, _Generated(len(data))) for name, data in added.items())
        self.directories = base.directories | folders_of(added)

    def chunks(self, name: str) -> Iterator[bytes]:
        return iter((self.added[name],)) if name in self.added else self._base.chunks(name)


class Contents:
    """Finds files by the paths that manifests and descriptors give, and reads small ones within a limit."""

    def __init__(self, container: Container, limits: Limits) -> None:
        self.container = container
        self.limits = limits
        self.files = container.files
        self.directories = container.directories

    @cached_property
    def root_files(self) -> list[str]:
        return sorted(name for name in self.files if "/" not in name and not is_desktop_litter(name))

    @cached_property
    def _by_composed_name(self) -> dict[str, str]:
        """macOS decomposes accents in a zip's names, while the manifest keeps them composed."""
        return {unicodedata.normalize("NFC", name): name for name in (*self.files, *self.directories) if not name.isascii()}

    def _find(self, written: str | None, among: Collection[str]) -> str | None:
        if written is None or is_uri(written):
            return None
        if written in among:
            return written
        for name in (tidy(written), tidy(unquote(written))):
            if not name.isascii():
                name = self._by_composed_name.get(unicodedata.normalize("NFC", name), name)
            if name in among:
                return name
        return None

    def file(self, written: str | None) -> str | None:
        return self._find(written, self.files)

    def directory(self, written: str | None) -> str | None:
        return self._find(written, self.directories)

    def has_files_in(self, directory: str) -> bool:
        return any(name.startswith(directory + "/") for name in self.files)

    def read(self, name: str, limit: str) -> bytes:
        self.limits.check(limit, self.files[name].size, name)
        if isinstance(self.container, Overlay) and name in self.container.added:
            return self.container.added[name]
        whole = io.BytesIO()  # joining would hold a large manifest twice
        whole.writelines(self.container.chunks(name))
        return whole.getvalue()
