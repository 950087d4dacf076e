"""Applies the rules, and says what `intact` and `trusted` mean."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Protocol

from ..package.evidence import Evidence
from ..package.opening import Delivery
from ..package.package import Package
from ..package.signatures import Signature
from ..package.survey import Survey
from ..streams.digests import BROKEN
from . import archive, descriptor, files, layout, manifest, meta, metadata, secrets, signatures, snapshot
from .rule import Problem

_STRUCTURE_CHECKS = (
    archive.check_wrapper,
    layout.check,
    meta.check,
    manifest.check,
    metadata.check,
    files.check_listing,
    descriptor.check,
    secrets.check_encrypted,
    snapshot.check,
)


class Consumer(Protocol):
    """The module of rules for one value of the `nfvo` option."""

    def check(self, package: Package) -> Iterator[Problem]: ...

    def check_signing(self, package: Package, found: Iterable[Signature]) -> Iterator[Problem]: ...


def _consumers(nfvo: str) -> Iterator[Consumer]:
    if nfvo == "tacker":
        from . import tacker

        yield tacker
    elif nfvo == "onap":
        from . import onap

        yield onap


def check_structure(package: Package, nfvo: str) -> Iterator[Problem]:
    """All that can be told without hashing or a key. Build and sign run it on a package before writing it."""
    for check in _STRUCTURE_CHECKS:
        yield from check(package)
    yield from check_for(nfvo, package)


def check_for(nfvo: str, package: Package) -> Iterator[Problem]:
    for consumer in _consumers(nfvo):
        yield from consumer.check(package)


def check_signing_for(nfvo: str, package: Package, found: Iterable[Signature]) -> Iterator[Problem]:
    for consumer in _consumers(nfvo):
        yield from consumer.check_signing(package, found)


def check_content(package: Package, survey: Survey) -> Iterator[Problem]:
    yield from files.check_digests(package, survey)
    yield from descriptor.check_images(package, survey)
    yield from secrets.check_keys(survey)


def check_delivery(delivery: Delivery, evidence: Evidence, nfvo: str) -> Iterator[Problem]:
    """Every rule but those that depend on whom the operator trusts."""
    package = delivery.package
    yield from archive.check_zip(delivery)
    yield from map(archive.from_error, evidence.wrapper_survey.damaged.values())
    yield from secrets.check_keys(evidence.wrapper_survey)
    yield from check_content(package, evidence.survey)
    yield from files.check_external(evidence)
    yield from signatures.check_matches(evidence.signatures)
    yield from signatures.check_certificates(package, evidence.signatures)
    yield from signatures.check_form(package, evidence.signatures.index)
    yield from check_structure(package, nfvo)
    yield from check_signing_for(nfvo, package, evidence.signatures)


def is_intact(problems: Iterable[Problem]) -> bool:
    """No wrong digest, no listed file missing, no bad signature. Waivers play no part."""
    return not any(problem.rule.breaks_integrity for problem in problems)


def covers_every_file(package: Package) -> bool:
    """Whether the primary signature, if it holds and the package is intact, binds every file's name and content.

    A wrapper's signature covers all the bytes of the CSAR. A manifest's covers the files that it lists
    with a sound digest. An artifact's own signature never counts: it does not bind the artifact's name.
    """
    entries = files.entries_by_file(package)
    needed = [entry.source for entry in package.external] if package.wrapper is not None else entries
    return all(any((digest := entry.digest) and digest.algorithm not in BROKEN for entry in entries[name]) for name in needed)
