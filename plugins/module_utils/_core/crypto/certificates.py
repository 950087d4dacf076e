"""X.509 certificates. Every field is parsed at once, so that a malformed one fails here and nowhere else."""

from __future__ import annotations

import codecs
import hashlib
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from typing import TypeVar

from ..errors import FormatError
from ..streams.limits import Limits
from . import ber, pem, trust_files
from .unsupported import unsupported

with suppress(ImportError):
    from cryptography import exceptions, x509
    from cryptography.hazmat.primitives import serialization
    from cryptography.hazmat.primitives.asymmetric import ec

SMALLEST_RSA = 2048
SMALLEST_CURVE = 224
_LARGEST = 64 << 10  # a real one has a few KiB
_ANY_PURPOSE, _TIME_STAMPING = "2.5.29.37.0", "1.3.6.1.5.5.7.3.8"
# Code signing, S/MIME (which CMS grew out of), and document signing.
SIGNING_PURPOSES = frozenset({"1.3.6.1.5.5.7.3.3", "1.3.6.1.5.5.7.3.4", "1.3.6.1.5.5.7.3.36", _ANY_PURPOSE})
STAMPING_PURPOSES = frozenset({_TIME_STAMPING, _ANY_PURPOSE})

Extension = TypeVar("Extension")


def parse_errors() -> tuple[type[Exception], ...]:
    return (
        ValueError,
        TypeError,
        KeyError,
        exceptions.UnsupportedAlgorithm,
        x509.InvalidVersion,
        x509.DuplicateExtension,
        x509.UnsupportedGeneralNameType,
    )


@lru_cache(maxsize=16)
def _extensions_of(der: bytes) -> x509.Extensions:
    """Not kept with the certificate: parsed, they can take forty times their size, and a package may hold thousands."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return x509.load_der_x509_certificate(der).extensions


class Certificate:
    """One certificate. That it could be read says nothing about whether it is trusted."""

    def __init__(self, der: bytes) -> None:
        self.der = der
        self.fingerprint = hashlib.sha256(der).hexdigest()
        if len(der) > _LARGEST:
            raise FormatError("a certificate is larger than 64 KiB")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about a stranger's serial number or name lengths
                self.parsed = x509.load_der_x509_certificate(der)
                self.subject = self.parsed.subject.rfc4514_string({x509.NameOID.EMAIL_ADDRESS: "emailAddress"})
                self.issuer = self.parsed.issuer.rfc4514_string({x509.NameOID.EMAIL_ADDRESS: "emailAddress"})
                self.not_before = self.parsed.not_valid_before_utc
                self.not_after = self.parsed.not_valid_after_utc
            _extensions_of(der)
        except parse_errors() as error:
            raise FormatError(f"a certificate is malformed ({error})") from error
        try:
            self.public_key = self.parsed.public_key()
        except parse_errors() as error:
            unusable = unsupported("key", self.parsed.public_key_algorithm_oid.dotted_string)
            unusable.message += f" as {self.subject} uses it ({error})"
            raise unusable from error
        stated_id = self.extension(x509.SubjectKeyIdentifier)
        self.key_id = stated_id.digest if stated_id else None
        body = ber.nodes(der, 1)[0].children(ber.SEQUENCE)[0].children(ber.SEQUENCE)
        serial, _algorithm, issuer = [node.encoded for node in body if node.tag != ber.CONTEXT_0][:3]
        self.issuer_and_serial = ber.encode(ber.SEQUENCE, issuer, serial)
        # The two ways in which CMS names a signer or a recipient.
        self.identifiers = {self.issuer_and_serial}
        if self.key_id is not None:
            self.identifiers.add(ber.encode(ber.PRIMITIVE_0, self.key_id))

    def extension(self, kind: type[Extension]) -> Extension | None:
        return next((each.value for each in _extensions_of(self.der) if isinstance(each.value, kind)), None)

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
        problem, purposes = self._key_usage_problem(), self.extension(x509.ExtendedKeyUsage)
        if problem is None and purposes is not None and not SIGNING_PURPOSES & {oid.dotted_string for oid in purposes}:
            return f"the extended key usage of {self.subject} does not allow code signing"
        return problem

    def _key_usage_problem(self) -> str | None:
        usage = self.extension(x509.KeyUsage)
        if usage is not None and not (usage.digital_signature or usage.content_commitment):
            return f"the key usage of {self.subject} does not allow signatures"
        return None

    def stamping_problem(self) -> str | None:
        """RFC 3161 clause 2.3: time stamping is an authority's one purpose, and is marked critical."""
        purposes = [each for each in _extensions_of(self.der) if isinstance(each.value, x509.ExtendedKeyUsage)]
        if not purposes or [oid.dotted_string for oid in purposes[0].value] != [_TIME_STAMPING]:
            return f"the certificate of {self.subject} does not have time stamping as its only purpose"
        if not purposes[0].critical:
            return f"the purpose in the certificate of {self.subject} is not marked critical"
        return self._key_usage_problem()

    def weak_key(self) -> str | None:
        least = SMALLEST_CURVE if isinstance(self.public_key, ec.EllipticCurvePublicKey) else SMALLEST_RSA
        bits = getattr(self.public_key, "key_size", least)  # an Edwards key has one size, which is enough
        return f"{self.subject} has a key of only {bits} bits" if bits < least else None

    def weak_signature(self) -> str | None:
        try:
            algorithm = self.parsed.signature_hash_algorithm
        except parse_errors():
            return f"the certificate of {self.subject} is signed with an unknown algorithm"
        if algorithm is not None and algorithm.name in ("md5", "sha1"):
            return f"the certificate of {self.subject} is signed with {algorithm.name.upper()}"
        return None


