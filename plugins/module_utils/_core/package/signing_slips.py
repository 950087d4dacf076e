"""The usual slips in signing a wrapper with openssl, told apart from tampering. The signature is refused all the same."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from ..streams.digests import new_hash

REMEDY = "Have it signed again, with csar_sign or with: openssl cms -sign -binary -outform PEM"
TEXT_MODE = "it was made in text mode, over an altered copy of the package (openssl cms needs -binary)"

_RSA_SIZES = (128, 256, 384, 512, 768, 1024)
_LINE = re.compile(rb"[^\n]{0,1022}\n|[^\n]{1023}")  # as openssl's buffer of 1024 bytes takes them
_MOST_LINES = 1_000_000  # this only words a refusal, so it may not cost much


def wrong_form(start: bytes, size: int) -> str | None:
    """What a file is that should be CMS, by its first bytes."""
    if re.match(rb"\s*(?:MIME-Version|Content-Type):", start, re.IGNORECASE):
        return "it is an S/MIME message, not a bare CMS signature (openssl cms needs -outform PEM)"
    if b"-----BEGIN PGP" in start:
        return "it is an OpenPGP signature, not CMS"
    if size == len(start) and any(map(_is_bare_signature, _decodings(start))):
        return "it looks like a bare signature, as openssl dgst -sign makes it, not CMS (use openssl cms -sign)"
    return None


def _decodings(data: bytes) -> Iterator[bytes]:
    yield data
    with suppress(ValueError):
        yield base64.b64decode(b"".join(data.split()), validate=True)


def _is_bare_signature(data: bytes) -> bool:
    is_ecdsa = 60 < len(data) < 140 and bool(re.match(rb"\x30\x81?[\x3c-\x8b]\x02", data))
    return is_ecdsa or (len(data) in _RSA_SIZES and not data.isascii())


def text_mode_digests(chunks: Iterable[bytes], algorithm: str) -> list[bytes]:
    """What openssl signs without -binary: lines that end in CRLF. Some versions also cut each line at a NUL."""
    whole, cut = new_hash(algorithm), new_hash(algorithm)
    has_stopped = False
    for line in islice(_lines(chunks), _MOST_LINES):
        whole.update(_canonical(line))
        has_stopped = has_stopped or line.startswith(b"\0")
        if not has_stopped:
            cut.update(_canonical(line.partition(b"\0")[0]))
    return [whole.digest(), cut.digest()]


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        data, position = rest + chunk, 0
        while match := _LINE.match(data, position):
            yield match[0]
            position = match.end()
        rest = data[position:]
    if rest:
        yield rest


def _canonical(line: bytes) -> bytes:
    return line.rstrip(b"\r\n") + (b"\r\n" if line.endswith(b"\n") else b"")
