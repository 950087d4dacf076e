"""One rule id with more than one clause, or more than one effect on a build."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .rule import DECLARED, Rule


def variant(rule: Rule, **changes: Any) -> Rule:
    """The same rule for some of its findings. The list of rules keeps showing the original."""
    declared = DECLARED[rule.id]
    changed = replace(rule, **changes)
    DECLARED[rule.id] = declared
    return changed
