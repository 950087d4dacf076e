"""The files of a package that is signed. They are copied as they are stored; nothing is compressed again."""

from __future__ import annotations

from ..package.opening import Delivery
from ..package.survey import Survey
from ..streams.crc import crc_of
from ..streams.sinks import CrcSink, tee
from ..streams.source import CHUNK
from ..zip.deflate import Compression
from ..zip.writer import ZipWriter, pack
from ..zip.zipformat import STORED


class ArchiveOrigin:
    """Its manifest declares the digests, and `survey` proves them while the files are copied."""

    def __init__(self, delivery: Delivery, survey: Survey) -> None:
        self.package = delivery.package
        self.survey = survey
        self._archive = delivery.archive

    def copy(self, name: str, writer: ZipWriter) -> None:
        archive, sink = self._archive, writer.sink
        member = archive.files[name]
        writer.start(member)
        if isinstance(sink, CrcSink) and member.packed_size > CHUNK:
            sink.skip(member.packed_size, member.crc if member.method == STORED else crc_of(archive.packed(member)))
        elif isinstance(sink, CrcSink):
            sink.write(b"".join(archive.packed_chunks(member)))
        else:
            self.survey.read(name, member.size, archive.unpack(member, tee(archive.packed_chunks(member), sink)))

    def add(self, name: str, data: bytes, compression: Compression, writer: ZipWriter) -> None:
        writer.add(*pack(name, data, compression))

    def complete(self) -> None:
        """There are no placeholders."""
