"""The manifest's metadata for a build: from the option, else the descriptor, else the tree's own manifest."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timezone

from ..errors import UsageError
from ..formats import dates
from ..formats.descriptor import Value
from ..formats.manifest import why_unwritable
from ..package.kinds import VERSIONS_NAME, Kind
from ..package.package import Package
from ..rules.metadata import EDITION_CHANGED, INHERITED_DATE
from ..rules.rule import Problem
from ..text import unquote
from .editions import choose_editions
from .request import BuildRequest


def choose_metadata(
    kind: Kind,
    versions: Sequence[str] | None,
    given: Mapping[str, object],
    described: Mapping[str, Value | None],
    inherited: Mapping[str, str],
) -> dict[str, str]:
    """In the order of writing. The date is empty if nothing fixes it; another absent value is left for the rules to name."""
    values = {kind.former_names.get(name, name): unquote(value) for name, value in inherited.items() if value}
    values.update((name, _text(name, value)) for name, value in described.items() if value)
    values.update(kind.fixed_values)
    values[VERSIONS_NAME], edition = choose_editions(kind, versions, values.get(VERSIONS_NAME, ""))
    values = {name: value for name, value in values.items() if name in edition.names or name not in (*kind.names, VERSIONS_NAME)}
    values.update((name, _text(name, value)) for name, value in given.items() if value is not None)
    date = values.get(kind.date_name) or _source_date()
    values[kind.date_name] = dates.normalise(date) or date
    for name, value in values.items():
        cause = why_unwritable(value) if re.fullmatch(r"[\w. -]+", name) else "is not a name that a manifest can hold"
        if cause is not None:
            raise UsageError(f"the metadata {name!r} {cause}", "Give it as one line of text in the metadata option.")
    return {name: values[name] for name in (*edition.names, *values) if name in values}


def check_inherited(kind: Kind, request: BuildRequest, existing: Package, chosen: Mapping[str, str]) -> Iterator[Problem]:
    """Where the tree's own manifest decides, or is overruled, and no option says so."""
    given = {name for name, value in (request.metadata or {}).items() if value is not None}
    own = {kind.former_names.get(pair.name.lower(), pair.name.lower()): pair for pair in existing.manifest.metadata if pair.value}
    date, editions = own.get(kind.date_name), own.get(VERSIONS_NAME)
    if date is not None and kind.date_name not in given:
        message = f"the release is dated {chosen[kind.date_name]}, because the manifest in src says so"
        yield INHERITED_DATE(message, existing.manifest_path, date.line)
    written = chosen.get(VERSIONS_NAME)
    is_asked_for = request.spec_version or VERSIONS_NAME in given
    if editions is not None and written not in (None, unquote(editions.value)) and not is_asked_for:
        message = f"the manifest in src declares {editions.value}, but the package declares {written}"
        yield EDITION_CHANGED(message, existing.manifest_path, editions.line)


def _text(name: str, value: object) -> str:
    if isinstance(value, list):
        return ",".join(_text(name, item) for item in value)
    if isinstance(value, (bool, float)) or not isinstance(value, (str, int)):
        raise UsageError(
            f"metadata.{name} is the {type(value).__name__} {value!r}, not text", "Quote it: YAML reads an unquoted 1.10 as 1.1."
        )
    return str(value).strip()


def _source_date() -> str:
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "").strip()
    if epoch and not re.fullmatch("[0-9]{1,11}", epoch):
        raise UsageError(f"SOURCE_DATE_EPOCH is {epoch!r}", "Give whole seconds since 1970.")
    return epoch and datetime.fromtimestamp(int(epoch), timezone.utc).isoformat()


def current_date() -> str:
    return datetime.now(timezone.utc).isoformat(timespec="seconds")
