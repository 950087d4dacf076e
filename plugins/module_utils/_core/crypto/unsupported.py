"""Algorithms that cannot be checked here. A signature in one of them may be sound, so it is not called wrong."""

from __future__ import annotations

from ..errors import FormatError

# By the OID, or by the arc that holds a family.
_NAMES = {
    "1.3.101.112": "Ed25519",
    "1.3.101.113": "Ed448",
    "1.2.840.10040.4": "DSA",
    "1.2.156.10197.1": "SM2 or SM3",
    "1.2.643": "GOST",
    "1.3.36.3.2.1": "RIPEMD-160",
    "2.16.840.1.101.3.4.2.5": "SHA-512/224",
    "2.16.840.1.101.3.4.2.6": "SHA-512/256",
    **{f"2.16.840.1.101.3.4.2.{7 + step}": f"SHA3-{bits}" for step, bits in enumerate((224, 256, 384, 512))},
    **{f"2.16.840.1.101.3.4.2.{arc}": "SHAKE" for arc in (11, 12, 17, 18)},
    **{f"2.16.840.1.101.3.4.3.{arc}": "DSA" for arc in range(1, 9)},
    **{f"2.16.840.1.101.3.4.3.{arc}": "ECDSA with SHA-3" for arc in range(9, 13)},
    **{f"2.16.840.1.101.3.4.3.{arc}": "RSA with SHA-3" for arc in range(13, 17)},
    **{f"2.16.840.1.101.3.4.3.{arc}": "ML-DSA" for arc in range(17, 20)},
    **{f"2.16.840.1.101.3.4.3.{arc}": "SLH-DSA" for arc in range(20, 32)},
}


class UnsupportedAlgorithm(FormatError):
    """A signature or certificate is well formed as far as it was read, but its algorithm cannot be checked."""


def unsupported(role: str, oid: str) -> UnsupportedAlgorithm:
    name = next((name for arc, name in _NAMES.items() if f"{oid}.".startswith(f"{arc}.")), None)
    label = f"{name} ({oid})" if name else oid
    return UnsupportedAlgorithm(f"the {role} algorithm {label} is not supported")
