"""The textual encoding of RFC 7468, read as editors and mail programs leave it."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import FormatError
from ..text import decode

_BOUNDARY = re.compile(r"-----(BEGIN|END) ([A-Z0-9 #.]{1,40})-----")
# What is left of a block whose other end is lost, and the text that `openssl -text` prints ahead of one.
_REMAINS = re.compile(r"^[ \t]*-----(?:BEGIN|END)|-----[ \t\r]*\n[A-Za-z0-9+/]{64}|^MI[A-Za-z0-9+/]{62}", re.MULTILINE)
_DUMP = re.compile(r"^(?:Certificate Revocation List \(CRL\):|Certificate:\s+Data:)", re.MULTILINE)
CMS_LABELS = ("CMS", "PKCS7", "PKCS #7 SIGNED DATA")


class Block(NamedTuple):
    """What stands between a BEGIN line and its END line."""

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


def _pairs(text: str) -> Iterator[tuple[re.Match[str], re.Match[str]]]:
    opened = None
    for boundary in _BOUNDARY.finditer(text):
        if boundary[1] == "END" and opened is not None and opened[2] == boundary[2]:
            yield opened, boundary
        opened = boundary if boundary[1] == "BEGIN" else None


def blocks(data: bytes) -> list[Block]:
    text = decode(data).text
    return [Block(begin[2], text[begin.end() : end.start()]) for begin, end in _pairs(text)]


def around_blocks(data: bytes) -> list[str]:
    """The text before, between and after the whole blocks."""
    text = decode(data).text
    edges = [0, *(edge for begin, end in _pairs(text) for edge in (begin.start(), end.end())), len(text)]
    return [text[start:end] for start, end in zip(edges[::2], edges[1::2])]


def is_cut_short(data: bytes) -> bool:
    """Whether a block has lost its start or its end. A cut exactly between two blocks cannot be seen."""
    around = around_blocks(data)
    if any(map(_REMAINS.search, around)) or _DUMP.search(around[-1]):
        return True
    last_line = around[-1].rpartition("\n")[2]
    could_be_a_rule = len(around) == 1 and "\n" in around[-1] and not last_line.strip("-")  # as under a heading
    return bool(last_line) and "-----BEGIN".startswith(last_line) and not could_be_a_rule


def armor(label: str, der: bytes) -> bytes:
    body = base64.b64encode(der)
    lines = b"\n".join([body[start : start + 64] for start in range(0, len(body), 64)])
    return b"-----BEGIN %b-----\n%b\n-----END %b-----\n" % (label.encode(), lines, label.encode())
