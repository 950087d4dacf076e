"""A result of csar_diff in words: what should worry a reader, and then the rest."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..package.product import Product
from ..text import printable
from . import wording
from .wording import Row

_LONGEST_LINE = 500
_MOST_NAMED = 5
_MOST_VALUES = 6
_THINGS = {"vdu": "VDU", "requirement": "required descriptor"}
_FIELDS = {
    "vcpus": "vCPUs",
    "min_instances": "fewest instances",
    "max_instances": "most instances",
    "app_version": "application",
}


def alerts(before: Product, after: Product, signers: tuple[list[Row], list[Row]], *, new_content: bool) -> list[dict[str, str]]:
    new_content = new_content and after.kind != "snapshot"  # all snapshots of a VNF have its id and version
    found = {"signer": _signer_alert(*signers)}
    if not before.is_same_product(after) and (before.name or after.name):
        found["product"] = f"These are different products: {_title(before)} and {_title(after)}"
    elif before.release and after.release and after.rank < before.rank:
        found["downgrade"] = f"The version goes down, from {before.release} to {after.release}"
    elif new_content and after.release is not None and before.release == after.release:
        found["same_version"] = f"The content changed, but the version is still {after.release}"
    if new_content and after.has_id_of(before):
        found["same_id"] = f"The content changed, but the descriptor's id is still {after.id}"
    return [{"kind": kind, "message": printable(message, _LONGEST_LINE)} for kind, message in found.items() if message]


def signers_differ(before: list[Row], after: list[Row]) -> bool:
    """By certificate, since anyone can take a name."""
    old, new = ({signer["fingerprint"] for signer in side} for side in (before, after))
    return old != new


def _signer_alert(before: list[Row], after: list[Row]) -> str | None:
    if not signers_differ(before, after):
        return None
    if not after:
        return f"The signer changed: the package is no longer signed, and the earlier one names {_names(before)}"
    if not before:
        return f"The signer changed: the earlier package is not signed, and this one names {_names(after)}"
    if _names(before) == _names(after):
        return f"The signer changed: the name is still {_names(after)}, but the certificate is another"
    return f"The signer changed from {_names(before)} to {_names(after)}"


def _names(signers: list[Row]) -> str:
    return " and ".join(dict.fromkeys(signer["subject"] or "an unknown signer" for signer in signers))


def _title(product: Product) -> str:
    return " ".join(filter(None, (product.provider, product.name))) or "one without a name"


def summary(changes: Mapping[str, Any]) -> list[str]:
    """A headline, the alerts, and then one line for each kind of difference."""
    lines = [headline(changes), *alert_lines(changes), *detail_lines(changes)]
    if changes["signer"]["after"] or changes["signer"]["before"]:
        known = not changes["signer"]["changed"] and changes["signer"]["after"]["fingerprint"]
        same = "Both name the same signer. " if known else ""
        lines.append(f"- {same}No signature was checked here; csar_verify does that.")
    return [printable(line, _LONGEST_LINE) for line in lines]


def headline(changes: Mapping[str, Any]) -> str:
    before, after = (_release(changes[side]) for side in ("before", "after"))
    return f"From {before} to {after}: {file_counts(changes)}"


def file_counts(changes: Mapping[str, Any]) -> str:
    counts = [(len(changes["files"][verb]), verb) for verb in ("changed", "added", "removed")]
    return ", ".join(f"{wording.counted(amount, 'file')} {verb}" for amount, verb in counts if amount) or "no file differs"


def _release(side: Row) -> str:
    product = Product(*map(side.get, Product._fields))
    return " ".join(filter(None, (product.name, product.release))) or str(side["path"])


def alert_lines(changes: Mapping[str, Any]) -> list[str]:
    raised = [f"! ATTENTION: {alert['message']}." for alert in changes["alerts"]]
    return raised + [f"! {problem}" for problem in changes["problems"]]


def detail_lines(changes: Mapping[str, Any]) -> Iterator[str]:
    resources = changes["deploys"]["changes"]
    yield from (f"- {resource_words(change)}" for change in resources[:_MOST_VALUES])
    if len(resources) > _MOST_VALUES:
        yield f"- and {len(resources) - _MOST_VALUES:,} more changes to resources"
    for key, suffix in (("files", ""), ("external_artifacts", " (external)")):
        for verb in ("changed", "added", "removed"):
            if changes[key][verb]:
                yield f"- {verb}{suffix}: {wording.some(changes[key][verb], _MOST_NAMED)}"
    for key, title in (("metadata", "metadata"), ("non_mano_artifact_sets", "non-MANO sets")):
        if changes[key]:
            yield f"- {title}: {wording.some(list(changes[key]), _MOST_VALUES)}"


def resource_title(change: Row) -> str:
    flavour = f" in flavour {change['flavour']}" if change["flavour"] else ""
    return f"{_THINGS.get(change['what'], change['what'])} {change['name'] or wording.OPEN}{flavour}"


def resource_details(change: Row, arrow: str = "->") -> str:
    """Before and after for what changed; the values alone for what came or went."""
    parts = []
    for field, values in change["fields"].items():
        before, after = (_value(field, values[side]) for side in ("before", "after"))
        if change["change"] == "changed" and before == after:  # rounding hid the difference
            before, after = (f"{values[side]} B" for side in ("before", "after"))
        shown = {"added": after, "removed": before}.get(change["change"], f"{before} {arrow} {after}")
        parts.append(f"{_FIELDS.get(field, field)} {shown}")
    return ", ".join(parts)


def resource_words(change: Row) -> str:
    if change["change"] == "changed":
        return f"{resource_title(change)}: {resource_details(change)}"
    return f"{resource_title(change)} was {change['change']}"


def _value(field: str, value: Any) -> str:
    if field in ("memory", "storage", "size"):
        return wording.size(value)
    return wording.OPEN if value is None else str(value)
