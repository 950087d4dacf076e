"""Options that several modules share. plugins/doc_fragments documents them."""

from __future__ import annotations

from typing import Any

from .._core.rules.rule import NFVOS

Spec = dict[str, dict[str, Any]]

STRINGS = {"type": "list", "elements": "str"}
PATHS = {"type": "list", "elements": "path"}

LIMITS: Spec = {"limits": {"type": "dict"}}
RULES: Spec = {
    "nfvo": {"type": "str", "default": "generic", "choices": list(NFVOS)},
    "ignore": STRINGS,
}
