"""A private key that stays in the transit engine of HashiCorp Vault or OpenBao."""

from __future__ import annotations

import base64
import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from urllib.parse import quote

from ..errors import RemoteError, UsageError
from ..http.client import Body, Client, HttpError
from ..http.options import Connection
from ..http.tokens import Fixed
from .certificates import Certificate

_SIGNATURE = re.compile(r"vault:v(\d{1,9}):((?:[A-Za-z0-9+/]{4})+(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?)")
_BATCH = 250  # by default, OpenBao refuses a request with more than 1,000 JSON strings, and a digest takes two
_HINTS = {
    400: "Check vault_transit.key and key_version; the key must be RSA or ECDSA.",
    403: "Check vault_transit.token, and that its policy allows update on that path.",
    404: "Check vault_transit.mount and namespace.",
}
_GENERAL_HINT = "Check vault_transit.url and ca_path, and that the server is unsealed."


class TransitOptions(NamedTuple):
    """The option `vault_transit`."""

    url: str
    token: str
    key: str
    mount: str
    namespace: str | None
    key_version: int | None
    ca_path: str | None


class TransitKey:
    """Sends digests and gets signatures. It needs no right but that of signing."""

    def __init__(self, options: TransitOptions) -> None:
        self.certificates: list[Certificate] = []
        token = options.token.strip()
        headers = {"X-Vault-Token": token, "X-Vault-Request": "true"}  # a Vault proxy may insist on the second
        if options.namespace:
            headers["X-Vault-Namespace"] = options.namespace
        try:
            self._client = Client(options.url, Connection(ca_path=options.ca_path), Fixed(headers, token))
        except HttpError as error:
            raise UsageError("vault_transit.url is not a plain http or https URL", error.hint) from error
        segments = [*options.mount.strip("/").split("/"), "sign", options.key]
        if any(segment in ("", ".", "..") or "/" in segment for segment in segments):
            raise UsageError("vault_transit.mount or key is no name", "Give the key's name alone, and its engine's path as mount.")
        self._url = "/".join([options.url.rstrip("/"), "v1", *(quote(segment, safe="") for segment in segments)])
        self._version = options.key_version

    def sign_all(self, digests: Sequence[bytes], algorithm: str) -> list[bytes]:
        batches = (digests[start : start + _BATCH] for start in range(0, len(digests), _BATCH))
        return [signature for batch in batches for signature in self._sign_batch(batch, algorithm)]

    def _sign_batch(self, digests: Sequence[bytes], algorithm: str) -> list[bytes]:
        request = {
            "batch_input": [{"input": base64.b64encode(digest).decode()} for digest in digests],
            "prehashed": True,
            "signature_algorithm": "pkcs1v15",  # RSA would be PSS otherwise; an ECDSA key ignores it
            "key_version": self._version or 0,  # 0 is the latest
        }
        data = self._post(f"{self._url}/{algorithm.replace('sha-', 'sha2-')}", request).get("data")
        results = data.get("batch_results") if isinstance(data, dict) else None
        if not isinstance(results, list) or len(results) != len(digests):
            raise RemoteError("Vault did not answer with one signature for each digest", _GENERAL_HINT)
        return [self._signature_in(result) for result in results]

    def _post(self, url: str, request: dict[str, Any]) -> dict[str, Any]:
        body = Body.of_json(request)
        try:  # signing stores nothing, so this POST may be repeated
            return self._client.retrying(lambda: self._client.send("POST", url, body).json(dict))
        except HttpError as error:
            raise RemoteError(f"Vault did not sign: {error.message}", _HINTS.get(error.status or 0, _GENERAL_HINT)) from error

    def _signature_in(self, result: object) -> bytes:
        fields = result if isinstance(result, dict) else {}
        match = _SIGNATURE.fullmatch(str(fields.get("signature")))
        if match is None:
            reason = self._client.without_secrets(str(fields.get("error") or "its answer holds no signature"))
            raise RemoteError(f"Vault did not sign: {reason}", _HINTS[400])
        self._version = self._version or int(match[1])  # a rotation during the task must not change the key
        return base64.b64decode(match[2])
