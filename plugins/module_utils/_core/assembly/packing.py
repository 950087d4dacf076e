"""Writes a source tree into a zip, hashing each file on its way."""

from __future__ import annotations

from ..errors import SourceChanged
from ..package.survey import Survey
from ..streams.crc import crc32, crc_of
from ..streams.source import CHUNK, read_chunks
from ..zip.deflate import Compression
from ..zip.writer import ZipWriter, pack
from ..zip.zipformat import STORED, Member
from .sealing import SealedFile
from .tree import SourceFile


def pack_file(writer: ZipWriter, name: str, file: SourceFile, survey: Survey, compression: Compression) -> None:
    member = Member(name, size=file.size, executable=file.executable)
    if isinstance(file, SealedFile):
        writer.add_stream(member, survey.through(name, file.size, file.envelope.encrypt(file.surveyed_plaintext(survey))), compression)
        return
    with file.open() as source:
        if file.size <= CHUNK:
            data = source.read(0, file.size)
            survey.take(name, data)
            writer.add(*pack(name, data, compression, executable=file.executable))
            return
        member.method, member.flags = compression.choose(source)
        chunks = survey.through(name, file.size, read_chunks(source))
        if member.method != STORED:
            writer.add_stream(member, chunks, compression)
            return
        # With the CRC known first, the header is final, and the archive can be hashed while it is written.
        member.crc, member.packed_size = crc_of(source), file.size
        writer.start(member)
        crc = 0
        for chunk in chunks:
            crc = crc32(chunk, crc)
            writer.sink.write(chunk)
        if crc != member.crc:
            raise SourceChanged(file.path)


def survey_file(name: str, file: SourceFile, survey: Survey) -> None:
    """What `pack_file` learns of a file, without writing it."""
    if isinstance(file, SealedFile):
        for _chunk in file.surveyed_plaintext(survey):
            pass
    else:
        survey.read(name, file.size, file.chunks())
