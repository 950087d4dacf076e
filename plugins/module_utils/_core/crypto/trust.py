"""Whether the maker of a good signature is trusted. No I/O.

A signer is trusted when all of this holds:

1. OpenSSL builds a path from its certificate to one of the operator's roots. Certificates from the
   package serve as intermediates only, and the system's store is never read.
2. Every certificate on the path is valid at the time given.
3. No key on the path is weak, and neither the signature nor a certificate below the root uses MD5 or SHA-1.
4. The signer's key usage, if it states one, allows signing.
5. No CRL from an issuer on the path lists a certificate of the path, is signed by another key, or is
   stale with no fresh one beside it. The date of revocation does not matter: a signing time is only a claim.
6. If allowed signers are named, it is one of them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timezone
from enum import Enum, auto
from typing import NamedTuple

from ..errors import FormatError
from ..streams.digests import BROKEN
from ..streams.limits import Limits
from .certificates import Certificate, RevocationList, distinct, format_time, from_der

with suppress(ImportError):
    from OpenSSL import crypto

_NOT_YET_VALID, _EXPIRED = 9, 10  # X509_V_ERR_CERT_*


class Doubt(Enum):
    UNANCHORED = auto()
    EXPIRED = auto()
    WEAK = auto()
    USAGE = auto()
    REVOKED = auto()
    CRL_UNUSABLE = auto()
    NOT_ALLOWED = auto()
    CRL_ABSENT = auto()  # the only one that leaves the signer trusted


class Assessment(NamedTuple):
    signer: Certificate
    doubts: list[tuple[Doubt, str]]

    @property
    def trusted(self) -> bool:
        return all(doubt is Doubt.CRL_ABSENT for doubt, _reason in self.doubts)

    @property
    def anchored(self) -> bool:
        return all(doubt is not Doubt.UNANCHORED for doubt, _reason in self.doubts)


def certificate_doubts(signer: Certificate, moment: datetime) -> Iterator[tuple[Doubt, str]]:
    """What a signer's certificate shows by itself, without a path."""
    for doubt, reason in (
        (Doubt.EXPIRED, signer.validity_problem(moment)),
        (Doubt.WEAK, signer.weak_key()),
        (Doubt.USAGE, signer.usage_problem()),
    ):
        if reason is not None:
            yield doubt, reason


