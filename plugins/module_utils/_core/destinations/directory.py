"""Publishes into a directory: the package, and a checksum file beside it."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path

from ..errors import SourceChanged, UsageError
from ..streams.atomic import WriteOptions, clear_leftovers, exclusive, replacing, resolve_destination, write_if_different
from ..streams.digests import checksum
from ..streams.sinks import FileSink
from ..streams.source import FileSource
from .destination import CHECKSUM_SUFFIX, Publication, conflict
from .parcel import Parcel


class Directory:
    def __init__(self, folder: str, name: str, options: WriteOptions) -> None:
        if os.path.exists(folder) and not os.path.isdir(folder):
            raise UsageError("dest is not a directory", "Name the folder to publish into.", path=folder)
        self._folder = os.path.abspath(folder)
        self._name = name
        self._path = os.path.join(self._folder, name)
        self._options = options

    def _locked(self) -> AbstractContextManager[None]:
        return exclusive(self._folder) if os.path.isdir(self._folder) else nullcontext()

    def _publication(self, *, changed: bool, existed: bool) -> Publication:
        return Publication(changed, self._name, Path(self._path).as_uri(), existed=existed)

    def publish(self, parcel: Parcel, *, replace: bool) -> Publication:
        path, options = resolve_destination(self._path), self._options
        if not options.check_mode:
            os.makedirs(self._folder, exist_ok=True)
        with self._locked():
            existed = os.path.exists(path)
            if existed and _holds(path, parcel):
                changed = options.set_attributes(path)
                if not options.check_mode:
                    clear_leftovers(path)
            elif existed and not replace:
                raise conflict(path)
            else:
                parcel.ensure_intact()
                changed = True
                if not options.check_mode:
                    self._copy(parcel, path)
            changed |= write_if_different(self._path + CHECKSUM_SUFFIX, parcel.checksum_file(self._name), options)
        return self._publication(changed=changed, existed=existed)

    def _copy(self, parcel: Parcel, path: str) -> None:
        with replacing(path, self._options) as output, closing(FileSink(output)) as sink:
            for chunk in parcel.chunks():
                sink.write(chunk)
            if sink.finish().hex() != parcel.checksum():
                raise SourceChanged(parcel.source.path)

    def withdraw(self) -> Publication:
        with self._locked():
            present = [path for path in (self._path + CHECKSUM_SUFFIX, self._path) if os.path.lexists(path)]
            for path in () if self._options.check_mode else present:
                os.unlink(path)
        return self._publication(changed=bool(present), existed=bool(present))


def _holds(path: str, parcel: Parcel) -> bool:
    with FileSource(path) as published:
        return published.size == parcel.size and checksum(published) == parcel.checksum()
