"""What the logins share that trade a secret for a token that expires."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .client import Client, HttpError
from .options import Connection

_USED_SHARE = 0.8  # renewed a little early, since a refused upload would have to be sent again


class Fixed:
    """Credentials that never change: headers to send, and secrets to mask."""

    def __init__(self, headers: Mapping[str, str], *secrets: str) -> None:
        self._headers = dict(headers)
        self._secrets = list(secrets)

    def headers(self) -> dict[str, str]:
        return self._headers

    def renew(self) -> bool:
        return False

    def secrets(self) -> Iterable[str]:
        return self._secrets

    def mask_too(self, secret: str) -> None:
        self._secrets.append(secret)


class Token(NamedTuple):
    """What a login gives. The lifetime is in seconds, and None if the server does not say."""

    value: str
    lifetime: float | None


class TokenLogin(ABC):
    """Logs in at the first request, shortly before the token expires, and when a server refuses it."""

    header = "Authorization"
    prefix = "Bearer "
    issuer: str  # as a message names it
    advice: str

    def __init__(self, url: str, connection: Connection, login: Fixed) -> None:
        """`login` holds the headers and the secrets of the request for a token."""
        self._url = url
        self._client = Client(url, connection, login, {"Accept": "application/json"})
        self._login = login
        self._token = ""
        self._good_until = float("-inf")

    @abstractmethod
    def _log_in(self) -> Token:
        """One try."""

    def headers(self) -> dict[str, str]:
        if time.monotonic() >= self._good_until:
            self.renew()
        return {self.header: self.prefix + self._token}

    def renew(self) -> bool:
        asked_at = time.monotonic()
        try:  # asking for a token changes nothing else, so this POST may be repeated
            self._token, lifetime = self._client.retrying(self._log_in)
        except HttpError as error:
            raise HttpError(f"no {self.issuer} token was issued: {error.message}", self.advice) from error
        self._login.mask_too(self._token)
        self._good_until = float("inf") if lifetime is None else asked_at + _USED_SHARE * lifetime
        return True

    def secrets(self) -> Iterable[str]:
        return self._login.secrets()
