"""Which file signs which, and where its certificate lies (SOL004 5.4). Goes by names alone."""

from __future__ import annotations

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..formats.manifest import is_uri
from ..zip.names import tidy
from .package import Package

SIGNATURE_SUFFIX = ".sig.cms"
_SIGNATURE = re.compile(r"(.+)\.sig\.(?:cms|p7b|p7c)", re.IGNORECASE)

FULL_NAME = "with the artifact's extension"
STEM_ONLY = "without the artifact's extension"


class ArtifactSignature(NamedTuple):
    path: str  # the manifest may name one that is absent
    artifact: str | None  # a file or a URI; None if no single file has the signature's name
    certificate: str | None  # one of its own, which the manifest may also name in vain


def is_signature(name: str) -> bool:
    return ".sig." in name.lower() and bool(_SIGNATURE.fullmatch(name))


def without_extension(name: str) -> str:
    return posixpath.splitext(name)[0]


def naming_scheme(sibling: str, artifact: str) -> str | None:
    """Which scheme a signature or certificate follows; None if both or neither."""
    match = _SIGNATURE.fullmatch(sibling)
    base = match[1] if match else without_extension(sibling)
    if without_extension(artifact) == artifact:
        return None
    return FULL_NAME if base == artifact else STEM_ONLY if base == without_extension(artifact) else None


class SignatureIndex:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._files = package.contents.files
        declared = list(self._declared())
        self._not_artifacts = {package.manifest_path, package.certificate_place}
        self._not_artifacts.update(name for each in declared for name in (each.path, each.certificate))
        named = {signature.path for signature in declared}
        self.signatures = declared + [self._by_name(name) for name in self._files if is_signature(name) and name not in named]

    @cached_property
    def artifacts(self) -> list[str]:
        """The files that get a signature: all but signatures, certificates and the manifest."""
        return [name for name in self._files if not (name in self._not_artifacts or name.endswith(".cert") or is_signature(name))]

    @cached_property
    def _by_stem(self) -> dict[str, list[str]]:
        by_stem = defaultdict(list)
        for name in self.artifacts:
            by_stem[without_extension(name)].append(name)
        return by_stem

    def _declared(self) -> Iterator[ArtifactSignature]:
        contents = self._package.contents
        for entry in self._package.manifest.entries:
            if entry.signature:
                artifact = entry.source if is_uri(entry.source) else contents.file(entry.source) or tidy(entry.source)
                certificate = entry.certificate and (contents.file(entry.certificate) or tidy(entry.certificate))
                path = contents.file(entry.signature) or tidy(entry.signature)
                yield ArtifactSignature(path, artifact, certificate or self._sibling_certificate(artifact))

    def _by_name(self, path: str) -> ArtifactSignature:
        base = path[: -len(SIGNATURE_SUFFIX)]
        candidates = [base] if base in self._files else self._by_stem.get(base, [])
        if len(candidates) != 1:
            return ArtifactSignature(path, None, None)
        return ArtifactSignature(path, candidates[0], self._sibling_certificate(candidates[0]))

    def _sibling_certificate(self, artifact: str) -> str | None:
        for name in (artifact + ".cert", without_extension(artifact) + ".cert"):
            if name in self._files and name not in (artifact, self._package.certificate_place):
                return name
        return None
