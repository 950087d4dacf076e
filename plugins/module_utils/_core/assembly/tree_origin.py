"""The files of a package that is built: those of the tree, then TOSCA.meta and the manifest."""

from __future__ import annotations

from ..package.package import Package
from ..zip.deflate import Compression
from ..zip.writer import ZipWriter
from .draft import Draft
from .packing import Packer, survey_file


class TreeOrigin:
    """The digests become known while the files are packed."""

    def __init__(self, draft: Draft, planned: Package, packer: Packer, date: str) -> None:
        """`planned` is the draft with placeholder digests. `date` serves where nothing else fixes one."""
        self.package = planned
        self.survey = packer.survey
        self.date = date
        self._draft = draft
        self._packer = packer
        self._generated: dict[str, bytes] = {}

    def copy(self, name: str, writer: ZipWriter) -> None:
        if name in self._generated:
            self.add(name, self._generated[name], self._packer.compression, writer)
        else:
            self._packer.write(writer, name, self._draft.tree.files[name])

    def add(self, name: str, data: bytes, compression: Compression, writer: ZipWriter) -> None:
        self._packer.write_bytes(writer, name, data, compression)

    def complete(self) -> None:
        digests = self.survey.digests(self._draft.request.digest)
        for name, file in self._draft.tree.files.items():
            if name not in digests:  # a signature, which is packed later, or a file that signing drops
                survey_file(name, file, self.survey)
        self._generated = self._draft.render(digests.__getitem__, self.date)
        self.package = self._draft.package(self._generated)
