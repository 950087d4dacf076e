"""Publishes into a directory: the package, and a checksum file beside it."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path

from ..errors import UsageError
from ..streams.atomic import WriteOptions, clear_leftovers, created, exclusive, replacing, resolve_destination, write_if_different
from ..streams.sinks import FileSink, MatchingSink, Sink
from ..streams.source import FileSource
from .destination import CHECKSUM_SUFFIX, Publication, conflict
from .parcel import Parcel


class Directory:
    """One name in a folder."""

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
        with nullcontext() if options.check_mode else created(self._folder), self._locked():
            existed = os.path.exists(path)
            if existed and _holds(path, parcel):
                changed = options.set_attributes(path)
                if not options.check_mode:
                    clear_leftovers(path)
            elif existed and not replace:
                parcel.admit()
                raise conflict(path)
            else:
                self._copy(parcel, path)
                changed = True
            changed |= write_if_different(self._path + CHECKSUM_SUFFIX, parcel.checksum_file(self._name), options)
        return self._publication(changed=changed, existed=existed)

    def _copy(self, parcel: Parcel, path: str) -> None:
        """The copy is private and has no name of its own until the package has passed."""
        with nullcontext() if self._options.check_mode else replacing(path, self._options) as output:
            sink = Sink() if output is None or parcel.source.share_blocks_with(output) else FileSink(output)
            with closing(sink):
                sink.expect(parcel.size)
                parcel.read_into(sink, intact=True)

    def withdraw(self) -> Publication:
        with self._locked():
            present = [path for path in (self._path + CHECKSUM_SUFFIX, self._path) if os.path.lexists(path)]
            for path in () if self._options.check_mode else present:
                os.unlink(path)
        return self._publication(changed=bool(present), existed=bool(present))


def _holds(path: str, parcel: Parcel) -> bool:
    with FileSource(path) as published:
        if published.size != parcel.size:
            return False
        with closing(MatchingSink(published)) as sink:
            parcel.read_into(sink)
        return sink.matches
