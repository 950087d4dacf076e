"""The reasons for which a certificate may not be trusted."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum, auto


class Doubt(Enum):
    """One kind of objection. rules/trust.py gives each its rule."""

    UNANCHORED = auto()
    EXPIRED = auto()
    WEAK = auto()
    USAGE = auto()
    REVOKED = auto()
    CRL_UNUSABLE = auto()
    NOT_ALLOWED = auto()
    CRL_ABSENT = auto()
    CRL_SET_ASIDE = auto()
    CRL_AFTER_EXPIRY = auto()


Objection = tuple[Doubt, str]

# These say that something is not known, and leave the certificate trusted.
MILD = frozenset({Doubt.CRL_ABSENT, Doubt.CRL_SET_ASIDE, Doubt.CRL_AFTER_EXPIRY})


def grave(objections: Iterable[Objection]) -> list[str]:
    return [reason for doubt, reason in objections if doubt not in MILD]
