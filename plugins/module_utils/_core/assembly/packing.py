"""Turns the files of a source tree into members of a zip, hashing each on its way."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import NamedTuple

from ..errors import SourceChanged
from ..package.survey import Survey
from ..streams.crc import crc32, crc_of
from ..streams.sinks import CrcSink, write_fully
from ..streams.source import CHUNK
from ..zip.deflate import Compression
from ..zip.writer import ZipWriter, pack
from ..zip.zipformat import STORED, Member
from .sealing import SealedFile
from .tree import SourceFile


class _Prepared(NamedTuple):
    """A large file that has been hashed ahead of its turn."""

    member: Member
    packed_crc: int
    packed: Callable[[], Iterable[bytes]]


class Packer:
    """Packs afresh. Use it as a context: a large file that is deflated ahead of its turn waits in a nameless file."""

    def __init__(self, survey: Survey, compression: Compression, folder: str) -> None:
        """`folder` is that of the output, where there is room."""
        self.survey = survey
        self.compression = compression
        self._folder = folder
        self._prepared: dict[str, _Prepared] = {}
        self._spools = ExitStack()

    def __enter__(self) -> Packer:
        return self

    def __exit__(self, *exception: object) -> None:
        self._spools.close()

    def write_bytes(self, writer: ZipWriter, name: str, data: bytes, compression: Compression, *, executable: bool = False) -> None:
        writer.add(*pack(name, data, compression, executable=executable))

    def write(self, writer: ZipWriter, name: str, file: SourceFile) -> None:
        if file.size <= CHUNK and not isinstance(file, SealedFile):
            data = file.read()
            self.survey.take(name, data)
            self.write_bytes(writer, name, data, self.compression, executable=file.executable)
        else:
            self._write_stream(writer, name, file)

    def _write_stream(self, writer: ZipWriter, name: str, file: SourceFile) -> None:
        if isinstance(writer.sink, CrcSink):
            prepared = self.prepare(name, file)
            writer.start(prepared.member)
            writer.sink.skip(prepared.member.packed_size, prepared.packed_crc)
        elif name in self._prepared:
            prepared = self._prepared[name]
            _write_known(writer, prepared.member, prepared.packed(), prepared.packed_crc, file)
        else:
            member = self._member(name, file)
            if member.method != STORED or isinstance(file, SealedFile):
                writer.add_stream(member, self._surveyed(name, file), self.compression)
                return
            # With the CRC known first, the header is final, and the archive can be hashed while it is written.
            with file.open() as source:
                member.crc, member.packed_size = crc_of(source), file.size
            _write_known(writer, member, self._surveyed(name, file), member.crc, file)

    def _member(self, name: str, file: SourceFile) -> Member:
        member = Member(name, size=file.size, executable=file.executable)
        if not isinstance(file, SealedFile):
            with file.open() as source:
                member.method, member.flags = self.compression.choose(source)
        return member

    def _surveyed(self, name: str, file: SourceFile) -> Iterator[bytes]:
        chunks = file.envelope.encrypt(file.surveyed_plaintext(self.survey)) if isinstance(file, SealedFile) else file.chunks()
        return self.survey.through(name, file.size, chunks)

    def prepare(self, name: str, file: SourceFile) -> _Prepared:
        """Hash a file before its turn. This takes the place of the reading that would find its CRC."""
        if name not in self._prepared:
            member = self._member(name, file)
            chunks = member.summing(self._surveyed(name, file))
            if member.method == STORED:
                member.packed_size = sum(map(len, chunks))
                self._prepared[name] = _Prepared(member, member.crc, file.chunks)
            else:
                self._prepared[name] = self._spool(member, self.compression.deflate_stream(chunks))
        return self._prepared[name]

    def _spool(self, member: Member, packed: Iterable[bytes]) -> _Prepared:
        os.makedirs(self._folder, exist_ok=True)
        descriptor = self._spools.enter_context(tempfile.TemporaryFile(dir=self._folder)).fileno()  # noqa: SIM115
        crc = 0
        for chunk in packed:
            write_fully(descriptor, chunk, member.packed_size)
            member.packed_size += len(chunk)
            crc = crc32(chunk, crc)
        return _Prepared(member, crc, lambda: (os.pread(descriptor, CHUNK, at) for at in range(0, member.packed_size, CHUNK)))


def _write_known(writer: ZipWriter, member: Member, packed: Iterable[bytes], expected_crc: int, file: SourceFile) -> None:
    writer.start(member)
    crc = 0
    for chunk in packed:
        crc = crc32(chunk, crc)
        writer.sink.write(chunk)
    if crc != expected_crc:
        raise SourceChanged(file.path)


def survey_file(name: str, file: SourceFile, survey: Survey) -> None:
    """What packing learns of a file, without writing it."""
    if isinstance(file, SealedFile):
        survey.read(name, file.size, file.envelope.encrypt(file.surveyed_plaintext(survey)))
    else:
        survey.read(name, file.size, file.chunks())
