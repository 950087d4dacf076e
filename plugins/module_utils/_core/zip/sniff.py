"""Says what a file is when it is no zip."""

from __future__ import annotations

from ..errors import ArchiveError, DamagedArchive, NotAPackage
from ..streams.source import Source
from ..text import decode
from .zipformat import LOCAL_MAGIC

_REPACK = "A package is a zip file; unpack this one and build the package from its content."
_DOWNLOAD = "A download probably failed or was sent to a login page; fetch the package again."
_MAGIC = (
    (0, b"\x1f\x8b", "a gzip file, probably a tarball", _REPACK),
    (257, b"ustar", "a tarball", _REPACK),
    (0, b"BZh", "a bzip2 file, probably a tarball", _REPACK),
    (0, b"\xfd7zXZ", "an xz file, probably a tarball", _REPACK),
    (0, b"\x28\xb5\x2f\xfd", "a zstd file, probably a tarball", _REPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", _REPACK),
    (0, b"Rar!", "a RAR archive", _REPACK),
    (0, b"QFI\xfb", "a qcow2 disk image", "Name the package, not the image."),
    (0, b"version https://git-lfs", "a Git LFS pointer", "Run git lfs pull to get the package itself."),
)


def explain_non_zip(source: Source) -> ArchiveError:
    head = source.read(0, min(source.size, 1024))
    if not head:
        return NotAPackage("the file is empty", _DOWNLOAD)
    if head.startswith(LOCAL_MAGIC):
        return DamagedArchive("the zip file has no directory at its end", "It is cut short; fetch it again.")
    for offset, magic, what, hint in _MAGIC:
        if head.startswith(magic, offset):
            return NotAPackage(f"this is {what}, not a zip file", hint)
    text = decode(head).text.lstrip().lower()
    if text.startswith("<"):
        what = "an HTML page" if "html" in text or "<body" in text else "an XML document"
        return NotAPackage(f"this is {what}, not a zip file", _DOWNLOAD)
    if text.startswith(("{", "[")):
        return NotAPackage("this is a JSON document, not a zip file", _DOWNLOAD)
    return NotAPackage("this is not a zip file", "Name a CSAR, a signed wrapper or a snapshot package.")
