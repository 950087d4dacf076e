"""TOSCA-Metadata/TOSCA.meta: block 0 with the entries of SOL004 4.1.2.3, then a block for each declared file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..remarks import Quirk, Remarks
from ..streams.limits import Limits
from ..text import count_line_ends, decode, split_lines, unquote
from .manifest import Digest, Pair, read_digest

PATH = "TOSCA-Metadata/TOSCA.meta"
TOSCA_2_PATH = "TOSCA.meta"

FILE_VERSION = "TOSCA-Meta-File-Version"
CSAR_VERSION = "CSAR-Version"
CREATED_BY = "Created-By"
ENTRY_DEFINITIONS = "Entry-Definitions"
OTHER_DEFINITIONS = "Other-Definitions"
MANIFEST = "ETSI-Entry-Manifest"
CHANGE_LOG = "ETSI-Entry-Change-Log"
LICENSES = "ETSI-Entry-Licenses"
TESTS = "ETSI-Entry-Tests"
CERTIFICATE = "ETSI-Entry-Certificate"

TOSCA_KEYS = (FILE_VERSION, CSAR_VERSION, CREATED_BY, ENTRY_DEFINITIONS)
ETSI_KEYS = (MANIFEST, CHANGE_LOG, LICENSES, TESTS, CERTIFICATE)
DEPRECATED_TWINS = {key: key.removeprefix("ETSI-") for key in ETSI_KEYS}

_BLOCK_0_KEYS = (*TOSCA_KEYS, OTHER_DEFINITIONS, *ETSI_KEYS, *DEPRECATED_TWINS.values())
_KEY = re.compile(r"([\w.-]+)[ \t]*:(?!//)")
_LIST_ITEM = re.compile(r'"([^"]*)"|([^\s,]+)')


def _bare(key: str) -> str:
    return key.lower().replace("-", "").replace("_", "")


_CANONICAL = {_bare(key): key for key in (*_BLOCK_0_KEYS, "Name", "Source", "Algorithm", "Hash", "Content-Type")}
_CANONICAL[_bare("TOSCA-Meta-Version")] = FILE_VERSION


def canonical_key(key: str) -> str:
    return _CANONICAL.get(_bare(key), key)


@dataclass
class FileBlock:
    """A block that declares one file, perhaps with its hash."""

    pairs: list[Pair]

    def _value(self, *keys: str) -> str | None:
        return next((pair.value for pair in self.pairs if canonical_key(pair.name) in keys), None)

    @property
    def name(self) -> str:
        return self._value("Name", "Source") or ""

    @property
    def line(self) -> int | None:
        return self.pairs[0].line

    @property
    def has_hash(self) -> bool:
        return self._value("Hash") is not None

    @property
    def digest(self) -> Digest | None:
        return read_digest(self._value("Algorithm"), self._value("Hash"))

    def restated(self, name: str, digest: Digest | None) -> FileBlock:
        """The same block for the file as it is now. One that had no hash gets none."""
        pairs = [Pair(canonical_key(pair.name), pair.value) for pair in self.pairs]
        pairs = [Pair(key, name if key in ("Name", "Source") else value) for key, value, _line in pairs]
        pairs = [pair for pair in pairs if pair.name not in ("Algorithm", "Hash")]
        if digest is not None and self.has_hash:
            pairs += [Pair("Algorithm", digest.algorithm.upper()), Pair("Hash", digest.hex)]
        return FileBlock(pairs)


@dataclass
class ToscaMeta:
    """A whole TOSCA.meta, as read or as it will be written."""

    pairs: list[Pair] = field(default_factory=list)  # block 0, with the keys as written
    blocks: list[FileBlock] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)

    def find(self, key: str) -> Pair | None:
        return next((pair for pair in self.pairs if canonical_key(pair.name) == key and pair.value), None)

    def entry(self, key: str) -> Pair | None:
        """The key, or failing that its deprecated twin."""
        return self.find(key) or self.find(DEPRECATED_TWINS.get(key, key))

    def other_definitions(self) -> list[str]:
        """TOSCA 1.3 separates them with blanks; Tacker with commas."""
        pair = self.find(OTHER_DEFINITIONS)
        return [quoted or bare for quoted, bare in _LIST_ITEM.findall(pair.value)] if pair else []

    def without(self, key: str) -> list[Pair]:
        return [pair for pair in self.pairs if canonical_key(pair.name) not in (key, DEPRECATED_TWINS.get(key))]

    def render(self) -> bytes:
        blocks = (self.pairs, *(block.pairs for block in self.blocks))
        return "\n".join("".join(f"{pair.name}: {pair.value}\n" for pair in block) for block in blocks).encode()


def join_paths(paths: list[str]) -> str:
    return " ".join(f'"{path}"' if re.search(r"[\s,]", path) else path for path in paths)


def parse_tosca_meta(data: bytes, limits: Limits) -> ToscaMeta:
    limits.check("descriptor_nodes", count_line_ends(data))
    meta = ToscaMeta()
    decoded = decode(data)
    if decoded.oddity:
        meta.remarks.add(Quirk.ENCODING, f"the file {decoded.oddity}")
    for block in _split_blocks(split_lines(decoded.text), meta.remarks, limits):
        own = block
        if any(canonical_key(pair.name) in ("Name", "Source") for pair in block):
            own = [pair for pair in block if canonical_key(pair.name) in _BLOCK_0_KEYS]
            meta.blocks.append(FileBlock([pair for pair in block if canonical_key(pair.name) not in _BLOCK_0_KEYS]))
            _note_conflicts(meta.blocks[-1].pairs, meta.remarks)
        if own and meta.pairs:
            meta.remarks.add(Quirk.ORDER, f"{own[0].name} is not in the first block", line=own[0].line)
        meta.pairs += own
        limits.check("meta_keys", len(meta.pairs))
    _note_conflicts(meta.pairs, meta.remarks)
    for pair in meta.pairs:
        key = canonical_key(pair.name)
        if key != pair.name and pair.name != "Created-by":  # the specification's own examples use both
            meta.remarks.add(Quirk.DIALECT, f"{pair.name} was read as {key}", line=pair.line)
    return meta


def _split_blocks(lines: list[str], remarks: Remarks, limits: Limits) -> Iterator[list[Pair]]:
    block: list[tuple[str, list[str], int]] = []
    starts_with_name = True  # else a tool sorted the keys, and Name is in the middle of its block
    for number, raw in enumerate([*lines, ""], 1):
        text = raw.strip()
        key = _KEY.match(text)
        if block and (not text or (key is not None and starts_with_name and canonical_key(key[1]) in ("Name", "Source"))):
            yield [_pair(name, " ".join(parts).strip(), line) for name, parts, line in block]
            block = []
        if text.startswith("#") or text == "---":
            remarks.add_once(Quirk.DIALECT, "the file has comment lines", line=number)
        elif key is not None:
            if not block:
                starts_with_name = canonical_key(key[1]) not in ("Algorithm", "Hash", "Content-Type")
            block.append((key[1], [text[key.end() :].strip()], number))
            limits.check("meta_keys", len(block))
        elif block and raw[0] in " \t":
            block[-1][1].append(text)  # TOSCA continues a value on an indented line
        elif text:
            remarks.add(Quirk.SYNTAX, f"the line {text[:80]!r} is not of the form 'name: value'", line=number)


def _pair(name: str, value: str, line: int) -> Pair:
    """In a list, quotes around a single path keep its blanks from separating."""
    is_one_path = canonical_key(name) == OTHER_DEFINITIONS and value.startswith('"') and not re.search(r"\.ya?ml[\s,]", value)
    return Pair(name, value if is_one_path else unquote(value), line)


def _note_conflicts(pairs: list[Pair], remarks: Remarks) -> None:
    seen: dict[str, str] = {}
    for pair in pairs:
        key = canonical_key(pair.name)
        first = seen.setdefault(key, pair.value)
        if first != pair.value and _bare(key) in _CANONICAL:
            remarks.add(Quirk.CONFLICT, f"{key} is both {first!r} and {pair.value!r}", line=pair.line)