def format_time(moment: datetime) -> str:
    return f"{moment.year:04}-{moment:%m-%dT%H:%M:%S}Z"


@lru_cache(maxsize=256)
def from_der(der: bytes) -> Certificate:
    """Cached, since every artifact's signature may embed the same chain."""
    return Certificate(der)


def from_parsed(certificate: x509.Certificate) -> Certificate:
    return from_der(certificate.public_bytes(serialization.Encoding.DER))


def load_certificates(data: bytes, origin: str, limits: Limits | None = None, purposes: frozenset[str] | None = None) -> list[Certificate]:
    """Read PEM, DER or a PKCS#7 bundle. Never returns an empty list.

    `limits` is for a stranger's file, of which the whole blocks are used. `purposes` is for anchors: one whose
    trust settings rule all of them out is left out.
    """
    with trust_files.reading(origin, "Give whole X.509 certificates as PEM or DER."):
        items = trust_files.items(data, whole=limits is None)
        found = []
        for kind, der in items:
            if kind == trust_files.CERTIFICATE:
                found.append(der)
            elif kind == trust_files.BUNDLE:
                found += trust_files.bundled(der, ber.CONTEXT_0)
            elif kind == trust_files.TRUSTED_CERTIFICATE:
                found += _with_trust_settings(der, purposes)
            if limits is not None:
                limits.check("certificates", len(found), origin)
        if not found and any(kind == trust_files.TRUSTED_CERTIFICATE for kind, _der in items):
            hint = "If you trust it all the same, drop the settings with: openssl x509 -in FILE"
            raise trust_files.NothingFound("the trust settings of this TRUSTED CERTIFICATE rule out this use", hint)
        if not found:
            raise trust_files.NothingFound("the file holds no certificate")
        return list(map(from_der, found))


def _with_trust_settings(der: bytes, purposes: frozenset[str] | None) -> list[bytes]:
    """OpenSSL's TRUSTED CERTIFICATE: a certificate, and perhaps the purposes for which it is trusted and rejected."""
    parts = ber.nodes(der, 2)
    if not 1 <= len(parts) <= 2:
        raise ber.malformed()
    settings = [field for part in parts[1:] for field in part.children(ber.SEQUENCE)]
    trusted, rejected = (
        {purpose.oid() for field in settings if field.tag == tag for purpose in field.children(tag)}
        for tag in (ber.SEQUENCE, ber.CONTEXT_0)
    )
    if purposes is None:
        return [parts[0].encoded]
    by_name = (trusted & purposes) - rejected - {_ANY_PURPOSE}
    by_default = (not trusted or _ANY_PURPOSE in trusted) and not rejected & purposes
    return [parts[0].encoded] if (by_name or by_default) and _ANY_PURPOSE not in rejected else []


def holds_only(data: bytes, certificates: Iterable[Certificate]) -> bool:
    """Whether a file is some of these certificates, as PEM or DER, and not one byte of anything else but blanks."""
    known = {certificate.der for certificate in certificates}
    if data in known:
        return True
    if not data.removeprefix(codecs.BOM_UTF8).isascii() or "".join(pem.around_blocks(data)).strip(" \t\r\n"):
        return False
    blocks = pem.blocks(data)
    with suppress(FormatError):
        return bool(blocks) and all(block.label == "CERTIFICATE" and block.der() in known for block in blocks)
    return False


def distinct(certificates: Iterable[Certificate]) -> list[Certificate]:
    return list({certificate.der: certificate for certificate in certificates}.values())
