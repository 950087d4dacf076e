"""The files that a build packs, under the names that they get in the package."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import SourceChanged, UsageError
from ..rules.rule import Problem
from ..streams.source import FileSource, Source, read_chunks, stamp
from ..zip.globs import Globs
from ..zip.names import folders_of, tidy


class SourceFile:
    """A file as the scan saw it."""

    __slots__ = ("executable", "path", "size", "stamp")

    def __init__(self, path: str, status: os.stat_result) -> None:
        self.path = path
        self.size = status.st_size
        self.executable = bool(status.st_mode & 0o100)
        self.stamp = stamp(status)

    @contextmanager
    def open(self) -> Iterator[Source]:
        """What is read inside is the file as the scan saw it, or the build fails."""
        with FileSource(self.path) as source:
            if source.stamp != self.stamp:
                raise SourceChanged(self.path)
            yield source
            source.ensure_unchanged()

    def chunks(self) -> Iterator[bytes]:
        with self.open() as source:
            yield from read_chunks(source)

    def read(self) -> bytes:
        """For small files only."""
        return b"".join(self.chunks())


class SourceTree:
    """The files and folders of a package before it is packed."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.files: dict[str, SourceFile] = {}
        self.directories: set[str] = set()
        self.renamed: dict[str, str] = {}
        self.problems: list[Problem] = []  # of the scan

    def chunks(self, name: str) -> Iterator[bytes]:
        return self.files[name].chunks()

    def add(self, name: str, file: SourceFile) -> None:
        if name in self.files:
            raise UsageError(f"both {self.files[name].path} and {file.path} would be {name}", "Leave one out with exclude.")
        self.files[sys.intern(name)] = file  # shared with the manifest
        self.directories |= folders_of([name])

    def remove(self, name: str | None) -> None:
        """A folder goes with its last file."""
        if name is None or self.files.pop(name, None) is None:
            return
        while (name := name.rpartition("/")[0]) and not any(other.startswith(name + "/") for other in (*self.files, *self.directories)):
            self.directories.discard(name)

    def move(self, old: str, new: str) -> None:
        """Give a file, or a folder's files, another name in the package."""
        if old == new:
            return
        for name in [name for name in self.files if name == old or name.startswith(old + "/")]:
            self.replace(name, new + name[len(old) :], self.files[name])

    def replace(self, old: str, new: str, file: SourceFile) -> None:
        self.add(new, file)
        self.remove(old)
        self.renamed[old] = new

    def name_for(self, path: str) -> str:
        """The package's name for a path that an option gives: relative to `src`, or absolute inside it."""
        if os.path.isabs(path) and path.startswith(self.root + os.sep):
            path = path[len(self.root) :]
        name = tidy(path)
        while name in self.renamed and name not in self.files:
            name = self.renamed[name]
        return name

    def select(self, pattern: str, option: str) -> list[str]:
        """The files that a path or glob means, by their names in `src` or in the package."""
        name = self.name_for(pattern)
        if name in self.files:
            return [name]
        globs = Globs([name])
        found = {self.name_for(name) for name in (*self.files, *self.renamed) if globs.match(name)} & self.files.keys()
        if not found:
            raise UsageError(f"{option} names {pattern}, which matches no file of the package", "Give a path relative to src.")
        return sorted(found)
