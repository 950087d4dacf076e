"""What ONAP would refuse: an error if SDC does, a warning if only the optional vnfsdk-validation does.

SDC reads more strictly than the specifications ask. So these rules read TOSCA.meta, the manifest and
the descriptors again as it does, and do not go by what our lenient readers made of them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..formats import tosca_meta
from ..package.kinds import NSD
from ..package.package import Package
from ..package.signatures import Signature
from . import (
    onap_archive,
    onap_definitions,
    onap_manifest,
    onap_meta,
    onap_native,
    onap_sets,
    onap_signatures,
    onap_vnfsdk,
)
from .onap_manifest_reader import read_manifest
from .onap_meta import SdcMeta, read_meta
from .onap_rules import KIND
from .rule import Problem


def check(package: Package) -> Iterator[Problem]:
    meta = read_meta(package.contents)
    yield from onap_archive.check(package)
    if _is_native(package, meta):
        yield from onap_native.check(package.contents, meta)
    elif package.is_snapshot or package.kind is NSD:
        yield from _refuse_kind(package, meta)
    else:
        yield from _check_etsi(package, meta)
        yield from onap_vnfsdk.check(package, meta)


def check_signing(package: Package, found: Iterable[Signature]) -> Iterator[Problem]:
    signatures = list(found)
    meta = read_meta(package.contents)
    yield from onap_signatures.check_wrapper(package, signatures)
    if not _is_native(package, meta):
        yield from onap_signatures.check_companion_digests(package.contents, meta)
        yield from onap_vnfsdk.check_signing(package, signatures)


def _is_native(package: Package, meta: SdcMeta) -> bool:
    """Whether SDC judges it by ONAP's own layout, and it has at least that layout's manifest."""
    if meta.is_etsi or onap_native.MANIFEST_PATH not in package.contents.files:
        return False
    return not read_manifest(package.contents, meta.manifest_path or onap_native.MANIFEST_PATH).is_asd


def _refuse_kind(package: Package, meta: SdcMeta) -> Iterator[Problem]:
    title = "VNF snapshot package" if package.is_snapshot else NSD.title
    cause = f"SDC onboards VNF packages, PNFD archives and ASD packages, and no {title}"
    refused = next((pair for pair in package.manifest.metadata if not pair.name.startswith("vnfd_")), None)
    if refused is not None:
        cause += f": it refuses the manifest's metadata entry {refused.name}"
    for key in onap_meta.FOLDER_KEYS:
        if key in meta.keys:
            cause += f", and takes {key} only for a VNF"
    yield KIND(cause, package.manifest_path, refused.line if refused else None)


def _check_etsi(package: Package, meta: SdcMeta) -> Iterator[Problem]:
    contents = package.contents
    path = meta.manifest_path if meta.manifest_path in contents.files else package.manifest_path
    manifest = read_manifest(contents, path)
    yield from onap_meta.check(contents, meta, manifest)
    yield from onap_manifest.check(contents, meta, manifest)
    if manifest.refusal is None:
        yield from onap_sets.check(contents, meta, manifest)
    entries = [meta.value(key) for key in (tosca_meta.ENTRY_DEFINITIONS, tosca_meta.OTHER_DEFINITIONS)]
    yield from onap_definitions.check(contents, [entry for entry in entries if entry and entry in contents.files])
    yield from onap_signatures.check_companions(contents, meta)
