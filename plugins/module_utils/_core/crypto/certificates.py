"""X.509 certificates and CRLs. Every field is parsed at once, so that a malformed one fails here and nowhere else."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from ..errors import FormatError
from ..streams.limits import Limits
from . import ber, pem

with suppress(ImportError):
    from cryptography import exceptions, x509
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric import ec

SMALLEST_RSA = 2048
SMALLEST_CURVE = 224
# Code signing, S/MIME (which CMS grew out of), document signing, and any purpose.
_SIGNING_PURPOSES = {"1.3.6.1.5.5.7.3.3", "1.3.6.1.5.5.7.3.4", "1.3.6.1.5.5.7.3.36", "2.5.29.37.0"}
_TIME_STAMPING = "1.3.6.1.5.5.7.3.8"


def _parse_errors() -> tuple[type[Exception], ...]:
    return (
        ValueError,
        TypeError,
        KeyError,
        exceptions.UnsupportedAlgorithm,
        x509.InvalidVersion,
        x509.DuplicateExtension,
        x509.UnsupportedGeneralNameType,
    )


class Certificate:
    def __init__(self, der: bytes) -> None:
        self.der = der
        self.fingerprint = hashlib.sha256(der).hexdigest()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about a stranger's serial number or name lengths
                self.parsed = x509.load_der_x509_certificate(der)
                self.subject = self.parsed.subject.rfc4514_string({x509.NameOID.EMAIL_ADDRESS: "emailAddress"})
                self.issuer = self.parsed.issuer.rfc4514_string({x509.NameOID.EMAIL_ADDRESS: "emailAddress"})
                self.not_before = self.parsed.not_valid_before_utc
                self.not_after = self.parsed.not_valid_after_utc
                self.public_key = self.parsed.public_key()
                self._extensions = [extension.value for extension in self.parsed.extensions]
        except _parse_errors() as error:
            raise FormatError(f"a certificate is malformed ({error})") from error
        body = ber.nodes(der, 1)[0].children(ber.SEQUENCE)[0].children(ber.SEQUENCE)
        serial, _algorithm, issuer = [node.encoded for node in body if node.tag != ber.CONTEXT_0][:3]
        self.issuer_and_serial = ber.encode(ber.SEQUENCE, issuer, serial)
        # The two ways in which CMS names a signer or a recipient.
        self.identifiers = {self.issuer_and_serial} | {
            ber.encode(ber.PRIMITIVE_0, value.digest) for value in self._extensions if isinstance(value, x509.SubjectKeyIdentifier)
        }

    @property
    def self_signed(self) -> bool:
        return self.subject == self.issuer

    def is_issued_by(self, issuer: Certificate) -> bool:
        try:
            self.parsed.verify_directly_issued_by(issuer.parsed)
        except (ValueError, TypeError, exceptions.UnsupportedAlgorithm, exceptions.InvalidSignature):
            return False
        return True

    def summary(self) -> dict[str, str]:
        return {
            "subject": self.subject,
            "issuer": self.issuer,
            "fingerprint": self.fingerprint,
            "not_before": format_time(self.not_before),
            "not_after": format_time(self.not_after),
        }

    def validity_problem(self, moment: datetime) -> str | None:
        if moment > self.not_after:
            return f"the certificate of {self.subject} expired on {format_time(self.not_after)}"
        if moment < self.not_before:
            return f"the certificate of {self.subject} is not valid before {format_time(self.not_before)}"
        return None

    def usage_problem(self) -> str | None:
        for value in self._extensions:
            if isinstance(value, x509.KeyUsage) and not (value.digital_signature or value.content_commitment):
                return f"the key usage of {self.subject} does not allow signatures"
            if isinstance(value, x509.ExtendedKeyUsage) and not _SIGNING_PURPOSES & {oid.dotted_string for oid in value}:
                return f"the extended key usage of {self.subject} does not allow code signing"
        return None

    def stamping_problem(self) -> str | None:
        """RFC 3161 clause 2.3: time stamping is an authority's one purpose, and is marked critical."""
        purposes = [each for each in self.parsed.extensions if isinstance(each.value, x509.ExtendedKeyUsage)]
        if not purposes or [oid.dotted_string for oid in purposes[0].value] != [_TIME_STAMPING]:
            return f"the certificate of {self.subject} does not have time stamping as its only purpose"
        if not purposes[0].critical:
            return f"the purpose in the certificate of {self.subject} is not marked critical"
        for value in self._extensions:
            if isinstance(value, x509.KeyUsage) and not (value.digital_signature or value.content_commitment):
                return f"the key usage of {self.subject} does not allow signatures"
        return None

    def weak_key(self) -> str | None:
        least = SMALLEST_CURVE if isinstance(self.public_key, ec.EllipticCurvePublicKey) else SMALLEST_RSA
        bits = getattr(self.public_key, "key_size", least)  # an Edwards key has one size, which is enough
        return f"{self.subject} has a key of only {bits} bits" if bits < least else None

    def weak_signature(self) -> str | None:
        try:
            algorithm = self.parsed.signature_hash_algorithm
        except _parse_errors():
            return f"the certificate of {self.subject} is signed with an unknown algorithm"
        if algorithm is not None and algorithm.name in ("md5", "sha1"):
            return f"the certificate of {self.subject} is signed with {algorithm.name.upper()}"
        return None


