"""A local copy of an onboarded package, held while it is being replaced."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager

from ..errors import RemoteError, UsageError
from ..http.client import HttpError
from ..streams.digests import SHA256, checksum
from ..streams.source import CHUNK, FileSource, read_chunks
from .sol005_collection import GONE, NO_SUCH_METHOD, Collection, Resource, has_stated_checksum

_NOT_OFFERED = (400, 403, 406, 409, *GONE, *NO_SUCH_METHOD)
_SPARE_ROOM = 64 * CHUNK  # a download never fills the disk
_WAY_OUT = "To give the old package up, remove it with state: absent first."


class Backup:
    """The old package's bytes, in a file that only the user can read."""

    def __init__(self, source: FileSource) -> None:
        self._source = source
        self.path = source.path
        self.size = source.size
        self.is_spare = False  # the server is known to hold the old package or the new one

    def chunks(self) -> Iterator[bytes]:
        return read_chunks(self._source)

    def checksum(self, algorithm: str = SHA256) -> str:
        return checksum(self._source, algorithm)


@contextmanager
def backup_of(collection: Collection, resource: Resource) -> Iterator[Backup | None]:
    """None if the server offers no download. The file stays unless it is marked as spare."""
    descriptor, path = tempfile.mkstemp(prefix="nfv-csar-old-", suffix=".zip")
    os.close(descriptor)
    backup = None
    try:
        if not _downloaded(collection, resource, path):
            yield None
            return
        with FileSource(path) as source:
            copy = Backup(source)
            _ensure_sound(copy, collection, resource)
            backup = copy
            yield backup
    finally:
        if backup is None or backup.is_spare:
            os.unlink(path)


def _downloaded(collection: Collection, resource: Resource, path: str) -> bool:
    def attempt() -> None:
        with closing(collection.download(resource)) as response, open(path, "wb") as file:
            room = shutil.disk_usage(path).free - _SPARE_ROOM
            _ensure_room(response.size or 0, room, path)
            for chunk in response.chunks():
                _ensure_room(file.tell() + len(chunk), room, path)
                file.write(chunk)
            file.flush()
            os.fsync(file.fileno())

    try:
        collection.client.retrying(attempt)
    except HttpError as error:
        if error.status in _NOT_OFFERED:
            return False
        raise HttpError(f"the old package could not be saved, so it was left in place: {error.message}", _WAY_OUT) from error
    return True


def _ensure_room(size: int, room: int, path: str) -> None:
    if size > room:
        message = "there is no room here for a copy of the old package, so it was left in place"
        raise UsageError(message, f"Set TMPDIR to a larger folder. {_WAY_OUT}", path=os.path.dirname(path))


def _ensure_sound(copy: Backup, collection: Collection, resource: Resource) -> None:
    is_sound = has_stated_checksum(resource, copy)
    if is_sound is None:  # a login page is no package; a bare descriptor may be one
        start = next(copy.chunks(), b"").lstrip().lower()
        is_sound = bool(start) and not start.startswith((b"<!doctype html", b"<html"))
    if not is_sound:
        message = "the download is not the old package, which was therefore left in place"
        raise RemoteError(message, _WAY_OUT, path=collection.url_of(resource))
