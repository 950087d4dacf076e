"""How to reach a server, and how to log in."""

from __future__ import annotations

from typing import Any, NamedTuple


class Connection(NamedTuple):
    """The options for time, TLS and proxies."""

    timeout: int = 60
    max_retries: int = 4
    ca_path: str | None = None
    validate_certs: bool = True
    client_cert: str | None = None
    client_key: str | None = None
    use_proxy: bool = True


class AuthOptions(NamedTuple):
    """The options that say who calls. At most one way is given."""

    token: str | None
    keystone_token: str | None
    username: str | None
    password: str | None
    oauth2: dict[str, Any] | None
    keystone: dict[str, Any] | None
    osm_project: str | None
