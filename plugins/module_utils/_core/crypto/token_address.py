"""Where a PKCS#11 key is: from the options, from an RFC 7512 URI, or from both.

A URI may hold the PIN, and one mistyped separator can move the PIN into any other part. So no message quotes a URI's text.
"""

from __future__ import annotations

import re
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from ..errors import UsageError
from ..streams.source import read_small_file
from ..text import decode

# What a URI may say about the library, the slot and the token.
TOKEN_ATTRIBUTES = (
    "token",
    "manufacturer",
    "model",
    "serial",
    "slot-id",
    "slot-description",
    "slot-manufacturer",
    "library-manufacturer",
    "library-description",
    "library-version",
)
_KNOWN = (*TOKEN_ATTRIBUTES, "object", "id", "type", "pin-value", "pin-source", "module-path", "module-name")
_URI_FORM = "Write it like pkcs11:token=release;object=packages?module-path=/usr/lib/hsm.so, and percent-encode other signs."


class TokenOptions(NamedTuple):
    """The option `pkcs11`."""

    library: str | None
    token: str | None
    key_label: str | None
    key_id: str | None
    uri: str | None
    pin: str | None


class TokenAddress(NamedTuple):
    """All that is needed to find a key and to log in."""

    library: str
    token: dict[str, str]  # of TOKEN_ATTRIBUTES
    label: str | None
    key_id: bytes | None
    pin: str | None
    # For messages, such as "labelled 'release'".
    token_words: str
    key_words: str


def address_of(options: TokenOptions) -> TokenAddress:
    attributes = _parse_uri(options.uri) if options.uri else {}
    _merge(attributes, "id", "key_id", _parse_id(options.key_id) if options.key_id else None)
    for name, option in (("module-path", "library"), ("token", "token"), ("object", "key_label"), ("pin-value", "pin")):
        value = getattr(options, option)
        _merge(attributes, name, option, None if value is None else value.encode())
    key_id = attributes.pop("id", None)
    try:
        texts = {name: value.decode() for name, value in attributes.items()}
    except UnicodeDecodeError:
        raise UsageError("a value in pkcs11.uri is not UTF-8", _URI_FORM) from None
    if not texts.get("module-path"):
        raise UsageError("no PKCS#11 library is named", "Set pkcs11.library, or module-path in pkcs11.uri.")
    if texts.get("type", "private") != "private":
        raise UsageError("pkcs11.uri names something other than a private key", "Write type=private, or leave the type out.")
    token_words, key_words = _words(options)
    return TokenAddress(
        library=texts["module-path"],
        token={name: texts[name] for name in TOKEN_ATTRIBUTES if name in texts},
        label=texts.get("object"),
        key_id=key_id,
        pin=_pin(texts),
        token_words=token_words,
        key_words=key_words,
    )


def _words(options: TokenOptions) -> tuple[str, str]:
    if options.uri:
        return "that pkcs11.uri names", "that pkcs11.uri names"
    label = f"labelled {options.key_label!r}" if options.key_label is not None else ""
    key_id = f"with the id {options.key_id}" if options.key_id else ""
    return f"labelled {options.token!r}", f"{label} {key_id}".strip()


def _merge(attributes: dict[str, bytes], name: str, option: str, value: bytes | None) -> None:
    if value is not None and attributes.setdefault(name, value) != value:
        raise UsageError(f"pkcs11.{option} differs from {name} in pkcs11.uri", "Give only one of them.")


def _parse_id(text: str) -> bytes:
    try:
        return bytes.fromhex(text.lower().removeprefix("0x").replace(":", ""))
    except ValueError:
        raise UsageError("pkcs11.key_id is not hexadecimal with two digits for each byte", 'Put it in quotes, like "01".') from None


def _parse_uri(uri: str) -> dict[str, bytes]:
    scheme, _colon, rest = uri.strip().partition(":")
    if scheme.lower() != "pkcs11":
        raise UsageError("pkcs11.uri does not start with pkcs11:", _URI_FORM)
    path, _mark, query = rest.partition("?")
    attributes: dict[str, bytes] = {}
    for number, part in enumerate(filter(None, [*path.split(";"), *query.split("&")]), 1):
        name, equals, encoded = part.partition("=")
        name, value = name.strip().lower(), unquote_to_bytes(encoded)
        # Ignoring an attribute could select another key than the one that was meant.
        if not equals or name not in _KNOWN or name in attributes:
            raise UsageError(f"attribute {number} of pkcs11.uri is unknown, repeated or has no value", _URI_FORM)
        if re.search(r"%(?![0-9A-Fa-f]{2})", encoded) or b"pin-value" in value.lower():
            raise UsageError(f"attribute {number} of pkcs11.uri has a stray % or runs into the next one", _URI_FORM)
        attributes[name] = value
    return attributes


def _pin(texts: dict[str, str]) -> str | None:
    if "pin-source" not in texts:
        return texts.get("pin-value")
    if "pin-value" in texts:
        raise UsageError("both a PIN and a pin-source are given", "Give only one of them.")
    path = re.sub(r"^file:(//(localhost)?(?=/))?", "", texts["pin-source"])
    try:
        return decode(read_small_file(path)).text.rstrip("\r\n")
    except (OSError, ValueError, UsageError):
        raise UsageError("the pin-source of pkcs11.uri is no readable file", "Name a file on the managed host.") from None
