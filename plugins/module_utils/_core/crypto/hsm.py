"""A private key that stays in a PKCS#11 token."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from ..dependencies import require
from ..errors import MalformedKey, UsageError, WrongPassphrase
from . import ber
from .algorithms import DIGEST_OIDS
from .certificates import Certificate, distinct, from_der
from .token_address import TokenAddress

with suppress(ImportError):
    import pkcs11
    from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature


class TokenKey:
    """An RSA or ECDSA key in an open session."""

    def __init__(self, key: Any, certificates: list[Certificate], pin: str | None) -> None:
        self.certificates = certificates
        self.key_id: bytes = _attribute(key, pkcs11.Attribute.ID) or b""
        self._key = key
        # Such a key wants the PIN again for each signature. Any other key may refuse it.
        self._login = {"pin": pin} if _attribute(key, pkcs11.Attribute.ALWAYS_AUTHENTICATE) else {}

    def sign_all(self, digests: Sequence[bytes], algorithm: str) -> list[bytes]:
        return [self._sign(digest, algorithm) for digest in digests]

    def _sign(self, digest: bytes, algorithm: str) -> bytes:
        if self._key.key_type == pkcs11.KeyType.RSA:
            identifier = ber.encode(ber.SEQUENCE, ber.encode_oid(DIGEST_OIDS[algorithm]), ber.NULL)
            digest_info = ber.encode(ber.SEQUENCE, identifier, ber.encode(ber.OCTETS, digest))
            return bytes(self._key.sign(digest_info, mechanism=pkcs11.Mechanism.RSA_PKCS, **self._login))
        pair = self._key.sign(digest, mechanism=pkcs11.Mechanism.ECDSA, **self._login)
        half = len(pair) // 2
        return encode_dss_signature(int.from_bytes(pair[:half], "big"), int.from_bytes(pair[half:], "big"))


@contextmanager
def open_token_keys(address: TokenAddress) -> Iterator[list[TokenKey]]:
    """Yield the signing keys at this address: at least one, and several where they share a label."""
    require("python-pkcs11", reason="for the pkcs11 option")
    token = f"the token {address.token_words.removeprefix('labelled ')}"
    try:
        with _find_token(address).open(user_pin=address.pin) as session:
            yield _find_keys(session, address, token)
    except (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange) as error:
        raise WrongPassphrase(f"the PIN of {token} is wrong", "Check pkcs11.pin.") from error
    except (pkcs11.PinLocked, pkcs11.PinExpired) as error:
        raise WrongPassphrase(f"the PIN of {token} is locked or has expired", "Have its security officer reset it.") from error
    except pkcs11.UserNotLoggedIn as error:
        raise WrongPassphrase(f"{token} needs a PIN", "Set pkcs11.pin.") from error
    except pkcs11.PKCS11Error as error:
        message = f"PKCS#11 failed with {type(error).__name__} {error}".rstrip()
        raise UsageError(message, "Check pkcs11.library and the token.", path=address.library) from error


def _find_token(address: TokenAddress) -> Any:
    """Exactly one, as a PIN that is tried on the wrong token counts towards locking it."""
    library = pkcs11.lib(address.library)
    tokens = library.get_tokens(token_flags=pkcs11.TokenFlag.TOKEN_INITIALIZED)
    found = [token for token in tokens if _matches(library, token, address.token)]
    if not found:
        raise UsageError(f"there is no token {address.token_words}", "Check pkcs11.token or pkcs11.uri.", path=address.library)
    if len(found) > 1:
        serials = ", ".join(sorted(_serial(token) for token in found))
        hint = f"Name one with serial= in pkcs11.uri: {serials}."
        raise UsageError(f"there are {len(found)} tokens {address.token_words}", hint, path=address.library)
    return found[0]


def _serial(token: Any) -> str:
    return bytes(token.serial).decode(errors="replace").rstrip("\0 ")


def _matches(library: Any, token: Any, wanted: dict[str, str]) -> bool:
    major, minor = library.library_version
    values = {
        "token": [token.label],
        "manufacturer": [token.manufacturer_id],
        "model": [token.model],
        "serial": [_serial(token)],
        "slot-id": [str(token.slot.slot_id)],
        "slot-description": [token.slot.slot_description],
        "slot-manufacturer": [token.slot.manufacturer_id],
        "library-manufacturer": [library.manufacturer_id],
        "library-description": [library.library_description],
        "library-version": [f"{major}.{minor}"] + ([str(major)] if minor == 0 else []),
    }
    return all(value in values[name] for name, value in wanted.items())


def _attribute(stored: Any, attribute: Any) -> Any:
    """None where the token does not know the attribute."""
    try:
        return stored[attribute]
    except (pkcs11.AttributeTypeInvalid, pkcs11.AttributeSensitive, pkcs11.FunctionFailed):
        return None


def _objects(session: Any, kind: Any, *, label: str | None = None, key_id: bytes | None = None) -> list[Any]:
    query = {pkcs11.Attribute.CLASS: kind, pkcs11.Attribute.LABEL: label, pkcs11.Attribute.ID: key_id}
    return list(session.get_objects({name: value for name, value in query.items() if value is not None}))


def _find_keys(session: Any, address: TokenAddress, token: str) -> list[TokenKey]:
    found = _objects(session, pkcs11.ObjectClass.PRIVATE_KEY, label=address.label, key_id=address.key_id)
    if not found:
        raise UsageError(f"{token} shows no private key {address.key_words}", "Check how pkcs11 names the key, and pkcs11.pin.")
    usable = [key for key in found if key.key_type in (pkcs11.KeyType.RSA, pkcs11.KeyType.EC) and isinstance(key, pkcs11.SignMixin)]
    if not usable:
        raise MalformedKey(f"the key {address.key_words} is no RSA or ECDSA key that may sign", "Name another key in pkcs11.")
    return [TokenKey(key, _stored_certificates(session, key, named_by_label=address.key_id is None), address.pin) for key in usable]


def _stored_certificates(session: Any, key: Any, *, named_by_label: bool) -> list[Certificate]:
    """Those with the key's label, less those of other keys with that label; and those with its id."""
    label, key_id = _attribute(key, pkcs11.Attribute.LABEL), _attribute(key, pkcs11.Attribute.ID)
    stored = []
    if label:
        namesakes = _objects(session, pkcs11.ObjectClass.PRIVATE_KEY, label=label)
        foreign = {_attribute(other, pkcs11.Attribute.ID) for other in namesakes} - {key_id}
        labelled = _objects(session, pkcs11.ObjectClass.CERTIFICATE, label=label)
        stored = [each for each in labelled if _attribute(each, pkcs11.Attribute.ID) not in foreign]
    if key_id and not (stored and named_by_label):
        stored += _objects(session, pkcs11.ObjectClass.CERTIFICATE, key_id=key_id)
    return distinct(from_der(each[pkcs11.Attribute.VALUE]) for each in stored)
