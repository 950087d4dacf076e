"""What signing changes inside a CSAR: certificate, artifact signatures, TOSCA.meta and the manifest.

The plan is made from the digests that the manifest declares. The writer proves them while it copies the files,
so an image is read once.
"""

from __future__ import annotations

import hashlib
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from datetime import datetime
from typing import NamedTuple

from ..crypto import pem
from ..crypto.keys import Identity
from ..crypto.signing import CmsSigner
from ..errors import ArchiveError, UsageError
from ..formats import tosca_meta
from ..formats.manifest import Digest, Entry, Pair, is_uri, why_unwritable
from ..formats.tosca_meta import ToscaMeta
from ..package.contents import Contents, Overlay
from ..package.evidence import listed_digest
from ..package.package import Package
from ..package.signature_names import SIGNATURE_SUFFIX, STEM_ONLY, naming_scheme, without_extension
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..streams.digests import SHA256, SHA512, SPECIFIED, new_hash
from ..zip.names import check_distinct, safe_name
from .output import digest_of_bytes
from .signer_files import files_of_signer, is_for_certificates, package_signer


class SigningStyle(NamedTuple):
    placement: str
    sign_artifacts: bool
    signing_time: datetime | None
    nfvo: str


def manifest_algorithm(package: Package) -> str:
    """SHA-512 if the vendor chose it for the files in the package."""
    used = {digest.algorithm for entry, _name in package.listed if (digest := entry.digest)}
    return SHA512 if used == {SHA512} else SHA256


