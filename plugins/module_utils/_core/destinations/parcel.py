"""The file that is being published, and what a destination needs to know of it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..errors import Refused, UsageError
from ..package.evidence import gather
from ..package.opening import Delivery, open_delivery
from ..rules import consumers, judge
from ..rules.findings import Strictness, summarise
from ..rules.rule import ERROR, Problem
from ..streams.digests import SHA256, checksum
from ..streams.limits import Limits
from ..streams.source import FileSource, read_chunks


class Clearance(NamedTuple):
    """What the gate learned of a package that it let through."""

    delivery: Delivery
    checksum: str


class Parcel:
    """An open package file on its way to a destination."""

    def __init__(self, source: FileSource, limits: Limits) -> None:
        self.source = source
        self.size = source.size
        self._limits = limits
        self._checksums: dict[str, str] = {}
        self._intact = False

    def take(self, clearance: Clearance) -> None:
        self.delivery, self._checksums[SHA256] = clearance
        self._intact = True

    @cached_property
    def delivery(self) -> Delivery:
        return open_delivery(self.source, self._limits)

    def checksum(self, algorithm: str = SHA256) -> str:
        if algorithm not in self._checksums:
            self._checksums[algorithm] = checksum(self.source, algorithm)
        return self._checksums[algorithm]

    def checksum_file(self, name: str) -> bytes:
        """As `sha256sum -c` reads it."""
        return f"{self.checksum()}  {name}\n".encode()

    def ensure_checksum(self, expected: str | None) -> None:
        if expected is not None and expected.lower().removeprefix("sha256:") != self.checksum():
            raise UsageError(f"the SHA-256 is {self.checksum()}, not the checksum given", "Verify the file again.", path=self.source.path)

    def chunks(self) -> Iterator[bytes]:
        """The last chunk is held back until the file has proved unchanged, so no destination gets a whole but altered copy."""
        sent = 0
        for chunk in read_chunks(self.source):
            sent += len(chunk)
            if sent == self.size:
                self.source.ensure_unchanged()
            yield chunk

    def ensure_intact(self) -> None:
        """Called before a destination is changed. Whom to trust is the gate's question."""
        if not self._intact:
            problems = judge.check_delivery(self.delivery, gather(self.delivery), "generic")
            self._refuse([problem for problem in problems if problem.rule.breaks_integrity], "is damaged, and was not published")
            self._intact = True

    def ensure_acceptable(self, nfvo: str) -> None:
        self._refuse(self._objections(nfvo), f"would be refused by {nfvo}, so the old package was left in place")

    def likely_causes(self, nfvo: str) -> list[str]:
        return [problem.message for problem in self._objections(nfvo)][:5]

    def _objections(self, nfvo: str) -> list[Problem]:
        return [problem for problem in consumers.check_for(nfvo, self.delivery.package) if problem.level is ERROR]

    def _refuse(self, problems: list[Problem], verdict: str) -> None:
        findings = Strictness(None).findings(problems, self.delivery.package.kind)
        if findings:
            raise Refused("\n".join(summarise(f"{self.source.path} {verdict}", findings)), {"findings": findings})
