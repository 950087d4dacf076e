"""What the operator's CRLs say about a path (RFC 5280 clause 6.3). No I/O.

Two questions are asked of each certificate, and they are kept apart:

1. Is it listed? Any list that its issuer signed counts, whatever its age or scope, and whenever the revocation
   was. Only a hold can be lifted, by a later list.
2. Is it covered? OpenSSL decides whether the complete lists that are current have it in their scope, for every
   reason. An issuer with no list at all is a mild doubt; lists that do not cover are a grave one.

Lists are judged at the policy's time, never at that of a time stamp: a stolen key is often found out late.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime

from . import paths
from .certificates import Certificate, distinct, format_time
from .crls import Listing, RevocationList
from .doubts import Doubt, Objection

with suppress(ImportError):
    from cryptography import x509


class Revocation:
    """The operator's CRLs, as of one moment."""

    def __init__(self, crls: Sequence[RevocationList], moment: datetime) -> None:
        self._crls = crls
        self._moment = moment
        self._known: dict[object, list[Objection]] = {}

    def along(self, links: list[Certificate], others: Sequence[Certificate]) -> Iterator[Objection]:
        """`links` is a path to an anchor. `others` may hold the certificate of a key that signs CRLs for one of its issuers."""
        for position, certificate in enumerate(links[:-1]):
            key = (tuple(links[position:]), tuple(others))
            if key not in self._known:
                status = _Status(certificate, links[position + 1 :], others, self._crls, self._moment)
                self._known[key] = list(status.objections())
            yield from self._known[key]
        yield from self._of_anchor(links[-1], is_signer=len(links) == 1)

    def _of_anchor(self, anchor: Certificate, *, is_signer: bool) -> Iterator[Objection]:
        """Being listed as a root does not undo a revocation, though no CRL is asked for."""
        own = [crl for crl in self._crls if anchor.self_signed and crl.is_signed_by(anchor)]
        if not anchor.self_signed or _issuer_key_id(anchor) not in (None, anchor.key_id):
            yield from self.unverified([anchor])
        yield from _revoked(anchor, own, self._moment)
        if is_signer and own and not any(crl.is_current(self._moment) for crl in own):
            yield Doubt.CRL_UNUSABLE, f"the CRL {own[0].origin} {_flaw(own[0], anchor, self._moment)}"

    def unverified(self, certificates: Sequence[Certificate]) -> Iterator[Objection]:
        """For certificates whose issuer's key is not trusted. To believe the lists in its name errs on the safe side."""
        for certificate in certificates:
            named = [crl for crl in self._crls if crl.is_from_issuer_of(certificate)]
            plausible = [crl for crl in named if not _differ(crl.key_id, _issuer_key_id(certificate))]
            yield from _revoked(certificate, plausible, self._moment)


