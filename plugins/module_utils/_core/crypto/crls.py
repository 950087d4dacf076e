"""Certificate revocation lists as values (RFC 5280 clause 5). crypto/revocation.py says what they prove."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from ..errors import FormatError
from . import ber, trust_files
from .certificates import Certificate, parse_errors

with suppress(ImportError):
    from cryptography import x509

_NUMBER, _DELTA, _SCOPE, _AUTHORITY_KEY, _FRESHEST = "2.5.29.20", "2.5.29.27", "2.5.29.28", "2.5.29.35", "2.5.29.46"
_KEEPS_EXPIRED = "2.5.29.60"
_UNDERSTOOD = (_DELTA, _SCOPE, _AUTHORITY_KEY)  # may be critical; the same as in OpenSSL
_HOLD, _REMOVAL = "certificateHold", "removeFromCRL"

Name = tuple[frozenset[tuple[str, object]], ...]


def comparable(name: x509.Name) -> Name:
    """RFC 5280 clause 7.1: letter case and runs of blanks do not count."""

    def folded(value: str | bytes) -> str | bytes:
        return " ".join(value.casefold().split()) if isinstance(value, str) else value

    return tuple(frozenset((part.oid.dotted_string, folded(part.value)) for part in rdn) for rdn in name.rdns)


def _directory_names(names: Any) -> set[Name]:
    return {comparable(name.value) for name in names or () if isinstance(name, x509.DirectoryName)}


class Listing(NamedTuple):
    """One entry of a CRL."""

    date: datetime
    reason: str | None
    issuers: frozenset[Name]  # whose certificate it is; in an indirect CRL, not always the list's own issuer

    @property
    def is_hold(self) -> bool:
        return self.reason == _HOLD

    @property
    def is_removal(self) -> bool:
        return self.reason == _REMOVAL


class RevocationList:
    """One CRL. All of it is parsed at once, so that a malformed one fails here and nowhere else."""

    def __init__(self, der: bytes, origin: str) -> None:
        self.origin = origin
        self._signers: dict[bytes, bool] = {}
        self._listings: dict[int, tuple[Listing, ...]] = {}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about name lengths
                self.parsed = x509.load_der_x509_crl(der)
                self.issuer = comparable(self.parsed.issuer)
                self.this_update = self.parsed.last_update_utc
                self.next_update = self.parsed.next_update_utc
                self._read_extensions()
                self._read_entries()
        except parse_errors() as error:
            raise FormatError(f"the CRL is malformed ({error})") from error

    def _read_extensions(self) -> None:
        values: dict[str, Any] = {each.oid.dotted_string: each.value for each in self.parsed.extensions}
        critical = [each.oid.dotted_string for each in self.parsed.extensions if each.critical]
        self.unknown_extension = next((oid for oid in critical if oid not in _UNDERSTOOD), None)
        self.number: int | None = values[_NUMBER].crl_number if _NUMBER in values else None
        self.base_number: int | None = values[_DELTA].crl_number if _DELTA in values else None
        self.scope: x509.IssuingDistributionPoint | None = values.get(_SCOPE)
        self.key_id: bytes | None = values[_AUTHORITY_KEY].key_identifier if _AUTHORITY_KEY in values else None
        self.announces_deltas = _FRESHEST in values
        self.keeps_expired = _KEEPS_EXPIRED in values

    def _read_entries(self) -> None:
        issuers = frozenset({self.issuer})
        for entry in self.parsed:
            reason = None
            for extension in entry.extensions:
                if isinstance(extension.value, x509.CertificateIssuer):  # it holds for the entries that follow too
                    issuers = frozenset(_directory_names(extension.value))
                elif extension.critical:
                    self.unknown_extension = extension.oid.dotted_string
                if isinstance(extension.value, x509.CRLReason):
                    reason = extension.value.reason.value
            serial = entry.serial_number
            self._listings[serial] = (*self._listings.get(serial, ()), Listing(entry.revocation_date_utc, reason, issuers))

    @property
    def is_delta(self) -> bool:
        return self.base_number is not None

    def is_from_issuer_of(self, certificate: Certificate) -> bool:
        """By the name alone: the certificate's own issuer, or one to whom it delegates its CRLs."""
        points = certificate.extension(x509.CRLDistributionPoints) or ()
        delegates = (name for point in points for name in _directory_names(point.crl_issuer))
        return self.issuer == comparable(certificate.parsed.issuer) or self.issuer in delegates

    def covers_as_delegate(self, certificate: Certificate) -> bool:
        """RFC 5280 clause 6.3.3 (b) for an indirect list that is for every reason.

        OpenSSL's store finds lists by the name of the certificate's issuer, so it cannot be asked about these.
        """
        scope, constraints = self.scope, certificate.extension(x509.BasicConstraints)
        if scope is None or not scope.indirect_crl or self.unknown_extension is not None:
            return False
        is_for_others = scope.only_contains_user_certs if constraints and constraints.ca else scope.only_contains_ca_certs
        if is_for_others or scope.only_contains_attribute_certs or scope.only_some_reasons or scope.relative_name:
            return False
        for point in certificate.extension(x509.CRLDistributionPoints) or ():
            names = point.full_name or point.crl_issuer or ()
            is_this_point = not scope.full_name or any(name in scope.full_name for name in names)
            if is_this_point and not point.reasons and self.issuer in _directory_names(point.crl_issuer):
                return True
        return False

    def is_signed_by(self, issuer: Certificate) -> bool:
        if issuer.der not in self._signers:
            valid = False
            with suppress(*parse_errors()):
                has_name = self.issuer == comparable(issuer.parsed.subject)
                valid = has_name and self.parsed.is_signature_valid(issuer.public_key)  # type: ignore[arg-type]
            self._signers[issuer.der] = valid
        return self._signers[issuer.der]

    def listings(self, certificate: Certificate) -> Iterator[Listing]:
        for listing in self._listings.get(certificate.parsed.serial_number, ()):
            if comparable(certificate.parsed.issuer) in listing.issuers:
                yield listing

    def is_stale(self, moment: datetime) -> bool:
        return self.next_update is not None and self.next_update < moment

    def is_current(self, moment: datetime) -> bool:
        return self.this_update <= moment and not self.is_stale(moment)

    def follows(self, other: RevocationList) -> bool:
        if self.number is not None and other.number is not None:
            return self.number > other.number
        return self.this_update > other.this_update

    def updates(self, base: RevocationList) -> bool:
        """Whether this is a delta that may be laid over that complete list (RFC 5280 clause 5.2.4)."""
        if self.base_number is None or self.number is None or base.number is None or base.is_delta:
            return False
        alike = (self.issuer, self.scope, self.key_id) == (base.issuer, base.scope, base.key_id)
        return alike and self.base_number <= base.number < self.number and self.unknown_extension is None


def load_crls(data: bytes, origin: str) -> list[RevocationList]:
    """Read PEM, DER or a PKCS#7 bundle. Never returns an empty list."""
    with trust_files.reading(origin, "Give whole CRLs as PEM or DER; fetch this one again from the CA."):
        found = []
        for kind, der in trust_files.items(data):
            if kind == trust_files.CRL:
                found.append(der)
            elif kind == trust_files.BUNDLE:
                found += trust_files.bundled(der, ber.CONTEXT_1)
        if not found:
            raise trust_files.NothingFound("the file holds no CRL")
        return [RevocationList(der, origin) for der in found]
