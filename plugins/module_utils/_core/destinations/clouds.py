"""Completes the option `keystone` from clouds.yaml, which is found and read as OpenStack's clients do."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..dependencies import require
from ..errors import FormatError, UsageError
from ..formats.tree import Budget, Tree, mapping, parse_yaml, sequence
from ..http.keystone import Settings
from ..http.options import Connection
from ..streams.limits import Limits
from ..streams.source import read_small_file
from ..text import LEGACY, decode

SITE_FOLDERS = ("/etc/xdg/openstack", "/etc/openstack")
_ALIASES = {
    "tenant_name": "project_name",
    "tenant_id": "project_id",
    "endpoint_type": "interface",
    "default_domain": "default_domain_id",
    "nfv_orchestration_endpoint_override": "endpoint_override",
}
# auth_type, without its "v3" -> the secret that it logs in with.
_SECRET_OF = {"password": "password", "applicationcredential": "application_credential_secret", "token": "token"}
# An option that is given displaces these of the file, which would otherwise win over it.
_DISPLACED = {
    "username": ("user_id",),
    "project_name": ("project_id",),
    "user_domain_name": ("user_domain_id",),
    "project_domain_name": ("project_domain_id",),
    "password": ("application_credential_secret",),
}


def keystone_settings(option: Mapping[str, str | None]) -> Settings:
    given = {name: value for name, value in option.items() if value}
    if "password" in given and "application_credential_secret" in given:
        raise UsageError("keystone has both a password and an application credential", "Give one of them.")
    if "cloud" not in given:
        return given
    displaced = {name for key in given for name in _DISPLACED.get(key, ())}
    from_file = {name: value for name, value in _cloud(given["cloud"]).items() if name not in displaced}
    return {**from_file, **given}


def with_tls_of(settings: Settings, connection: Connection) -> Connection:
    """The entry's TLS settings, where the task has none of its own."""

    def path(name: str) -> str | None:
        return os.path.expanduser(settings[name]) if name in settings else None

    verifies = settings.get("verify", "").lower() not in ("false", "no", "off")
    is_insecure = settings.get("insecure", "").lower() in ("true", "yes", "on")
    if not connection.ca_path:
        validates = connection.validate_certs and verifies and not is_insecure
        connection = connection._replace(ca_path=path("cacert"), validate_certs=validates)
    if not connection.client_cert:
        connection = connection._replace(client_cert=path("cert"), client_key=path("key"))
    return connection


def _cloud(name: str) -> dict[str, str]:
    path = _find("clouds", "OS_CLIENT_CONFIG_FILE")
    if path is None:
        hint = "Put it in ~/.config/openstack on the managed host, or name it in OS_CLIENT_CONFIG_FILE."
        raise UsageError("keystone.cloud is set, but there is no clouds.yaml", hint)
    clouds = _clouds_in(path)
    secure_path = _find("secure", "OS_CLIENT_SECURE_FILE")
    secure = _clouds_in(secure_path) if secure_path else {}
    if name not in clouds and name not in secure:
        raise UsageError(f"there is no cloud named {name!r}", f"The file has: {', '.join(clouds) or 'none'}.", path=path)
    settings = {**_flattened(mapping(clouds, name)), **_flattened(mapping(secure, name))}
    if "auth_type" not in settings:
        return settings
    secret = _SECRET_OF.get(settings["auth_type"].lower().removeprefix("v3").replace("_", ""))
    if secret is None:
        hint = "Use password or v3applicationcredential, or give keystone_token."
        raise UsageError(f"the auth_type {settings['auth_type']} of {name!r} is not supported", hint, path=path)
    return {key: value for key, value in settings.items() if key == secret or key not in _SECRET_OF.values()}


def _find(stem: str, variable: str) -> str | None:
    """A file that the variable names must be there: another one could lead to another cloud."""
    if os.environ.get(variable):
        return os.path.expanduser(os.environ[variable])
    homes = filter(None, (os.environ.get("XDG_CONFIG_HOME"), os.path.expanduser("~/.config")))
    folders = [os.getcwd(), *(os.path.join(home, "openstack") for home in homes), *SITE_FOLDERS]
    paths = (os.path.join(folder, stem + suffix) for folder in folders for suffix in (".yaml", ".yml", ".json"))
    return next(filter(os.path.exists, paths), None)


def _clouds_in(path: str) -> dict[str, Tree]:
    require("PyYAML")
    decoded = decode(read_small_file(path))
    if decoded.encoding == LEGACY:  # a wrongly guessed password could lock the account
        raise UsageError("the file is not UTF-8", "Save it as UTF-8.", path=path)
    try:
        return mapping(parse_yaml(decoded.text, Budget(Limits())), "clouds")
    except FormatError as error:
        # The parser's own words may quote a password.
        hint = "Correct it; a password with punctuation needs quotes."
        raise UsageError("this is not valid YAML", hint, path=path, line=error.line) from None


def _flattened(entry: dict[str, Tree]) -> dict[str, str]:
    """The texts of an entry and of its `auth`, under one spelling each."""
    regions = [mapping(region).get("name", region) for region in sequence(entry.get("regions"))]
    values = {"region_name": regions[0] if regions else None, **entry, **mapping(entry, "auth")}
    texts = {key.replace("-", "_"): value for key, value in values.items() if isinstance(value, str) and value}
    return {_ALIASES.get(key, key): value for key, value in texts.items()}
