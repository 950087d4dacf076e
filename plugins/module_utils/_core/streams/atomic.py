"""Every write goes through here: a temporary file beside the destination, synced, then renamed.

A run holds a lock on its temporary file. One that nobody holds was left by a killed run, and the next
run removes it.
"""

from __future__ import annotations

import fcntl
import hashlib
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from ..errors import UsageError
from .sinks import write_fully

TEMPORARY_NAME = re.compile(r"\.csar-[0-9a-f]{12}-\w+\.tmp")
PRIVATE = 0o600


@dataclass(frozen=True)
class WriteOptions:
    """What a task says of any file that it writes."""

    check_mode: bool = False
    diff: bool = False
    # Sets the task's mode, owner and group on a path, and says whether that changed anything.
    set_attributes: Callable[[str], bool] = lambda _path: False
    set_owner: Callable[[str], bool] = lambda _path: False  # the same without the mode


def _prefix(path: str) -> str:
    """Made of a hash, since the name itself may leave no room for more."""
    return f".csar-{hashlib.sha256(os.fsencode(os.path.basename(path))).hexdigest()[:12]}-"


def current_umask() -> int:
    mask = os.umask(0o077)
    os.umask(mask)
    return mask


def resolve_destination(path: str) -> str:
    """A symbolic link at the destination is written through, not replaced."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise UsageError("the destination is not a regular file", "Name the file to write, not its folder.", path=path)
    return os.path.realpath(path) if os.path.islink(path) else os.path.abspath(path)


def clear_leftovers(path: str) -> None:
    folder, prefix = os.path.dirname(path), _prefix(path)
    with suppress(FileNotFoundError, PermissionError):
        for name in os.listdir(folder):
            if name.startswith(prefix) and TEMPORARY_NAME.fullmatch(name):
                _remove_if_abandoned(os.path.join(folder, name))


def _remove_if_abandoned(path: str) -> None:
    with suppress(OSError):  # locked by a live run, gone already, or another user's
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
            if stat.S_ISDIR(os.fstat(descriptor).st_mode):
                shutil.rmtree(path)
            else:
                os.unlink(path)
        finally:
            os.close(descriptor)


def _lock(descriptor: int) -> None:
    with suppress(OSError):  # on a file system without locks, the rename is still atomic
        fcntl.flock(descriptor, fcntl.LOCK_EX)


def _create_locked(path: str, *, folder: bool) -> tuple[int, str]:
    while True:
        if folder:
            temporary = tempfile.mkdtemp(".tmp", _prefix(path), os.path.dirname(path))
            descriptor = os.open(temporary, os.O_RDONLY)
        else:
            descriptor, temporary = tempfile.mkstemp(".tmp", _prefix(path), os.path.dirname(path))
        _lock(descriptor)
        if os.path.lexists(temporary):  # else another run cleared it before the lock was taken
            return descriptor, temporary
        os.close(descriptor)


def sync_path(path: str) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(path: str, options: WriteOptions, mode: int | None = None) -> Iterator[int]:
    """Yield a descriptor to write to. `path` is replaced only if the block ends without an error."""
    temporary = None
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        clear_leftovers(path)
        descriptor, temporary = _create_locked(path, folder=False)
        try:
            yield descriptor
            if mode is None:
                _inherit_attributes(descriptor, path)
                options.set_attributes(temporary)
            else:
                os.fchmod(descriptor, mode)
            os.fsync(descriptor)
            os.replace(temporary, path)
        finally:
            with suppress(FileNotFoundError):
                os.unlink(temporary)
            os.close(descriptor)
    except OSError as error:
        if error.filename in (None, temporary) or TEMPORARY_NAME.fullmatch(os.path.basename(error.filename)):
            raise OSError(error.errno, error.strerror, path) from error
        raise
    with suppress(OSError):  # not every file system can sync a folder, and the data itself is already safe
        sync_path(os.path.dirname(path))


def _inherit_attributes(descriptor: int, path: str) -> None:
    try:
        old = os.stat(path)
    except FileNotFoundError:
        os.fchmod(descriptor, 0o666 & ~current_umask())
        return
    with suppress(PermissionError):
        os.fchown(descriptor, old.st_uid, old.st_gid)
    os.fchmod(descriptor, old.st_mode & 0o777)


def write_if_different(path: str, data: bytes, options: WriteOptions, mode: int | None = None) -> bool:
    """Give a small file this content, and say whether anything changed."""
    if not options.check_mode:
        clear_leftovers(path)
    with suppress(FileNotFoundError), open(path, "rb") as existing:
        if existing.read(len(data) + 1) == data:
            return mode is None and options.set_attributes(path)
    if not options.check_mode:
        with replacing(path, options, mode) as descriptor:
            write_fully(descriptor, data, 0)
    return True


@contextmanager
def staging_folder(path: str) -> Iterator[str]:
    """Yield a private folder beside `path`, which is gone afterwards."""
    descriptor, temporary = _create_locked(path, folder=True)
    try:
        yield temporary
    finally:
        shutil.rmtree(temporary, ignore_errors=True)
        os.close(descriptor)


@contextmanager
def created(folder: str) -> Iterator[None]:
    """Make a folder and its parents, and take them away again on an error."""
    made, path = [], folder
    while not os.path.exists(path):
        made.append(path)
        path = os.path.dirname(path)
    os.makedirs(folder, exist_ok=True)
    try:
        yield
    except BaseException:
        for path in made:
            with suppress(OSError):  # another run has put something there
                os.rmdir(path)
        raise


@contextmanager
def exclusive(folder: str) -> Iterator[None]:
    """Keep other runs out while several files in a folder change together."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        _lock(descriptor)
        yield
    finally:
        os.close(descriptor)
