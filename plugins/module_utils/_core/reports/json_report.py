"""The report for programs."""

from __future__ import annotations

import json

from .model import Judged, overall, totals

_FORMAT = 1


def render(title: str, packages: list[Judged]) -> bytes:
    report = {"format": _FORMAT, "title": title, "verdict": overall(packages), "totals": totals(packages), "packages": packages}
    return json.dumps(report, indent=1).encode() + b"\n"
