"""Logs in at OpenStack's Keystone (Identity API v3), and finds the orchestrator in its catalogue."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from ..errors import UsageError
from .client import Body, HttpError
from .options import Connection
from .tokens import Fixed, Token, TokenLogin

# By the names of the option `keystone` and of clouds.yaml. What is not set is left out.
Settings = Mapping[str, str]

SERVICE_TYPE = "nfv-orchestration"
_SECRETS = ("password", "application_credential_secret", "token")
_LOGINS = "Give username and password, or application_credential_id and application_credential_secret, or cloud."


class KeystoneLogin(TokenLogin):
    """A Keystone token, and the catalogue that came with it."""

    header = "X-Auth-Token"
    prefix = ""
    issuer = "Keystone"
    advice = "Check the URL, the credentials, the project and the domains in keystone or clouds.yaml."

    def __init__(self, settings: Settings, connection: Connection) -> None:
        if "auth_url" not in settings:
            raise UsageError("keystone has no auth_url", "Give Keystone's URL, or cloud.")
        root = settings["auth_url"].rstrip("/").removesuffix("/v3")
        secrets = [settings[name] for name in _SECRETS if name in settings]
        super().__init__(f"{root}/v3/auth/tokens", connection, Fixed({}, *secrets))
        self._settings = settings
        self._request = Body.of_json({"auth": _authentication(settings)})
        self._catalogue: object = None

    def _log_in(self) -> Token:
        response = self._client.send("POST", self._url, self._request)
        details = response.json(dict).get("token")
        token = response.headers.get("X-Subject-Token")
        if not token or not isinstance(details, dict):
            raise HttpError(f"{response.label} gave a reply without a token")
        self._catalogue = details.get("catalog")
        return Token(token, _lifetime(details))

    def endpoint(self) -> str:
        """The orchestrator's API root."""
        self.headers()
        region = self._settings.get("region_name")
        interface = self._settings.get("interface", "public").removesuffix("URL")
        offered = list(_endpoints(self._catalogue))
        urls = {url for url, its_interface, its_region in offered if its_interface == interface and region in (None, its_region)}
        if len(urls) == 1:
            # Older installations register Tacker's legacy API, which lies beside the one for packages.
            return urls.pop().rstrip("/").removesuffix("/v1.0")
        if not offered:
            hint = "Set dest." if self._catalogue else "Set keystone.project_name: a token without a project has no catalogue."
            raise UsageError(f"Keystone's catalogue has no service of the type {SERVICE_TYPE}", hint)
        choices = ", ".join(sorted({f"{its_interface} in {its_region}" for _url, its_interface, its_region in offered}))
        wanted = f"{interface} endpoints of {SERVICE_TYPE}" + (f" in {region}" if region else "")
        raise UsageError(
            f"Keystone's catalogue has {len(urls) or 'no'} {wanted}; it offers {self._client.without_secrets(choices)}",
            "Set keystone.region_name, keystone.interface or dest.",
        )


def _authentication(settings: Settings) -> dict[str, Any]:
    if "application_credential_secret" in settings:
        # It is bound to its project, and Keystone refuses a scope beside it.
        return {"identity": _identity("application_credential", _application_credential(settings))}
    if "password" in settings:
        identity = _identity("password", {"user": {**_user(settings), "password": settings["password"]}})
    elif "token" in settings:
        identity = _identity("token", {"id": settings["token"]})
    else:
        raise UsageError("keystone has neither a password nor an application credential's secret", _LOGINS)
    project = _reference(settings, "project", "project_name")
    return {"identity": identity, **({"scope": {"project": project}} if project else {})}


def _identity(method: str, proof: dict[str, Any]) -> dict[str, Any]:
    return {"methods": [method], method: proof}


def _application_credential(settings: Settings) -> dict[str, Any]:
    secret = settings["application_credential_secret"]
    if "application_credential_id" in settings:
        return {"id": settings["application_credential_id"], "secret": secret}
    if "application_credential_name" in settings:
        return {"name": settings["application_credential_name"], "user": _user(settings), "secret": secret}
    raise UsageError("keystone has no application_credential_id", _LOGINS)


def _user(settings: Settings) -> dict[str, Any]:
    user = _reference(settings, "user", "username")
    if not user:
        raise UsageError("keystone has no username", _LOGINS)
    return user


def _reference(settings: Settings, what: str, name_key: str) -> dict[str, Any]:
    """A user or a project: by its id, or by its name within a domain."""
    if f"{what}_id" in settings:
        return {"id": settings[f"{what}_id"]}
    if name_key not in settings:
        return {}
    domains = (
        {field: settings[prefix + field]}
        for prefix in (f"{what}_domain_", "domain_", "default_domain_")
        for field in ("id", "name")
        if prefix + field in settings
    )
    return {"name": settings[name_key], "domain": next(domains, {"name": "Default"})}


def _lifetime(details: Mapping[str, Any]) -> float | None:
    """Both times are Keystone's, so our own clock may be wrong."""
    try:
        issued, expires = (datetime.fromisoformat(re.sub("Z$", "+00:00", details[key])) for key in ("issued_at", "expires_at"))
        return (expires - issued).total_seconds()
    except (KeyError, TypeError, ValueError):
        return None


def _mappings(value: object) -> list[dict[str, Any]]:
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def _endpoints(catalogue: object) -> Iterator[tuple[str, str, str]]:
    """The URL, interface and region of each."""
    for service in _mappings(catalogue):
        for endpoint in _mappings(service.get("endpoints")) if service.get("type") == SERVICE_TYPE else ():
            region = endpoint.get("region_id") or endpoint.get("region")
            yield str(endpoint.get("url")), str(endpoint.get("interface")), str(region)
