"""Lines and file names as SDC, a Java program, takes them apart."""

from __future__ import annotations

import io
from collections.abc import Iterator

_BLANKS = "".join(map(chr, range(0x21)))  # Java trims controls, and keeps the blanks outside ASCII


def trim(text: str) -> str:
    return text.strip(_BLANKS)


def numbered_lines(data: bytes, errors: str = "strict") -> Iterator[tuple[int, str]]:
    """Trimmed, and decoded as they are needed. A byte-order mark stays part of the first."""
    return enumerate(map(trim, io.TextIOWrapper(io.BytesIO(data), "utf-8", errors)), 1)


def split_extension(path: str) -> tuple[str, str]:
    """At the last dot of the base name, even if that is its first character."""
    before, dot, extension = path.rpartition(".")
    return (before, extension) if dot and "/" not in extension else (path, "")


def quoted(text: str) -> str:
    """A stranger's line, cut to fit a message."""
    return repr(text[:80])
