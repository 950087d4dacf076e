"""Every rule, for `ignore` and for docs/rules.md."""

from __future__ import annotations

from . import archive, descriptor, files, layout, manifest, meta, metadata, onap, secrets, signatures, snapshot, tacker, trust
from .rule import Rule

_TOPICS = (archive, layout, meta, manifest, metadata, files, descriptor, secrets, snapshot, signatures, trust, tacker, onap)


def all_rules() -> list[Rule]:
    rules = {value for topic in _TOPICS for value in vars(topic).values() if isinstance(value, Rule)}
    return sorted(rules, key=lambda rule: rule.id)
