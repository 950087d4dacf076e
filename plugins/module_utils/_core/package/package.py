"""One package as the rules see it. Loading it reads TOSCA.meta and the manifest, and no artifact."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from ..errors import LimitExceeded
from ..formats import tosca_meta
from ..formats.manifest import Entry, Manifest, is_uri
from ..formats.manifest_reader import parse_manifest
from ..streams.limits import Limits
from ..zip.names import stem, tidy
from . import layout
from .contents import Contents
from .descriptors import Descriptors
from .kinds import KINDS, SNAPSHOT, VERSIONS_NAME, Edition, Kind, claimed_identity, edition_for, kind_by_names
from .wrapper import Wrapper

Parsed = TypeVar("Parsed")


class Package:
    """A CSAR's files with its parsed TOSCA.meta, manifest and descriptor."""

    def __init__(
        self, contents: Contents, file_name: str, wrapper: Wrapper | None = None, manifest: str | None = None, *, is_tree: bool = False
    ) -> None:
        """`file_name` is that of the CSAR itself. `manifest` overrides the search for the manifest.

        In a source tree, a TOSCA.meta at the root is a file like any other.
        """
        self.contents = contents
        self.limits = contents.limits
        self.file_name = file_name
        self.wrapper = wrapper
        self.meta_path = layout.find_meta(contents, tosca_2=not is_tree)
        self.meta = self._parse(self.meta_path, "descriptor_size", tosca_meta.parse_tosca_meta)
        self.root_yamls = [name for name in contents.root_files if layout.is_yaml(name)]
        if self.meta is not None:
            self.entry = contents.file(self.declared(tosca_meta.ENTRY_DEFINITIONS))
        else:
            self.entry = self.root_yamls[0] if len(self.root_yamls) == 1 else None
        named = manifest or self.declared(tosca_meta.MANIFEST)
        self.manifest_path = contents.file(named) if named else layout.find_undeclared_manifest(contents, self.entry)
        self.manifest = self._parse(self.manifest_path, "manifest_size", parse_manifest) or Manifest()

    def _parse(self, name: str | None, limit: str, parser: Callable[[bytes, Limits], Parsed]) -> Parsed | None:
        try:
            return None if name is None else parser(self.contents.read(name, limit), self.limits)
        except LimitExceeded as error:
            error.path = name
            raise

    def declared(self, key: str) -> str | None:
        """What TOSCA.meta gives for a key or its deprecated twin."""
        pair = self.meta.entry(key) if self.meta else None
        return pair.value if pair else None

    def place(self, key: str) -> str | None:
        """Where the layout puts a part. It may not be there."""
        if self.meta is not None:
            return self.declared(key)
        return layout.root_place(key, self.entry) if self.entry else None

    @cached_property
    def is_snapshot(self) -> bool:
        by_names = kind_by_names(pair.name for pair in self.manifest.metadata)
        return by_names is SNAPSHOT or (by_names is None and self.manifest.vnfsr is not None)

    @cached_property
    def kind(self) -> Kind | None:
        """By the manifest's names, and failing that by the descriptor."""
        kind = SNAPSHOT if self.is_snapshot else kind_by_names(pair.name for pair in self.manifest.metadata)
        if kind is None and self.descriptors.identity is not None:
            return KINDS[self.descriptors.identity.kind]
        return kind

    @property
    def layout(self) -> str | None:
        if self.is_snapshot:
            return None
        return layout.TOSCA_METADATA if self.meta is not None else layout.ROOT_YAML if self.root_yamls else None

    @cached_property
    def metadata(self) -> dict[str, str]:
        """Under the names that the specification uses today. Of a name given twice, the last value counts."""
        former = self.kind.former_names if self.kind else {}
        return {former.get(pair.name.lower(), pair.name.lower()): pair.value for pair in self.manifest.metadata}

    @cached_property
    def edition(self) -> Edition | None:
        return edition_for(self.kind, self.metadata.get(VERSIONS_NAME))[0] if self.kind else None

    @cached_property
    def descriptors(self) -> Descriptors:
        if self.entry is None or self.is_snapshot:
            return Descriptors(self.contents, [])
        others = self.meta.other_definitions() if self.meta else []
        claimed = claimed_identity({pair.name.lower(): pair.value for pair in self.manifest.metadata})
        return Descriptors(self.contents, [self.entry, *filter(None, map(self.contents.file, others))], claimed)

    @cached_property
    def listed(self) -> list[tuple[Entry, str | None]]:
        """Each entry for a file in the package, with that file's name if it is there."""
        return [(entry, self.contents.file(entry.source)) for entry in self.manifest.entries if not is_uri(entry.source)]

    def lists_a_folder(self, entry: Entry) -> bool:
        """Some tools list folders too. An entry with a digest or a signature means a file, and no folder can take its place."""
        return not (entry.hash or entry.signature) and self.contents.directory(entry.source) is not None

    @cached_property
    def external(self) -> list[Entry]:
        return [entry for entry in self.manifest.entries if is_uri(entry.source)]

    @property
    def security_option(self) -> int | None:
        """By what is present; whether it holds is for verification to say."""
        if self.wrapper is not None and self.wrapper.signature is not None:
            return 2
        return 1 if self.manifest.signature is not None else None

    @cached_property
    def certificate_place(self) -> str:
        """Where the package-wide certificate is, or would go."""
        if self.is_snapshot:
            return stem(self.manifest.vnfsr.value if self.manifest.vnfsr else self.file_name) + ".cert"
        declared = self.declared(tosca_meta.CERTIFICATE)
        if declared is not None:
            return self.contents.file(declared) or tidy(declared)
        return layout.root_place(tosca_meta.CERTIFICATE, self.entry or self.manifest_path or self.file_name)
