"""Whether the maker of a good signature is trusted. No I/O.

A signer is trusted when all of this holds:

1. OpenSSL builds a path from its certificate to one of the operator's roots. Certificates from the
   package serve as intermediates only, and the system's store is never read.
2. Every certificate on the path is valid at the policy's time or, if the signature has a time stamp that is
   relied on (stamp_trust.py), at the stamp's time. A signature's own signing time is only a claim.
3. No key on the path is weak, and neither the signature nor a certificate below the root uses MD5 or SHA-1.
4. The signer's key usage, if it states one, allows signing.
5. No CRL lists a certificate of the path, and the CRLs given for an issuer cover its certificate (revocation.py).
   Neither the date of revocation nor a time stamp matters here.
6. If allowed signers are named, it is one of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime, timezone
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..streams.digests import BROKEN
from ..streams.limits import Limits
from .certificates import Certificate, distinct, format_time
from .doubts import Doubt, Objection, grave
from .paths import continued, find_path
from .subjects import designates

if TYPE_CHECKING:  # most tasks have neither CRLs nor time stamps, and need not load the code for them
    from .revocation import Revocation
    from .signed_data import SignerInfo
    from .stamp_trust import Stamp


class Assessment(NamedTuple):
    """The policy's view of one signer."""

    signer: Certificate
    doubts: list[Objection]
    trusted: bool
    root: Certificate | None = None  # the operator's certificate at which the path ends
    path: Sequence[Certificate] = ()  # from the signer to that root, and on through the roots that issued it
    stamp: Stamp | None = None

    @property
    def anchored(self) -> bool:
        return self.root is not None

    @property
    def proven_time(self) -> datetime | None:
        """When the signature, and so all that it covers, is known to have existed."""
        return self.stamp.time if self.stamp is not None and self.stamp.trusted else None


def certificate_doubts(signer: Certificate, moment: datetime) -> Iterator[Objection]:
    """What a signer's certificate shows by itself, without a path."""
    for doubt, reason in (
        (Doubt.EXPIRED, signer.validity_problem(moment)),
        (Doubt.WEAK, signer.weak_key()),
        (Doubt.USAGE, signer.usage_problem()),
    ):
        if reason is not None:
            yield doubt, reason


class TrustPolicy:
    """Whom the operator trusts, and as of when. It remembers its answers, as a package's signatures share one signer."""

    def __init__(
        self,
        roots: Sequence[Certificate],
        stamp_roots: Sequence[Certificate],
        revocation: Revocation | None,
        moment: datetime,
        allowed_signers: Sequence[str],
        limits: Limits,
    ) -> None:
        self.moment = moment.astimezone(timezone.utc)
        self.relies_on_stamps = bool(stamp_roots)
        self._roots = roots
        self._stamp_roots = stamp_roots
        self._revocation = revocation
        self._allowed_signers = allowed_signers
        self._limits = limits
        self._assessed: dict[tuple[object, ...], Assessment] = {}

    def assess(
        self, signer: Certificate, info: SignerInfo, intermediates: Sequence[Certificate], existed_at: datetime | None = None
    ) -> Assessment:
        """`existed_at` is proven by the stamp of another signature that covers this one. Its own stamp goes first."""
        unstamped = partial(self._assess_at, existed_at or self.moment, signer, info.algorithm, intermediates)
        if not info.unsigned_attributes:
            return unstamped()
        from .stamp_trust import read_stamps

        judge_path = partial(self._judge_path, roots=self._stamp_roots) if self._stamp_roots else None
        stamps = read_stamps(info, [*intermediates, *self._stamp_roots], judge_path, self.moment, self._limits)
        by_stamp = [self._assess_by(each, each.time, signer, info, intermediates) for each in stamps if each.trusted and each.time]
        if by_stamp:
            return max(by_stamp, key=lambda assessment: assessment.trusted)
        best = max(stamps, key=lambda stamp: stamp.authority is not None, default=None)
        return unstamped()._replace(stamp=best)

    def _assess_by(
        self, stamp: Stamp, time: datetime, signer: Certificate, info: SignerInfo, intermediates: Sequence[Certificate]
    ) -> Assessment:
        assessment = self._assess_at(time, signer, info.algorithm, intermediates)._replace(stamp=stamp)
        dated = f"the time stamp is of {format_time(time)}"
        doubts = [(doubt, f"{reason}, and {dated}" if doubt is Doubt.EXPIRED else reason) for doubt, reason in assessment.doubts]
        if time <= signer.not_after < time + stamp.accuracy:
            doubts.append((Doubt.EXPIRED, f"{dated}, and too inexact to show that {signer.subject} had not expired"))
        return assessment._replace(doubts=doubts, trusted=not grave(doubts))

    def _assess_at(self, moment: datetime, signer: Certificate, algorithm: str, intermediates: Sequence[Certificate]) -> Assessment:
        key = (moment, algorithm, signer.fingerprint, *(certificate.fingerprint for certificate in intermediates))
        if key not in self._assessed:
            path, objections = self._judge_path(signer, distinct(intermediates), moment, self._roots)
            doubts = list(dict.fromkeys([*objections, *self._own_doubts(signer, algorithm, moment)]))
            if any(doubt is Doubt.EXPIRED for doubt, _reason in doubts):  # no CRL would mend that
                doubts = [each for each in doubts if each[0] is not Doubt.CRL_AFTER_EXPIRY]
            root, links = (path[-1], continued(path, self._roots)) if path else (None, [])
            self._assessed[key] = Assessment(signer, doubts, not grave(doubts), root, links)
        return self._assessed[key]

    def _own_doubts(self, signer: Certificate, algorithm: str, moment: datetime) -> Iterator[Objection]:
        yield from certificate_doubts(signer, moment)
        if algorithm in BROKEN:
            yield Doubt.WEAK, f"the signature of {signer.subject} uses {algorithm.upper()}"
        if self._allowed_signers and not any(designates(entry, signer) for entry in self._allowed_signers):
            yield Doubt.NOT_ALLOWED, f"{signer.subject} (SHA-256 {signer.fingerprint}) is not among allowed_signers"

    def _judge_path(
        self, certificate: Certificate, intermediates: Sequence[Certificate], moment: datetime, roots: Sequence[Certificate]
    ) -> tuple[list[Certificate], list[Objection]]:
        path, objections = find_path(certificate, intermediates, roots, moment)
        self._limits.check("chain_length", len(path))
        if self._revocation is not None and path:
            # A listed intermediate ends the path, but being listed does not undo its revocation.
            objections += self._revocation.along(continued(path, roots), [*intermediates, *roots])
        elif self._revocation is not None:
            objections += self._revocation.unverified(continued([certificate], intermediates))
        return path, objections
