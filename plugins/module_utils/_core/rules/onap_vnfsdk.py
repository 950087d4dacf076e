"""What vnfsdk-validation refuses beyond SDC. An operator may have it run first, so these are warnings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..formats import tosca_meta
from ..package.kinds import PNFD, VNF
from ..package.package import Package
from ..package.signatures import ARTIFACT, PACKAGE, Signature
from ..streams.digests import SPECIFIED
from .onap_meta import OLD_MANIFEST_KEY, SdcMeta
from .onap_rules import VALIDATOR
from .rule import Problem


def check(package: Package, meta: SdcMeta) -> Iterator[Problem]:
    path, wrapper = package.manifest_path, package.wrapper
    if package.kind not in (VNF, PNFD):
        return
    if package.kind is PNFD and package.edition is not None and package.edition.is_declared:
        cause = "vnfsdk-validation takes a PNFD archive only with the four names of edition 2.6.1"
        yield VALIDATOR(cause, path)
    if package.kind is VNF and meta.keys and OLD_MANIFEST_KEY not in meta.keys:
        cause = "vnfsdk-validation reads a VNF package's entries only under their keys without ETSI-"
        yield VALIDATOR(cause, tosca_meta.PATH)
    for entry in package.manifest.entries:
        if entry.hash and ((entry.algorithm or "").lower() not in SPECIFIED or entry.hash != entry.hash.lower()):
            cause = "vnfsdk-validation needs every digest as SHA-256 or SHA-512 in lower-case hex"
            yield VALIDATOR(cause, path, entry.line)
            break
    if wrapper is not None and wrapper.file_name.lower().endswith(".csar"):
        cause = f"vnfsdk-validation needs the wrapper to be named *.zip, not {wrapper.file_name}"
        yield VALIDATOR(cause, hint="Rename it.")
    if wrapper is not None and wrapper.certificate is not None and wrapper.certificate.lower().endswith(".crt"):
        yield VALIDATOR("vnfsdk-validation needs this file's name to end in .cert", wrapper.certificate)


def check_signing(package: Package, found: Sequence[Signature]) -> Iterator[Problem]:
    if package.kind not in (VNF, PNFD):
        return
    if package.manifest.signature is None and any(entry.hash for entry in package.manifest.entries):
        cause = "vnfsdk-validation refuses digests in a manifest that is not signed"
        yield VALIDATOR(cause, package.manifest_path)
    in_wrapper = package.wrapper is not None and package.wrapper.certificate is not None
    for signature in found:
        parsed = signature.parsed
        if parsed is None or signature.scope == ARTIFACT:
            continue
        has_file = in_wrapper if signature.scope == PACKAGE else package.certificate_place in package.contents.files
        if parsed.certificates and has_file:
            hint = "If that validator runs, sign with certificate_placement: file or embedded."
            cause = "vnfsdk-validation takes the certificate embedded or as a file, never both"
            yield VALIDATOR(cause, signature.path, hint=hint)
        if any(signer.scheme.family == "RSA-PSS" for signer in parsed.signers):
            yield VALIDATOR("vnfsdk-validation cannot verify RSA-PSS", signature.path)
