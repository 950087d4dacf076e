"""What signing changes inside a CSAR: certificate, artifact signatures, TOSCA.meta and the manifest.

The names are planned first, so that the files can be written before their digests are known. `seal` then makes all
that depends on those.
"""

from __future__ import annotations

import hashlib
import posixpath
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from itertools import chain

from ..errors import ArchiveError, UsageError
from ..formats import tosca_meta
from ..formats.manifest import Digest, Entry, Pair, is_uri, why_unwritable
from ..formats.tosca_meta import ToscaMeta
from ..package.chart_folders import ChartFolders
from ..package.contents import Contents, Overlay
from ..package.evidence import listed_digest
from ..package.kinds import ASD
from ..package.package import Package
from ..package.signature_names import SIGNATURE_SUFFIX, STEM_ONLY, naming_scheme, sibling_base, without_extension
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..streams.digests import SHA256, SHA512, SPECIFIED, new_hash
from ..zip.names import check_distinct, safe_name
from .signatory import Signatory
from .signer_files import files_of_signer, is_for_certificates, package_signer


def manifest_algorithm(package: Package) -> str:
    """SHA-512 if the vendor chose it for the files in the package."""
    used = {digest.algorithm for entry, _name in package.listed if (digest := entry.digest)}
    return SHA512 if used == {SHA512} else SHA256


