"""The two files of a snapshot package that say what it is: the record and the VNFD zip."""

from __future__ import annotations

from contextlib import suppress

from ..errors import ArchiveError, FormatError, LimitExceeded
from ..formats.descriptor import Identity
from ..formats.snapshot_record import SnapshotRecord, parse_record
from ..formats.tree import Budget
from ..streams.source import BytesSource
from ..text import decode
from ..zip.reader import ZipArchive
from .contents import Contents
from .kinds import VNF
from .package import Package

_MOST_ZIPS_TRIED = 3


class SnapshotParts:
    """A snapshot's record and VNFD, read as far as they can be."""

    def __init__(self, contents: Contents, record: str | None, vnfd: str | None) -> None:
        self.record_path = contents.file(record)
        self.vnfd_path = contents.file(vnfd)
        self.record = SnapshotRecord()
        self.record_oddity: str | None = None
        self.record_error: FormatError | None = None
        self.identity: Identity | None = None
        self.vnfd_problem: str | None = None
        if self.record_path is not None:
            self._read_record(contents, self.record_path)
        if self.vnfd_path is not None:
            self._read_vnfd(contents, self.vnfd_path)

    @classmethod
    def of(cls, package: Package) -> SnapshotParts:
        record, vnfd = (tag.value if tag else None for tag in (package.manifest.vnfsr, package.manifest.vnfd))
        return cls(package.contents, record, vnfd)

    @property
    def vnfd_id(self) -> str | None:
        described = self.identity.fields.get("id") if self.identity else None
        return described if isinstance(described, str) else self.record.vnfd_id

    def _read_record(self, contents: Contents, name: str) -> None:
        decoded = decode(contents.read(name, "descriptor_size"))
        self.record_oddity = decoded.oddity
        try:
            self.record = parse_record(decoded.text, Budget(contents.limits))
        except FormatError as error:
            self.record_error = error

    def _read_vnfd(self, contents: Contents, name: str) -> None:
        data = contents.read(name, "descriptor_size")
        try:
            vnfd = Package(Contents(ZipArchive(BytesSource(data), contents.limits), contents.limits), name)
            self.identity = vnfd.descriptors.identity
        except LimitExceeded:
            raise
        except ArchiveError as error:
            self.vnfd_problem = error.message
            return
        if vnfd.entry is None:
            self.vnfd_problem = "the zip holds neither a TOSCA.meta with entry definitions nor a single YAML file at its root"


def untagged_vnfd(contents: Contents) -> str | None:
    """A zip at the root that holds a VNFD. Any other zip is an artifact, and no limit on descriptors refuses it."""
    zips = [name for name in contents.root_files if name.lower().endswith(".zip")]
    for name in zips[:_MOST_ZIPS_TRIED]:
        with suppress(ArchiveError):
            identity = SnapshotParts(contents, None, name).identity
            if identity is not None and identity.kind == VNF.name:
                return name
    return None
