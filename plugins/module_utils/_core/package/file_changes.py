"""Which files differ between two packages. It goes by their bytes, never by the digests that they list."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..errors import DamagedArchive
from .opening import Delivery
from .package import Package
from .signature_files import SignatureFiles
from .signature_names import SignatureIndex
from .wrapper import CERTIFICATE_SUFFIXES

_SEAL_SUFFIXES = (*CERTIFICATE_SUFFIXES, ".der", ".cms", ".p7b", ".p7c", ".p7s")


class FileChanges(NamedTuple):
    """Sorted paths. A file that could not be read to its end is among `changed`, and in `damaged`."""

    added: list[str]
    removed: list[str]
    changed: list[str]
    damaged: list[str]


def compare_files(before: Delivery, after: Delivery) -> FileChanges:
    old, new = before.archive.files, after.archive.files
    # A file is left out only if each package that has it treats it as a seal.
    compared = _payload(before.package) | _payload(after.package)
    changed, damaged = [], []
    for name in new:  # in the archive's order, as a deflated wrapper is slow to read backwards
        if name in compared and name in old:
            try:
                if not _same_file(before, after, name):
                    changed.append(name)
            except DamagedArchive:
                changed.append(name)
                damaged.append(name)
    return FileChanges(sorted(compared - old.keys()), sorted(compared - new.keys()), sorted(changed), sorted(damaged))


def _payload(package: Package) -> set[str]:
    """All but the manifest, signatures and certificates. Calling a script a certificate does not make it one."""
    seals: set[str | None] = {package.certificate_place}
    for signature in SignatureIndex(package, SignatureFiles(package.limits)).signatures:
        seals.update((signature.path, signature.certificate))
    left_out = {name for name in seals if name and name.lower().endswith(_SEAL_SUFFIXES)}
    return {name for name in package.contents.files if name not in left_out and name != package.manifest_path}


def _same_file(before: Delivery, after: Delivery, name: str) -> bool:
    """A size or CRC that differs settles it. Equal ones prove nothing, as a CRC is easily forged."""
    old, new = before.archive.files[name], after.archive.files[name]
    if (old.size, old.crc) != (new.size, new.crc):
        return False
    return _same_bytes(before.archive.chunks(name), after.archive.chunks(name))


def _same_bytes(first: Iterable[bytes], second: Iterable[bytes]) -> bool:
    """The two streams are cut at different places."""
    others: Iterator[bytes] = filter(None, second)
    pending = b""
    for chunk in first:
        while chunk:
            pending = pending or next(others, b"")
            length = min(len(chunk), len(pending))
            if not length or chunk[:length] != pending[:length]:
                return False
            chunk, pending = chunk[length:], pending[length:]
    return not pending and next(others, None) is None
