"""Reads a package's signature and certificate files, within the limits on their total size."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from ..crypto.unsupported import UnsupportedAlgorithm
from ..dependencies import CMS_LIBRARIES, require
from ..errors import DamagedArchive, FormatError, LimitExceeded
from ..streams.limits import LARGE_SIGNATURE, Limits
from .contents import Contents

if TYPE_CHECKING:  # cryptography is slow to load, and an unsigned package does without it
    from ..crypto.certificates import Certificate
    from ..crypto.signed_data import SignedData

Unreadable = (FormatError, DamagedArchive)
_SIGNED_DATA = bytes.fromhex("06092a864886f70d010702")
_PEM_STARTS = (b"-----BEGIN CMS", b"-----BEGIN PKCS7", b"-----BEGIN PKCS #7")


@cache
def _signature_parser() -> Callable[[bytes, Limits], SignedData]:
    require(*CMS_LIBRARIES)
    from ..crypto.signed_data import parse_signature

    return parse_signature


def first_bytes(contents: Contents, name: str) -> bytes:
    with suppress(DamagedArchive):
        return next(iter(contents.container.chunks(name)), b"")[:4096]
    return b""


class SignatureFiles:
    """What has been read of them so far. No certificate file is parsed twice, nor a signature that was peeked at."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._size = self._large_size = 0
        self._peeked: dict[str, SignedData | FormatError | DamagedArchive] = {}
        self._certificates: dict[tuple[Contents, str], list[Certificate] | FormatError | DamagedArchive] = {}

    def spend(self, contents: Contents, names: Iterable[str]) -> None:
        sizes = [contents.files[name].size for name in names if name in contents.files and name not in self._peeked]
        self._size += sum(sizes)
        self._large_size += sum(size for size in sizes if size > LARGE_SIGNATURE)
        self._limits.check("signatures_size", self._size)
        self._limits.check("large_signatures_size", self._large_size)

    def parse(self, name: str, data: bytes) -> SignedData:
        try:
            return _signature_parser()(data, self._limits)
        except LimitExceeded as error:
            error.path = name
            raise

    def artifact_signature(self, contents: Contents, name: str) -> SignedData:
        found = self._peeked.get(name) or self.parse(name, contents.read(name, "signature_size"))
        if isinstance(found, Unreadable):
            raise found
        return found

    def peek(self, contents: Contents, name: str) -> SignedData | FormatError | DamagedArchive:
        """An artifact's signature or why it cannot be read, for when names alone do not say what a file is."""
        if name not in self._peeked:
            self.spend(contents, [name])
            try:
                self._peeked[name] = self.artifact_signature(contents, name)
            except Unreadable as error:
                self._peeked[name] = error.with_traceback(None)
        return self._peeked[name]

    def holds_signature(self, contents: Contents, name: str) -> bool:
        start = first_bytes(contents, name) if contents.files[name].size <= self._limits.signature_size else b""
        if _SIGNED_DATA not in start[:24] and not any(label in start for label in _PEM_STARTS):
            return False
        found = self.peek(contents, name)
        return isinstance(found, UnsupportedAlgorithm) or not isinstance(found, Unreadable)

    def certificates(self, contents: Contents, name: str) -> list[Certificate] | FormatError | DamagedArchive:
        if (contents, name) not in self._certificates:
            require(*CMS_LIBRARIES)
            from ..crypto.certificates import load_certificates

            self.spend(contents, [name])
            try:
                self._certificates[contents, name] = load_certificates(contents.read(name, "signature_size"), name, self._limits)
            except Unreadable as error:
                self._certificates[contents, name] = error.with_traceback(None)
        return self._certificates[contents, name]
