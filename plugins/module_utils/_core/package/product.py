"""Which product a package is a release of, and which release. Both are the package's own claims."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from .kinds import KINDS

_FIELDS = ("id", "invariant_id", "provider", "name", "version", "software_version")
_LONGEST_VERSION = 200
_RUNS = re.compile(r"(\d{1,18})|([^\W\d_]+)")
# Ranks within a version. In rising order: 2.0-rc1, 2.0, 2.0-p1, 2.0.1.
_PREVIEW, _END, _WORD, _NUMBER = range(4)
_PREVIEWS = ("alpha", "beta", "dev", "pre", "rc", "snapshot")

VersionKey = list[tuple[int, int, str]]


class Product(NamedTuple):
    """The descriptor's word counts; the manifest fills in what that leaves out."""

    kind: str | None
    id: str | None
    invariant_id: str | None
    provider: str | None
    name: str | None
    version: str | None
    software_version: str | None

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> Product:
        kind = KINDS.get(facts.get("kind") or "")
        fields = {}
        if kind is not None:
            for written, value in (facts.get("metadata") or {}).items():
                name = kind.former_names.get(written.lower(), written.lower())
                fields[kind.descriptor_fields.get(name, name)] = value
        fields.setdefault("provider", fields.get("designer"))
        fields.setdefault("name", fields.get("vnf_snapshot_pkg_name"))
        fields.update((name, value) for name, value in (facts.get("descriptor") or {}).items() if value)
        return cls(facts.get("kind"), *(fields.get(name) or None for name in _FIELDS))

    def has_id_of(self, other: Product) -> bool:
        return self.id is not None and (self.kind, self.id) == (other.kind, other.id)

    def is_same_product(self, other: Product) -> bool:
        """By a shared id, by the id that never changes, or by provider and name."""
        if self.has_id_of(other):
            return True
        if self.kind != other.kind:
            return False
        if self.invariant_id and other.invariant_id:
            return self.invariant_id == other.invariant_id
        return self.name is not None and self._titled == other._titled

    @property
    def _titled(self) -> tuple[str, str]:
        return (self.provider or "").casefold(), (self.name or "").casefold()

    @property
    def release(self) -> str | None:
        """Both versions as people read them."""
        if self.software_version and self.version and self.software_version != self.version:
            return f"{self.software_version} (descriptor {self.version})"
        return self.software_version or self.version

    @property
    def rank(self) -> tuple[VersionKey, VersionKey]:
        """Sorts releases from old to new."""
        return _version_key(self.software_version or self.version), _version_key(self.version)


def _version_key(version: str | None) -> VersionKey:
    runs = _RUNS.findall((version or "")[:_LONGEST_VERSION].lower().removeprefix("v"))
    return [*(_part_key(*run) for run in runs), (_END, 0, "")]


def _part_key(digits: str, word: str) -> tuple[int, int, str]:
    if digits:
        return _NUMBER, int(digits), ""
    return _PREVIEW if word in _PREVIEWS else _WORD, 0, word
