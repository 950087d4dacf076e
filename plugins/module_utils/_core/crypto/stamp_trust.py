"""Whether a signature's time stamp is relied on. No I/O.

It is, when all of this holds:

1. Its imprint is the digest of this signature's value, and it matches the key of the certificate that it names.
2. That certificate has time stamping as its only purpose, marked critical.
3. At the stamp's time, the certificate has a valid path to one of the operator's roots for time stamps. The roots for
   signers do not count, and an authority may have expired since.
4. No key or digest in all this is weak, and the CRLs, judged at the policy's time, have no objection to the path.
5. The stamp is not from after the policy's time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from ..errors import FormatError, LimitExceeded
from ..streams.digests import BROKEN
from ..streams.limits import Limits
from .certificates import Certificate, distinct, format_time
from .doubts import Doubt, Objection, grave
from .signed_data import SignerInfo
from .stamp_token import StampToken, parse_stamp_token

_CLOCK_SKEW = timedelta(minutes=5)

# (certificate, intermediates, time) -> its path to a root for time stamps, and what is wrong with that.
JudgePath = Callable[[Certificate, Sequence[Certificate], datetime], tuple[list[Certificate], list[Objection]]]


class Stamp(NamedTuple):
    """A time stamp, as far as it could be read and checked."""

    time: datetime | None = None
    accuracy: timedelta = timedelta()
    authority: Certificate | None = None  # only of a stamp that is for this signature, and matches that key
    problem: str | None = None  # why there is no authority
    root: Certificate | None = None
    doubts: tuple[Objection, ...] = ()

    @property
    def trusted(self) -> bool:
        return self.root is not None and not grave(self.doubts)

    def summary(self) -> dict[str, object]:
        return {
            "time": format_time(self.time) if self.time else None,
            "authority": self.authority.summary() if self.authority else None,
            "verified": self.authority is not None,
            "trusted": self.trusted,
            "root": self.root.summary() if self.root else None,
        }


def read_stamps(
    info: SignerInfo, at_hand: Sequence[Certificate], judge_path: JudgePath | None, moment: datetime, limits: Limits
) -> list[Stamp]:
    """Without `judge_path`, stamps are only matched. Nothing is raised: anyone can attach anything to a signature."""
    try:
        tokens = info.stamp_tokens()
    except FormatError as error:
        return [Stamp(problem=error.message)]
    if len(tokens) > limits.signers:
        return [Stamp(problem=f"the signature has {len(tokens)} stamps, more than limits.signers allows")]
    return [_read(token, info.signature, at_hand, judge_path, moment, limits) for token in tokens]


def _read(
    der: bytes, signature: bytes, at_hand: Sequence[Certificate], judge_path: JudgePath | None, moment: datetime, limits: Limits
) -> Stamp:
    stamp = Stamp()
    try:
        token = parse_stamp_token(der, limits)
        stamp = Stamp(token.time, token.accuracy)
        authority = token.authority_for(signature, at_hand)
        if judge_path is None:
            return stamp._replace(authority=authority)
        path, objections = judge_path(authority, distinct([*token.certificates, *at_hand]), token.time)
    except (FormatError, LimitExceeded) as error:
        return stamp._replace(problem=error.message)
    doubts = (*_own_doubts(token, authority, moment), *objections)
    return stamp._replace(authority=authority, root=path[-1] if path else None, doubts=doubts)


def _own_doubts(token: StampToken, authority: Certificate, moment: datetime) -> Iterator[Objection]:
    for doubt, reason in ((Doubt.USAGE, authority.stamping_problem()), (Doubt.WEAK, authority.weak_key())):
        if reason is not None:
            yield doubt, reason
    for algorithm in (token.imprint_algorithm, token.signer.algorithm):
        if algorithm in BROKEN:
            yield Doubt.WEAK, f"it uses {algorithm.upper()}"
    if token.time - moment > _CLOCK_SKEW:
        yield Doubt.EXPIRED, f"it is dated after the time of verification, {format_time(moment)}"
