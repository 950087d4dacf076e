"""Prints a result whose lists are too long for Ansible's own way, which copies each value twice and holds the whole text."""

from __future__ import annotations

import io
import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Any

_LONG = 1000
# Rows of these come from a package, which is public, so Ansible need not search them for the task's secrets.
_ROW_LISTS = ("signatures", "files")
_HOLDERS = ("verification", "facts", "packages")


def print_result(finish: Callable[..., None], result: dict[str, Any]) -> None:
    """`finish` is `exit_json` or `fail_json`. It gets a marker for each long list, and the rows take its place in what it prints."""
    long_lists: dict[str, list[Any]] = {}
    marked = _marked(result, long_lists)
    if not long_lists:
        finish(**result)
        return
    printed = io.StringIO()
    try:
        with redirect_stdout(printed):
            finish(**marked)
    finally:
        for number, part in enumerate(re.split(rf'\{{"({"|".join(long_lists)})": ?null\}}', printed.getvalue())):
            if number % 2:
                _print_rows(long_lists[part])
            else:
                sys.stdout.write(part)


def _marked(holder: Any, long_lists: dict[str, list[Any]]) -> Any:
    if isinstance(holder, list):
        return [_marked(item, long_lists) for item in holder]
    marked = dict(holder)
    for key, value in holder.items():
        if key in _HOLDERS:
            marked[key] = _marked(value, long_lists)
        elif key in _ROW_LISTS and isinstance(value, list) and len(value) > _LONG:
            marker = os.urandom(16).hex()  # a key, as Ansible masks secrets in values
            long_lists[marker], marked[key] = value, {marker: None}
    return marked


def _print_rows(rows: list[Any]) -> None:
    for start in range(0, len(rows), _LONG):
        sys.stdout.write(("," if start else "[") + json.dumps(rows[start : start + _LONG], separators=(",", ":"))[1:-1])
    sys.stdout.write("]")
