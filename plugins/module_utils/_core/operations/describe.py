"""csar_facts: what a package says of itself. No image is read, and nothing is verified."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..formats.manifest import Entry
from ..formats.tosca_meta import canonical_key
from ..package.opening import naming_the_package, open_to_describe
from ..package.package import Package
from ..package.signatures import Signatures
from ..package.snapshot import SnapshotParts
from ..streams.limits import Limits
from ..streams.source import FileSource
from ..zip.names import is_desktop_litter, tidy

_UNKNOWN_SIGNER = dict.fromkeys(("subject", "issuer", "fingerprint", "not_before", "not_after"))


class FactsRequest(NamedTuple):
    """The options of csar_facts."""

    path: str
    limits: dict[str, Any] | None


def describe(request: FactsRequest) -> dict[str, Any]:
    with FileSource(request.path) as source, naming_the_package(request.path):
        delivery, problems = open_to_describe(source, Limits.overriding(request.limits))
        return {"changed": False, "ansible_facts": {"csar": facts_of(delivery.package, problems)}}


def identity_facts(package: Package) -> dict[str, Any]:
    """The few facts that tell which release of which product this is."""
    metadata = {_key(pair.name): pair.value for pair in package.manifest.metadata}
    return {
        "kind": package.kind.name if package.kind else None,
        "metadata": metadata if package.manifest_path else None,
        "descriptor": _descriptor(package),
    }


def facts_of(package: Package, problems: Sequence[str] = ()) -> dict[str, Any]:
    """`problems` are those that opening the archive showed."""
    from ..package.deploys import deployment_of  # csar_verify loads this file, and seldom wants facts

    deployment = deployment_of(package)
    contents, manifest = package.contents, package.manifest
    entries = {name: entry for entry, name in package.listed}
    return {
        "verified": False,
        **identity_facts(package),
        "edition": package.edition.version if package.edition else None,
        "layout": package.layout,
        "wrapper": package.wrapper is not None,
        "security_option": package.security_option,
        "entry_definitions": package.entry,
        "manifest": package.manifest_path,
        "tosca_meta": _tosca_meta(package),
        "files": [
            {"path": name, "size": contents.files[name].size, **_details(entries.get(name))}
            for name in sorted(contents.files)
            if not is_desktop_litter(name)
        ],
        "non_mano_artifact_sets": {
            _key(identifier): [contents.file(source.value) or tidy(source.value) for source in artifact_set.sources]
            for identifier, artifact_set in manifest.sets.items()
        },
        "external_artifacts": [{"uri": entry.source, **_details(entry)} for entry in package.external],
        "signers": [signer for signer in claimed_signers(package) if signer["fingerprint"]],
        "deploys": deployment.deploys,
        "topology": deployment.topology,
        "problems": [*problems, *deployment.problems],
    }


def _key(name: str) -> str:
    """Ansible decodes a mapping with a key such as `__ansible_vault` as an object of its own."""
    return "\\" + name if name.startswith(("__ansible", "_ansible")) else name


def _tosca_meta(package: Package) -> dict[str, str] | None:
    if not package.meta:
        return None
    return {_key(canonical_key(pair.name)): pair.value for pair in package.meta.pairs}


def _details(entry: Entry | None) -> dict[str, str | None]:
    digest = entry.digest if entry else None
    details = {"algorithm": digest.algorithm if digest else None, "hash": digest.hex if digest else None}
    for name in ("signature", "certificate", "compute_image_id", "storage_image_id"):
        if getattr(entry, name, None):
            details[name] = getattr(entry, name)
    return details


def _descriptor(package: Package) -> dict[str, Any]:
    facts: dict[str, Any] = dict.fromkeys(("id", "provider", "name", "version"))
    if package.is_snapshot:
        parts = SnapshotParts.of(package)
        facts.update(parts.identity.fields if parts.identity else {})
        return {**facts, "id": parts.vnfd_id or package.metadata.get("vnfd_id")}
    descriptors = package.descriptors
    facts.update(descriptors.identity.fields if descriptors.identity else {})
    facts["flavours"] = descriptors.template.flavours()
    facts["problems"] = [str(error) for error in descriptors.errors]
    return facts


def claimed_signers(package: Package) -> list[Mapping[str, Any]]:
    """Of the wrapper and the manifest only: a package may have 200,000 artifact signatures."""
    signatures = Signatures(package, of_artifacts=False)
    claims: list[Mapping[str, Any]] = []
    for signature in signatures:
        signer = signatures.claimed_signer(signature)
        certificate = signer.certificate.summary() if signer else _UNKNOWN_SIGNER
        claims.append({"scope": signature.scope, **certificate})
    return claims
