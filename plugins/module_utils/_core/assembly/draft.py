"""The plan of a build: which files go in under which names, and what TOSCA.meta and the manifest will say."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from itertools import chain

from ..errors import UsageError
from ..formats import tosca_meta, yang
from ..formats.descriptor import Value
from ..formats.manifest import Digest, Entry, Manifest, Pair, is_uri
from ..formats.tosca_meta import ToscaMeta, canonical_key
from ..package import layout
from ..package.contents import Contents, Overlay
from ..package.descriptors import Descriptors
from ..package.kinds import ASD, KINDS, SNAPSHOT, VNF, Kind, claimed_identity, kind_by_names
from ..package.package import Package
from ..package.signatures import Signatures
from ..package.snapshot import SnapshotParts
from ..rules import descriptor, files, manifest, meta
from ..rules.rule import WARNING, Problem
from ..streams.limits import Limits
from ..text import unquote
from ..zip.names import check_distinct, safe_name, stem
from .listing import annotated_entries, artifact_sets
from .metadata import check_inherited, choose_metadata
from .output import digest_of_bytes
from .places import Places, choose_places, find_entry, root_file
from .request import BuildRequest
from .sealing import seal
from .signer_files import files_of_signer, package_signer
from .tree import SourceTree

_META_DEFAULTS = {tosca_meta.FILE_VERSION: "1.0", tosca_meta.CSAR_VERSION: "1.1", tosca_meta.CREATED_BY: "nfv.csar"}


class Draft:
    """A package that is decided but not written: all but the digests is known."""

    def __init__(self, request: BuildRequest, tree: SourceTree, file_name: str) -> None:
        self.request = request
        self.tree = tree
        self.file_name = file_name
        self._contents = Contents(tree, Limits())
        self._existing = existing = Package(self._contents, file_name, manifest=self._own_manifest(), is_tree=True)
        self._manifest = Manifest()
        entry = None if self._is_snapshot() else find_entry(request, tree, existing)
        if entry is not None and existing.manifest_path is None:
            undeclared = layout.find_undeclared_manifest(self._contents, entry)
            self._existing = existing = Package(self._contents, file_name, manifest=undeclared, is_tree=True)
        self.problems = list(self._check_own_files())
        if existing.manifest.signature is not None:  # the tree is an unpacked package, and those signatures go stale
            signatures = Signatures(existing)
            for name in files_of_signer(existing, signatures, package_signer(signatures)):
                del tree.files[name]
        self.kind, self.places, described = self._plan_snapshot() if entry is None else self._plan_csar(entry)
        tree.remove(existing.meta_path)
        tree.remove(existing.manifest_path)
        seal(request, tree, [entry, *(tag.value for tag in (self._manifest.vnfsr, self._manifest.vnfd) if tag)])
        self._manifest.private_sections = existing.manifest.private_sections
        self._manifest.sets = artifact_sets(request, tree, existing)
        self._annotated = annotated_entries(request, tree, existing)
        inherited = {pair.name.lower(): pair.value for pair in existing.manifest.metadata}
        self.metadata = choose_metadata(self.kind, request.spec_version, request.metadata or {}, described, inherited)
        self.problems += check_inherited(self.kind, request, existing, self.metadata)
        generated = [safe_name(self.places.manifest), *([tosca_meta.PATH] if self.places.entries else [])]
        check_distinct([*tree.files, *generated], tree.directories, Limits())

    def _own_manifest(self) -> str | None:
        return self._contents.file(self.tree.name_for(self.request.manifest)) if self.request.manifest else None

    def _is_snapshot(self) -> bool:
        request = self.request
        if request.kind != "auto":
            return request.kind == SNAPSHOT.name
        asked = request.snapshot_images or request.snapshot_record or kind_by_names(request.metadata or ()) is SNAPSHOT
        return bool(asked) or self._existing.is_snapshot

    def _check_own_files(self) -> Iterator[Problem]:
        """Rewriting mends the dialects of the tree's TOSCA.meta and manifest, but must not hide a line that is lost."""
        existing = self._existing
        for problem in (*meta.check_text(existing), *manifest.check_text(existing)):
            if problem.rule in (meta.SYNTAX, meta.CONFLICT, manifest.SYNTAX):
                yield problem
            elif problem.rule in (descriptor.ENCODING, manifest.NOT_UTF8):
                yield problem._replace(level=WARNING)
        for entry, name in existing.listed:
            if name is None and not existing.lists_a_folder(entry) and entry.source != tosca_meta.PATH:
                yield files.MISSING(f"{existing.manifest_path} in src lists this file, which is not packed", entry.source, level=WARNING)
        for block in existing.meta.blocks if existing.meta else ():
            if not (is_uri(block.name) or self._contents.file(block.name)):
                yield meta.FILE_MISSING(f"the block of {block.name} is left out, as the file is", existing.meta_path, level=WARNING)

    def _plan_csar(self, entry: str) -> tuple[Kind, Places, dict[str, Value | None]]:
        request, existing = self.request, self._existing
        others = request.other_definitions or (existing.meta.other_definitions() if existing.meta else [])
        other_files = (self._contents.file(self.tree.name_for(each)) for each in others)
        stated = {pair.name.lower(): pair.value for pair in existing.manifest.metadata}
        stated.update((name, str(value)) for name, value in (request.metadata or {}).items())
        claimed = claimed_identity(stated, KINDS.get(request.kind))
        descriptors = Descriptors(self._contents, [entry, *filter(None, other_files)], claimed)
        identity = descriptors.identity
        if identity is None and descriptors.errors:
            raise descriptors.errors[0]
        names = [*(request.metadata or ()), *(pair.name for pair in existing.manifest.metadata)]
        by_descriptor = KINDS[identity.kind] if identity else None
        is_etsi = by_descriptor is not None and by_descriptor.is_etsi  # else the metadata may present it as one of ETSI's kinds
        kind = KINDS.get(request.kind) or (by_descriptor if is_etsi else kind_by_names(names) or by_descriptor)
        if kind is None and yang.is_osm_catalog(descriptors.documents.get(entry)):
            raise UsageError("the descriptor is in OSM's former catalog format", "Translate it to SOL006.", path=entry)
        if kind is None:
            raise UsageError(
                "the descriptor has no node of a VNF, PNF, NS or ASD type, and is not SOL006",
                "Correct it, name the main descriptor with entry_definitions, or set kind and metadata.",
                path=entry,
            )
        fields = identity.fields if identity and identity.kind == kind.name else {}
        places = choose_places(request, self.tree, existing, descriptors, entry, kind)
        return kind, places, {name: fields.get(field) for name, field in kind.descriptor_fields.items()}

    def _plan_snapshot(self) -> tuple[Kind, Places, dict[str, Value | None]]:
        request, tree, own = self.request, self.tree, self._existing.manifest
        record = root_file(tree, self._existing, request.snapshot_record, own.vnfsr and own.vnfsr.value, ".json", "snapshot_record")
        if record is None and self._is_snapshot():
            raise UsageError("there is no snapshot record", "Put it at the root as a .json file, or set snapshot_record.", path=tree.root)
        if record is None or request.kind not in ("auto", SNAPSHOT.name):
            raise UsageError("there is no descriptor", "Put it in Definitions/ or at the root, or set entry_definitions.", path=tree.root)
        vnfd = root_file(tree, self._existing, request.snapshot_vnfd, own.vnfd and own.vnfd.value, ".zip", "snapshot_vnfd")
        parts = SnapshotParts(self._contents, record, vnfd)
        self._manifest.vnfsr = Pair("Vnfsr", stem(self.file_name) + ".json")
        self._manifest.vnfd = Pair("Vnfd", vnfd) if vnfd else None
        tree.move(record, self._manifest.vnfsr.value)
        name = self._existing.metadata.get("vnf_snapshot_pkg_name") or stem(self.file_name)
        described: dict[str, Value | None] = {
            "vnfd_id": parts.vnfd_id,
            "vnf_snapshot_id": parts.record.snapshot_id,
            "vnf_snapshot_pkg_name": name,
        }
        return SNAPSHOT, Places(None, layout.SNAPSHOT_MANIFEST, {}), described

    def render(self, digest_of: Callable[[str], bytes], date: str) -> dict[str, bytes]:
        """TOSCA.meta and the manifest, given each file's digest. `date` serves only where nothing else fixes one."""
        algorithm = self.request.digest

        def digest(name: str) -> Digest:
            return Digest(algorithm, digest_of(name).hex())

        generated = {tosca_meta.PATH: self._meta(digest).render()} if self.places.entries else {}
        digests = chain(
            ((name, digest(name)) for name in sorted(self.tree.files)),
            ((name, digest_of_bytes(data, algorithm)) for name, data in generated.items()),
        )
        written = copy(self._manifest)
        written.metadata = [Pair(*pair) for pair in self.dated_metadata(date).items()]
        packed = ((self._annotated.get(name) or Entry(name)).with_digest(each) for name, each in digests)
        external = (entry for source, entry in self._annotated.items() if is_uri(source))
        return {**generated, self.places.manifest: written.render(chain(packed, external))}

    def dated_metadata(self, date: str) -> dict[str, str]:
        return {**self.metadata, self.kind.date_name: self.metadata[self.kind.date_name] or date}

    def _meta(self, digest: Callable[[str], Digest]) -> ToscaMeta:
        own = self._existing.meta or ToscaMeta()
        entries = {**_META_DEFAULTS, **self.places.entries}
        rewritten = (*tosca_meta.ETSI_KEYS, *tosca_meta.DEPRECATED_TWINS.values(), *self.places.entries)
        entries.update((key, pair.value) for pair in own.pairs if (key := canonical_key(pair.name)) not in rewritten and pair.value)
        certificate = self._contents.file(self._existing.declared(tosca_meta.CERTIFICATE))
        if certificate is not None:
            entries[tosca_meta.CERTIFICATE] = certificate
        if self.request.nfvo == "onap":
            self._adapt_to_onap(entries)
        blocks = []
        for block in own.blocks:
            name = self.tree.name_for(self._contents.file(block.name) or block.name)
            if is_uri(block.name):
                blocks.append(block.restated(block.name, block.digest))
            elif name in self.tree.files:
                blocks.append(block.restated(name, digest(name)))
        return ToscaMeta([Pair(*pair) for pair in entries.items()], blocks)

    def _adapt_to_onap(self, entries: dict[str, str]) -> None:
        # SDC refuses other versions, which a tree's own TOSCA.meta may state.
        entries[tosca_meta.FILE_VERSION] = _META_DEFAULTS[tosca_meta.FILE_VERSION]
        if entries[tosca_meta.CSAR_VERSION] != "1.0":
            entries[tosca_meta.CSAR_VERSION] = _META_DEFAULTS[tosca_meta.CSAR_VERSION]
        # SDC reads the ETSI- keys. vnfsdk-validation reads a VNF's old ones, and SDC knows an ASD's manifest by its old one.
        if self.kind in (VNF, ASD):
            entries.update((twin, entries[key]) for key, twin in tosca_meta.DEPRECATED_TWINS.items() if key in entries)

    def placed(self, problem: Problem) -> Problem:
        """For a problem of the planned package. The user never sees the generated files, so a line is that in `src`, or none."""
        if problem.line is None or problem.path not in (self.places.manifest, tosca_meta.PATH):
            return problem
        if problem.path != self._existing.manifest_path:
            return problem._replace(line=None)
        written = dict(enumerate(self.metadata.items(), 2)).get(problem.line)  # the metadata follows its heading
        lines = {(pair.name.lower(), unquote(pair.value)): pair.line for pair in self._existing.manifest.metadata}
        return problem._replace(line=lines.get(written) if written else None)

    def package(self, generated: dict[str, bytes]) -> Package:
        return Package(Contents(Overlay(self.tree, generated), Limits()), self.file_name)
