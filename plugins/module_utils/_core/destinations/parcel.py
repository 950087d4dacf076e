"""The file that is being published, and what a destination needs to know of it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import cached_property
from typing import Protocol

from ..errors import Refused, SourceChanged, UsageError
from ..package.evidence import gather
from ..package.opening import Delivery, open_delivery
from ..rules import consumers, judge
from ..rules.findings import Strictness, summarise
from ..rules.rule import ERROR, Problem
from ..streams.digests import SHA256, checksum
from ..streams.limits import Limits
from ..streams.sinks import Sink
from ..streams.source import FileSource, read_chunks
from ..streams.tap import Tap


class Gatekeeper(Protocol):
    """Judges a package before it leaves. Both calls raise to refuse it."""

    def examine(self, source: FileSource) -> Delivery: ...

    def decide(self, checksum: str) -> None: ...


class Parcel:
    """An open package file on its way to a destination. None of its bytes are to be had before the gate has passed it."""

    def __init__(self, source: FileSource, limits: Limits, gate: Gatekeeper | None = None, checksum: str | None = None) -> None:
        """`checksum` is the SHA-256 that the file must have."""
        self.source = source
        self.size = source.size
        self._limits = limits
        self._gate = gate  # until it has passed the package
        self._expected = checksum and checksum.lower().removeprefix("sha256:")
        self._checksums: dict[str, str] = {}
        self._intact = False

    @cached_property
    def delivery(self) -> Delivery:
        return open_delivery(self.source, self._limits)

    def admit(self) -> None:
        """Raise unless the package passes the gate and has the checksum that was given."""
        if SHA256 not in self._checksums and (self._gate is not None or self._expected is not None):
            self.checksum()

    def read_into(self, sink: Sink, *, intact: bool = False) -> None:
        """One pass gives the sink every byte, and serves the checksum, the gate and, with `intact`, `ensure_intact`.

        The caller must keep what the sink got to itself until this returns.
        """
        with Tap(self.source, sink) as tap:
            if self._gate is not None:
                self.delivery = self._gate.examine(self.source)
            elif intact:
                self.ensure_intact()
            actual = tap.finish()
        if self._gate is not None:
            self._gate.decide(actual)
            self._gate, self._intact = None, True
        if self._expected not in (None, actual):
            raise UsageError(f"the SHA-256 is {actual}, not the checksum given", "Verify the file again.", path=self.source.path)
        self._note_checksum(actual)

    def _note_checksum(self, actual: str) -> None:
        """Every pass over the file must find the same bytes."""
        if self._checksums.setdefault(SHA256, actual) != actual:
            raise SourceChanged(self.source.path)

    def checksum(self, algorithm: str = SHA256) -> str:
        if algorithm not in self._checksums and algorithm == SHA256:
            with closing(Sink()) as nowhere:
                self.read_into(nowhere)
        elif algorithm not in self._checksums:
            self._checksums[algorithm] = checksum(self.source, algorithm)
        return self._checksums[algorithm]

    def checksum_file(self, name: str) -> bytes:
        """As `sha256sum -c` reads it."""
        return f"{self.checksum()}  {name}\n".encode()

    def chunks(self) -> Iterator[bytes]:
        """The last chunk is held back until the file has proved unchanged, so no destination gets a whole but altered copy."""
        self.admit()
        with closing(Sink()) as hasher:  # a write through a mapping, or over NFS, may leave the file's times alone
            for chunk in read_chunks(self.source):
                hasher.write(chunk)
                if hasher.position == self.size:
                    self.source.ensure_unchanged()
                    self._note_checksum(hasher.finish().hex())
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
