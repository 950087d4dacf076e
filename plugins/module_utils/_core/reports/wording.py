"""Sizes, counts and resources in words, the same in a terminal and on a page."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..package.catalogue import DESCRIPTOR_NAMES

Row = Mapping[str, Any]

OPEN = "?"  # what the descriptor leaves open
_DECIMAL = [(1000**power, f"{prefix}B") for power, prefix in enumerate("kMGT", 1)]
_BINARY = [(1024**power, f"{prefix}iB") for power, prefix in enumerate("KMGT", 1)]
_DIGEST = re.compile(r"\b([0-9a-f]{8})[0-9a-f]{32,}\b")
_COMMON_NAME = re.compile(r"(?:^|(?<!\\),)CN=((?:[^,\\]|\\.)+)")


def size(amount: int | None) -> str:
    """In the unit that the descriptor most likely used: 512 MB, but 4 GiB."""
    if amount is None:
        return OPEN
    decimal = [(factor, unit) for factor, unit in _DECIMAL if factor <= amount]
    binary = [(factor, unit) for factor, unit in _BINARY if factor <= amount]
    if not decimal:
        return f"{amount} B"
    is_binary = binary and amount % 1_000_000 != 0 and amount % min(binary[-1][0], 1 << 20) == 0
    factor, unit = (binary if is_binary else decimal)[-1]
    is_exact = amount * 1000 % factor == 0 and amount % 1000 == 0
    return f"{amount / factor:.{3 if is_exact else 2}f}".rstrip("0").rstrip(".") + f" {unit}"


def number(amount: float | None) -> str:
    return OPEN if amount is None else f"{amount:,.3f}".rstrip("0").rstrip(".")


def counted(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def instances(vdu: Row) -> str:
    least, most = number(vdu["min_instances"]), number(vdu["max_instances"])
    return least if least == most else f"{least} to {most}"


def some(names: Sequence[str], most: int) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def without_long_digests(text: str) -> str:
    """Where a finding has one line, two whole digests would fill it."""
    return _DIGEST.sub(r"\1...", text)


def signature_state(signature: Row) -> str:
    return "trusted" if signature["trusted"] else "not trusted" if signature["verified"] else "invalid"


def stamp_words(stamp: Row) -> str:
    """Unless it is trusted, its time is a claim."""
    if not stamp["time"]:
        return "unreadable, and not relied on"
    authority = f" by {stamp['authority']['subject']}" if stamp["authority"] else ""
    if stamp["trusted"]:
        return f"{stamp['time']}{authority}; trusted, so the signer was judged as of then"
    return f"claims {stamp['time']}{authority}; {'' if stamp['verified'] else 'invalid, and '}not relied on"


def common_name(subject: str) -> str:
    """For an index, where a whole subject would not fit."""
    match = _COMMON_NAME.search(subject)
    return re.sub(r"\\(.)", r"\1", match[1]) if match else subject


def flavour_total(vdus: Sequence[Row], field: str) -> str:
    """From the fewest instances to the most. Open if any part of either sum is."""
    show = number if field == "vcpus" else size
    sums = []
    for bound in ("min_instances", "max_instances"):
        known = all(vdu[field] is not None and vdu[bound] is not None for vdu in vdus)
        sums.append(show(sum(vdu[field] * vdu[bound] for vdu in vdus)) if known else OPEN)
    return sums[0] if sums[0] == sums[1] else " to ".join(sums)


def chart_words(chart: Row) -> str:
    application = chart["app_version"] and f"(application {chart['app_version']})"
    return " ".join(filter(None, (chart["name"] or chart["path"], chart["version"], application)))


def image_place(image: Row) -> str:
    if image["path"]:
        return f"{image['path']}, {size(image['size'])}"
    return f"not in the package: {image['reference']}" if image["reference"] else "not in the package"


def required_words(required: Row) -> str:
    return f"{DESCRIPTOR_NAMES.get(required['kind'], 'descriptor')} {required['id'] or OPEN}"
