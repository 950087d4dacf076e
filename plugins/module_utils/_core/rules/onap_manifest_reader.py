"""The manifest as SDC reads it. It knows a fixed set of names, wants them in a fixed order, and stops at the first fault."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..formats.manifest import NON_MANO_KEY, Pair
from ..package.contents import Contents
from ..package.kinds import VERSIONS_NAME
from .onap_rules import MANIFEST, METADATA
from .onap_text import numbered_lines, quoted, trim
from .rule import Problem, Rule

_VNF_NAMES = ("vnf_provider_id", "vnf_product_name", "vnf_release_date_time", "vnf_package_version")
_LATER_VNF_NAMES = ("vnfd_id", *_VNF_NAMES, "vnf_software_version", VERSIONS_NAME, "vnfm_info")
_PNF_NAMES = ("pnfd_provider", "pnfd_name", "pnfd_release_date_time", "pnfd_archive_version")
_ASD_NAMES = ("application_name", "application_provider", "release_date_time", "entry_definition_type")
_METADATA_NAMES = {*_LATER_VNF_NAMES, *_PNF_NAMES, *_ASD_NAMES}

_BEGIN, _END = "-----begin cms-----", "-----end cms-----"
_ASD_SET_KEYS = ("vendor_name", "artifact_type")
_BLOCK_KEYS = ("algorithm", "hash", "signature", "certificate")
_BODY_WORDS = {"source", NON_MANO_KEY, _BEGIN}
_KEYWORDS = {*_METADATA_NAMES, *_BODY_WORDS, *_BLOCK_KEYS, *_ASD_SET_KEYS, "metadata", _END}

_VERSION = re.compile(r"(\d{1,9})\.(\d{1,9})\.(\d{1,9})(?:[-+.].+)?", re.ASCII)
_FIRST_LATER_EDITION = (2, 7, 1)
_REMOVE_IT = "Remove the line from the manifest in src, and build with nfvo: onap."


@dataclass
class SdcManifest:
    """What SDC makes of a manifest. After a refusal, the rest is what it had read until then."""

    path: str | None
    metadata: dict[str, Pair] = field(default_factory=dict)
    sources: list[Pair] = field(default_factory=list)
    sets: dict[str, list[Pair]] = field(default_factory=dict)
    has_vendor_lines: bool = False  # in a set; only SDC's reader for an ASD knows them
    refusal: Problem | None = None

    @property
    def is_asd(self) -> bool:
        pair = self.metadata.get("entry_definition_type")
        return pair is not None and pair.value.lower() == "asd"

    @property
    def is_pnf(self) -> bool:
        return any(name.lower() in _PNF_NAMES for name in self.metadata)

    @property
    def editions(self) -> list[tuple[int, ...] | None]:
        """None stands for one that is no version."""
        pair = self.metadata.get(VERSIONS_NAME)
        matches = [_VERSION.fullmatch(trim(each)) for each in pair.value.rstrip(",").split(",")] if pair else []
        return [tuple(map(int, match.groups())) if match else None for match in matches]

    @property
    def declares_later_edition(self) -> bool:
        return any(edition >= _FIRST_LATER_EDITION for edition in self.editions if edition)

    @property
    def expected_names(self) -> tuple[str, ...]:
        if any(name in _ASD_NAMES for name in self.metadata):
            return _ASD_NAMES
        if self.is_pnf:
            return (*_PNF_NAMES, VERSIONS_NAME) if self.declares_later_edition else _PNF_NAMES
        return _LATER_VNF_NAMES if self.declares_later_edition else _VNF_NAMES


class Line(NamedTuple):
    """A line that is not blank. At the end of the file there is one without text."""

    number: int | None
    text: str
    name: str  # empty if there is no colon, or nothing before it
    value: str

    @property
    def word(self) -> str:
        """SDC knows its keywords in any case, and without their colon."""
        return (self.name or self.text).lower()


def read_lines(data: bytes) -> Iterator[Line]:
    """Raises UnicodeDecodeError."""
    for number, text in numbered_lines(data):
        if text:
            name, colon, value = text.partition(":")
            yield Line(number, text, trim(name) if colon else "", trim(value))


def read_manifest(contents: Contents, path: str | None) -> SdcManifest:
    manifest = SdcManifest(path)
    if path is None or path not in contents.files:
        manifest.refusal = MANIFEST("SDC needs a manifest, and finds none")
        return manifest
    try:
        _Reader(manifest, contents.read(path, "manifest_size")).read()
    except UnicodeDecodeError:
        manifest.refusal = MANIFEST("SDC cannot read a manifest that is not UTF-8", path)
    except _Refusal as refusal:
        manifest.refusal = refusal.problem
    return manifest


class _Refusal(Exception):
    """Ends the reading."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class _Reader:
    """Reads the grammar: metadata, blocks, non-MANO sets, signature."""

    _EOF = Line(None, "", "", "")

    def __init__(self, manifest: SdcManifest, data: bytes) -> None:
        self._manifest = manifest
        self._lines = read_lines(data)
        self._line = next(self._lines, self._EOF)

    def _take(self) -> Line:
        taken, self._line = self._line, next(self._lines, self._EOF)
        return taken

    def _refuse(self, cause: str, line: Line, rule: Rule = MANIFEST, hint: str = "") -> _Refusal:
        return _Refusal(rule(cause, self._manifest.path, line.number, hint=hint))

    def _take_value(self, rule: Rule = MANIFEST) -> Pair:
        line = self._take()
        if not line.value:
            raise self._refuse(f"SDC needs a value in the line {quoted(line.text)}", line, rule)
        return Pair(line.name, line.value, line.number)

    def read(self) -> None:
        self._read_metadata()
        while self._line.word == "source":
            self._read_block()
        if self._line.word == NON_MANO_KEY:
            self._take()
            while self._line.text and self._line.word != _BEGIN:
                self._read_set()
        if self._line.word == _BEGIN:
            self._skip_signature()
        elif self._line.text:
            raise self._invalid_line()

    def _invalid_line(self) -> _Refusal:
        line, hint = self._line, ""
        if line.text.startswith("#"):
            cause = "it takes no comment"
        elif line.text.startswith("-----BEGIN"):
            cause = "the signature's label must be CMS"
        elif line.word in _BLOCK_KEYS:
            cause = "the order in a block must be Source, Algorithm, Hash, Signature, Certificate"
        else:
            cause, hint = "it knows no such line here", _REMOVE_IT
        return self._refuse(f"SDC refuses the invalid line {quoted(line.text)}: {cause}", line, hint=hint)

    def _read_metadata(self) -> None:
        if self._line.text != "metadata:":
            cause = "SDC needs the manifest to start with 'metadata:', with no comment or byte-order mark before it"
            raise self._refuse(cause, self._line)
        self._take()
        metadata = self._manifest.metadata
        while self._line.name.lower() in _METADATA_NAMES:
            if self._line.name in metadata:
                cause = f"SDC refuses the duplicate metadata entry {self._line.name}"
                raise self._refuse(cause, self._line, METADATA)
            pair = self._take_value(METADATA)
            metadata[pair.name] = pair
        line = self._line
        if line.name and line.word not in _KEYWORDS and not line.text.startswith("#"):
            cause = f"SDC refuses the metadata entry {quoted(line.text)}, as it knows no such name"
            raise self._refuse(cause, line, METADATA)

    def _read_block(self) -> None:
        self._manifest.sources.append(self._take_value())
        if self._line.word == "algorithm":
            algorithm = self._line
            self._take_value()
            if self._line.word != "hash":
                raise self._refuse("SDC needs a Hash line right after each Algorithm line", algorithm)
            self._take_value()
        elif self._line.word == "hash":
            raise self._refuse("SDC needs an Algorithm line before each Hash line", self._line)
        if self._line.word == "signature":
            self._take_value()
            if self._line.word == "certificate":
                self._take_value()

    def _read_set(self) -> None:
        heading = self._line
        if not heading.name:
            raise self._invalid_line()
        if heading.word in _KEYWORDS:
            cause = f"SDC expects the name of a non-MANO set, not {quoted(heading.text)}"
            cause += ": the sets come last, and hold only Source lines"
            hint = "" if heading.word in _BLOCK_KEYS else "Rename the set, or remove the line."
            raise self._refuse(cause, heading, hint=hint)
        self._take()
        sources = []
        while self._line.word == "source" or (self._line.word in _ASD_SET_KEYS and self._manifest.is_asd):
            if self._line.word == "source":
                sources.append(self._take_value())
            else:
                self._manifest.has_vendor_lines = True
                self._take()
        if not sources:
            cause = f"SDC takes {quoted(heading.name)} for the key of a non-MANO set, and expects a Source line after it"
            raise self._refuse(cause, heading, hint=_REMOVE_IT)
        self._manifest.sets.setdefault(heading.name, []).extend(sources)

    def _skip_signature(self) -> None:
        while self._line.text and self._take().word != _END:
            pass
        if self._line.text:
            cause = f"SDC needs the signature to be last, but {quoted(self._line.text)} follows it"
            raise self._refuse(cause, self._line)
