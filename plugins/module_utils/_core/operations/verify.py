"""csar_verify. `Verifier.examine` reads top to bottom; extract, preflight and publish stand on it too."""

from __future__ import annotations

import os
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from ..crypto.trust import Assessment
from ..errors import ArchiveError, Refused
from ..http.external import ExternalArtifacts
from ..package.evidence import Evidence, gather
from ..package.opening import Delivery, open_delivery
from ..package.package import Package
from ..package.signatures import Signatures
from ..rules import archive, files, judge, signatures, trust, verdict
from ..rules.findings import Strictness, count, summarise
from ..streams.limits import Limits
from ..streams.source import FileSource
from .describe import facts_of
from .trust_options import TrustOptions, load_trust_policy

# What a task returns even when the package could not be looked at.
NO_VERDICT: dict[str, Any] = {"valid": False, "intact": False, "trusted": False, "findings": [], "signatures": []}
_FAILING = {"error": ("error",), "warning": ("error", "warning"), "never": ()}


class CheckOptions(NamedTuple):
    """The options that say what is checked, and how severely."""

    require_signature: bool
    strict: bool
    nfvo: str
    ignore: list[str] | None
    external_files: dict[str, str] | None
    fetch_external: list[str] | None
    fetch_ca_path: str | None
    limits: dict[str, Any] | None


class VerifyRequest(NamedTuple):
    """The options that csar_verify has beside the policy."""

    path: str
    fail_on: str
    get_checksum: bool
    get_facts: bool


class Examination(NamedTuple):
    """The result of csar_verify, and the open package for whoever goes on to use it."""

    result: dict[str, Any]
    delivery: Delivery | None = None  # None: the archive could not be read
    evidence: Evidence | None = None


def verify(request: VerifyRequest, checks: CheckOptions, trusted: TrustOptions) -> dict[str, Any]:
    with FileSource(request.path) as source:
        result, delivery, _evidence = Verifier(checks, trusted).examine(source, with_checksum=request.get_checksum)
        if request.get_facts and delivery is not None:
            result["facts"] = facts_of(delivery.package)
    if fails(result, request.fail_on):
        raise Refused("\n".join(result["summary"]), result)
    return result


def fails(result: dict[str, Any], fail_on: str) -> bool:
    return bool(count(result["findings"], *_FAILING[fail_on]))


class Verifier:
    """One policy, read once, for any number of packages. A fault in the policy shows here, before any verdict."""

    def __init__(self, checks: CheckOptions, trusted: TrustOptions) -> None:
        self._checks = checks
        self._limits = Limits.overriding(checks.limits)
        self._strictness = Strictness(checks.ignore, strict=checks.strict)
        self._policy = load_trust_policy(trusted, self._limits)
        self._external = ExternalArtifacts(checks.external_files or {}, checks.fetch_external or (), checks.fetch_ca_path, self._limits)

    def examine(self, source: FileSource, *, with_checksum: bool = False, also: Iterable[str] = ()) -> Examination:
        checks, strictness = self._checks, self._strictness
        result: dict[str, Any] = {**NO_VERDICT, "changed": False, "path": os.path.abspath(source.path), "kind": None, "edition": None}
        try:
            # 1. Open the archive. One that two readers could see differently goes no further.
            delivery = open_delivery(source, self._limits)
            package = delivery.package
            # 2. Hash every file once, and check each signature against what it covers.
            evidence = gather(delivery, self._external.open, also=also, with_checksum=with_checksum)
            found = evidence.signatures
            # 3. Ask whether the package's signer chains to the operator's roots, and its signature covers every file.
            primary = trust.assess(found.primary, self._policy) if found.primary else None
            signer = primary.best if primary else None
            excused = verdict.self_evident_certificate(package, signer.path) if signer else None
            vouched = primary is not None and primary.trusted and verdict.covers_every_file(package, excused)
            # 4. Ask the same of the other signers. The package's time stamp dates their signatures too.
            existed_at = _proven_time(package, evidence, signer) if vouched and signer else None
            judged = [primary if primary and each is found.primary else trust.assess(each, self._policy, existed_at) for each in found]
            # 5. Apply the rules.
            problems = chain(
                signatures.check_presence(package, found, required=checks.require_signature),
                trust.check(judged, found.primary, self._policy, required=checks.require_signature),
                files.excuse_certificate(judge.check_delivery(delivery, evidence, checks.nfvo), excused),
            )
            findings = strictness.findings(problems, package.kind)
            result["signatures"] = _report(found, judged)
        except ArchiveError as error:
            result["findings"] = strictness.findings([archive.from_error(error)], None)
            return Examination(_with_summary(result))
        source.ensure_unchanged()  # certificates and descriptors were read apart from their digests
        # 6. Neither `intact` nor `trusted` looks at a severity, so no waiver reaches them.
        result["intact"] = verdict.is_intact(findings)
        result["trusted"] = vouched and result["intact"]
        result["findings"] = findings
        result["valid"] = not count(findings, "error")
        if package.kind is not None and package.edition is not None:
            result.update(kind=package.kind.name, edition=package.edition.version)
        if with_checksum:
            result["checksum"] = evidence.checksum
        return Examination(_with_summary(result), delivery, evidence)


def _proven_time(package: Package, evidence: Evidence, signer: Assessment) -> datetime | None:
    """A stamp dates the files that its signature covers, unless one of them has been changed since."""
    if signer.proven_time is None or any(files.check_digests(package, evidence.survey)):
        return None
    return signer.proven_time


def _report(found: Signatures, judged: Iterable[trust.Judged]) -> list[dict[str, Any]]:
    """Of several signers, the one named is the one on whom `trusted` rests."""
    summary = cache(lambda certificate: certificate and certificate.summary())  # most signatures share their certificates
    entries = []
    for each in judged:
        signature, best = each.signature, each.best
        claimed = None if best else found.claimed_signer(signature)
        entries.append(
            {
                "scope": signature.scope,
                "path": signature.path,
                "covers": signature.covers,
                "verified": signature.verified,
                "trusted": each.trusted,
                "signer": summary(best.signer if best else claimed and claimed.certificate),
                "root": summary(best and best.root),
                "timestamp": best.stamp.summary() if best and best.stamp else None,
            }
        )
    return entries


def _with_summary(result: dict[str, Any]) -> dict[str, Any]:
    if not result["valid"]:
        outcome = "failed verification"
    elif result["trusted"]:
        outcome = f"is valid, and signed by {result['signatures'][0]['signer']['subject']}"
    else:
        outcome = "is valid, but not trusted"
    return {**result, "summary": summarise(f"{result['path']} {outcome}", result["findings"])}
