"""The gate of csar_publish: the verdict on the open file that is about to be sent."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..destinations.parcel import Clearance
from ..errors import Refused
from ..grouping import grouped
from ..streams.source import FileSource
from .trust_options import TrustOptions
from .verify import CheckOptions, Verifier, fails


class Gate:
    """Lets a package through, or raises. `verdict` is that of csar_verify, once there is one."""

    def __init__(self, policy: Mapping[str, Any], limits: dict[str, Any] | None) -> None:
        self.limits = {**(limits or {}), **(policy["limits"] or {})}
        self._verifier = Verifier(grouped({**policy, "limits": self.limits}, CheckOptions), grouped(policy, TrustOptions))
        self._fail_on = policy["fail_on"]
        self._require_trusted = policy["require_trusted"]
        self.verdict: dict[str, Any] | None = None

    def clear(self, source: FileSource) -> Clearance:
        verdict, delivery, _evidence = self._verifier.examine(source, with_checksum=True)
        self.verdict = verdict
        lacks_trust = self._require_trusted and not verdict["trusted"]
        if delivery is None or fails(verdict, self._fail_on) or lacks_trust or not verdict["intact"]:
            lines = [*verdict["summary"], "It was not published."]
            raise Refused("\n".join(lines), {"findings": verdict["findings"], "verification": verdict})
        return Clearance(delivery, verdict["checksum"])
