"""Packs a tree with the members that `dest` holds already, and proves that they hold the tree's content.

Deflating again would be slow, and would differ with another zlib. Encrypting again always differs.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..package.survey import Survey
from ..streams.sinks import Differs, tee
from ..streams.source import BytesSource, Source
from ..zip.deflate import Compression
from ..zip.reader import ZipArchive
from ..zip.writer import ZipWriter
from ..zip.zipformat import STORED, Member
from .packing import Packer
from .sealing import SealedFile
from .tree import SourceFile


class ReusingPacker(Packer):
    """Raises Differs at the first large or encrypted file that the archive does not hold."""

    def __init__(self, survey: Survey, compression: Compression, archive: ZipArchive) -> None:
        super().__init__(survey, compression, "")
        self._archive = archive

    def write_bytes(self, writer: ZipWriter, name: str, data: bytes, compression: Compression, *, executable: bool = False) -> None:
        member, old = Member(name, size=len(data), executable=executable), self._archive.files.get(name)
        member.method, member.flags = compression.choose(BytesSource(data))
        if member.method != STORED and old is not None and _header(old) == _header(member) and self._archive.read(name) == data:
            writer.add(old, b"".join(self._archive.packed_chunks(old)))
        else:
            super().write_bytes(writer, name, data, compression, executable=executable)

    def _write_stream(self, writer: ZipWriter, name: str, file: SourceFile) -> None:
        member = self._member(name, file)
        if isinstance(file, SealedFile):  # the state file says whether the two belong together
            for _chunk in file.surveyed_plaintext(self.survey):
                pass
            self._survey(name, file, self._copied(writer, member))
            return
        with file.open() as source:
            self._survey(name, file, _same_as(source, self._copied(writer, member)))

    def _survey(self, name: str, file: SourceFile, chunks: Iterable[bytes]) -> None:
        for _chunk in self.survey.through(name, file.size, chunks):
            pass

    def _copied(self, writer: ZipWriter, member: Member) -> Iterator[bytes]:
        """Write the archive's member if its header is the one wanted, and yield its content."""
        old = self._archive.files.get(member.name)
        if old is None or _header(old) != _header(member) or (old.method == STORED and old.packed_size != old.size):
            raise Differs
        writer.start(old)
        return self._archive.unpack(old, tee(self._archive.packed_chunks(old), writer.sink))


def _header(member: Member) -> tuple[int, ...]:
    return member.size, member.executable, member.method, member.compression_flags


def _same_as(source: Source, chunks: Iterable[bytes]) -> Iterator[bytes]:
    offset = 0
    for chunk in chunks:
        if source.read(offset, len(chunk)) != chunk:
            raise Differs
        offset += len(chunk)
        yield chunk
