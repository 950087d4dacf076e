"""Applies the rules."""

from __future__ import annotations

from collections.abc import Iterator

from ..package.evidence import Evidence
from ..package.opening import Delivery
from ..package.package import Package
from ..package.survey import Survey
from . import archive, charts, containers, descriptor, files, layout, manifest, meta, metadata, secrets, signatures, snapshot
from .consumers import as_judged_for, check_for, check_signing_for
from .rule import Level, Problem

_STRUCTURE_CHECKS = (
    archive.check_wrapper,
    layout.check,
    meta.check,
    manifest.check,
    metadata.check,
    files.check_listing,
    descriptor.check,
    charts.check_folders,
    secrets.check_encrypted,
    snapshot.check,
)


def check_structure(package: Package, nfvo: str) -> Iterator[Problem]:
    """All that can be told without hashing or a key. Build and sign run it on a package before writing it."""
    for check in _STRUCTURE_CHECKS:
        yield from as_judged_for(nfvo, check(package))
    yield from check_for(nfvo, package)


def check_content(package: Package, survey: Survey) -> Iterator[Problem]:
    yield from files.check_digests(package, survey)
    yield from check_artifacts(package, survey)


def check_artifacts(package: Package, survey: Survey, secret_level: Level | None = None) -> Iterator[Problem]:
    """What the files themselves show. A build runs it too, and is stricter about secrets."""
    yield from descriptor.check_images(package, survey)
    yield from secrets.check_keys(survey, secret_level)
    if survey.cargo is not None:
        yield from charts.check(survey.cargo)
        yield from containers.check(survey.cargo)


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
