"""The report for programs."""

from __future__ import annotations

import json
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

from .model import Judged, overall, totals

_FORMAT = 1
# A package's own key, by its indentation. No text can hold this, as JSON escapes line ends.
_FILES = '\n   "files": '


def render(title: str, packages: list[Judged]) -> bytes:
    """The json module indents in pure Python, so the files, which may be a million rows, are written apart."""
    without_files = [{**package, "files": []} for package in packages]
    report = {
        "format": _FORMAT,
        "title": title,
        "verdict": overall(packages),
        "totals": totals(packages),
        "packages": without_files,
    }
    start, *rests = json.dumps(report, indent=1).split(_FILES + "[]")
    pieces = (_FILES + _files(package["files"]) + rest for package, rest in zip(packages, rests))
    return "".join([start, *pieces, "\n"]).encode()


def _files(files: list[dict[str, Any]]) -> str:
    rows = [
        f'\n    {{\n     "path": {quoted(file["path"])},\n     "size": {file["size"]},'
        f'\n     "hash": {"null" if file["hash"] is None else quoted(file["hash"])}\n    }}'
        for file in files
    ]
    return f"[{','.join(rows)}\n   ]" if rows else "[]"
