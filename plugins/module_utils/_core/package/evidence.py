"""Reads a delivery from end to end and checks its signatures: all that the rules need beyond its structure."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Optional

from ..errors import RemoteError
from ..formats.manifest import Entry
from ..streams.digests import algorithm_of_hex, hex_digest
from ..streams.source import CHUNK, read_chunks
from ..streams.threads import Workers
from .opening import Delivery
from .package import Package
from .signatures import Signature, Signatures
from .survey import Survey

# URI -> its content, or None if there is no copy and it may not be fetched.
OpenExternal = Callable[[str], Optional[Iterable[bytes]]]


@dataclass
class Evidence:
    survey: Survey
    signatures: Signatures
    wrapper_survey: Survey = field(default_factory=Survey)
    unreachable: dict[str, str] = field(default_factory=dict)
    unchecked: list[str] = field(default_factory=list)
    checksum: str | None = None


def gather(
    delivery: Delivery, open_external: OpenExternal = lambda _uri: None, *, also: Iterable[str] = (), with_checksum: bool = False
) -> Evidence:
    """`also` names algorithms in which every file is hashed, whatever the package asks for."""
    package, source = delivery.package, delivery.source
    evidence = Evidence(Survey(also), Signatures(package))
    survey, signatures = evidence.survey, evidence.signatures
    survey.want_listed(package)
    survey.want_images(package)
    survey.want_signed(signatures.of_artifacts)
    evidence.wrapper_survey.want_signed(filter(None, [signatures.of_package]))

    with Workers(2) as background:
        whole = background.submit(hex_digest, background.stoppable(read_chunks(source)), source.size) if with_checksum else None
        outer = background.submit(_read_wrapper, delivery, evidence.wrapper_survey, background)
        survey.read_all(delivery.archive)
        outer.result()
        evidence.checksum = whole.result() if whole else None
    source.ensure_unchanged()  # the wrapper's signature and the files inside were read apart

    _read_external(package, evidence, open_external)
    if signatures.of_package is not None:
        signatures.check(signatures.of_package, partial(evidence.wrapper_survey.digest, signatures.of_package.covers))
    signatures.check_manifest()
    check_artifact_signatures(package, signatures, survey, signatures.of_artifacts)
    return evidence


def _read_wrapper(delivery: Delivery, survey: Survey, workers: Workers) -> None:
    if delivery.outer is not None:
        for name, member in delivery.outer.files.items():
            survey.read(name, member.size, workers.stoppable(delivery.outer.chunks(name)))


def _read_external(package: Package, evidence: Evidence, open_external: OpenExternal) -> None:
    for uri in dict.fromkeys(entry.source for entry in package.external):
        try:
            chunks = open_external(uri)
            if chunks is None:
                evidence.unchecked.append(uri)
            else:
                evidence.survey.read(uri, 4 * CHUNK, chunks)  # the size is unknown, so it counts as large
        except RemoteError as error:
            evidence.unreachable[uri] = error.message


def listed_digest(entry: Entry, algorithm: str) -> bytes | None:
    digest = entry.digest
    if digest is None or not digest.algorithm == algorithm_of_hex(digest.hex) == algorithm:
        return None
    return bytes.fromhex(digest.hex)


def check_artifact_signatures(package: Package, signatures: Signatures, survey: Survey, which: Iterable[Signature]) -> None:
    """An external artifact that is not at hand is known by its digest in the manifest, if that is of the same algorithm."""
    external = {entry.source: entry for entry in package.external}
    for signature in which:
        entry = external.get(signature.covers)
        if entry is None or all(survey.digest(signature.covers, algorithm) for algorithm in signature.algorithms):
            signatures.check(signature, partial(survey.digest, signature.covers))
        elif all(listed_digest(entry, algorithm) for algorithm in signature.algorithms):
            signatures.check(signature, partial(listed_digest, entry))
