"""The options that name a key, and say how to sign with it."""

from __future__ import annotations

from . import PATHS, Spec

KEY: Spec = {
    "private_key": {"type": "path"},
    "private_key_content": {"type": "str", "no_log": True},
    "private_key_passphrase": {"type": "str", "no_log": True},
    "certificate": {"type": "path"},
    "certificate_content": {"type": "str"},
}
SIGNING: Spec = {
    **KEY,
    "option": {"type": "int", "choices": [1, 2]},
    "pkcs11": {
        "type": "dict",
        "options": {
            "library": {"type": "path"},
            "token": {"type": "str", "no_log": False},
            "key_label": {"type": "str", "no_log": False},
            "key_id": {"type": "str", "no_log": False},
            "uri": {"type": "str", "no_log": True},
            "pin": {"type": "str", "no_log": True},
        },
        "required_one_of": [("library", "uri"), ("token", "uri"), ("key_label", "key_id", "uri")],
    },
    "vault_transit": {
        "type": "dict",
        "options": {
            "url": {"type": "str", "required": True},
            "token": {"type": "str", "required": True, "no_log": True},
            "key": {"type": "str", "required": True, "no_log": False},
            "mount": {"type": "str", "default": "transit"},
            "namespace": {"type": "str"},
            "key_version": {"type": "int", "no_log": False},
            "ca_path": {"type": "path"},
        },
    },
    "chain": PATHS,
    "certificate_placement": {"type": "str", "default": "file", "choices": ["file", "embedded", "both"]},
    "sign_artifacts": {"type": "bool", "default": True},
    "signing_time": {"type": "str"},
    "timestamp_url": {"type": "str"},
}

_KEYS = ("private_key", "private_key_content", "pkcs11", "vault_transit")
SIGNING_CONSTRAINTS = {"required_one_of": [_KEYS], "mutually_exclusive": [_KEYS, ("certificate", "certificate_content")]}
