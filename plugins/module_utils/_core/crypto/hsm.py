"""A private key that stays in a PKCS#11 token."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ..dependencies import require
from ..errors import MalformedKey, UsageError, WrongPassphrase
from . import ber
from .algorithms import DIGEST_OIDS
from .certificates import from_der

with suppress(ImportError):
    import pkcs11
    from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature


class TokenKey:
    def __init__(self, session: Any, label: str) -> None:
        self._key = session.get_key(object_class=pkcs11.ObjectClass.PRIVATE_KEY, label=label)
        if self._key.key_type not in (pkcs11.KeyType.RSA, pkcs11.KeyType.EC):
            raise MalformedKey(f"the key {label!r} is neither RSA nor ECDSA", "Name another key in pkcs11.key_label.")
        query = {pkcs11.Attribute.CLASS: pkcs11.ObjectClass.CERTIFICATE, pkcs11.Attribute.LABEL: label}
        self.certificates = [from_der(stored[pkcs11.Attribute.VALUE]) for stored in list(session.get_objects(query))]

    def sign(self, digest: bytes, algorithm: str) -> bytes:
        if self._key.key_type == pkcs11.KeyType.RSA:
            identifier = ber.encode(ber.SEQUENCE, ber.encode_oid(DIGEST_OIDS[algorithm]), ber.NULL)
            digest_info = ber.encode(ber.SEQUENCE, identifier, ber.encode(ber.OCTETS, digest))
            return bytes(self._key.sign(digest_info, mechanism=pkcs11.Mechanism.RSA_PKCS))
        pair = self._key.sign(digest, mechanism=pkcs11.Mechanism.ECDSA)
        half = len(pair) // 2
        return encode_dss_signature(int.from_bytes(pair[:half], "big"), int.from_bytes(pair[half:], "big"))


@contextmanager
def open_token_key(library: str, token: str, key_label: str, pin: str | None) -> Iterator[TokenKey]:
    require("python-pkcs11", reason="for the pkcs11 option")
    try:
        with pkcs11.lib(library).get_token(token_label=token).open(user_pin=pin) as session:
            yield TokenKey(session, key_label)
    except (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange) as error:
        raise WrongPassphrase(f"the PIN of the token {token!r} is wrong", "Check pkcs11.pin.") from error
    except pkcs11.NoSuchToken as error:
        raise UsageError(f"there is no token labelled {token!r}", "Check pkcs11.token.", path=library) from error
    except pkcs11.NoSuchKey as error:
        raise UsageError(
            f"the token {token!r} shows no private key labelled {key_label!r}", "Check pkcs11.key_label and pkcs11.pin."
        ) from error
    except pkcs11.PKCS11Error as error:
        raise UsageError(
            f"PKCS#11 failed with {type(error).__name__} {error}".rstrip(), "Check pkcs11.library and the token.", path=library
        ) from error
