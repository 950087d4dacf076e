"""Results of csar_verify, reduced to what a report shows. Nothing in it depends on the time of the run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from ..errors import UsageError
from ..rules.findings import Finding, count

ACCEPTED, UNTRUSTED, REJECTED = "accepted", "untrusted", "rejected"
VERDICTS = (REJECTED, UNTRUSTED, ACCEPTED)  # worst first


class Judged(TypedDict):
    path: str
    host: str | None
    verdict: str
    valid: bool
    intact: bool
    trusted: bool
    error: str | None  # why the package could not be judged
    kind: str | None
    edition: str | None
    checksum: str | None
    metadata: dict[str, str]
    signers: list[dict[str, Any]]
    findings: list[Finding]
    files: list[dict[str, Any]]


def judged_packages(results: Iterable[Mapping[str, Any]], fail_on: str) -> list[Judged]:
    try:
        packages = [_judged(result, fail_on) for result in results]
    except (KeyError, TypeError, AttributeError) as error:
        raise UsageError("results holds something that csar_verify did not return", "Pass its registered results unchanged.") from error
    return sorted(packages, key=lambda package: (VERDICTS.index(package["verdict"]), package["path"], package["host"] or ""))


def _judged(result: Mapping[str, Any], fail_on: str) -> Judged:
    findings = [
        Finding(
            rule=str(each["rule"]),
            severity=str(each["severity"]),
            path=each["path"],
            line=each["line"],
            clause=each["clause"],
            message=str(each["message"]),
            hint=str(each["hint"]),
        )
        for each in result.get("findings") or ()
    ]
    valid, trusted = result.get("valid") is True, result.get("trusted") is True
    passes = valid and not (fail_on == "warning" and count(findings, "warning"))
    facts = result.get("facts") or {}
    return Judged(
        path=str(result.get("path") or result.get("item") or ""),
        host=result.get("host"),
        verdict=REJECTED if not passes else ACCEPTED if trusted else UNTRUSTED,
        valid=valid,
        intact=result.get("intact") is True,
        trusted=trusted,
        error=None if valid or findings else str(result.get("msg") or "the package was not verified"),
        kind=result.get("kind"),
        edition=result.get("edition"),
        checksum=result.get("checksum"),
        metadata=dict(facts.get("metadata") or {}),
        signers=_signers(result.get("signatures") or ()),
        findings=findings,
        files=[{"path": each["path"], "size": int(each["size"]), "hash": each["hash"]} for each in facts.get("files") or ()],
    )


def _signers(signatures: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """One row for each signer, scope and outcome, however many artifacts it signed."""
    rows: dict[tuple[object, ...], dict[str, Any]] = {}
    for signature in signatures:
        signer = signature["signer"] or {}
        row = {name: signer.get(name) for name in ("subject", "issuer", "fingerprint", "not_after")}
        row.update((name, signature[name]) for name in ("scope", "verified", "trusted"))
        rows.setdefault(tuple(row.values()), {**row, "count": 0})["count"] += 1
    return list(rows.values())


def label(package: Judged) -> str:
    return ":".join(filter(None, (package["host"], package["path"])))


def totals(packages: list[Judged]) -> dict[str, int]:
    return {verdict: sum(package["verdict"] == verdict for package in packages) for verdict in VERDICTS}


def overall(packages: list[Judged]) -> str:
    """With no package, nothing was shown to be good."""
    return packages[0]["verdict"] if packages else REJECTED