class _Status:
    """The lists that bear on one certificate. `above` is its path, from its issuer to the anchor."""

    def __init__(
        self,
        certificate: Certificate,
        above: list[Certificate],
        others: Sequence[Certificate],
        crls: Sequence[RevocationList],
        moment: datetime,
    ) -> None:
        self._certificate = certificate
        self._above = above
        self._moment = moment
        self._at_hand = distinct([*above, *others])
        self._named = [crl for crl in crls if crl.is_from_issuer_of(certificate)]
        self._rest = [crl for crl in crls if crl not in self._named]
        self._signers = {crl: signer for crl in self._named if (signer := self._signer_of(crl))}

    def _signer_of(self, crl: RevocationList) -> Certificate | None:
        """The issuer, or another key of the list's name that is certified for CRLs under the same anchor, and not revoked."""
        if crl.is_signed_by(self._above[0]):
            return self._above[0]
        for other in self._at_hand:
            usage = other.extension(x509.KeyUsage)
            if (usage is not None and not usage.crl_sign) or not crl.is_signed_by(other):
                continue
            is_revoked = any(_revoked(other, self._rest, self._moment))
            if not is_revoked and paths.validate(other, self._at_hand, self._above[-1:], self._moment).path:
                return other
        return None

    def objections(self) -> Iterator[Objection]:
        certificate, issuer = self._certificate, self._above[0]
        if not self._named:
            yield Doubt.CRL_ABSENT, f"no CRL from {issuer.subject} is given, so {certificate.subject} may be revoked"
            return
        genuine = list(self._signers)
        yield from _revoked(certificate, genuine, self._moment)
        usable = [crl for crl in genuine if not crl.is_delta and self._is_up_to_date(crl)]
        refusal = self._refusal(usable)
        for crl in self._named:
            if crl not in genuine:
                yield from self._of_foreign(crl, is_covered=refusal is None)
            elif refusal is not None:
                flaw = _flaw(crl, certificate, self._moment) or f"does not cover {certificate.subject} ({refusal})"
                yield Doubt.CRL_UNUSABLE, f"the CRL {crl.origin} {flaw}"
        if refusal is None and certificate.not_after < self._moment:
            yield from self._after_expiry(genuine)

    def _is_up_to_date(self, crl: RevocationList) -> bool:
        """A current delta renews a stale list, if that list or the certificate says that there are deltas."""
        if crl.this_update > self._moment:
            return False
        if not crl.is_stale(self._moment):
            return True
        announced = crl.announces_deltas or self._certificate.extension(x509.FreshestCRL) is not None
        deltas = (each for each, signer in self._signers.items() if signer is self._signers[crl] and each.updates(crl))
        return announced and any(delta.is_current(self._moment) for delta in deltas)

    def _refusal(self, crls: list[RevocationList]) -> str | None:
        """Why OpenSSL does not take these complete lists as cover. Dates are left to us, as a stamped signer may have expired."""
        if any(crl.covers_as_delegate(self._certificate) for crl in crls):
            return None
        outcome = paths.validate(self._certificate, self._at_hand, self._above[-1:], None, [crl.parsed for crl in crls])
        return None if outcome.path or outcome.code == paths.REVOKED else outcome.reason

    def _of_foreign(self, crl: RevocationList, *, is_covered: bool) -> Iterator[Objection]:
        """A CA with a new key has two lists under one name. One that claims the issuer's key is forged or damaged."""
        issuer = self._above[0]
        reason = f"the CRL {crl.origin} is not signed by the key of {issuer.subject}"
        claims_the_key = crl.key_id is not None and crl.key_id in (issuer.key_id, _issuer_key_id(self._certificate))
        if claims_the_key or not is_covered:
            yield Doubt.CRL_UNUSABLE, reason
        elif any(_revoked(self._certificate, [crl], self._moment)):
            # Otherwise a package could void the listing by leaving out the certificate of the list's key.
            yield Doubt.CRL_UNUSABLE, f"{reason}, but lists the certificate of {self._certificate.subject}"
        elif crl.key_id is None and not any(map(crl.is_signed_by, self._at_hand)):
            yield Doubt.CRL_SET_ASIDE, f"{reason}, so only its other lists were used"

    def _after_expiry(self, genuine: list[RevocationList]) -> Iterator[Objection]:
        """A CA may drop a certificate from its lists once that has expired (RFC 5280 clause 3.3)."""
        end = self._certificate.not_after
        telling = [crl for crl in genuine if not crl.is_delta and (crl.keeps_expired or crl.is_current(end))]
        if not telling or self._refusal(telling) is not None:
            subject = self._certificate.subject
            reason = f"no CRL is from the time when {subject} expired ({format_time(end)}), and later ones need not list it"
            yield Doubt.CRL_AFTER_EXPIRY, reason


def _issuer_key_id(certificate: Certificate) -> bytes | None:
    stated = certificate.extension(x509.AuthorityKeyIdentifier)
    return stated.key_identifier if stated else None


def _differ(one: bytes | None, other: bytes | None) -> bool:
    return None not in (one, other) and one != other


def _flaw(crl: RevocationList, certificate: Certificate, moment: datetime) -> str | None:
    """What a list shows by itself. This only words a refusal."""
    if crl.this_update > moment:
        return f"is not valid yet: it was issued on {format_time(crl.this_update)}"
    if crl.next_update is not None and crl.is_stale(moment):
        return f"is stale: its next update was due on {format_time(crl.next_update)}"
    if crl.is_delta:
        return "is a delta, and no complete list that it updates is usable"
    if crl.unknown_extension is not None:
        return f"has the unknown critical extension {crl.unknown_extension}"
    if crl.scope is not None and crl.scope.only_some_reasons:
        return f"is for some reasons of revocation only, and no list covers {certificate.subject} for the others"
    return None


def _revoked(certificate: Certificate, crls: Sequence[RevocationList], moment: datetime) -> Iterator[Objection]:
    for crl in crls:
        for listing in crl.listings(certificate):
            if _stands(listing, crl, certificate, crls, moment):
                what = "put on hold" if listing.is_hold else "revoked"
                yield Doubt.REVOKED, f"the certificate of {certificate.subject} was {what} on {format_time(listing.date)}"


def _stands(listing: Listing, crl: RevocationList, certificate: Certificate, crls: Sequence[RevocationList], moment: datetime) -> bool:
    if not listing.is_hold:
        return not listing.is_removal
    successors = [
        each for each in crls if (each.issuer, each.scope) == (crl.issuer, crl.scope) and each.follows(crl) and each.is_current(moment)
    ]
    return not any(_lifts_hold(each, certificate) for each in successors if each.unknown_extension is None)


def _lifts_hold(later: RevocationList, certificate: Certificate) -> bool:
    """A complete list does so by its silence, and a delta by saying so."""
    listings = list(later.listings(certificate))
    return all(listing.is_removal for listing in listings) and bool(listings or not later.is_delta)