class SigningPlan:
    def __init__(
        self, package: Package, signatures: Signatures, identity: Identity, style: SigningStyle, survey: Survey, previous: Package | None
    ) -> None:
        """`previous` is what `dest` holds, whose signatures are used again where they still hold."""
        self._package = package
        self._signatures = signatures
        self._style = style
        self._previous = previous
        self.algorithm = manifest_algorithm(package)
        self.signers = {
            algorithm: CmsSigner(identity, algorithm, embed=style.placement != "file", signing_time=style.signing_time)
            for algorithm in SPECIFIED
        }
        chain = b"".join(pem.armor("CERTIFICATE", certificate.der) for certificate in identity.certificates)
        self.certificate_file = None if style.placement == "embedded" else chain
        self.removed = files_of_signer(package, signatures, package_signer(signatures) | identity.certificate.identifiers)
        self.kept = [signature for signature in signatures.of_artifacts if signature.path not in self.removed]
        self.added: dict[str, bytes] = {}
        self._entries = {package.contents.file(entry.source) or entry.source: copy(entry) for entry in package.manifest.entries}
        self._place_certificate()
        self._digests = self._digests_of_kept_files(survey)
        self._digests.update((name, digest_of_bytes(data, self.algorithm)) for name, data in self.added.items())
        if package.meta is not None and package.meta_path is not None:
            self._update_meta(package.meta, package.meta_path)
        for entry in self._entries.values():
            if package.contents.file(entry.signature) in self.removed or (style.nfvo == "tacker" and not is_uri(entry.source)):
                entry.signature = entry.certificate = None
        if style.sign_artifacts:
            self._sign_artifacts()
        self._sign_manifest(package.manifest_path or "")
        # What is dropped or rewritten is not copied, so its digest is proved now.
        survey.read_all(package.contents.container, (self.removed | self.added.keys()) & package.contents.files.keys())
        self.contents = Contents(Overlay(package.contents.container, self.added, self.removed), package.limits)
        check_distinct(self.contents.files, self.contents.directories, package.limits)

    def _place_certificate(self) -> None:
        """A third party that relied on the package-wide certificate gets a copy beside its artifact."""
        contents, place = self._package.contents, safe_name(self._package.certificate_place)
        if not is_for_certificates(place, self._signatures):
            raise UsageError(
                f"the package's certificate is declared as {place}, which is no certificate file",
                "Correct ETSI-Entry-Certificate, or remove it.",
                path=self._package.meta_path,
            )
        for signature in self.kept:
            claimed = self._signatures.claimed_signer(signature)
            if claimed is not None and claimed.found_in == place:
                sibling = signature.path[: -len(SIGNATURE_SUFFIX)] + ".cert"
                self.added[sibling] = contents.read(place, "signature_size")
                entry = self._entries.get(signature.covers)
                if entry is not None and entry.signature:
                    entry.certificate = sibling
        if place in contents.files:
            self.removed.add(place)
        if self.certificate_file is not None:
            self.added[place] = self.certificate_file

    def _digests_of_kept_files(self, survey: Survey) -> dict[str, Digest]:
        package, algorithm = self._package, self.algorithm
        declared = {name: digest for entry, name in package.listed if name and (digest := listed_digest(entry, algorithm))}
        kept = package.contents.files.keys() - self.removed - {package.manifest_path}
        survey.read_all(package.contents.container, kept - declared.keys())
        for error in survey.damaged.values():
            raise error
        return {name: Digest(algorithm, (declared.get(name) or survey.digests(algorithm)[name]).hex()) for name in kept}

    def _add(self, name: str, data: bytes) -> None:
        self.added[name] = data
        self._digests[name] = digest_of_bytes(data, self.algorithm)

    def _update_meta(self, meta: ToscaMeta, path: str) -> None:
        package = self._package
        pairs = meta.without(tosca_meta.CERTIFICATE)
        if self.certificate_file is not None:
            pairs.append(Pair(tosca_meta.CERTIFICATE, package.certificate_place))
            if meta.find(tosca_meta.DEPRECATED_TWINS[tosca_meta.MANIFEST]):  # a consumer reads the old keys
                pairs.append(Pair(tosca_meta.DEPRECATED_TWINS[tosca_meta.CERTIFICATE], package.certificate_place))
        blocks = [block for block in meta.blocks if package.contents.file(block.name) not in self.removed]
        data = ToscaMeta(pairs, blocks).render()
        if data != meta.render():
            self._add(path, data)
            self.removed.update(signature.path for signature in self.kept if signature.covers == path)
            self.kept = [signature for signature in self.kept if signature.covers != path]
            self._digests = {name: digest for name, digest in self._digests.items() if name in self.added or name not in self.removed}

    def _previous_signature(self, path: str) -> bytes | None:
        if self._previous is not None and path in self._previous.contents.files:
            with suppress(ArchiveError):
                return self._previous.contents.read(path, "signature_size")
        return None

    def _sign(self, wanted: dict[str, Digest]) -> None:
        """`wanted` maps each signature's path to the digest that it signs."""
        for algorithm, signer in self.signers.items():
            paths = [path for path, digest in wanted.items() if digest.algorithm == algorithm]
            requests = ((bytes.fromhex(wanted[path].hex), self._previous_signature(path)) for path in paths)
            for path, signature in zip(paths, signer.sign_artifacts(requests)):
                self._add(path, signature)

    def _sign_artifacts(self) -> None:
        signed = {signature.covers for signature in self.kept}
        # The two naming schemes must not mix, and a third party's names are not ours to change.
        short = any(naming_scheme(signature.path, signature.covers) == STEM_ONLY for signature in self.kept)
        wanted: dict[str, Digest] = {}
        for name in self._signatures.index.artifacts:
            if name not in signed and name in self._digests:
                path = (without_extension(name) if short else name) + SIGNATURE_SUFFIX
                if path in self._digests or path in wanted:
                    raise UsageError(
                        f"{path} is taken, so {name} cannot get its signature",
                        "Name third parties' signatures NAME.EXT.sig.cms, or set sign_artifacts: false.",
                    )
                wanted[path] = self._digests[name]
        for source, entry in self._entries.items():
            algorithm = next((each for each in SPECIFIED if listed_digest(entry, each)), None) if is_uri(source) else None
            if algorithm and source not in signed and self._style.nfvo != "tacker":  # it refuses a Signature line
                entry.signature = _external_signature_name(source)
                entry.certificate = self._package.certificate_place if self.certificate_file is not None else None
                wanted[entry.signature] = Digest(algorithm, (listed_digest(entry, algorithm) or b"").hex())
        self._sign(wanted)

    def _listing(self) -> Iterator[Entry]:
        for name in sorted(self._digests):
            cause = why_unwritable(name)
            if cause is not None:
                raise UsageError(f"a manifest cannot hold this name: it {cause}", "Rename it, and build again.", path=name)
            yield (self._entries.get(name) or Entry(name)).with_digest(self._digests[name], name)
        yield from (entry for source, entry in self._entries.items() if is_uri(source))

    def _sign_manifest(self, path: str) -> None:
        manifest = copy(self._package.manifest)
        manifest.entries = list(self._listing())
        text = manifest.render()
        block = self._previous.manifest.signature if self._previous is not None else None
        old = block.armored + b"\n" if block is not None else None
        self.added[path] = text + self.signers[self.algorithm].sign(new_hash(self.algorithm, text).digest(), old)


def _external_signature_name(uri: str) -> str:
    """The folder keeps apart artifacts that share a file name."""
    base = re.sub(r"[^A-Za-z0-9._-]", "_", posixpath.basename(uri.partition("?")[0]))[:100]
    return f"External/{hashlib.sha256(uri.encode()).hexdigest()[:12]}/{base or 'artifact'}{SIGNATURE_SUFFIX}"
