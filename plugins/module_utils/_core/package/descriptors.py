"""Loads a package's descriptor: the entry files and all that they import. Nothing outside the package is opened."""

from __future__ import annotations

import posixpath
from collections.abc import Iterable, Sequence

from ..dependencies import require
from ..errors import DamagedArchive, FormatError, LimitExceeded
from ..formats import tosca, yang
from ..formats.descriptor import Identity, Reference
from ..formats.manifest import is_uri
from ..formats.tree import Budget, Tree, parse_yaml
from ..remarks import Quirk, Remarks
from ..text import decode
from ..zip.names import is_absolute
from .contents import Contents

ENCRYPTED_SUFFIX = ".enc.cms"


def is_remote(reference: Reference) -> bool:
    return reference.in_repository or is_uri(reference.target) or is_absolute(reference.target)


def beside(reference: Reference) -> str:
    """The path that the reference means when it is relative to the file that holds it, as TOSCA defines."""
    return posixpath.normpath(posixpath.join(posixpath.dirname(reference.origin), reference.target.replace("\\", "/")))


def locate(contents: Contents, reference: Reference) -> str | None:
    """Many descriptors count from the package's root instead, so that is tried next."""
    if is_remote(reference):
        return None
    places = (beside(reference), reference.target)
    names = (contents.file(place + suffix) for suffix in ("", ENCRYPTED_SUFFIX) for place in places)
    return next(filter(None, names), None)


class Descriptors:
    def __init__(self, contents: Contents, entries: Sequence[str]) -> None:
        require("PyYAML")
        self._contents = contents
        self._budget = Budget(contents.limits)
        self._size = 0
        self._seen: set[str] = set()
        self.documents: dict[str, Tree] = {}
        self.imports: list[Reference] = []
        self.cycles: list[Reference] = []
        self.errors: list[FormatError] = []
        self.remarks = Remarks()
        self.yang: Reference | None = None
        self._load_all(entries, ())
        self.template = tosca.ServiceTemplate(self.documents)
        self.identity: Identity | None = self.template.identity()
        self.artifacts = list(self.template.artifacts())
        target = tosca.yang_definitions(self.documents.get(entries[0])) if entries else None
        if target is not None:
            self.yang = Reference(entries[0], target)
            self._load_yang(self.yang)

    def _text(self, name: str) -> str:
        self._seen.add(name)
        self._size += self._contents.files[name].size
        self._contents.limits.check("descriptor_files", len(self._seen), name)
        self._contents.limits.check("descriptor_size", self._size, name)
        decoded = decode(self._contents.read(name, "descriptor_size"))
        if decoded.oddity:
            self.remarks.add(Quirk.ENCODING, f"the file {decoded.oddity}", path=name)
        return decoded.text

    def _failed(self, name: str, error: FormatError | DamagedArchive | LimitExceeded) -> None:
        error.path = name
        if isinstance(error, LimitExceeded):
            raise error
        self.errors.append(FormatError(error.message, error.hint, path=name, line=error.line))

    def _load_all(self, names: Iterable[str], importers: tuple[str, ...]) -> None:
        for name in names:
            if name not in self._seen:
                self._load(name, (*importers, name))

    def _load(self, name: str, chain: tuple[str, ...]) -> None:
        self._contents.limits.check("import_depth", len(chain) - 1, name)
        try:
            document = parse_yaml(self._text(name), self._budget)
            if document is not None and not isinstance(document, dict):
                raise FormatError("the file is not a YAML mapping, so it is no TOSCA definition")
        except (FormatError, DamagedArchive, LimitExceeded) as error:
            self._failed(name, error)
            return
        self.documents[name] = document
        references = {reference: locate(self._contents, reference) for reference in tosca.imports(name, document)}
        self.imports += references
        self.cycles += [reference for reference, found in references.items() if found in chain]
        self._load_all((found for found in references.values() if found and not found.endswith(ENCRYPTED_SUFFIX)), chain)

    def _load_yang(self, reference: Reference) -> None:
        self.imports.append(reference)
        name = locate(self._contents, reference)
        if name is not None:
            try:
                self.identity, self.artifacts = yang.read_yang(name, self._text(name), self._budget)
            except (FormatError, DamagedArchive, LimitExceeded) as error:
                self._failed(name, error)
