"""Turns doubts about a signer into findings. crypto/trust.py says what the doubts are."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from ..crypto.certificates import Certificate, format_time
from ..crypto.doubts import MILD, Doubt, grave
from ..crypto.trust import Assessment, TrustPolicy, certificate_doubts
from ..package.signatures import Signature
from .rule import ERROR, INFO, NO_CLAUSE, WARNING, Problem, Rule, clause

if TYPE_CHECKING:
    from ..crypto.stamp_trust import Stamp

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
    "A certificate of the signer's chain has expired or is not yet valid; with a trusted time stamp, at the stamp's time.",
    "Have the package signed with a valid certificate, and stamped; at_time judges an archived one as of an earlier day.",
)
REVOKED = Rule(
    "trust.revoked", ERROR, NO_CLAUSE, "A CRL lists a signer, or a certificate of its chain.", "Do not use the package; tell the vendor."
)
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
CRL_UNUSABLE = Rule(
    "trust.crl-unusable",
    ERROR,
    NO_CLAUSE,
    "An issuer's CRLs do not cover its certificate: they are stale, not yet valid, wrongly signed, or of another scope.",
    "Fetch the current, complete CRL from the place that the certificate names.",
)
CRL_MISSING = Rule(
    "trust.crl-missing", WARNING, NO_CLAUSE, "`crls` has no CRL from one of the chain's issuers.", "Add that CA's CRL to crls."
)
CRL_AFTER_EXPIRY = Rule(
    "trust.crl-after-expiry",
    WARNING,
    NO_CLAUSE,
    "A time stamp vouches for a certificate that has expired since, and the CRLs are too new to say whether it was revoked.",
    "Add the CRL that was current when the certificate expired.",
)
STAMP_INVALID = Rule(
    "timestamp.invalid",
    WARNING,
    NO_CLAUSE,
    "A time stamp is malformed, forged, or made for another signature. Only information without `timestamp_roots`.",
    "Ask the vendor for a new copy; if the package is yours, sign it again with timestamp_url.",
)
STAMP_UNTRUSTED = Rule(
    "timestamp.untrusted",
    WARNING,
    NO_CLAUSE,
    "A time stamp is not relied on: its authority does not chain to `timestamp_roots`, lacks the purpose, or is revoked or weak.",
    "If you trust this authority, add its root to timestamp_roots; otherwise ask for a package with another stamp.",
)
STAMP_AUTHORITY_EXPIRED = Rule(
    "timestamp.authority-expired",
    INFO,
    NO_CLAUSE,
    "A time stamp is relied on, and its authority's certificate has expired since.",
    "Keep its root in timestamp_roots only while you believe that the authority's old keys are safe or destroyed.",
)
EXPIRING = Rule(
    "trust.expiring",
    WARNING,
    NO_CLAUSE,
    "When signing: a certificate of the chain expires within 30 days.",
    "Renew it, since operators will refuse the package from then on unless it has a time stamp.",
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
    Doubt.CRL_SET_ASIDE: CRL_UNUSABLE,
    Doubt.CRL_AFTER_EXPIRY: CRL_AFTER_EXPIRY,
    Doubt.NOT_ALLOWED: NOT_ALLOWED,
}


class Judged(NamedTuple):
    """A signature, and the policy's view of its signers, the best first. One that does not match has none."""

    signature: Signature
    assessments: tuple[Assessment, ...]

    @property
    def best(self) -> Assessment | None:
        return self.assessments[0] if self.assessments else None

    @property
    def trusted(self) -> bool:
        """One trusted signer is enough, unless another one is revoked."""
        if not self.assessments or not self.assessments[0].trusted:
            return False
        return not any(doubt is Doubt.REVOKED for other in self.assessments[1:] for doubt, _reason in other.doubts)


def assess(signature: Signature, policy: TrustPolicy, existed_at: datetime | None = None) -> Judged:
    signers = signature.signers if signature.verified else ()
    assessments = [policy.assess(signer.certificate, signer.info, signature.chain, existed_at) for signer in signers]
    assessments.sort(key=lambda assessment: (not assessment.trusted, not assessment.anchored))
    return Judged(signature, tuple(assessments))


def check(judged: Iterable[Judged], primary: Signature | None, policy: TrustPolicy, *, required: bool) -> Iterator[Problem]:
    """Only the primary signature decides. The others' files are covered by it, so short of revocation they only warn."""
    said = set()
    for signature, assessments in judged:
        is_primary = signature is primary
        for assessment in assessments:
            is_best = assessment is assessments[0]
            decides = is_primary and (required or assessment.anchored)
            for doubt, reason in assessment.doubts:
                matters = doubt is Doubt.REVOKED or (is_best and (is_primary or doubt is not Doubt.NOT_ALLOWED))
                if matters and reason not in said:
                    said.add(reason)
                    fatal = doubt not in MILD and (decides or doubt in (Doubt.REVOKED, Doubt.NOT_ALLOWED))
                    hint = _stamp_hint(assessment, policy) if doubt is Doubt.EXPIRED else ""
                    yield _BY_DOUBT[doubt](reason, signature.path, level=None if fatal else WARNING, hint=hint)
        if assessments and assessments[0].stamp is not None:
            for problem in _check_stamp(assessments[0].stamp, signature, policy):
                if problem.message not in said:
                    said.add(problem.message)
                    yield problem


def _stamp_hint(assessment: Assessment, policy: TrustPolicy) -> str:
    stamp = assessment.stamp
    if policy.relies_on_stamps or stamp is None or stamp.authority is None or stamp.time is None:
        return ""
    return f"The signature has a time stamp of {format_time(stamp.time)}; to rely on it, give its authority's root in timestamp_roots."


def _check_stamp(stamp: Stamp, signature: Signature, policy: TrustPolicy) -> Iterator[Problem]:
    """Never an error: anyone can attach a stamp, and without a good one the signer is judged as if it had none."""
    if stamp.authority is None:
        level = None if policy.relies_on_stamps else INFO
        yield STAMP_INVALID(f"the time stamp of {signature.path} is not valid: {stamp.problem}", signature.path, level=level)
    elif stamp.trusted:
        for doubt, reason in stamp.doubts:
            yield _BY_DOUBT[doubt](reason, signature.path, level=WARNING)
        if stamp.authority.not_after < policy.moment:
            ended = format_time(stamp.authority.not_after)
            yield STAMP_AUTHORITY_EXPIRED(f"the certificate of {stamp.authority.subject} expired on {ended}", signature.path)
    else:
        for reason in grave(stamp.doubts):
            yield STAMP_UNTRUSTED(f"the time stamp by {stamp.authority.subject} is not relied on: {reason}", signature.path)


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