class TrustPolicy:
    def __init__(
        self,
        roots: Sequence[Certificate],
        crls: Sequence[RevocationList],
        moment: datetime,
        allowed_signers: Sequence[str],
        limits: Limits,
    ) -> None:
        self._roots = roots
        self._crls = crls
        self._moment = moment.astimezone(timezone.utc)
        self._allowed_signers = allowed_signers
        self._limits = limits
        self._assessed: dict[tuple[str, ...], Assessment] = {}

    def assess(self, signer: Certificate, intermediates: Sequence[Certificate], algorithm: str) -> Assessment:
        key = (algorithm, signer.fingerprint, *(certificate.fingerprint for certificate in intermediates))
        if key not in self._assessed:
            self._assessed[key] = Assessment(signer, list(dict.fromkeys(self._doubts(signer, distinct(intermediates), algorithm))))
        return self._assessed[key]

    def _doubts(self, signer: Certificate, intermediates: Sequence[Certificate], algorithm: str) -> Iterator[tuple[Doubt, str]]:
        path, failure = self._find_path(signer, intermediates)
        self._limits.check("chain_length", len(path))
        if failure is not None:
            yield failure
        yield from certificate_doubts(signer, self._moment)
        if algorithm in BROKEN:
            yield Doubt.WEAK, f"the signature of {signer.subject} uses {algorithm.upper()}"
        for certificate, issuer in zip(path, path[1:]):
            for reason in (certificate.weak_signature(), issuer.weak_key()):
                if reason is not None:
                    yield Doubt.WEAK, reason
        if path and self._crls:
            yield from self._revocation_along(path)
        if self._allowed_signers and not any(_designates(entry, signer) for entry in self._allowed_signers):
            yield Doubt.NOT_ALLOWED, f"{signer.subject} (SHA-256 {signer.fingerprint}) is not among allowed_signers"

    def _find_path(self, signer: Certificate, intermediates: Sequence[Certificate]) -> tuple[list[Certificate], tuple[Doubt, str] | None]:
        """Return the path from the signer to a root, or why there is none."""
        if not self._roots:
            return [], (Doubt.UNANCHORED, f"no trusted root is given, so nothing vouches for {signer.subject}")
        try:
            store = crypto.X509Store()
            store.set_flags(crypto.X509StoreFlags.PARTIAL_CHAIN)  # whatever the operator lists is an anchor
            store.set_time(self._moment)
            for root in self._roots:
                store.add_cert(_for_openssl(root))
            context = crypto.X509StoreContext(store, _for_openssl(signer), [_for_openssl(each) for each in intermediates])
            return [_from_openssl(certificate) for certificate in context.get_verified_chain()], None
        except crypto.X509StoreContextError as error:
            reason = str(error)
            if error.errors[0] in (_NOT_YET_VALID, _EXPIRED):  # OpenSSL looks at dates only once it has found a root
                return [], (Doubt.EXPIRED, _from_openssl(error.certificate).validity_problem(self._moment) or reason)
        except (crypto.Error, FormatError):
            reason = "OpenSSL cannot read a certificate"
        return [], (Doubt.UNANCHORED, f"{signer.subject} does not chain to a trusted root ({reason})")

    def _revocation_along(self, path: list[Certificate]) -> Iterator[tuple[Doubt, str]]:
        """A listed intermediate ends the path, but being listed does not undo its revocation."""
        links = list(path)
        while not links[-1].self_signed:
            above = next((root for root in self._roots if root not in links and links[-1].is_issued_by(root)), None)
            if above is None:  # no key is at hand to check these CRLs with, and believing them errs on the safe side
                yield from _revoked(links[-1], [crl for crl in self._crls if crl.applies_to(links[-1])])
                break
            links.append(above)
        for certificate, issuer in zip(links, links[1:]):
            yield from self._revocation(certificate, issuer)

    def _revocation(self, certificate: Certificate, issuer: Certificate) -> Iterator[tuple[Doubt, str]]:
        named = [crl for crl in self._crls if crl.applies_to(certificate)]
        genuine = [crl for crl in named if crl.is_signed_by(issuer)]
        stale = {crl: crl.next_update for crl in genuine if crl.next_update is not None and crl.next_update < self._moment}
        if not named:
            yield Doubt.CRL_ABSENT, f"no CRL from {issuer.subject} is given, so {certificate.subject} may be revoked"
        for crl in named:
            if crl not in genuine:
                yield Doubt.CRL_UNUSABLE, f"the CRL {crl.origin} is not signed by the key of {issuer.subject}"
        if len(stale) == len(genuine):
            for crl, due in stale.items():
                yield Doubt.CRL_UNUSABLE, f"the CRL {crl.origin} is stale: its next update was due on {format_time(due)}"
        yield from _revoked(certificate, genuine)


def _revoked(certificate: Certificate, crls: Sequence[RevocationList]) -> Iterator[tuple[Doubt, str]]:
    for crl in crls:
        since = crl.revocation_date(certificate)
        if since is not None:
            yield Doubt.REVOKED, f"the certificate of {certificate.subject} was revoked on {format_time(since)}"


def _for_openssl(certificate: Certificate) -> crypto.X509:
    return crypto.load_certificate(crypto.FILETYPE_ASN1, certificate.der)


def _from_openssl(certificate: crypto.X509) -> Certificate:
    return from_der(crypto.dump_certificate(crypto.FILETYPE_ASN1, certificate))


def _designates(entry: str, signer: Certificate) -> bool:
    """A fingerprint, or the whole subject in the order of RFC 4514 or of `openssl x509 -subject`."""
    if re.sub(r"^sha-?256( fingerprint)?[:=]|[: ]", "", entry.strip().lower()) == signer.fingerprint:
        return True
    wanted, actual = _name_parts(entry.strip().removeprefix("subject=")), _name_parts(signer.subject)
    return bool(actual) and wanted in (actual, actual[::-1])


def _name_parts(name: str) -> list[tuple[str, str]]:
    parts = [part.partition("=") for part in re.findall(r"(?:\\.|[^,\\])+", name)]
    return [(attribute.strip().upper(), value.strip()) for attribute, _equals, value in parts]
