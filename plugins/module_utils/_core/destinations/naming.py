"""The placeholders in the name that a package is published under."""

from __future__ import annotations

import re

from ..errors import UsageError
from ..package.package import Package

PLACEHOLDERS = ("name", "version", "software_version", "provider")
# Other braces stay as they are written: a file may be named so.
_PLACEHOLDER = re.compile(r"\{(" + "|".join(PLACEHOLDERS) + r")\}")
_LONGEST = 60  # four of them fit into one file name


def has_placeholders(name: str | None) -> bool:
    return bool(_PLACEHOLDER.search(name or ""))


def fill_placeholders(name: str, package: Package) -> str:
    values = _values(package)

    def fill(match: re.Match[str]) -> str:
        value = values.get(match[1])
        safe = safe_part(value) if isinstance(value, str) else ""
        if not safe:
            raise UsageError(f"name holds {match[0]}, but the package states no such value", "Take it out of name.", path=package.file_name)
        return safe

    return _PLACEHOLDER.sub(fill, name)


def safe_part(value: str) -> str:
    """No folder, no hidden file, no option of a command, and nothing that a shell or a URL would need quoted."""
    cleaned = re.sub(r"\.{2,}", ".", re.sub(r"[^\w.+-]+", "_", value))
    return cleaned.lstrip("._-").encode()[:_LONGEST].decode(errors="ignore").rstrip("._")


def _values(package: Package) -> dict[str, object]:
    """The descriptor's, and where that has none the manifest's."""
    fields = package.kind.descriptor_fields if package.kind else {}
    values: dict[str, object] = {field: package.metadata.get(name) for name, field in fields.items()}
    if package.is_snapshot:
        values["name"] = package.metadata.get("vnf_snapshot_pkg_name")
    identity = package.descriptors.identity
    values.update((field, value) for field, value in (identity.fields if identity else {}).items() if value)
    return {**values, "provider": values.get("provider") or values.get("designer")}
