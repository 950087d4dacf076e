"""Text as editors save it, and a stranger's text made safe to show."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple

UTF8 = "UTF-8"
LEGACY = "Windows-1252"

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32LE"),
    (codecs.BOM_UTF32_BE, "UTF-32BE"),
    (codecs.BOM_UTF8, UTF8),
    (codecs.BOM_UTF16_LE, "UTF-16LE"),
    (codecs.BOM_UTF16_BE, "UTF-16BE"),
)
# What some reader takes for a line end or a terminal takes for a command, and what UTF-8 cannot encode.
_CONTROLS = "\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff"
CONTROL_CHARACTER = re.compile(f"[{_CONTROLS}]")
_MISLEADING = re.compile(f"[{_CONTROLS}\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


class Decoded(NamedTuple):
    """A file's text, and how it was encoded."""

    text: str
    encoding: str
    has_mark: bool

    @property
    def oddity(self) -> str | None:
        """How the file departs from plain UTF-8, if it does."""
        if self.encoding == LEGACY:
            return f"is not UTF-8; it was read as {LEGACY}, so letters outside ASCII may be wrong"
        if self.encoding != UTF8:
            return f"is {self.encoding}, not UTF-8"
        return "starts with a byte-order mark" if self.has_mark else None


def detect_encoding(data: bytes) -> tuple[str, int]:
    """Return the encoding that the first bytes point to, and the length of the byte-order mark."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, len(mark)
    if len(data) >= 4:
        if data[0] and data[2] and not data[1] and not data[3]:
            return "UTF-16LE", 0
        if data[1] and data[3] and not data[0] and not data[2]:
            return "UTF-16BE", 0
    return UTF8, 0


def decode(data: bytes) -> Decoded:
    encoding, mark_length = detect_encoding(data)
    body = data[mark_length:]
    if encoding != UTF8:
        return Decoded(body.decode(encoding, "replace"), encoding, mark_length > 0)
    try:
        return Decoded(body.decode(UTF8), UTF8, mark_length > 0)
    except UnicodeDecodeError:
        return Decoded(body.decode(LEGACY, "replace"), LEGACY, mark_length > 0)


def split_lines(text: str) -> list[str]:
    """Split at LF, CRLF and CR only; `str.splitlines` would also cut inside a value."""
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def count_line_ends(data: bytes) -> int:
    """As `split_lines` would find them, without decoding."""
    encoding = detect_encoding(data)[0]
    line_feeds, returns = data.count(b"\n"), data.count(b"\r")
    return line_feeds + returns - (returns and data.count("\r\n".encode(encoding)))


def unquote(value: str) -> str:
    if len(value) >= 2 and value[0] == value[-1] and value[0] in "'\"" and value[0] not in value[1:-1]:
        return value[1:-1]
    return value


def printable(text: str, longest: int = 2000) -> str:
    """Escape what could move a cursor, add a line or reverse the reading order, and cut what is too long."""
    escaped = _MISLEADING.sub(lambda match: ascii(match.group())[1:-1], text[:longest])
    return escaped if len(text) <= longest else escaped + "..."
