"""The textual encoding of RFC 7468, read as editors and mail programs leave it."""

from __future__ import annotations

import base64
import re
from typing import NamedTuple

from ..errors import FormatError
from ..text import decode

_BOUNDARY = re.compile(r"-----(BEGIN|END) ([A-Z0-9 #.]{1,40})-----")
CMS_LABELS = ("CMS", "PKCS7", "PKCS #7 SIGNED DATA")


class Block(NamedTuple):
    label: str
    body: str

    def der(self) -> bytes:
        try:
            return base64.b64decode("".join(self.body.split()), validate=True)
        except ValueError as error:
            raise FormatError(f"the {self.label} block is not valid base64") from error


def looks_like_der(data: bytes) -> bool:
    """A SEQUENCE with a long or open length, or a short one that fits. Text may start with '0' too."""
    return len(data) > 2 and data[0] == 0x30 and (0x80 <= data[1] <= 0x88 or data[1] == len(data) - 2)


def blocks(data: bytes) -> list[Block]:
    text = decode(data).text
    found = []
    opened = None
    for boundary in _BOUNDARY.finditer(text):
        if boundary[1] == "END" and opened is not None and opened[2] == boundary[2]:
            found.append(Block(opened[2], text[opened.end() : boundary.start()]))
        opened = boundary if boundary[1] == "BEGIN" else None
    return found


def armor(label: str, der: bytes) -> bytes:
    body = base64.b64encode(der)
    lines = b"\n".join([body[start : start + 64] for start in range(0, len(body), 64)])
    return b"-----BEGIN %b-----\n%b\n-----END %b-----\n" % (label.encode(), lines, label.encode())
