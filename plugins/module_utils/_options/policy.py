"""The options that say which packages pass."""

from __future__ import annotations

from . import LIMITS, PATHS, RULES, STRINGS, Spec

VERIFICATION: Spec = {
    **RULES,
    **LIMITS,
    "trusted_roots": PATHS,
    "trusted_roots_content": {"type": "str"},
    "require_signature": {"type": "bool", "default": True},
    "crls": PATHS,
    "timestamp_roots": PATHS,
    "at_time": {"type": "str"},
    "allowed_signers": {"type": "raw"},
    "strict": {"type": "bool", "default": False},
    "external_files": {"type": "dict"},
    "fetch_external": STRINGS,
    "fetch_ca_path": {"type": "path"},
}
GATE: Spec = {**VERIFICATION, "fail_on": {"type": "str", "default": "error", "choices": ["error", "warning"]}}
