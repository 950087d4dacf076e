"""Turns doubts about a signer into findings. crypto/trust.py says what the doubts are."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta

from ..crypto.certificates import Certificate, format_time
from ..crypto.trust import Assessment, Doubt, TrustPolicy, certificate_doubts
from ..package.signatures import Signature
from .rule import ERROR, NO_CLAUSE, WARNING, Problem, Rule, clause

_ROOTS = clause("5.2", sol010="5.2")
UNTRUSTED = Rule(
    "trust.untrusted",
    ERROR,
    _ROOTS,
    "The signer does not chain to `trusted_roots`. A warning with `require_signature: false`.",
    "Get the vendor's root over a channel that you trust, and add it to trusted_roots.",
)
EXPIRED = Rule(
    "trust.expired",
    ERROR,
    _ROOTS,
    "A certificate of the signer's chain has expired or is not yet valid.",
    "Have the package signed with a valid certificate; at_time judges an archived one as of an earlier day.",
)
REVOKED = Rule("trust.revoked", ERROR, NO_CLAUSE, "A CRL lists the signer or an intermediate.", "Do not use the package; tell the vendor.")
WEAK = Rule(
    "trust.weak",
    ERROR,
    NO_CLAUSE,
    "The signature or its chain uses MD5, SHA-1, or a key that is too short.",
    "Sign with SHA-256 or better, and with RSA of 2048 bits or ECDSA P-256 or better.",
)
KEY_USAGE = Rule(
    "trust.key-usage",
    ERROR,
    NO_CLAUSE,
    "The signer's certificate is not meant for signing.",
    "Sign with a certificate that has the key usage digitalSignature and the purpose codeSigning.",
)
NOT_ALLOWED = Rule(
    "trust.signer-not-allowed",
    ERROR,
    NO_CLAUSE,
    "The package's signer is not among `allowed_signers`.",
    "If this is the vendor that you expect, add its subject or fingerprint to allowed_signers.",
)
CRL_UNUSABLE = Rule("trust.crl-unusable", ERROR, NO_CLAUSE, "A CRL is stale or wrongly signed.", "Fetch the current CRL from the CA.")
CRL_MISSING = Rule(
    "trust.crl-missing", WARNING, NO_CLAUSE, "`crls` has no CRL from one of the chain's issuers.", "Add that CA's CRL to crls."
)
EXPIRING = Rule(
    "trust.expiring",
    WARNING,
    NO_CLAUSE,
    "When signing: a certificate of the chain expires within 30 days.",
    "Renew it, since operators will refuse the package from then on.",
)

_NOTICE = timedelta(days=30)
_BY_DOUBT = {
    Doubt.UNANCHORED: UNTRUSTED,
    Doubt.EXPIRED: EXPIRED,
    Doubt.WEAK: WEAK,
    Doubt.USAGE: KEY_USAGE,
    Doubt.REVOKED: REVOKED,
    Doubt.CRL_UNUSABLE: CRL_UNUSABLE,
    Doubt.CRL_ABSENT: CRL_MISSING,
    Doubt.NOT_ALLOWED: NOT_ALLOWED,
}


def assess(signature: Signature, policy: TrustPolicy) -> Assessment | None:
    """Of several signers, the best one counts. A signature that does not match has none."""
    if not signature.verified:
        return None
    assessments = [policy.assess(signer.certificate, signature.chain, signer.algorithm) for signer in signature.signers]
    return max(assessments, key=lambda assessment: (assessment.trusted, assessment.anchored))


def check(assessed: list[tuple[Signature, Assessment | None]], primary: Signature | None, *, required: bool) -> Iterator[Problem]:
    """Only the primary signature decides. The others' files are covered by it, so short of revocation they only warn."""
    said = set()
    for signature, assessment in assessed:
        if assessment is None:
            continue
        decides = signature is primary and (required or assessment.anchored)
        for doubt, reason in assessment.doubts:
            if reason not in said and (signature is primary or doubt is not Doubt.NOT_ALLOWED):
                said.add(reason)
                fatal = decides or doubt is Doubt.REVOKED or (signature is primary and doubt is Doubt.NOT_ALLOWED)
                yield _BY_DOUBT[doubt](reason, signature.path, level=None if fatal else WARNING)


def check_own_certificates(certificates: list[Certificate], now: datetime) -> Iterator[Problem]:
    """What any operator would refuse, found before anything is signed."""
    for doubt, reason in certificate_doubts(certificates[0], now):
        yield _BY_DOUBT[doubt](reason, hint="Renew the certificate." if doubt is Doubt.EXPIRED else "")
    for certificate in certificates:
        problem = certificate.validity_problem(now)
        if problem is not None and certificate is not certificates[0]:
            yield EXPIRED(problem, hint="Give the CA's current certificate in chain.")
        elif problem is None and certificate.not_after - now < _NOTICE:
            yield EXPIRING(f"the certificate of {certificate.subject} expires on {format_time(certificate.not_after)}")
