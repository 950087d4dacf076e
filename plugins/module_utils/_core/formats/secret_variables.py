"""Finds the secret variables of our roles where a file gives them a clear value."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ..text import decode, split_lines, unquote

_LOGINS: dict[str, tuple[str, ...]] = {
    "token": (),
    "keystone_token": (),
    "password": (),
    "oauth2": ("client_secret",),
    "keystone": ("password", "application_credential_secret"),
}
# Each variable, with its secret keys if it is a mapping.
SECRET_VARIABLES: dict[str, tuple[str, ...]] = {
    "release_private_key_content": (),
    "release_private_key_passphrase": (),
    "release_pkcs11": ("pin", "uri"),
    "release_vault_transit": ("token",),
    **{prefix + name: keys for prefix in ("release_publish_", "onboard_") for name, keys in _LOGINS.items()},
}
_CLOUD_FILES = {f"{base}.{suffix}" for base in ("clouds", "secure") for suffix in ("yaml", "yml", "json")}
_NAMES = "|".join(SECRET_VARIABLES)
_MENTION = re.compile(_NAMES.encode())
# As an inventory, a shell script or a command line has it. A mapping then follows as JSON.
_ASSIGNMENT = re.compile(rf"""(?<![\w$/{{-])({_NAMES})\\?["']?[ \t]*(?:=(?!=)|:)[ \t]*(["']?\{{[^\n]*|"[^"\n]*"|'[^'\n]*'|\S+)""")
_INDIRECT = re.compile(r"\{\{|\{%|^\$(?:[{(]|\w+$|ANSIBLE_VAULT;)|^!vault|^`|^(?:null|~|[|>][+-]?)$")


def clear_secrets(data: bytes) -> list[str]:
    """The names of the variables. A Vault value, a template and a shell variable are no clear values."""
    if b"\x00" in data[:4]:  # UTF-16
        data = decode(data).text.encode(errors="replace")
    if not (b"release_" in data or b"onboard_" in data) or not _MENTION.search(data):
        return []
    import yaml

    text = decode(data).text
    if text.lstrip().startswith(("{", "[")):  # JSON may be indented with tabs, which YAML refuses
        text = text.replace("\t", " ")
    with suppress(yaml.YAMLError, RecursionError):
        documents = list(yaml.compose_all(text, yaml.SafeLoader))
        if not any(isinstance(document, yaml.ScalarNode) for document in documents):
            return sorted({name for document in documents for name in _in_yaml(document, set())})
    return sorted(set(_in_text(text)))


def clear_cloud_secrets(name: str, data: bytes) -> list[str]:
    """The same for the files in which `keystone.cloud` looks for a login, where they lie at the top of the tree."""
    if name not in _CLOUD_FILES:
        return []
    keys = "|".join(_LOGINS["keystone"])
    pairs = re.findall(rf"""(?m)^[^#\n]*?\b({keys})["']?[ \t]*:[ \t]*([^\s,]+)""", decode(data).text)
    return sorted({key for key, value in pairs if _is_clear(key, unquote(value))})


def _is_clear(key: str, value: str) -> bool:
    value = value.strip()
    return bool(value) and not _INDIRECT.search(value) and (key != "uri" or "pin-value=" in value)


def _in_text(text: str) -> Iterator[str]:
    lines = "\n".join(line for line in split_lines(text) if not line.lstrip().startswith(("#", ";")))
    for name, value in _ASSIGNMENT.findall(lines):
        keys = SECRET_VARIABLES[name]
        inner = re.findall(rf"""\b({"|".join(keys)})["']?[ \t]*[:=][ \t]*("[^"]*"|'[^']*'|[^\s,}}]+)""", value) if keys else [(name, value)]
        if any(_is_clear(key, unquote(each.rstrip(","))) for key, each in inner):
            yield name


def _in_yaml(node: Any, seen: set[int]) -> Iterator[str]:
    if id(node) in seen:  # an alias
        return
    seen.add(id(node))
    if node.id == "scalar":
        yield from _in_text(node.value)
    elif node.id == "sequence":
        for item in node.value:
            yield from _in_yaml(item, seen)
    else:
        for key, value in node.value:
            if key.id == "scalar" and key.value in SECRET_VARIABLES and _gives_secret(key.value, value):
                yield key.value
            yield from _in_yaml(value, seen)


def _gives_secret(name: str, node: Any) -> bool:
    keys = SECRET_VARIABLES[name]
    if keys and node.id == "scalar":
        return any(_in_text(f"{name}={node.value}"))
    pairs = [(key.value, value) for key, value in node.value if key.value in keys] if node.id == "mapping" else [(name, node)]
    return any(value.id == "scalar" and _is_clear_node(key, value) for key, value in pairs)


def _is_clear_node(key: str, node: Any) -> bool:
    """Ansible expands no `$name` in a variable's value, and no template in an unsafe one. Capitals may be envsubst's."""
    if node.tag.startswith("!vault"):
        return False
    is_literal = node.tag == "!unsafe" or re.fullmatch(r"\$\w*[a-z]\w*|`[^`]*", node.value)
    return _is_clear(key, "x" + node.value.replace("{", "") if is_literal and node.value else node.value)
