"""What Helm demands of Chart.yaml, requirements.yaml and the lock files when it loads a chart."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from ..errors import FormatError
from ..streams.limits import Allowance
from .helm_yaml import MapOf, fit, read_document

_DEPENDENCY = {
    **dict.fromkeys(("name", "version", "repository", "condition", "alias"), str),
    "tags": [str],
    "enabled": bool,
    "import-values": [None],
}
_METADATA = {
    **dict.fromkeys(("apiversion", "name", "version", "appversion", "kubeversion", "type"), str),
    **dict.fromkeys(("description", "home", "icon", "condition", "tags"), str),
    "sources": [str],
    "keywords": [str],
    "maintainers": [dict.fromkeys(("name", "email", "url"), str)],
    "deprecated": bool,
    "annotations": MapOf(str),
    "dependencies": [_DEPENDENCY],
}
_LOCK = {"generated": None, "digest": str, "dependencies": [_DEPENDENCY]}

_LABELS = r"[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*"
_VERSION = re.compile(rf"v?([0-9]+(?:\.[0-9]+){{0,2}})(?:-({_LABELS}))?(?:\+{_LABELS})?")
_ALIAS = re.compile(r"[A-Za-z0-9_-]+")
_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d?):(\d\d):(\d\d)(?:[.,]\d+)?(?:Z|[-+]\d\d:\d\d)", re.ASCII)
_LONGEST_VALUE = 256


class Field(NamedTuple):
    """One field of a chart's metadata, cut to a length that is safe to keep, and why Helm refuses it."""

    text: str | None
    fault: str | None


def read_metadata(data: bytes, allowance: Allowance) -> dict[str, Field]:
    """By the field's name in lower case. Faults are kept, not raised, as requirements.yaml may replace a field."""
    fields = {}
    for name, value in (fit(read_document(data, allowance), _METADATA) or {}).items():
        fault = _CHECKS[name](value) if name in _CHECKS else None
        text = _cleaned(value[:_LONGEST_VALUE]) if isinstance(value, str) else None
        fields[name] = Field(text, fault)
    return fields


def metadata_faults(fields: Mapping[str, Field]) -> Iterator[str]:
    for required in ("name", "version"):
        if required not in fields or not fields[required].text:
            yield f"the chart has no {required}"
    yield from (field.fault for field in fields.values() if field.fault)


def check_lock(data: bytes, allowance: Allowance) -> None:
    generated = (fit(read_document(data, allowance), _LOCK) or {}).get("generated")
    if generated is not None and not _is_time(generated):
        raise FormatError("generated must be a time such as 2026-01-31T12:00:00Z")


def _is_time(value: Any) -> bool:
    match = _TIME.fullmatch(value) if isinstance(value, str) else None
    if match is None:
        return False
    year, month, day, hour, minute, second = map(int, match.groups())
    try:
        datetime(year or 400, month, day, hour, minute, second)
    except ValueError:
        return False
    return True


def _cleaned(text: str) -> str:
    return "".join(" " if each.isspace() else each for each in text if each.isspace() or each.isprintable())


def _shown(text: str) -> str:
    return repr(text[:80])


def _name_fault(name: str) -> str | None:
    is_path = name in (".", "..") or ("/" in name and name != "/")
    return f"the name {_shown(name)} is a path" if is_path else None


def _version_fault(version: str) -> str | None:
    match = _VERSION.fullmatch(version) if len(version) <= _LONGEST_VALUE else None
    if match is not None:
        fits = all(int(number) < 1 << 64 for number in match[1].split("."))
        has_padded_number = any(re.fullmatch("0[0-9]+", label) for label in (match[2] or "").split("."))
        if fits and not has_padded_number:
            return None
    return f"the version {_shown(version)} is not a semantic version such as 1.2.3" if version else None


def _type_fault(kind: str) -> str | None:
    return None if kind in ("", "application", "library") else f"the type {_shown(kind)} is neither application nor library"


def _maintainers_fault(maintainers: list[Any]) -> str | None:
    return "maintainers has an empty item" if None in maintainers else None


def _dependencies_fault(dependencies: list[Any]) -> str | None:
    taken = set()
    for dependency in dependencies:
        if dependency is None:
            return "dependencies has an empty item"
        alias = dependency.get("alias")
        if alias and not _ALIAS.fullmatch(alias):
            return f"the alias {_shown(alias)} may hold only letters, digits, - and _"
        name = alias or dependency.get("name", "")
        if name in taken:
            return f"two dependencies have the name or alias {_shown(name)}"
        taken.add(name)
    return None


_CHECKS: dict[str, Any] = {
    "name": _name_fault,
    "version": _version_fault,
    "type": _type_fault,
    "maintainers": _maintainers_fault,
    "dependencies": _dependencies_fault,
}
