"""Loads a package's descriptor: the entry files and all that they import. Nothing outside the package is opened."""

from __future__ import annotations

import posixpath
from collections.abc import Iterable, Sequence
from functools import cached_property

from ..dependencies import require
from ..errors import DamagedArchive, FormatError, LimitExceeded
from ..formats import tosca, yang
from ..formats.descriptor import Identity, Reference
from ..formats.image_names import names_a_registry_image
from ..formats.manifest import is_uri
from ..formats.tree import Budget, RepeatedKey, Tree, parse_json, parse_xml
from ..remarks import Quirk, Remarks
from ..text import decode
from ..zip.names import is_absolute
from .contents import Contents
from .document_cache import DOCUMENTS

ENCRYPTED_SUFFIX = ".enc.cms"


def is_remote(reference: Reference) -> bool:
    is_a_name = reference.in_repository or reference.in_registry or reference.in_vim
    return is_a_name or is_uri(reference.target) or is_absolute(reference.target)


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


def is_present(contents: Contents, reference: Reference) -> bool:
    """An artifact may also be a folder, such as an unpacked Helm chart."""
    return bool(locate(contents, reference) or contents.directory(beside(reference)) or contents.directory(reference.target))


class Descriptors:
    """The parsed descriptor of one package. Its trees may be shared with other packages: never change them."""

    def __init__(self, contents: Contents, entries: Sequence[str], claimed: Identity | None = None) -> None:
        """`claimed` is the identity in the manifest. It only chooses among several descriptors in one SOL006 file."""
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
        self.yang: Reference | None = None  # what the entry file's yang_definitions names
        self.sol006: yang.Sol006 | None = None
        self._load_all(entries, ())
        self.template = tosca.ServiceTemplate(self.documents)
        self.identity: Identity | None = self.template.identity()
        self.artifacts = list(self.template.artifacts())
        entry = self.documents.get(entries[0]) if entries else None
        target = tosca.yang_definitions(entry)
        self.is_bare_sol006 = target is None and yang.is_sol006(entry)  # as in OSM's packages, with no TOSCA file before it
        if target is not None:
            self.yang = Reference(entries[0], target)
            self.imports.append(self.yang)
            self._load_sol006(locate(contents, self.yang), claimed)
        elif self.is_bare_sol006:
            self._load_sol006(entries[0], claimed)
        self.artifacts = [self._placed(reference) for reference in self.artifacts]

    @cached_property
    def scripts(self) -> list[Reference]:
        return list(self.template.scripts())

    def _placed(self, reference: Reference) -> Reference:
        """What the package holds is a file, whatever else its name could be."""
        in_vim = self.is_bare_sol006 and not reference.target.startswith(("./", "../"))
        if not (in_vim or names_a_registry_image(reference)) or is_remote(reference) or is_present(self._contents, reference):
            return reference
        return reference._replace(in_vim=in_vim, in_registry=not in_vim)

    def _text(self, name: str) -> str:
        self._seen.add(name)
        self._size += self._contents.files[name].size
        self._contents.limits.check("descriptor_files", len(self._seen), name)
        self._contents.limits.check("descriptor_size", self._size, name)
        decoded = decode(self._contents.read(name, "descriptor_size"))
        if decoded.oddity:
            self.remarks.add(Quirk.ENCODING, f"the file {decoded.oddity}", path=name)
        return decoded.text

    def _parse_yaml(self, name: str, text: str) -> Tree:
        document = DOCUMENTS.read(text, self._budget)
        self._note_repeats(name, document.repeated_keys)
        return document.tree

    def _note_repeats(self, name: str, repeated_keys: Iterable[RepeatedKey]) -> None:
        for key, line in repeated_keys:
            self.remarks.add(Quirk.CONFLICT, f"the key {key[:80]!r} is given twice; the last value was used", path=name, line=line)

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
            document = self._parse_yaml(name, self._text(name))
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

    def _load_sol006(self, name: str | None, claimed: Identity | None) -> None:
        if name is None:
            return
        try:
            document = self.documents[name] if self.is_bare_sol006 else self._parse_instance_data(name)
            self.sol006 = yang.find_descriptor(name, document, claimed)
        except (FormatError, DamagedArchive, LimitExceeded) as error:
            self._failed(name, error)
            return
        self.identity, self.artifacts = self.sol006.identity, list(self.sol006.images())

    def _parse_instance_data(self, name: str) -> Tree:
        text = self._text(name)
        start = text.lstrip()[:1]
        if start == "<":
            return parse_xml(text, self._budget)
        if start != "{" and name.lower().endswith((".yaml", ".yml")):
            return self._parse_yaml(name, text)
        repeated_keys: list[RepeatedKey] = []
        document = parse_json(text, self._budget, repeated_keys)
        self._note_repeats(name, repeated_keys)
        return document