def format_time(moment: datetime) -> str:
    return moment.strftime("%Y-%m-%dT%H:%M:%SZ")


@lru_cache(maxsize=256)
def from_der(der: bytes) -> Certificate:
    """Cached, since every artifact's signature may embed the same chain."""
    return Certificate(der)


def from_parsed(certificate: x509.Certificate) -> Certificate:
    return from_der(certificate.public_bytes(serialization.Encoding.DER))


def _from_bundle(der: bytes) -> list[Certificate]:
    from cryptography.hazmat.primitives.serialization import pkcs7  # it loads the email package, and bundles are rare

    try:
        return [from_parsed(certificate) for certificate in pkcs7.load_der_pkcs7_certificates(der)]
    except _parse_errors() as error:
        raise FormatError("this is neither a certificate nor a PKCS#7 bundle of them") from error


def load_certificates(data: bytes, origin: str, limits: Limits | None = None) -> list[Certificate]:
    """Read PEM, DER or a PKCS#7 bundle. Never returns an empty list. `limits` is for a stranger's file."""
    found: list[Certificate] = []
    try:
        if pem.looks_like_der(data):
            is_bundle = ber.encode_oid(ber.SIGNED_DATA) in data[:20]
            found = _from_bundle(data) if is_bundle else [from_der(data)]
        else:
            blocks = pem.blocks(data)
            if limits is not None:
                limits.check("certificates", len(blocks), origin)
            for block in blocks:
                if block.label in ("CERTIFICATE", "X509 CERTIFICATE"):
                    found.append(from_der(block.der()))
                elif block.label in pem.CMS_LABELS:
                    found += _from_bundle(block.der())
        if not found:
            raise FormatError("the file holds no certificate")
    except FormatError as error:
        raise FormatError(error.message, "Give X.509 certificates as PEM or DER.", path=origin) from error
    if limits is not None:
        limits.check("certificates", len(found), origin)
    return found


def distinct(certificates: Iterable[Certificate]) -> list[Certificate]:
    return list({certificate.der: certificate for certificate in certificates}.values())


class RevocationList:
    def __init__(self, der: bytes, origin: str) -> None:
        self.origin = origin
        try:
            self._parsed = x509.load_der_x509_crl(der)
            self._issuer = self._parsed.issuer
            self.next_update = self._parsed.next_update_utc
            self._revoked = {entry.serial_number: entry.revocation_date_utc for entry in self._parsed}
        except _parse_errors() as error:
            raise FormatError(f"the CRL is malformed ({error})", "Fetch it again from the CA.", path=origin) from error

    def applies_to(self, certificate: Certificate) -> bool:
        return self._issuer == certificate.parsed.issuer

    def is_signed_by(self, issuer: Certificate) -> bool:
        try:
            return self._parsed.is_signature_valid(issuer.public_key)  # type: ignore[arg-type]
        except _parse_errors():
            return False

    def revocation_date(self, certificate: Certificate) -> datetime | None:
        return self._revoked.get(certificate.parsed.serial_number)


def load_crls(data: bytes, origin: str) -> list[RevocationList]:
    encoded = [data] if pem.looks_like_der(data) else [block.der() for block in pem.blocks(data) if block.label == "X509 CRL"]
    if not encoded:
        raise FormatError("the file holds no CRL", "Give CRLs as PEM or DER.", path=origin)
    return [RevocationList(der, origin) for der in encoded]
