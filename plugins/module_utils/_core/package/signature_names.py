"""Which file signs which, and where its certificate lies (SOL004 5.4). A file is read only where names leave it open."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..formats.manifest import is_uri
from ..zip.names import tidy
from .package import Package
from .signature_files import SignatureFiles, Unreadable

if TYPE_CHECKING:
    from ..crypto.signed_data import SignedData

SIGNATURE_SUFFIX = ".sig.cms"
_CERTIFICATE_SUFFIX = ".cert"
_SIGNATURE = re.compile(r"(.+)\.sig\.(?:cms|p7b|p7c)", re.IGNORECASE)
# The specifications give those three as examples only.
_MAYBE_SIGNATURE = re.compile(r"(.+)\.sig\.(?!cert$)[^./]+", re.IGNORECASE)

FULL_NAME = "with the artifact's extension"
STEM_ONLY = "without the artifact's extension"


class ArtifactSignature(NamedTuple):
    """A signature file, with what it signs."""

    path: str  # the manifest may name one that is absent
    artifact: str | None  # a file or a URI; None if no single file has the signature's name
    certificate: str | None  # one of its own, which the manifest may also name in vain
    external: bool = False  # `artifact` is a URI, even if a file has that name


def is_signature(name: str) -> bool:
    """Whether the name alone says so."""
    return ".sig." in name.lower() and bool(_SIGNATURE.fullmatch(name))


def without_extension(name: str) -> str:
    return posixpath.splitext(name)[0]


def sibling_base(name: str) -> str:
    """The name of a signature or a certificate without what marks it as one."""
    match = _MAYBE_SIGNATURE.fullmatch(name)
    return match[1] if match else without_extension(name)


def naming_scheme(sibling: str, artifact: str) -> str | None:
    """Which scheme a signature or certificate follows; None if both or neither."""
    base, stem = sibling_base(sibling), without_extension(artifact)
    if stem == artifact:
        return None
    return FULL_NAME if base == artifact else STEM_ONLY if base == stem else None


class SignatureIndex:
    """Sorts a package's files into artifacts, their signatures, and the certificates that those need."""

    def __init__(self, package: Package, reader: SignatureFiles) -> None:
        self._package = package
        self._contents = package.contents
        self._files = package.contents.files
        self._reader = reader
        declared = list(self._declared())
        named = {signature.path for signature in declared}
        by_name = [name for name in self._files if ".sig." in name.lower() and name not in named and self._is_signature(name)]
        self._not_artifacts = {package.manifest_path, package.certificate_place, *named, *by_name}
        self._not_artifacts.update(signature.certificate for signature in declared)
        self.signatures = declared + [ArtifactSignature(name, self._artifact_of(name), None) for name in by_name]
        if any(name.endswith(_CERTIFICATE_SUFFIX) and name not in self._not_artifacts for name in self._files):
            self._find_certificates()
        self.artifacts = [name for name in self._files if name not in self._not_artifacts]  # the files that get a signature
        del self._not_artifacts

    def _is_signature(self, name: str) -> bool:
        if _SIGNATURE.fullmatch(name):
            return True
        return bool(_MAYBE_SIGNATURE.fullmatch(name)) and self._reader.holds_signature(self._contents, name)

    def _declared(self) -> Iterator[ArtifactSignature]:
        contents = self._contents
        for entry in self._package.manifest.entries:
            if entry.signature:
                external = is_uri(entry.source)
                artifact = entry.source if external else contents.file(entry.source) or tidy(entry.source)
                certificate = entry.certificate and (contents.file(entry.certificate) or tidy(entry.certificate))
                path = contents.file(entry.signature) or tidy(entry.signature)
                yield ArtifactSignature(path, artifact, certificate or None, external)

    @cached_property
    def _by_stem(self) -> dict[str, list[str]]:
        by_stem = defaultdict(list)
        for name in self._files:
            if name not in self._not_artifacts:
                by_stem[without_extension(name)].append(name)
        return by_stem

    def _artifact_of(self, signature: str) -> str | None:
        base = sibling_base(signature)
        if base in self._files:
            return base
        alike = self._by_stem.get(base, [])
        candidates = [name for name in alike if not name.endswith(_CERTIFICATE_SUFFIX)] or alike
        return candidates[0] if len(candidates) == 1 else None

    def _find_certificates(self) -> None:
        signed = {signature.artifact for signature in self.signatures if not signature.external}
        for position, signature in enumerate(self.signatures):
            if signature.artifact is not None and signature.certificate is None and not signature.external:
                own = self._own_certificate(signature.path, signature.artifact, signed)
                self.signatures[position] = signature._replace(certificate=own)
                self._not_artifacts.add(own)

    def _own_certificate(self, path: str, artifact: str, signed: set[str | None]) -> str | None:
        """server.cert beside server.conf may be the vendor's data. It is the signer's only if the signature needs it."""
        full_name, short_name = artifact + _CERTIFICATE_SUFFIX, without_extension(artifact) + _CERTIFICATE_SUFFIX
        taken = (artifact, self._package.certificate_place)
        siblings = [name for name in (full_name, short_name) if name in self._files and name not in taken]
        if not siblings or path not in self._files:
            return None
        parsed = self._reader.peek(self._contents, path)
        if isinstance(parsed, Unreadable):
            return siblings[0]
        own = next((name for name in siblings if self._serves(name, parsed)), None)
        embeds_it = any(info.names(each) for info in parsed.signers for each in parsed.certificates)
        if own is None and full_name in siblings and full_name not in signed and not embeds_it:
            return full_name  # any reader takes it for the signer's, so it has to be
        return own

    def _serves(self, name: str, signature: SignedData) -> bool:
        """Whether the file holds a signer's certificate, or the issuer of one that the signature embeds."""
        if self._files[name].size > self._contents.limits.signature_size:
            return False
        held = self._reader.certificates(self._contents, name)
        if isinstance(held, Unreadable):
            return False
        issuers = {each.issuer for each in signature.certificates} - {each.subject for each in signature.certificates}
        is_issuer = any(each.subject in issuers and not each.self_signed for each in held)
        return is_issuer or any(info.names(each) for info in signature.signers for each in held)
