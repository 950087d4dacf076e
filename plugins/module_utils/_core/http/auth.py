"""The ways of proving who calls: a bearer token, a Keystone token, basic, and OAuth2 client credentials."""

from __future__ import annotations

import base64
import time
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote_plus, unquote_plus, urlencode

from .client import Body, Client, Credentials, HttpError
from .options import AuthOptions, Connection


class _Fixed:
    def __init__(self, header: str, prefix: str, secret: str, *made_from: str) -> None:
        self._header, self._prefix, self._secret = header, prefix, secret.strip()
        self._made_from = made_from

    def headers(self) -> dict[str, str]:
        return {self._header: self._prefix + self._secret}

    def renew(self) -> bool:
        return False

    def secrets(self) -> Iterable[str]:
        return (self._secret, *self._made_from)


def _basic(username: str, password: str) -> _Fixed:
    encoded = base64.b64encode(f"{username}:{password}".encode()).decode()
    return _Fixed("Authorization", "Basic ", encoded, password, unquote_plus(password))  # an OAuth2 server decodes it once more


class _ClientCredentials:
    """RFC 6749 clause 4.4."""

    def __init__(self, settings: dict[str, Any], connection: Connection) -> None:
        self._url = settings["token_url"]
        self._client = Client(self._url, connection, _basic(quote_plus(settings["client_id"]), quote_plus(settings["client_secret"])))
        form = {"grant_type": "client_credentials", **({"scope": settings["scope"]} if settings["scope"] else {})}
        self._form = Body.of("application/x-www-form-urlencoded", urlencode(form).encode())
        self._tokens: list[str] = []
        self._good_until = 0.0

    def headers(self) -> dict[str, str]:
        if time.monotonic() >= self._good_until:
            self.renew()
        return {"Authorization": f"Bearer {self._tokens[-1]}"}

    def renew(self) -> bool:
        try:  # asking for a token creates nothing, so this POST may be repeated
            reply = self._client.retrying(lambda: self._client.send("POST", self._url, self._form).json(dict))
        except HttpError as error:
            raise HttpError(f"no OAuth2 token was issued: {error.message}", "Check oauth2.") from error
        token, lifetime = reply.get("access_token"), str(reply.get("expires_in"))
        if not isinstance(token, str) or not token:
            raise HttpError("the OAuth2 server's reply holds no access_token", "Check oauth2.token_url.")
        self._tokens.append(token)
        # Renewed a little early, since a refused upload would have to be sent again.
        self._good_until = time.monotonic() + (0.8 * int(lifetime) if lifetime.isascii() and lifetime.isdigit() else float("inf"))
        return True

    def secrets(self) -> Iterable[str]:
        return self._tokens


def credentials_for(options: AuthOptions, connection: Connection) -> Credentials | None:
    if options.oauth2:
        return _ClientCredentials(options.oauth2, connection)
    if options.token:
        return _Fixed("Authorization", "Bearer ", options.token)
    if options.keystone_token:
        return _Fixed("X-Auth-Token", "", options.keystone_token)
    return _basic(options.username, options.password or "") if options.username else None
