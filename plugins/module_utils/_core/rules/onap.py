"""What ONAP would refuse: SDC, which onboards, and vnfsdk-validation, which SDC may call first.

Where the two contradict each other, SDC decides and the validator's demand is a warning.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..formats import tosca_meta
from ..formats.tosca_meta import ToscaMeta
from ..package.kinds import PNFD, VNF
from ..package.package import Package
from ..package.signatures import ARTIFACT, PACKAGE, Signature
from ..remarks import Quirk
from ..streams.digests import SPECIFIED
from ..zip.names import stem
from ..zip.reader import ZipArchive
from .files import entries_by_file
from .rule import ERROR, NO_CLAUSE, WARNING, Problem, Rule

_REBUILD = "Build and sign the package with nfvo: onap."
KIND = Rule("onap.kind", ERROR, NO_CLAUSE, "ONAP does not onboard this kind of package.", "Send it to another orchestrator.")
META = Rule("onap.meta", ERROR, NO_CLAUSE, "ONAP would refuse TOSCA.meta, or its absence.", _REBUILD)
METADATA = Rule("onap.metadata", ERROR, NO_CLAUSE, "The metadata is not exactly the names that ONAP expects.", _REBUILD)
MANIFEST = Rule("onap.manifest", ERROR, NO_CLAUSE, "ONAP would refuse the manifest's name, order, digests or list.", _REBUILD)
WRAPPER = Rule("onap.wrapper", ERROR, NO_CLAUSE, "ONAP would refuse the wrapper's name or files.", _REBUILD)
SIGNATURE = Rule(
    "onap.signature",
    ERROR,
    NO_CLAUSE,
    "ONAP would refuse the signature's form or its signer, or digests without a signature.",
    "Sign with a certificate from a CA, and with certificate_placement: file or embedded.",
)
VALIDATOR = Rule(
    "onap.validator",
    WARNING,
    NO_CLAUSE,
    "SDC takes the package, but vnfsdk-validation would not.",
    "If that validator runs, build with nfvo: onap, and a PNFD archive with spec_version: 2.6.1.",
)


def check(package: Package) -> Iterator[Problem]:
    if package.kind is None or package.is_snapshot or package.edition is None:
        yield KIND("ONAP takes VNF packages, PNFD archives and NSD archives")
        return
    if package.meta is None:
        yield META("ONAP needs TOSCA-Metadata/TOSCA.meta")
    else:
        yield from _check_meta(package, package.meta)
    names = sorted(pair.name for pair in package.manifest.metadata)
    if names != sorted(package.edition.names):
        yield METADATA(f"ONAP needs each of these once, and no other: {', '.join(package.edition.names)}", package.manifest_path)
    if package.kind is PNFD and package.edition.is_declared:
        yield VALIDATOR("vnfsdk-validation takes a PNFD archive only with the four names of edition 2.6.1", package.manifest_path)
    if package.manifest_path is not None:
        yield from _check_manifest(package, package.manifest_path)
    yield from _check_wrapper(package)


def _check_meta(package: Package, meta: ToscaMeta) -> Iterator[Problem]:
    path = package.meta_path
    written = {pair.name: pair.value for pair in meta.pairs}
    needed = [*tosca_meta.TOSCA_KEYS, tosca_meta.MANIFEST, tosca_meta.CHANGE_LOG]
    for key in dict.fromkeys((*needed, *(key for key in tosca_meta.ETSI_KEYS if meta.entry(key)))):
        if key not in written:
            yield META(f"ONAP needs the key {key}, spelt exactly so", path)
    if written.get(tosca_meta.CSAR_VERSION, "1.1") not in ("1.0", "1.1"):
        yield META("ONAP takes only CSAR-Version 1.0 or 1.1", path)
    container = package.contents.container
    for key in (tosca_meta.LICENSES, tosca_meta.TESTS):
        folder = package.contents.directory(written.get(key))
        if key in written and package.kind is PNFD:
            yield META(f"ONAP refuses {key} in a PNFD archive", path)
        elif key in written and (folder is None or (isinstance(container, ZipArchive) and folder not in container.directory_entries)):
            yield META(f"ONAP needs {key} to name a folder that has its own entry in the zip", path)
    if package.kind is VNF and tosca_meta.DEPRECATED_TWINS[tosca_meta.MANIFEST] not in written:
        yield VALIDATOR("vnfsdk-validation reads a VNF package's entries only under their keys without ETSI-", path)


def _check_manifest(package: Package, path: str) -> Iterator[Problem]:
    manifest = package.manifest
    if package.entry is not None and (stem(path) != stem(package.entry) or not path.endswith(".mf")):
        yield MANIFEST(f"ONAP needs the manifest to be named {stem(package.entry)}.mf", path)
    if package.contents.read(path, "manifest_size").lstrip()[:9] != b"metadata:":
        yield MANIFEST("ONAP needs the manifest to start with 'metadata:', with no comment or byte-order mark before it", path)
    for remark in manifest.remarks:
        if remark.quirk in (Quirk.ORDER, Quirk.BLOCK_ORDER):
            yield MANIFEST(f"ONAP refuses that {remark.message}", path, remark.line)
    if manifest.signature is not None and manifest.signature.label != "CMS":
        yield MANIFEST(f"ONAP needs the signature's label to be CMS, not {manifest.signature.label}", path, manifest.signature.line)
    for name, entries in entries_by_file(package).items():
        if not entries:
            yield MANIFEST(f"ONAP needs every file to be listed, and {name} is not", name)
        for entry in entries:
            if entry.hash and ((entry.algorithm or "").lower() not in SPECIFIED or entry.hash != entry.hash.lower()):
                yield MANIFEST(f"ONAP needs the digest of {name} as SHA-256 or SHA-512 in lower-case hex", path, entry.line)


def _check_wrapper(package: Package) -> Iterator[Problem]:
    wrapper = package.wrapper
    if wrapper is None:
        return
    if not wrapper.file_name.endswith(".zip"):
        yield WRAPPER(f"ONAP needs the wrapper to be named *.zip, not {wrapper.file_name}")
    if wrapper.extras or wrapper.contents.directories or wrapper.signature is None:
        yield WRAPPER("ONAP needs the wrapper to hold the package, its signature, perhaps a certificate, and nothing else")
    for name, suffix in ((wrapper.package, ".csar"), (wrapper.signature, ".cms"), (wrapper.certificate, ".cert")):
        if name is not None and not name.endswith(suffix):
            yield WRAPPER(f"ONAP needs this file's name to end in {suffix}", name)


def check_signing(package: Package, found: Iterable[Signature]) -> Iterator[Problem]:
    if package.manifest.signature is None and any(entry.hash for entry in package.manifest.entries):
        yield SIGNATURE("ONAP refuses digests in a manifest that is not signed", package.manifest_path)
    for signature in found:
        parsed = signature.parsed
        if parsed is None or signature.scope == ARTIFACT:
            continue
        in_wrapper = package.wrapper is not None and package.wrapper.certificate is not None
        has_file = in_wrapper if signature.scope == PACKAGE else package.certificate_place in package.contents.files
        if parsed.certificates and has_file:
            yield SIGNATURE("ONAP takes the certificate embedded or as a file, never both", signature.path)
        if not parsed.is_pem:
            yield SIGNATURE("ONAP needs the signature as PEM", signature.path)
        if any(signer.scheme.family == "RSA-PSS" for signer in parsed.signers):
            yield SIGNATURE("ONAP cannot verify RSA-PSS", signature.path)
        if package.wrapper is not None and any(signer.certificate.self_signed for signer in signature.signers):
            yield SIGNATURE("ONAP refuses a wrapper whose signer is self-signed", signature.path)
