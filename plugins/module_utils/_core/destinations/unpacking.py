"""Puts files into a folder. All are staged first, so a failure leaves the folder as it was."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from ..errors import UsageError
from ..streams.atomic import PRIVATE, WriteOptions, clear_leftovers, current_umask, exclusive, staging_folder, sync_path
from ..streams.digests import checksum, hex_digest
from ..streams.source import FileSource
from ..streams.threads import map_in_order
from ..zip.names import folders_of

_STAGING = "staging"


class Unpacked(NamedTuple):
    name: str
    chunks: Callable[[], Iterable[bytes]]
    executable: bool
    private: bool = False
    known: tuple[int, bytes] | None = None  # size and SHA-256, if they can be had without reading


def unpack_into(dest: str, files: Sequence[Unpacked], folders: Collection[str], options: WriteOptions) -> tuple[dict[str, bool], bool]:
    """Return the files that are written, with whether each was there before, and whether anything changes."""
    wanted = sorted({*folders, *folders_of(file.name for file in files)})
    _check_lengths(dest, [*wanted, *(file.name for file in files)])
    absent = [name for name in ("", *wanted) if not _is_real_folder(os.path.join(dest, name).rstrip("/") or "/")]
    stale = [file for file in files if not _is_current(os.path.join(dest, file.name), file)]
    written = {file.name: os.path.lexists(os.path.join(dest, file.name)) for file in stale}
    if options.check_mode:
        for file in stale:
            if file.private:  # a wrong key must show in check mode too
                hex_digest(file.chunks(), 0)
    else:
        clear_leftovers(os.path.join(dest, _STAGING))
        if stale or absent:
            _install(dest, stale, absent, options)
    changes = [_set_attributes(os.path.join(dest, file.name), file, options) for file in files if file.name not in written]
    return written, bool(stale or absent or any(changes))


def _check_lengths(dest: str, names: Iterable[str]) -> None:
    """Staged files have short names, so a name that is too long would fail only after others were moved in."""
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


def _is_current(path: str, file: Unpacked) -> bool:
    try:
        status = os.lstat(path)
    except FileNotFoundError:
        return False
    if stat.S_ISDIR(status.st_mode):
        raise UsageError("a folder is where the package has a file", "Remove it, or extract elsewhere.", path=path)
    if not stat.S_ISREG(status.st_mode) or (file.known and file.known[0] != status.st_size) or (file.private and status.st_mode & 0o077):
        return False
    with FileSource(path) as existing:
        return checksum(existing) == (file.known[1].hex() if file.known else hex_digest(file.chunks(), existing.size))


def _set_attributes(path: str, file: Unpacked, options: WriteOptions) -> bool:
    return (options.set_owner if file.private else options.set_attributes)(path)


@contextmanager
def _created(folder: str) -> Iterator[None]:
    """Make a folder and its parents, and take them away again on an error."""
    made = sorted((path for path in folders_of([folder + "/"]) if not os.path.exists(path)), reverse=True)
    os.makedirs(folder, exist_ok=True)
    try:
        yield
    except BaseException:
        for path in made:
            with suppress(OSError):
                os.rmdir(path)
        raise


def _install(dest: str, files: Sequence[Unpacked], folders: Sequence[str], options: WriteOptions) -> None:
    umask = current_umask()
    with _created(dest), exclusive(dest), staging_folder(os.path.join(dest, _STAGING)) as staging:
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
        for name in folders:
            os.makedirs(os.path.join(dest, name), exist_ok=True)
            options.set_owner(os.path.join(dest, name))
        for file, path in zip(files, staged):
            os.replace(path, os.path.join(dest, file.name))
