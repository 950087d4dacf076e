"""Writes a signed CSAR and its wrapper. Members are copied as they are stored; nothing is compressed again."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing

from ..package.package import Package
from ..package.survey import Survey
from ..streams.crc import crc_of
from ..streams.sinks import CrcSink, ForwardingSink, Sink
from ..streams.source import CHUNK
from ..zip.deflate import Compression
from ..zip.names import stem
from ..zip.reader import ZipArchive
from ..zip.writer import ZipWriter, pack
from ..zip.zipformat import STORED, Member
from .output import in_writing_order, write_directories
from .signing_plan import SigningPlan


class Repacker:
    def __init__(self, archive: ZipArchive, plan: SigningPlan, signed: Package, survey: Survey) -> None:
        """`survey` gets the digests of all that is copied."""
        self._archive = archive
        self._plan = plan
        self._signed = signed
        self._survey = survey
        self._names = in_writing_order(signed.contents.files, signed)
        # A signature hardly shrinks, and deflating one costs more than making it.
        self._small, self._large = Compression("store"), Compression("auto")

    def write_csar(self, sink: Sink) -> None:
        writer = ZipWriter(sink)
        write_directories(writer, self._signed.contents.directories)
        for name in self._names:
            data = self._plan.added.get(name)
            if data is not None:
                writer.add(*pack(name, data, self._large if len(data) > CHUNK // 16 else self._small))
            else:
                writer.start(self._archive.files[name])
                self._copy(self._archive.files[name], sink)
        writer.finish()

    def _copy(self, member: Member, sink: Sink) -> None:
        archive = self._archive
        if isinstance(sink, CrcSink) and member.packed_size > CHUNK:
            sink.skip(member.packed_size, member.crc if member.method == STORED else crc_of(archive.packed(member)))
        elif isinstance(sink, CrcSink):
            sink.write(b"".join(archive.packed_chunks(member)))
        else:
            self._survey.read(member.name, member.size, archive.unpack(member, _tee(archive.packed_chunks(member), sink)))

    def write_wrapper(self, sink: Sink, previous_signature: bytes | None) -> None:
        """The CSAR is stored, so that it can be read in place. A dry run finds the CRC that its header needs."""
        name, plan = self._signed.file_name, self._plan
        with closing(CrcSink()) as dry_run:
            self.write_csar(dry_run)
            dry_run.finish()
        writer = ZipWriter(sink)
        writer.start(Member(name, size=dry_run.position, packed_size=dry_run.position, crc=dry_run.crc))
        with closing(ForwardingSink(sink, plan.algorithm)) as inner:
            self.write_csar(inner)
            digest = inner.finish()
        writer.add(*pack(stem(name) + ".cms", plan.signers[plan.algorithm].sign(digest, previous_signature), self._small))
        if plan.certificate_file is not None:
            writer.add(*pack(stem(name) + ".cert", plan.certificate_file, self._small))
        writer.finish()


def _tee(chunks: Iterable[bytes], sink: Sink) -> Iterator[bytes]:
    for chunk in chunks:
        sink.write(chunk)
        yield chunk
