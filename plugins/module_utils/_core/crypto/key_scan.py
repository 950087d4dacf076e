"""Recognises a private key that was packed by accident. Needs no library, since every build runs it."""

from __future__ import annotations

import re

# A line of base64 must follow soon, so that prose about keys does not count.
_PEM = re.compile(rb"-----BEGIN [A-Z0-9 ]{0,20}PRIVATE KEY(?: BLOCK)?-----(?:(?!-----).){0,200}?[A-Za-z0-9+/]{48}", re.DOTALL)
_DER = re.compile(
    rb"\x30(?:[\x20-\x7f]|\x80|\x81.|\x82..)(?:"
    rb"\x02\x01\x00\x02(?:\x81.|\x82..)\x00"  # PKCS#1
    rb"|\x02\x01[\x00\x01]\x30[\x05-\x20]\x06"  # PKCS#8
    rb"|\x02\x01\x01\x04[\x1c-\x42]"  # SEC 1
    rb"|\x30.\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x05\x0d"  # encrypted PKCS#8
    rb"|\x02\x01\x03\x30(?:\x80|\x82..)\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x01"  # PKCS#12
    rb")",
    re.DOTALL,
)


def holds_private_key(data: bytes) -> bool:
    if b"\x00" in data[:4] and not data.startswith(b"\x30"):
        data = data.replace(b"\x00", b"")  # UTF-16
    if b"PRIVATE KEY" in data and _PEM.search(data):
        return True
    return data.startswith(b"PuTTY-User-Key-File-") or bool(_DER.match(data))
