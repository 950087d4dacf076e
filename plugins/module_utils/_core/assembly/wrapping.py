"""The wrapper of security option 2, as it is written."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..errors import ArchiveError
from ..package.contents import Contents, NoFiles, Overlay
from ..package.package import Package
from ..package.wrapper import Wrapper
from ..zip.names import stem
from .signatory import Signatory


class Wrapping:
    """The names in a wrapper, and the files that go beside the CSAR."""

    def __init__(self, package: Package, signatory: Signatory, algorithm: str, previous: Package | None) -> None:
        base = stem(package.file_name)
        self.package = base + (".zip" if package.is_snapshot else ".csar")
        self.algorithm = algorithm
        self.signature: bytes | None = None  # once it is made
        self._signature_name = base + ".cms"
        self._certificate = {base + ".cert": signatory.certificate_file} if signatory.certificate_file else {}
        self._signer = signatory.signers[algorithm]
        self._previous = previous.wrapper if previous else None
        self._limits = package.limits

    def planned(self, file_name: str) -> Wrapper:
        """As the rules will see it. The CSAR and its signature are only names so far."""
        files = {self.package: b"", self._signature_name: b"", **self._certificate}
        contents = Contents(Overlay(NoFiles(), files), self._limits)
        return Wrapper(file_name, contents, self.package, self._signature_name, next(iter(self._certificate), None))

    def files_beside(self, digest: bytes) -> Iterator[tuple[str, bytes]]:
        self.signature = self._signer.sign(digest, self.signature or self._previous_signature())
        yield self._signature_name, self.signature
        yield from self._certificate.items()

    def _previous_signature(self) -> bytes | None:
        if self._previous is not None and self._previous.signature is not None:
            with suppress(ArchiveError):
                return self._previous.contents.read(self._previous.signature, "signature_size")
        return None
