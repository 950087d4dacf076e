"""Reads a manifest in any of the dialects that real packages use. Nothing is dropped without a remark."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Iterator
from enum import Enum, auto

from ..remarks import Quirk
from ..streams.limits import MIB, Limits
from ..text import UTF8, count_line_ends, decode, detect_encoding, split_lines, unquote
from .manifest import BLOCK_KEYS, NON_MANO_KEY, ArtifactSet, Entry, Manifest, Pair, SignatureBlock

_ATTRIBUTES = {name.lower(): attribute for attribute, name in BLOCK_KEYS.items()}
_SPELLINGS = {name.lower(): name for name in (*BLOCK_KEYS.values(), "Source", "metadata", NON_MANO_KEY)}
SETS_NOT_LAST = "file entries follow the non-MANO artifact sets, which belong at the end"
_SETS_HEADING = re.compile(r"non[-_ ]?mano[-_ ]?art[ie]facts?[-_ ]?sets?", re.IGNORECASE)
_PIECE = 1 << 16
_COMMENT = re.compile(r"(?:^|\s)#")


def parse_manifest(data: bytes, limits: Limits) -> Manifest:
    _check_limits(data, limits)
    cut, label, encoding = _find_signature(data)
    limits.check("signature_size", len(data) - cut)
    signed = data[:cut]
    decoded = decode(signed)
    parser = _Parser()
    manifest = parser.parse(_lines(decoded.text))
    manifest.encoding = decoded.encoding
    if decoded.oddity:
        manifest.remarks.add(Quirk.ENCODING, f"the file {decoded.oddity}")
    if label:
        armored, end, after = data[cut:].decode(encoding, "replace").partition(f"-----END {label}-----")
        # A PEM reader skips to the last BEGIN line, and with it whatever stands between two of them.
        unsigned_text = bool(after.strip(" \t\r\n")) or armored.count("-----") > 2
        manifest.signature = SignatureBlock(signed, (armored + end).encode(), label, parser.lines_read, unsigned_text)
    return manifest


def _lines(text: str) -> Iterator[str]:
    """As `split_lines`, a piece at a time: all the lines at once take several times the size of the text."""
    start = 0
    while (end := text.find("\n", start + _PIECE) + 1) > 0:
        yield from split_lines(text[start:end])[:-1]
        start = end
    yield from split_lines(text[start:])


def _check_limits(data: bytes, limits: Limits) -> None:
    """On the bytes as stored, since decoding and splitting them takes several times their size."""
    lines = count_line_ends(data)
    limits.check("manifest_lines", lines)
    start, reach = 0, limits.manifest_line_size + 1
    while len(data) - start >= reach:
        line_end = max(data.rfind(b"\n", start, start + reach), data.rfind(b"\r", start, start + reach))
        limits.check("manifest_line_size", reach if line_end < 0 else 0)
        start = line_end + 1
    if lines >= limits.manifest_sources:
        pieces = (data[at : at + MIB].translate(None, b" \t\0").lower() for at in range(0, len(data), MIB))
        limits.check("manifest_sources", sum(piece.count(b"source:") for piece in pieces))


def _find_signature(data: bytes) -> tuple[int, str, str]:
    """Return where the block starts, its label and its encoding.

    The cut is made in the bytes as stored. A UTF-16 manifest may have an ASCII block appended to it.
    """
    cuts = [
        (at, label, encoding)
        for encoding in {UTF8, detect_encoding(data)[0]}
        for label in ("CMS", "PKCS7")
        if (at := data.find(f"-----BEGIN {label}-----".encode(encoding))) >= 0
    ]
    return min(cuts, default=(len(data), "", ""))


class _Section(Enum):
    START = auto()
    METADATA = auto()
    BLOCKS = auto()
    SETS = auto()
    PRIVATE = auto()


class _Parser:
    """Goes by keys first, and by indentation and blank lines only where the keys leave a doubt."""

    def __init__(self) -> None:
        self._manifest = Manifest()
        self._section = _Section.START
        self._line = 0
        self._indent = 0
        self._after_blank = False
        self._section_indent = 0
        self._item_indent = 0  # of the last metadata pair or set identifier
        self._source_indent = 0  # of the last Source in a set
        self._entry: Entry | None = None
        self._entry_is_listed = False  # a Source in a section becomes an entry only when a digest follows it
        self._set: ArtifactSet | None = None

    @property
    def lines_read(self) -> int:
        return self._line

    def parse(self, lines: Iterable[str]) -> Manifest:
        for self._line, raw in enumerate(lines, 1):
            text = raw.strip()
            if not text:
                self._after_blank = True
            elif text[0] == "#":
                self._habit(Quirk.DIALECT, "the file has comment lines, which the specification does not provide for")
            elif text in ("---", "..."):
                self._habit(Quirk.DIALECT, "the file has YAML document markers")
            else:
                self._indent = raw.index(text[0])
                self._read_line(raw, text.removeprefix("- "))
                self._after_blank = False
        self._close_entry()
        return self._manifest

    def _habit(self, quirk: Quirk, message: str) -> None:
        self._manifest.remarks.add_once(quirk, message, line=self._line)

    def _fault(self, message: str, line: int | None = None) -> None:
        self._manifest.remarks.add(Quirk.SYNTAX, message, line=line or self._line)

    def _read_line(self, raw: str, text: str) -> None:
        name, colon, value = text.partition(":")
        name, value = name.rstrip(), value.lstrip()
        key = name.lower()
        if _SPELLINGS.get(key, name) != name:
            quirk = Quirk.SOURCE_CASE if key == "source" else Quirk.DIALECT
            self._habit(quirk, f"the key {_SPELLINGS[key]} is written in another letter case")
        if self._section is _Section.PRIVATE and self._indent > self._section_indent and key not in _ATTRIBUTES:
            self._manifest.private_sections.append(raw.rstrip())
            if key == "source" and value:
                self._open_entry(value, listed=False)
        elif not colon or not name:
            self._fault(f"the line {text[:80]!r} is not of the form 'name: value'")
        elif key == "source":
            self._read_source(value)
        elif key in _ATTRIBUTES and (value or self._section is not _Section.SETS):
            self._read_attribute(_ATTRIBUTES[key], value)
        elif key in ("vnfsr", "vnfd") and value:
            self._read_tag(key, Pair(name, value, self._line))
        elif not value or (value[0] == "#" and not self._is_metadata_line()) or (key == "metadata" and value[0] == "#"):
            self._read_heading(raw, name)
        else:
            self._read_pair(Pair(name, value, self._line))

    def _is_metadata_line(self) -> bool:
        if self._section is not _Section.METADATA:
            return False
        return not self._manifest.metadata or (not self._after_blank and self._indent >= self._item_indent)

    def _enter(self, section: _Section) -> None:
        if self._section is _Section.SETS and section is _Section.BLOCKS:
            self._habit(Quirk.ORDER, SETS_NOT_LAST)
        self._section = section
        self._section_indent = self._indent

    def _read_heading(self, raw: str, name: str) -> None:
        self._close_entry()
        if name.lower() == "metadata":
            if self._section is not _Section.START:
                self._habit(Quirk.ORDER, "the metadata is not at the start of the file")
            self._enter(_Section.METADATA)
        elif _SETS_HEADING.fullmatch(name):
            if name.lower() != NON_MANO_KEY:
                self._habit(Quirk.SET_FORM, f"the heading {name} must be spelt {NON_MANO_KEY}")
            self._enter(_Section.SETS)
            self._set = None
        elif self._is_metadata_line():
            self._read_pair(Pair(name, "", self._line))
        elif self._section is _Section.SETS and not self._leaves_indented_sets():
            self._set = self._manifest.sets.setdefault(name, ArtifactSet(self._line))
            self._item_indent = self._indent
        else:
            self._habit(Quirk.DIALECT, f"the section {name[:80]!r} is not in the specification")
            self._enter(_Section.PRIVATE)
            self._manifest.private_sections.append(raw.strip())

    def _leaves_indented_sets(self) -> bool:
        return self._set is not None and self._indent <= self._section_indent < self._item_indent

    def _read_pair(self, pair: Pair) -> None:
        if self._section is _Section.START:
            self._habit(Quirk.DIALECT, "the metadata has no 'metadata:' heading")
            self._enter(_Section.METADATA)
        if self._section is _Section.METADATA:
            self._manifest.metadata.append(pair)
            self._item_indent = self._indent
            return
        if self._section is _Section.SETS and self._is_set_on_one_line(pair):
            self._read_set_on_one_line(pair)
            return
        self._habit(Quirk.DIALECT, f"the key {pair.name[:80]!r} is not in the specification")
        if self._section is _Section.SETS and self._set is not None:
            self._set.lines.append(pair)

    def _is_set_on_one_line(self, pair: Pair) -> bool:
        """A path that stands where an identifier belongs. Inside a set, such a line is a key of the vendor's own."""
        return "/" in pair.value and (self._set is None or self._indent <= self._item_indent < self._source_indent)

    def _read_set_on_one_line(self, pair: Pair) -> None:
        self._close_entry()
        self._habit(Quirk.SET_FORM, f"the set {pair.name[:80]!r} names a file on its own line, not in a Source line below it")
        self._set = self._manifest.sets.setdefault(pair.name, ArtifactSet(self._line))
        self._set.lines.append(Pair("Source", unquote(pair.value.strip("[] ")), self._line))
        self._item_indent, self._source_indent = self._indent, self._indent + 1

    def _read_tag(self, key: str, tag: Pair) -> None:
        self._close_entry()
        if getattr(self._manifest, key) is not None:
            self._fault(f"{tag.name} is given twice")
        if self._manifest.entries:
            self._habit(Quirk.ORDER, f"{tag.name} follows the Source entries, but belongs before them")
        setattr(self._manifest, key, tag)
        self._enter(_Section.BLOCKS)

    def _read_source(self, value: str) -> None:
        if not value:
            self._close_entry()
            self._fault("Source has no value")
        elif self._section is _Section.SETS and self._set is not None and not self._source_leaves_sets(self._set):
            self._set.lines.append(Pair("Source", value, self._line))
            self._source_indent = self._indent
            self._open_entry(value, listed=False)
        elif self._entry is not None and not self._entry.source:
            self._entry.source, self._entry.line = value, self._line
        else:
            if self._section is not _Section.BLOCKS:
                self._enter(_Section.BLOCKS)
            self._open_entry(value, listed=True)

    def _source_leaves_sets(self, current: ArtifactSet) -> bool:
        flush_after_gap = self._after_blank and bool(current.lines) and self._indent <= self._section_indent
        return flush_after_gap or self._leaves_indented_sets()

    def _open_entry(self, source: str, *, listed: bool) -> Entry:
        self._close_entry()
        self._entry, self._entry_is_listed = Entry(sys.intern(source), line=self._line), listed
        if listed:
            self._manifest.entries.append(self._entry)
        return self._entry

    def _close_entry(self) -> None:
        if self._entry is not None and not self._entry.source:
            self._manifest.entries.pop()
            self._fault("this key belongs to no Source, or repeats one of its block", self._entry.line)
        self._entry = None

    def _read_attribute(self, attribute: str, value: str) -> None:
        entry = self._entry
        if entry is None or getattr(entry, attribute) is not None:
            self._enter(_Section.BLOCKS)
            entry = self._open_entry("", listed=True)  # its Source may still follow
        elif not self._entry_is_listed:
            self._entry_is_listed = True
            self._manifest.entries.append(entry)
        if attribute in ("algorithm", "hash"):
            value = unquote(_COMMENT.split(value, maxsplit=1)[0].rstrip() if "#" in value else value)
        if attribute == "algorithm":
            value = sys.intern(value)  # one text for all entries
        setattr(entry, attribute, value)
