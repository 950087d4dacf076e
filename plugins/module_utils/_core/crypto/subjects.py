"""Whether an entry of `allowed_signers` names a certificate."""

from __future__ import annotations

import re

from .certificates import Certificate

_FINGERPRINT_DECORATION = re.compile(r"^sha-?256( fingerprint)?[:=]|[: ]")
_PART = re.compile(r'([^=,]*)=(?: *"((?:\\.|[^"\\])*)" *(?=,|\Z)| *((?:\\.|[^,\\])*))(?:,|\Z)', re.DOTALL)
_ESCAPE_OR_END = re.compile(rb"\\([0-9A-Fa-f]{2})|\\(.)|(?<! ) +\Z|(\+)", re.DOTALL)
_NEXT_VALUE = b"\xff"  # a bare + joins the values of one name part; no text holds this byte
# Attributes that openssl calls by name, and RFC 4514 by number.
_NUMBERS = {
    "SN": "2.5.4.4",
    "SERIALNUMBER": "2.5.4.5",
    "TITLE": "2.5.4.12",
    "DESCRIPTION": "2.5.4.13",
    "BUSINESSCATEGORY": "2.5.4.15",
    "POSTALCODE": "2.5.4.17",
    "GN": "2.5.4.42",
    "INITIALS": "2.5.4.43",
    "DNQUALIFIER": "2.5.4.46",
    "PSEUDONYM": "2.5.4.65",
    "ORGANIZATIONIDENTIFIER": "2.5.4.97",
    "JURISDICTIONL": "1.3.6.1.4.1.311.60.2.1.1",
    "JURISDICTIONST": "1.3.6.1.4.1.311.60.2.1.2",
    "JURISDICTIONC": "1.3.6.1.4.1.311.60.2.1.3",
}


def designates(entry: str, signer: Certificate) -> bool:
    """A fingerprint, or the whole subject as RFC 4514 or `openssl x509 -subject` writes it."""
    entry = entry.lstrip().rstrip("\t\r\n")
    if _FINGERPRINT_DECORATION.sub("", entry.strip().lower()) == signer.fingerprint:
        return True
    wanted, actual = _parts(entry.removeprefix("subject=")), _parts(signer.subject)
    return bool(actual) and wanted in (actual, actual[::-1])


def _parts(name: str) -> list[tuple[str, bytes]]:
    """Empty unless the whole text is a name."""
    parts, position = [], 0
    while position < len(name):
        part = _PART.match(name, position)
        if part is None:
            return []
        attribute, is_quoted = part[1].strip().upper(), part[2] is not None
        value = _unescaped(part[2] if is_quoted else part[3], is_quoted=is_quoted)
        parts.append((_NUMBERS.get(attribute, attribute), value))
        position = part.end()
    return parts


def _unescaped(value: str, *, is_quoted: bool) -> bytes:
    """Only plain blanks at the end are dropped: with a no-break space, it is another name."""

    def meaning(found: re.Match[bytes]) -> bytes:
        digits, escaped, plus = found.groups()
        if digits or escaped:
            return bytes([int(digits, 16)]) if digits else escaped
        return found[0] if is_quoted else _NEXT_VALUE if plus else b""

    return _ESCAPE_OR_END.sub(meaning, value.encode(errors="replace"))
