"""Results of csar_verify, reduced to what a report shows. Nothing in it depends on the time of the run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypedDict

from ..errors import UsageError
from ..package.product import Product
from ..rules.findings import Finding, count

ACCEPTED, UNTRUSTED, REJECTED = "accepted", "untrusted", "rejected"
VERDICTS = (REJECTED, UNTRUSTED, ACCEPTED)  # worst first
_CHANGE_KEYS = (
    *("before", "after", "summary", "alerts", "problems", "signer", "deploys"),
    *("metadata", "non_mano_artifact_sets", "files", "external_artifacts", "diffs"),
)


class Judged(TypedDict):
    """One package, as the JSON report holds it. Keys may be added, but never changed."""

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
    product: dict[str, str | None]
    deploys: dict[str, Any] | None
    topology: list[dict[str, Any]]
    problems: list[str]  # why `deploys` may be incomplete
    changes: dict[str, Any] | None  # what csar_diff returned


@contextmanager
def expecting_results() -> Iterator[None]:
    """Around code that reads results, which a playbook may have put together wrongly."""
    try:
        yield
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise UsageError("results holds something that csar_verify did not return", "Pass its registered results unchanged.") from error


def judged_packages(results: Iterable[Mapping[str, Any]], fail_on: str) -> list[Judged]:
    with expecting_results():
        packages = [_judged(result, fail_on) for result in results]
    return sorted(packages, key=lambda package: (VERDICTS.index(package["verdict"]), package["path"], package["host"] or ""))


def _finding(given: Mapping[str, Any]) -> Finding:
    finding = Finding(
        rule=str(given["rule"]),
        severity=str(given["severity"]),
        path=given["path"],
        line=given["line"],
        clause=given["clause"],
        message=str(given["message"]),
        hint=str(given["hint"]),
    )
    if "omitted" in given:
        finding["omitted"] = int(given["omitted"])
    return finding


def _judged(result: Mapping[str, Any], fail_on: str) -> Judged:
    findings = [_finding(each) for each in result.get("findings") or ()]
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
        product=Product.of(facts)._asdict(),
        deploys=facts.get("deploys"),
        topology=facts.get("topology") or [],
        problems=facts.get("problems") or [],
        changes=_changes(result.get("changes")),
    )


def _changes(given: Mapping[str, Any] | None) -> dict[str, Any] | None:
    """A registered result also has keys of Ansible's own, which may differ from run to run."""
    return {key: given[key] for key in _CHANGE_KEYS} if given else None


def _signers(signatures: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """One row for each signer, scope and outcome, however many artifacts it signed. The root and the stamp are the first's."""
    rows: dict[tuple[object, ...], dict[str, Any]] = {}
    for signature in signatures:
        signer = signature["signer"] or {}
        row = {name: signer.get(name) for name in ("subject", "issuer", "fingerprint", "not_after")}
        row.update((name, signature[name]) for name in ("scope", "verified", "trusted"))
        first = {**row, "count": 0, "root": signature.get("root"), "timestamp": signature.get("timestamp")}
        rows.setdefault(tuple(row.values()), first)["count"] += 1
    return list(rows.values())


def product_of(package: Judged) -> Product:
    return Product(**package["product"])


def label(package: Judged) -> str:
    return ":".join(filter(None, (package["host"], package["path"])))


def totals(packages: list[Judged]) -> dict[str, int]:
    return {verdict: sum(package["verdict"] == verdict for package in packages) for verdict in VERDICTS}


def overall(packages: list[Judged]) -> str:
    """With no package, nothing was shown to be good."""
    return packages[0]["verdict"] if packages else REJECTED
