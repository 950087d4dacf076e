"""The records of a zip file (APPNOTE 6.3), shared by the reader and the writer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from struct import Struct

from ..streams.crc import crc32

LOCAL = Struct("<4sHHHHHIIIHH")
CENTRAL = Struct("<4sHHHHHHIIIHHHHHII")
END = Struct("<4sHHHHIIH")
END64 = Struct("<4sQHHIIQQQQ")
LOCATOR64 = Struct("<4sIQI")
EXTRA = Struct("<HH")

LOCAL_MAGIC = b"PK\x03\x04"
CENTRAL_MAGIC = b"PK\x01\x02"
END_MAGIC = b"PK\x05\x06"
END64_MAGIC = b"PK\x06\x06"
LOCATOR64_MAGIC = b"PK\x06\x07"
DESCRIPTOR_MAGIC = b"PK\x07\x08"

ZIP64_EXTRA = 0x0001
LIBARCHIVE_EXTRA = 0x6C78
UNICODE_PATH_EXTRA = 0x7075
ASI_UNIX_EXTRA = 0x756E

STORED = 0
DEFLATED = 8

ENCRYPTED = 0x2041  # traditional, strong, and masked headers
DEFLATE_OPTIONS = 0x0006  # a hint at the effort spent; all set means "super fast"
HAS_DESCRIPTOR = 0x0008
PATCHED = 0x0020
UTF8_NAME = 0x0800

DOS_VOLUME_LABEL = 0x08
DOS_DIRECTORY = 0x10

FULL16 = 0xFFFF
FULL32 = 0xFFFFFFFF


class Member:
    """One entry. A class with slots, as an archive may have half a million."""

    __slots__ = ("crc", "data_offset", "executable", "flags", "is_directory", "method", "name", "offset", "packed_size", "size")

    def __init__(
        self,
        name: str,
        *,
        size: int = 0,
        packed_size: int = 0,
        crc: int = 0,
        method: int = STORED,
        flags: int = 0,
        executable: bool = False,
        is_directory: bool = False,
        offset: int = 0,
    ) -> None:
        self.name = name
        self.size = size
        self.packed_size = packed_size
        self.crc = crc
        self.method = method
        self.flags = flags
        self.executable = executable
        self.is_directory = is_directory
        self.offset = offset
        self.data_offset = 0

    def summing(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Take the CRC from the content as it passes."""
        for chunk in chunks:
            self.crc = crc32(chunk, self.crc)
            yield chunk

    @property
    def compression_flags(self) -> int:
        return self.flags & DEFLATE_OPTIONS
