"""Puts files into a folder: lock, compare, stage, move in. A failure leaves the folder as it was."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ..errors import UsageError
from ..streams.atomic import PRIVATE, WriteOptions, clear_leftovers, current_umask, staging_folder, sync_path
from ..streams.digests import checksum, hex_digest
from ..streams.source import FileSource
from ..streams.threads import map_in_order
from ..zip.names import folders_of
from .folder_change import FolderChange, locked_folder

_STAGING = "staging"
ABSENT = "absent"


class Unpacked(NamedTuple):
    """A file that the folder is to hold, and where its bytes come from."""

    name: str
    chunks: Callable[[], Iterable[bytes]]
    executable: bool
    private: bool = False
    known: tuple[int, bytes] | None = None  # size and SHA-256, if they can be had without reading
    mode_overrides: bool = False  # the task's mode, and not the package, says whether it is executable


class Outcome(NamedTuple):
    """What unpacking did, or in check mode would do."""

    written: dict[str, str]  # each name, with what was wrong before
    changed: bool


def unpack_into(dest: str, files: Sequence[Unpacked], folders: Collection[str], options: WriteOptions) -> Outcome:
    wanted = sorted({*folders, *folders_of(file.name for file in files)})
    _check_lengths(dest, [*wanted, *(file.name for file in files)])
    is_new = not _is_real_folder(dest)
    if options.check_mode:
        return _update(dest, is_new, files, wanted, options)
    # Compared under the lock: what another run is about to replace must not count as current.
    with locked_folder(dest) as is_new:
        clear_leftovers(os.path.join(dest, _STAGING))
        if is_new:
            options.set_owner(dest)
        return _update(dest, is_new, files, wanted, options)


def _update(dest: str, is_new: bool, files: Sequence[Unpacked], folders: Sequence[str], options: WriteOptions) -> Outcome:
    absent = [name for name in folders if not _is_real_folder(os.path.join(dest, name))]
    written = {file.name: fault for file in files if (fault := _difference(os.path.join(dest, file.name), file))}
    stale = [file for file in files if file.name in written]
    if absent or written:
        _check_writable(dest, [_STAGING, *absent, *written])
    if options.check_mode:
        for file in stale:
            if file.private:  # a wrong key must show in check mode too
                hex_digest(file.chunks(), 0)
    elif stale or absent:
        _install(dest, stale, absent, options)
    current = [file for file in files if file.name not in written]
    adjusted = [_set_attributes(os.path.join(dest, file.name), file, options) for file in current]
    return Outcome(written, bool(is_new or stale or absent or any(adjusted)))


def _check_lengths(dest: str, names: Iterable[str]) -> None:
    """Staged files have short names, so a name that is too long would fail only after all were written."""
    nearest = dest
    while not os.path.exists(nearest):
        nearest = os.path.dirname(nearest)
    longest_name, longest_path = os.pathconf(nearest, "PC_NAME_MAX"), os.pathconf(nearest, "PC_PATH_MAX")
    for name in names:
        path = os.fsencode(os.path.join(dest, name))
        if 0 < longest_name < len(os.path.basename(path)) or 0 < longest_path <= len(path):
            raise UsageError("the name is too long for this file system", "Leave it out with include.", path=name)


def _is_real_folder(path: str) -> bool:
    try:
        mode = os.lstat(path).st_mode
    except FileNotFoundError:
        return False
    if not stat.S_ISDIR(mode):
        raise UsageError("a file or a symbolic link is where a folder is needed", "Remove it, or extract elsewhere.", path=path)
    return True


def _check_writable(dest: str, names: Iterable[str]) -> None:
    """Found before gigabytes are staged, and in check mode too."""
    for folder in sorted({os.path.dirname(os.path.join(dest, name)) for name in names}):
        if os.path.isdir(folder) and not os.access(folder, os.W_OK | os.X_OK, effective_ids=True):
            cause = errno.EROFS if os.statvfs(folder).f_flag & os.ST_RDONLY else errno.EACCES
            raise OSError(cause, os.strerror(cause), folder)


def _difference(path: str, file: Unpacked) -> str | None:
    """Why the file must be written, in the words of the diff."""
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return ABSENT
    if stat.S_ISDIR(status.st_mode):
        raise UsageError("a folder is where the package has a file", "Remove it, or extract elsewhere.", path=path)
    if not stat.S_ISREG(status.st_mode) or not _has_content(path, status.st_size, file):
        return "other content"
    if file.private and status.st_mode & 0o077:
        return "open to other users"
    if not file.mode_overrides and bool(status.st_mode & stat.S_IXUSR) != file.executable:
        return "not executable" if file.executable else "executable"
    return None


def _has_content(path: str, size: int, file: Unpacked) -> bool:
    if file.known and file.known[0] != size:
        return False
    with FileSource(path) as existing:
        wanted = file.known[1].hex() if file.known else hex_digest(file.chunks(), size)
        return checksum(existing) == wanted


def _set_attributes(path: str, file: Unpacked, options: WriteOptions) -> bool:
    return (options.set_owner if file.private else options.set_attributes)(path)


def _install(dest: str, files: Sequence[Unpacked], folders: Sequence[str], options: WriteOptions) -> None:
    umask = current_umask()
    with staging_folder(os.path.join(dest, _STAGING)) as staging:
        staged = [os.path.join(staging, str(number)) for number in range(len(files))]
        for file, path in zip(files, staged):
            try:
                with open(path, "xb") as output:
                    output.writelines(file.chunks())
            except OSError as error:
                raise OSError(error.errno, error.strerror, os.path.join(dest, file.name)) from error
            mode = PRIVATE if file.private else 0o666 & ~umask
            os.chmod(path, mode | (mode & 0o444) >> 2 if file.executable else mode)
            _set_attributes(path, file, options)
        list(map_in_order(sync_path, staged))
        with FolderChange(dest) as change:
            for name in folders:
                change.make_folder(os.path.join(dest, name))
                options.set_owner(os.path.join(dest, name))
            for file, path in zip(files, staged):
                change.move_in(path, os.path.join(dest, file.name))