class SigningPlan:
    """The files that signing takes out of a package, and those that it puts in."""

    def __init__(self, package: Package, signatures: Signatures, signatory: Signatory, previous: Package | None) -> None:
        """`previous` is what `dest` holds, whose signatures are used again where they still hold."""
        self._signatory = signatory
        self._previous = previous
        self.algorithm = manifest_algorithm(package)
        self.removed = files_of_signer(package, signatures, {*package_signer(signatures), *signatory.identifiers})
        self.kept = [signature for signature in signatures.of_artifacts if signature.path not in self.removed]
        self.added: dict[str, bytes] = {}
        self._moved_certificates: dict[str, str] = {}  # artifact -> the new place of its signer's certificate
        self._place_certificate(package, signatures)
        self._update_meta(package)
        self._wanted = self._name_signatures(package, signatures) if signatory.sign_artifacts else {}
        self.added.update(dict.fromkeys((*self._wanted, package.manifest_path or ""), b""))
        self.contents = self._laid_over(package)
        check_distinct(self.contents.files, self.contents.directories, package.limits)

    def _laid_over(self, package: Package) -> Contents:
        return Contents(Overlay(package.contents.container, self.added, self.removed), package.limits)

    def _place_certificate(self, package: Package, signatures: Signatures) -> None:
        """A third party that relied on the package-wide certificate gets a copy beside its artifact."""
        contents, place = package.contents, safe_name(package.certificate_place)
        if not is_for_certificates(place, signatures):
            raise UsageError(
                f"the package's certificate is declared as {place}, which is no certificate file",
                "Correct ETSI-Entry-Certificate, or remove it.",
                path=package.meta_path,
            )
        for signature in self.kept:
            claimed = signatures.claimed_signer(signature)
            if claimed is not None and claimed.found_in == place:
                sibling = sibling_base(signature.path) + ".cert"
                self.added[sibling] = contents.read(place, "signature_size")
                self._moved_certificates[signature.covers] = sibling
        if place in contents.files:
            self.removed.add(place)
        if self._signatory.certificate_file is not None:
            self.added[place] = self._signatory.certificate_file

    def _update_meta(self, package: Package) -> None:
        meta, path = package.meta, package.meta_path
        if meta is None or path is None:
            return
        pairs = meta.without(tosca_meta.CERTIFICATE)
        if self._signatory.certificate_file is not None:
            pairs.append(Pair(tosca_meta.CERTIFICATE, package.certificate_place))
            if meta.find(tosca_meta.DEPRECATED_TWINS[tosca_meta.MANIFEST]):  # a consumer reads the old keys
                pairs.append(Pair(tosca_meta.DEPRECATED_TWINS[tosca_meta.CERTIFICATE], package.certificate_place))
        blocks = [block for block in meta.blocks if package.contents.file(block.name) not in self.removed]
        data = ToscaMeta(pairs, blocks).render()
        if data != meta.render():
            self.added[path] = data
            self.removed.update(signature.path for signature in self.kept if signature.covers == path)
            self.kept = [signature for signature in self.kept if signature.covers != path]

    def _stays(self, name: str, package: Package) -> bool:
        return name in self.added or (name in package.contents.files and name not in self.removed)

    def _name_signatures(self, package: Package, signatures: Signatures) -> dict[str, str]:
        """Each new signature's path, with the file or URI that it signs."""
        signed = {signature.covers for signature in self.kept}
        # The two naming schemes must not mix, and a third party's names are not ours to change.
        short = any(naming_scheme(signature.path, signature.covers) == STEM_ONLY for signature in self.kept)
        wanted: dict[str, str] = {}
        charts = ChartFolders(package.contents)  # Helm would take a signature for a part of the chart
        for name in signatures.index.artifacts:
            if name not in signed and self._stays(name, package) and not charts.holding(name):
                path = (without_extension(name) if short else name) + SIGNATURE_SUFFIX
                if path in wanted or self._stays(path, package):
                    raise UsageError(
                        f"{path} is taken, so {name} cannot get its signature",
                        "Name third parties' signatures NAME.EXT.sig.cms, or set sign_artifacts: false.",
                    )
                wanted[sys.intern(path)] = name
        if self._signatory.nfvo != "tacker":  # it refuses a Signature line
            uris = (entry.source for entry in package.external if entry.source not in signed and _external_digest(entry))
            wanted.update((_external_signature_name(uri), uri) for uri in uris)
        return wanted

    def seal(self, package: Package, survey: Survey) -> None:
        """`package` is the one that was planned for, now with its real digests."""
        manifest_path = package.manifest_path or ""
        self._update_meta(package)
        entries = self._entries(package)
        digests = self._digests_of_kept_files(package, survey)
        self._sign_artifacts(package, entries, digests)
        digests.update((name, new_hash(self.algorithm, data).digest()) for name, data in self.added.items() if name != manifest_path)
        text = package.manifest.render(chain(_listing(entries, digests, self.algorithm), self._own_entry(package)))
        del entries, digests
        block = self._previous.manifest.signature if self._previous is not None else None
        old = block.armored + b"\n" if block is not None else None
        signer = self._signatory.signers[self.algorithm]
        self.added[manifest_path] = text + signer.sign(new_hash(self.algorithm, text).digest(), old)
        # What is dropped or rewritten is not copied, so its digest is proved now.
        survey.read_all(package.contents.container, (self.removed | self.added.keys()) & package.contents.files.keys())
        self.contents = self._laid_over(package)

    def _own_entry(self, package: Package) -> Iterator[Entry]:
        """Without the old key or this entry, SDC takes an ASD's manifest for an unlisted file."""
        has_old_key = package.meta is not None and package.meta.find(tosca_meta.DEPRECATED_TWINS[tosca_meta.MANIFEST])
        if self._signatory.nfvo == "onap" and package.kind is ASD and not has_old_key:
            yield Entry(package.manifest_path or "")

    def _entries(self, package: Package) -> dict[str, Entry]:
        """The manifest's entries by file or URI. Those that may change are copies."""
        entries = {}
        for own in package.manifest.entries:
            source = package.contents.file(own.source) or own.source
            entry = entries[source] = copy(own) if own.signature or own.certificate or is_uri(source) else own
            if entry.signature and source in self._moved_certificates:
                entry.certificate = self._moved_certificates[source]
            if package.contents.file(entry.signature) in self.removed or (self._signatory.nfvo == "tacker" and not is_uri(source)):
                entry.signature = entry.certificate = None
        return entries

    def _digests_of_kept_files(self, package: Package, survey: Survey) -> dict[str, bytes]:
        algorithm = self.algorithm
        declared = {name: digest for entry, name in package.listed if name and (digest := listed_digest(entry, algorithm))}
        kept = package.contents.files.keys() - self.removed - {package.manifest_path}
        survey.read_all(package.contents.container, kept - declared.keys())
        for error in survey.damaged.values():
            raise error
        return {name: declared.get(name) or survey.digests(algorithm)[name] for name in kept}

    def _sign_artifacts(self, package: Package, entries: dict[str, Entry], digests: dict[str, bytes]) -> None:
        covered: dict[str, dict[str, bytes]] = {algorithm: {} for algorithm in SPECIFIED}
        for path, source in self._wanted.items():
            if source in self.added:
                covered[self.algorithm][path] = new_hash(self.algorithm, self.added[source]).digest()
            elif source in digests:
                covered[self.algorithm][path] = digests[source]
            elif (digest := _external_digest(entries[source])) is not None:
                covered[digest.algorithm][path], entries[source].signature = bytes.fromhex(digest.hex), path
                entries[source].certificate = package.certificate_place if self._signatory.certificate_file is not None else None
        for algorithm, signer in self._signatory.signers.items():
            requests = ((digest, self._previous_signature(path)) for path, digest in covered[algorithm].items())
            self.added.update(zip(covered[algorithm], signer.sign_artifacts(requests)))

    def _previous_signature(self, path: str) -> bytes | None:
        if self._previous is not None and path in self._previous.contents.files:
            with suppress(ArchiveError):
                return self._previous.contents.read(path, "signature_size")
        return None


def _listing(entries: dict[str, Entry], digests: dict[str, bytes], algorithm: str) -> Iterator[Entry]:
    for name in sorted(digests):
        cause = why_unwritable(name)
        if cause is not None:
            raise UsageError(f"a manifest cannot hold this name: it {cause}", "Rename it, and build again.", path=name)
        yield (entries.get(name) or Entry(name)).with_digest(Digest(algorithm, digests[name].hex()), name)
    yield from (entry for source, entry in entries.items() if is_uri(source))


def _external_digest(entry: Entry) -> Digest | None:
    digests = (Digest(algorithm, digest.hex()) for algorithm in SPECIFIED if (digest := listed_digest(entry, algorithm)))
    return next(digests, None)


def _external_signature_name(uri: str) -> str:
    """The folder keeps apart artifacts that share a file name."""
    base = re.sub(r"[^A-Za-z0-9._-]", "_", posixpath.basename(uri.partition("?")[0]))[:100]
    return f"External/{hashlib.sha256(uri.encode()).hexdigest()[:12]}/{base or 'artifact'}{SIGNATURE_SUFFIX}"
