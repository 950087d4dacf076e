"""The ways of proving who calls: a given token, basic, OAuth2 client credentials, and OSM's login."""

from __future__ import annotations

import base64
import time
from typing import Any
from urllib.parse import quote_plus, unquote_plus, urlencode

from .client import Body, Credentials, HttpError
from .options import AuthOptions, Connection
from .tokens import Fixed, Token, TokenLogin


def _given(header: str, prefix: str, token: str) -> Fixed:
    return Fixed({header: prefix + token.strip()}, token.strip())


def _basic(username: str, password: str) -> Fixed:
    encoded = base64.b64encode(f"{username}:{password}".encode()).decode()
    decoded_again = unquote_plus(password)  # as an OAuth2 server does
    return Fixed({"Authorization": f"Basic {encoded}"}, encoded, password, decoded_again)


def _token_in(reply: dict[str, Any], field: str) -> str:
    token = reply.get(field)
    if not isinstance(token, str) or not token:
        raise HttpError(f"the reply holds no {field}")
    return token


class _ClientCredentials(TokenLogin):
    """RFC 6749 clause 4.4."""

    issuer = "OAuth2"
    advice = "Check oauth2."

    def __init__(self, settings: dict[str, Any], connection: Connection) -> None:
        login = _basic(quote_plus(settings["client_id"]), quote_plus(settings["client_secret"]))
        super().__init__(settings["token_url"], connection, login)
        scope = {"scope": settings["scope"]} if settings["scope"] else {}
        form = urlencode({"grant_type": "client_credentials", **scope})
        self._form = Body.of("application/x-www-form-urlencoded", form.encode())

    def _log_in(self) -> Token:
        reply = self._client.send("POST", self._url, self._form).json(dict)
        lifetime = str(reply.get("expires_in"))
        is_known = lifetime.isascii() and lifetime.isdigit()
        return Token(_token_in(reply, "access_token"), float(lifetime) if is_known else None)


class OsmLogin(TokenLogin):
    """OSM trades a user's password for a bearer token."""

    issuer = "OSM"
    advice = "Check dest, username, password and osm_project."

    def __init__(self, root: str, options: AuthOptions, connection: Connection) -> None:
        password = options.password or ""
        super().__init__(f"{root}/admin/v1/tokens", connection, Fixed({}, password))
        project = {"project_id": options.osm_project} if options.osm_project else {}
        self._request = Body.of_json({"username": options.username, "password": password, **project})

    def _log_in(self) -> Token:
        reply = self._client.send("POST", self._url, self._request).json(dict)
        try:  # by the server's own clock where it tells the time
            lifetime = float(reply["expires"] - reply.get("issued_at", time.time()))
        except (KeyError, TypeError, OverflowError):
            lifetime = None
        return Token(_token_in(reply, "id"), lifetime)


def credentials_for(options: AuthOptions, connection: Connection) -> Credentials | None:
    """For the logins that do not depend on the destination."""
    if options.oauth2:
        return _ClientCredentials(options.oauth2, connection)
    if options.token:
        return _given("Authorization", "Bearer ", options.token)
    if options.keystone_token:
        return _given("X-Auth-Token", "", options.keystone_token)
    return _basic(options.username, options.password or "") if options.username else None
