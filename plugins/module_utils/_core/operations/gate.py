"""The gate of csar_publish: the verdict on the open file that is about to be sent."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..errors import Refused
from ..grouping import grouped
from ..package.opening import Delivery
from ..streams.source import FileSource
from .trust_options import TrustOptions
from .verify import NO_VERDICT, CheckOptions, Verifier, fails


class Gate:
    """Lets a package through, or raises. `verdict` is that of csar_verify, once there is one."""

    def __init__(self, policy: Mapping[str, Any], limits: dict[str, Any] | None) -> None:
        self.limits = {**(limits or {}), **(policy["limits"] or {})}
        self._verifier = Verifier(grouped({**policy, "limits": self.limits}, CheckOptions), grouped(policy, TrustOptions))
        self._fail_on = policy["fail_on"]
        self._require_trusted = policy["require_trusted"]
        self.verdict: dict[str, Any] | None = None

    def examine(self, source: FileSource) -> Delivery:
        self.verdict, delivery, _evidence = self._verifier.examine(source)
        if delivery is None:
            raise _refusal(self.verdict)
        return delivery

    def decide(self, checksum: str) -> None:
        self.verdict = verdict = {**(self.verdict or NO_VERDICT), "checksum": checksum}
        lacks_trust = self._require_trusted and not verdict["trusted"]
        if fails(verdict, self._fail_on) or lacks_trust or not verdict["intact"]:
            raise _refusal(verdict)


def _refusal(verdict: dict[str, Any]) -> Refused:
    return Refused("\n".join([*verdict["summary"], "It was not published."]), {"findings": verdict["findings"], "verification": verdict})
