"""Options that several modules share. plugins/doc_fragments documents them."""

from __future__ import annotations

from typing import Any

Spec = dict[str, dict[str, Any]]

STRINGS = {"type": "list", "elements": "str"}
PATHS = {"type": "list", "elements": "path"}

LIMITS: Spec = {"limits": {"type": "dict"}}
RULES: Spec = {
    "nfvo": {"type": "str", "default": "generic", "choices": ["generic", "tacker", "onap"]},
    "ignore": STRINGS,
}
KEY: Spec = {
    "private_key": {"type": "path"},
    "private_key_content": {"type": "str", "no_log": True},
    "private_key_passphrase": {"type": "str", "no_log": True},
    "certificate": {"type": "path"},
    "certificate_content": {"type": "str"},
}
VERIFICATION: Spec = {
    **RULES,
    **LIMITS,
    "trusted_roots": PATHS,
    "trusted_roots_content": {"type": "str"},
    "require_signature": {"type": "bool", "default": True},
    "crls": PATHS,
    "at_time": {"type": "str"},
    "allowed_signers": {"type": "raw"},
    "strict": {"type": "bool", "default": False},
    "external_files": {"type": "dict"},
    "fetch_external": STRINGS,
    "fetch_ca_path": {"type": "path"},
}
