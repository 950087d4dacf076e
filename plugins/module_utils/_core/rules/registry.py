"""Every rule, for `ignore` and for docs/rules.md."""

from __future__ import annotations

from . import catalogue, judge, trust  # noqa: F401  (loading a file declares its rules)
from .consumers import consumers_of
from .rule import DECLARED, NFVOS, Rule


def all_rules() -> list[Rule]:
    for nfvo in NFVOS:
        list(consumers_of(nfvo))
    return [DECLARED[rule_id] for rule_id in sorted(DECLARED)]
