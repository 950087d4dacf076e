"""RFC 3339 times, and the near misses that real manifests hold."""

from __future__ import annotations

import re
from datetime import datetime

from ..errors import UsageError

_LOOSE = re.compile(r"(\d{4})[-./](\d\d)[-./](\d\d)[Tt ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)? ?(?:([Zz])|([+-]\d\d)(?::?(\d\d))?)", re.ASCII)


def _moment(normal: str) -> datetime:
    seconds = "59" if normal[17:19] == "60" else normal[17:19]  # datetime has no leap second
    return datetime.fromisoformat(normal[:17] + seconds + ("+00:00" if normal.endswith("Z") else normal[-6:]))


def normalise(value: str) -> str | None:
    """The same time in RFC 3339; None if the value is no time or lacks its zone."""
    match = _LOOSE.fullmatch(value)
    if match is None:
        return None
    year, month, day, hour, minute, second, fraction, utc, zone_hours, zone_minutes = match.groups()
    if zone_minutes and zone_minutes > "59":  # datetime would carry them into the hours
        return None
    zone = "Z" if utc else f"{zone_hours}:{zone_minutes or '00'}"
    normal = f"{year}-{month}-{day}T{hour}:{minute}:{second or '00'}{fraction or ''}{zone}"
    try:
        _moment(normal)
    except ValueError:
        return None
    return normal


def is_rfc3339(value: str) -> bool:
    return normalise(value) == value.upper()


def parse_option(value: str, option: str) -> datetime:
    normal = normalise(value.strip())
    if normal is None or not "1900" < normal[:4] < "9999":
        raise UsageError(f"{option} is {value!r}", "Give an RFC 3339 time with its zone, such as 2026-01-31T12:00:00Z.")
    return _moment(normal)
