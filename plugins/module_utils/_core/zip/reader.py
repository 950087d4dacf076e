"""A zip archive that every reader sees alike, and its members as checked streams."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..errors import DamagedArchive, LimitExceeded
from ..remarks import Remarks
from ..streams.crc import crc32
from ..streams.limits import Limits
from ..streams.source import CHUNK, Source, Window, read_chunks
from .inflate import InflatedSource, inflate
from .names import OnClash, check_distinct, refuse
from .zipformat import STORED, Member
from .zipindex import read_index


class ZipArchive:
    """An open zip, whose directory has been read and found to be unambiguous."""

    def __init__(self, source: Source, limits: Limits, size_on_disk: int | None = None, on_clash: OnClash = refuse) -> None:
        """`size_on_disk` is that of the outermost file, against which expansion is measured."""
        self.source = source
        self.remarks = Remarks()
        self.members = read_index(source, limits, self.remarks)
        limits.check_expansion(sum(member.size for member in self.members), size_on_disk or source.size)
        files = [member for member in self.members if not member.is_directory]
        self.directory_entries = [member.name for member in self.members if member.is_directory and member.name]
        self.directories = check_distinct((member.name for member in files), self.directory_entries, limits, on_clash)
        self.files = {member.name: member for member in files}
        for member in self.members:
            if member.is_directory and member.packed_size:  # jar deflates even nothing; prove that it is nothing
                list(self.unpack(member, self.packed_chunks(member)))

    def packed(self, member: Member) -> Source:
        return Window(self.source, member.data_offset, member.packed_size)

    def packed_chunks(self, member: Member) -> Iterable[bytes]:
        if member.packed_size <= CHUNK:
            return (self.source.read(member.data_offset, member.packed_size),)
        return read_chunks(self.source, member.data_offset, member.packed_size)

    def unpack(self, member: Member, packed: Iterable[bytes]) -> Iterator[bytes]:
        """Yield the content, never more than was declared, and check its size and CRC at the end."""
        size = crc = 0
        for chunk in packed if member.method == STORED else inflate(packed, member.name):
            size += len(chunk)
            if size > member.size:
                raise LimitExceeded(
                    f"the member unpacks to more than the {member.size:,} bytes that it declares",
                    "The archive is damaged or forged; ask for a new copy.",
                    path=member.name,
                )
            crc = crc32(chunk, crc)
            yield chunk
        if size != member.size or crc != member.crc:
            raise DamagedArchive("the content does not match the zip's own CRC and size", path=member.name)

    def chunks(self, name: str) -> Iterator[bytes]:
        member = self.files[name]
        return self.unpack(member, self.packed_chunks(member))

    def read(self, name: str) -> bytes:
        """For small files only: the caller checks the size against a limit first."""
        return b"".join(self.chunks(name))

    def open_in_place(self, name: str) -> Source:
        """Random access to a member. The CRC is not checked; `chunks` does that."""
        member = self.files[name]
        if member.method == STORED:
            return self.packed(member)
        return InflatedSource(self.packed(member), member.size, name)
