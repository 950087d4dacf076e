"""Hands each part of the core the options that it has fields for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

Options = TypeVar("Options", bound=tuple[Any, ...])


def grouped(values: Mapping[str, Any], group: type[Options]) -> Options:
    return group(*(values[name] for name in group._fields))  # type: ignore[attr-defined]
