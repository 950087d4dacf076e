"""Reads a delivery from end to end and checks its signatures: all that the rules need beyond its structure."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Optional

from ..errors import RemoteError
from ..formats.manifest import Digest, Entry, is_uri
from ..streams.digests import algorithm_of_hex, hex_digest
from ..streams.source import CHUNK, read_chunks
from ..streams.threads import Workers
from .opening import Delivery
from .package import Package
from .signatures import Signature, Signatures
from .survey import Survey

# URI -> its content, or None if there is no copy and it may not be fetched.
OpenExternal = Callable[[str], Optional[Iterable[bytes]]]


class ExternalDigest(NamedTuple):
    """What the manifest or TOSCA.meta states of an external artifact."""

    uri: str
    digest: Digest
    stated_in: str


@dataclass
class Evidence:
    """What reading a delivery showed. Files and URIs have a survey each, as a file can have the name of a URI."""

    survey: Survey
    signatures: Signatures
    wrapper_survey: Survey = field(default_factory=Survey)
    external_survey: Survey = field(default_factory=Survey)
    external_digests: list[ExternalDigest] = field(default_factory=list)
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
    if package.wrapper is not None:
        signatures.check_package(partial(evidence.wrapper_survey.digest, package.wrapper.package))
    signatures.check_manifest()
    check_artifact_signatures(package, signatures, survey, signatures.of_artifacts, evidence.external_survey)
    return evidence


def _read_wrapper(delivery: Delivery, survey: Survey, workers: Workers) -> None:
    if delivery.outer is not None:
        for name, member in delivery.outer.files.items():
            survey.read(name, member.size, workers.stoppable(delivery.outer.chunks(name)))


def _read_external(package: Package, evidence: Evidence, open_external: OpenExternal) -> None:
    survey = evidence.external_survey
    evidence.external_digests = external_digests(package)
    for uri, digest, _where in evidence.external_digests:
        survey.want(uri, digest.algorithm)
    survey.want_signed(signature for signature in evidence.signatures.of_artifacts if signature.external)
    for uri in dict.fromkeys(entry.source for entry in package.external):
        try:
            chunks = open_external(uri)
            if chunks is None:
                evidence.unchecked.append(uri)
            else:
                survey.read(uri, 4 * CHUNK, chunks)  # the size is unknown, so it counts as large
        except RemoteError as error:
            evidence.unreachable[uri] = error.message


def external_digests(package: Package) -> list[ExternalDigest]:
    stated = [(entry.source, entry.digest, "the manifest") for entry in package.external]
    blocks = package.meta.blocks if package.meta else ()
    stated += [(block.name, block.digest, "TOSCA.meta") for block in blocks if is_uri(block.name)]
    return [ExternalDigest(uri, digest, where) for uri, digest, where in stated if digest is not None]


def listed_digest(entry: Entry, algorithm: str) -> bytes | None:
    digest = entry.digest
    if digest is None or not digest.algorithm == algorithm_of_hex(digest.hex) == algorithm:
        return None
    return bytes.fromhex(digest.hex)


def check_artifact_signatures(
    package: Package, signatures: Signatures, survey: Survey, which: Iterable[Signature], external_survey: Survey | None = None
) -> None:
    """An external artifact that is not at hand is known by its digest in the manifest, if that is of the same algorithm."""
    entries = {entry.source: entry for entry in package.external}
    fetched = external_survey or Survey()
    for signature in which:
        name = signature.covers
        if not signature.external:
            signatures.check(signature, partial(survey.digest, name))
        elif all(fetched.digest(name, algorithm) for algorithm in signature.algorithms):
            signatures.check(signature, partial(fetched.digest, name))
        elif all(listed_digest(entries[name], algorithm) for algorithm in signature.algorithms):
            signatures.check(signature, partial(listed_digest, entries[name]))
