"""The one way in which a package is written: from a tree or an archive, signed or not, into a file or against one.

Files come first, and what vouches for them after. So a package is signed on its way out, once
the last file has passed. Whether `dest` is current is the same writing, into a sink that compares.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import closing
from typing import Protocol

from ..package.package import Package
from ..package.signature_names import is_signature
from ..package.survey import Survey
from ..streams.sinks import ComparingSink, CrcSink, Differs, ForwardingSink, Sink
from ..streams.source import CHUNK
from ..zip.deflate import Compression
from ..zip.reader import ZipArchive
from ..zip.writer import ZipWriter, pack
from ..zip.zipformat import Member
from .signing_plan import SigningPlan
from .wrapping import Wrapping

_FILE, _SIGNATURE, _META, _MANIFEST = range(4)
# A signature hardly shrinks, and deflating one costs more than making it.
_STORE, _AUTO = Compression("store"), Compression("auto")


class Origin(Protocol):
    """Where the files of a package come from."""

    package: Package  # without the new signatures; its digests may be placeholders until `complete`
    survey: Survey  # gets the digests of all that is copied

    def copy(self, name: str, writer: ZipWriter) -> None: ...

    def add(self, name: str, data: bytes, compression: Compression, writer: ZipWriter) -> None:
        """Write a member that signing made."""

    def complete(self) -> None:
        """Put the real digests into `package`."""


class Pipeline:
    """Writes an origin's files, with the changes of a signing plan if there is one."""

    def __init__(self, origin: Origin, plan: SigningPlan | None = None, wrapping: Wrapping | None = None) -> None:
        self._origin = origin
        self._plan = plan
        self._wrapping = wrapping
        self._sealed = False

    def seal(self) -> None:
        """Make all that depends on the files' digests. An origin that declares them can be sealed before it is read."""
        if not self._sealed:
            self._sealed = True
            self._origin.complete()
            if self._plan is not None:
                self._plan.seal(self._origin.package, self._origin.survey)

    def write(self, sink: Sink) -> None:
        if self._wrapping is None:
            self._write_csar(sink)
            return
        # The wrapper's header needs the CSAR's size and CRC, which a dry run finds.
        with closing(CrcSink()) as dry_run:
            self._write_csar(dry_run)
            dry_run.finish()
        self._write_wrapper(sink, self._wrapping, dry_run.position, dry_run.crc)

    def compare(self, existing: ZipArchive) -> str:
        """Return the SHA-256 of `existing`, or raise Differs unless it is what `write` would give."""
        with closing(ComparingSink(existing.source)) as sink:
            if self._wrapping is None:
                self._write_csar(sink)
            elif (inner := existing.files.get(self._wrapping.package)) is not None:
                self._write_wrapper(sink, self._wrapping, inner.size, inner.crc)
            return sink.finish().hex()

    def _write_csar(self, sink: Sink) -> None:
        origin, plan = self._origin, self._plan
        contents = origin.package.contents if plan is None else plan.contents
        order = _in_writing_order(contents.files, origin.package)
        writer = ZipWriter(sink)
        # Every folder gets an entry: ONAP looks for them, and an empty one has nothing else.
        for name in sorted(contents.directories):
            writer.add(Member(name, is_directory=True))
        del contents  # sealing replaces it, and a large one should not stay
        for rank, names in enumerate(order):
            if rank == _SIGNATURE:
                sink.flush()  # a comparison that fails must do so before a key or an authority is asked
                self.seal()
            for name in names:
                data = None if plan is None else plan.added.get(name)
                if data is None:
                    origin.copy(name, writer)
                else:
                    origin.add(name, data, _AUTO if len(data) > CHUNK // 16 else _STORE, writer)
        writer.finish()

    def _write_wrapper(self, sink: Sink, wrapping: Wrapping, size: int, crc: int) -> None:
        """The CSAR is stored, so that it can be read in place."""
        writer = ZipWriter(sink)
        writer.start(Member(wrapping.package, size=size, packed_size=size, crc=crc))
        with closing(ForwardingSink(sink, wrapping.algorithm)) as inner:
            self._write_csar(inner)
            digest = inner.finish()
        if (inner.position, inner.crc) != (size, crc):
            raise Differs
        for name, data in wrapping.files_beside(digest):
            writer.add(*pack(name, data, _STORE))
        writer.finish()


def _in_writing_order(names: Iterable[str], package: Package) -> list[list[str]]:
    """The names of each rank. It depends on the names alone."""
    order: list[list[str]] = [[] for _rank in range(_MANIFEST + 1)]
    ranks = {package.meta_path: _META, package.manifest_path: _MANIFEST}
    for name in sorted(names):
        order[ranks.get(name) or (_SIGNATURE if is_signature(name) else _FILE)].append(name)
    return order
