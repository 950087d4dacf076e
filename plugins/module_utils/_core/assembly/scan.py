"""Walks `src` and the extra `files`, and refuses by name what a package cannot hold."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..errors import UsageError
from ..formats.manifest import is_uri, why_unwritable
from ..rules.rule import Problem
from ..rules.source import LEFT_OUT, UNUSED_EXCLUDE
from ..zip.globs import Globs
from ..zip.names import folders_of, is_absolute, tidy
from .left_out import is_clutter, is_for_output
from .request import BuildRequest
from .tree import SourceFile, SourceTree

_RENAME = "Rename it, or leave it out with exclude."


_RELEASED = (".csar", ".zip", ".sha256", ".state")


class Outputs(NamedTuple):
    """What this build and its later steps write. It may lie inside `src`."""

    files: Collection[str]
    folders: Collection[str]  # never packed
    with_neighbours: bool = False  # whether other files in the folders of `files` are packed


def scan(request: BuildRequest, outputs: Outputs) -> SourceTree:
    if not os.path.isdir(request.src):
        raise UsageError("src is not a directory", "Name the folder that holds the descriptor.", path=request.src)
    tree = SourceTree(os.path.abspath(request.src))
    scanner = _Scanner(tree, request.exclude or (), outputs)
    scanner.walk_root(tree.root, "")
    for extra in request.files or ():
        scanner.add_extra(extra["src"], extra["dest"])
    tree.problems += scanner.problems()
    return tree


def _check_name(name: str, path: str) -> None:
    cause = why_unwritable(name)
    if "\\" in name:
        cause = "holds a backslash, which Windows takes for a folder"
    elif ":" in name and (is_absolute(name) or is_uri(name)):
        cause = "looks like a URL or a drive"
    if cause is not None:
        raise UsageError(f"a manifest cannot hold this name: it {cause}", _RENAME, path=path)


class _Scanner:
    def __init__(self, tree: SourceTree, exclude: Collection[str], outputs: Outputs) -> None:
        self._tree = tree
        self._patterns = exclude
        self._excluded = Globs(exclude, at_any_depth=True)
        self._outputs = {os.path.realpath(path) for path in (*outputs.files, *outputs.folders)}
        self._output_parents = folders_of(self._outputs)
        self._with_neighbours = outputs.with_neighbours
        root = os.path.realpath(tree.root)
        folders = {os.path.dirname(os.path.realpath(path)) for path in outputs.files}
        self._output_folders = {folder for folder in folders if is_for_output(os.path.relpath(folder, root))}
        self._skipped = [os.path.relpath(path, root) for path in (*self._outputs, *self._output_folders)]
        self._neighbours: list[str] = []

    def problems(self) -> Iterator[Problem]:
        for pattern in self._patterns:
            globs = Globs([pattern], at_any_depth=True)
            if not any(globs.match(name) or tidy(pattern).startswith(name + "/") for name in self._skipped):
                yield UNUSED_EXCLUDE(f"exclude has {pattern} as a pattern, which matches nothing")
        packed = {file.path for file in self._tree.files.values()} if self._neighbours else set()
        lost = [path for path in self._neighbours if path not in packed]
        if lost:
            more = f", like {len(lost) - 1} more beside it" if len(lost) > 1 else ""
            name = os.path.relpath(lost[0], os.path.realpath(self._tree.root))
            yield LEFT_OUT(f"{name} lies in the folder of the output and is not packed{more}", name)

    def walk_root(self, folder: str, prefix: str) -> None:
        self._walk(prefix, (os.path.realpath(folder),))

    def add_extra(self, path: str, dest: str) -> None:
        is_folder = os.path.isdir(path)
        name = tidy(dest + os.path.basename(path) if dest.endswith("/") and not is_folder else dest)
        if is_absolute(dest) or ".." in name.split("/") or not (name or is_folder):
            raise UsageError(f"files has the dest {dest!r}", "Give a relative path inside the package.", path=path)
        _check_name(name, path)
        if is_folder:
            self.walk_root(path, name and name + "/")
        else:
            self._add_file(name, path, os.stat(path))

    def _walk(self, prefix: str, ancestors: tuple[str, ...]) -> bool:
        """`ancestors` are real paths, from the root to the folder to read. Says whether the folder belongs in the package.

        An empty one does. One that holds only outputs or excluded files does not: it may not have been there for the first build.
        """
        kept = []
        for base in sorted(os.listdir(ancestors[-1])):
            if is_clutter(base):
                self._skipped.append(prefix + base)
            else:
                kept.append(self._visit(prefix + base, os.path.join(ancestors[-1], base), ancestors))
        return any(kept) if kept else ancestors[-1] not in self._output_parents

    def _visit(self, name: str, path: str, ancestors: tuple[str, ...]) -> bool:
        if path in self._outputs or self._excluded.match(name):
            self._skipped.append(name)
            return False
        if len(ancestors) > 1 and ancestors[-1] in self._output_folders and not self._takes_neighbour(name, path):
            return False
        _check_name(name, path)
        status = os.lstat(path)
        if stat.S_ISLNK(status.st_mode):
            path = _follow(path, ancestors)
            status = os.stat(path)
        if path in self._outputs:
            return False
        if not stat.S_ISDIR(status.st_mode):
            self._add_file(name, path, status)
        elif self._walk(name + "/", (*ancestors, path)):
            self._tree.directories |= folders_of([name + "/"])
        else:
            return False
        return True

    def _takes_neighbour(self, name: str, path: str) -> bool:
        """Of a file or folder beside the output. An earlier release is never packed."""
        is_release = name.lower().endswith(_RELEASED)
        if is_release or not self._with_neighbours:
            self._skipped.append(name)
            self._neighbours += [] if is_release or path in self._output_parents else [path]
            return False
        return True

    def _add_file(self, name: str, path: str, status: os.stat_result) -> None:
        if not stat.S_ISREG(status.st_mode):
            raise UsageError("a device, socket or pipe cannot be packed", "Remove it, or leave it out with exclude.", path=path)
        self._tree.add(name, SourceFile(path, status))


def _follow(link: str, ancestors: tuple[str, ...]) -> str:
    target = os.path.realpath(link)
    if target != ancestors[0] and not target.startswith(os.path.join(ancestors[0], "")):
        raise UsageError("the symbolic link leaves the tree", "Leave it out with exclude, and name its target in files.", path=link)
    if not os.path.exists(target) or target in ancestors:
        raise UsageError("the symbolic link leads nowhere, or in a circle", "Remove it, or leave it out with exclude.", path=link)
    return target
