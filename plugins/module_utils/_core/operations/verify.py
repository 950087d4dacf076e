"""csar_verify. `Verifier.examine` reads top to bottom; extract, preflight and publish stand on it too."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..crypto.trust import Assessment
from ..errors import ArchiveError, Refused
from ..http.external import ExternalArtifacts
from ..package.evidence import Evidence, gather
from ..package.opening import Delivery, open_delivery
from ..package.signatures import Signature, Signatures
from ..rules import archive, judge, signatures, trust, verdict
from ..rules.findings import Strictness, count, summarise
from ..streams.limits import Limits
from ..streams.source import FileSource
from .describe import facts_of
from .trust_options import TrustOptions, load_trust_policy

# What a task returns even when the package could not be looked at.
NO_VERDICT: dict[str, Any] = {"valid": False, "intact": False, "trusted": False, "findings": [], "signatures": []}
_FAILING = {"error": ("error",), "warning": ("error", "warning"), "never": ()}


class CheckOptions(NamedTuple):
    require_signature: bool
    strict: bool
    nfvo: str
    ignore: list[str] | None
    external_files: dict[str, str] | None
    fetch_external: list[str] | None
    fetch_ca_path: str | None
    limits: dict[str, Any] | None


class VerifyRequest(NamedTuple):
    path: str
    fail_on: str
    get_checksum: bool
    get_facts: bool


class Examination(NamedTuple):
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
            # 3. Ask whether each signer chains to the operator's roots.
            assessed = [(signature, trust.assess(signature, self._policy)) for signature in found]
            # 4. Apply the rules.
            problems = [
                *signatures.check_presence(package, found, required=checks.require_signature),
                *trust.check(assessed, found.primary, required=checks.require_signature),
                *judge.check_delivery(delivery, evidence, checks.nfvo),
            ]
            result["signatures"] = [_report(found, signature, assessment) for signature, assessment in assessed]
        except ArchiveError as error:
            result["findings"] = strictness.findings([archive.from_error(error)], None)
            return Examination(_with_summary(result))
        # 5. `intact` and `trusted` come from the problems themselves, so no waiver reaches them.
        vouched = any(signature is found.primary and assessment and assessment.trusted for signature, assessment in assessed)
        result["intact"] = verdict.is_intact(problems)
        result["trusted"] = vouched and result["intact"] and verdict.covers_every_file(package)
        result["findings"] = strictness.findings(problems, package.kind)
        result["valid"] = not count(result["findings"], "error")
        if package.kind is not None and package.edition is not None:
            result.update(kind=package.kind.name, edition=package.edition.version)
        if with_checksum:
            result["checksum"] = evidence.checksum
        return Examination(_with_summary(result), delivery, evidence)


def _report(found: Signatures, signature: Signature, assessment: Assessment | None) -> dict[str, Any]:
    """Of several signers, the one named is the one on whom `trusted` rests."""
    claimed = None if assessment else found.claimed_signer(signature)
    signer = assessment.signer if assessment else claimed and claimed.certificate
    return {
        "scope": signature.scope,
        "path": signature.path,
        "covers": signature.covers,
        "verified": signature.verified,
        "trusted": assessment is not None and assessment.trusted,
        "signer": signer.summary() if signer else None,
    }


def _with_summary(result: dict[str, Any]) -> dict[str, Any]:
    if not result["valid"]:
        outcome = "failed verification"
    elif result["trusted"]:
        outcome = f"is valid, and signed by {result['signatures'][0]['signer']['subject']}"
    else:
        outcome = "is valid, but not trusted"
    return {**result, "summary": summarise(f"{result['path']} {outcome}", result["findings"])}
