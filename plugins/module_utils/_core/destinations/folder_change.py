"""Changes several files of a folder as one step: under a lock, and undone if any part fails."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

from ..errors import CsarError
from ..streams.atomic import exclusive, sync_path
from ..zip.names import folders_of


@contextmanager
def locked_folder(path: str) -> Iterator[bool]:
    """Keep other runs out of a folder, and yield whether it had to be made. An error takes a new one away again."""
    while True:
        with ExitStack() as stack:
            made = [folder for folder in folders_of([path + "/"]) if not os.path.exists(folder)]
            os.makedirs(path, exist_ok=True)
            if not _lock_if_still_there(path, stack):
                continue
            try:
                yield bool(made)
            except BaseException:
                for folder in sorted(made, reverse=True):
                    with suppress(OSError):
                        os.rmdir(folder)
                raise
            return


def _lock_if_still_there(path: str, stack: ExitStack) -> bool:
    """The run that held the lock may have failed and removed the folder."""
    try:
        before = os.stat(path)
        stack.enter_context(exclusive(path))
        return os.path.samestat(before, os.stat(path))
    except FileNotFoundError:
        return False


class FolderChange:
    """The steps taken so far, and how to undo each. As a context, it undoes them all on an error."""

    def __init__(self, root: str) -> None:
        self._root = root
        self._undo: list[Callable[[], None]] = []
        self._touched: set[str] = set()

    def make_folder(self, path: str) -> None:
        os.mkdir(path)
        self._undo.append(partial(os.rmdir, path))
        self._touched.add(os.path.dirname(path))

    def move_in(self, staged: str, path: str) -> None:
        """What was at `path` waits beside `staged`, so that folder must outlive the change."""
        self._touched.add(os.path.dirname(path))
        try:
            if os.path.lexists(path):
                self._replace(staged, path, kept=staged + ".old")
            else:
                os.replace(staged, path)
                self._undo.append(partial(os.unlink, path))
        except OSError as error:
            raise OSError(error.errno, error.strerror, path) from error

    def _replace(self, staged: str, path: str, kept: str) -> None:
        restore = partial(os.replace, kept, path)
        try:
            os.link(path, kept, follow_symlinks=False)  # so a reader never finds the name absent
        except OSError:  # another user's file, or a file system without hard links
            os.rename(path, kept)
            self._undo.append(restore)
            os.replace(staged, path)
        else:
            os.replace(staged, path)
            self._undo.append(restore)

    def __enter__(self) -> FolderChange:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is not None:
            self._roll_back(error)
        for folder in self._touched:
            with suppress(OSError):  # not every file system can sync a folder
                sync_path(folder)

    def _roll_back(self, cause: BaseException) -> None:
        failures = 0
        for step in reversed(self._undo):
            try:
                step()
            except OSError:
                failures += 1
        if failures and isinstance(cause, OSError):
            reason = f"{cause.filename}: {cause.strerror}"
            message = f"the folder is partly changed, as {failures} steps could not be undone after an error ({reason})"
            raise CsarError(message, "Remove the cause and run again, which mends it.", path=self._root) from cause
