"""The manifest file as values, and writing it (SOL004 4.3.2, 4.3.7 and 5.3; SOL010 4.2.2)."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..remarks import Remarks
from ..streams.digests import algorithm_named, algorithm_of_hex
from ..text import CONTROL_CHARACTER

# Attribute of Entry -> its name in the file, in the order of writing.
BLOCK_KEYS = {
    "compute_image_id": "ComputeImageId",
    "storage_image_id": "StorageImageId",
    "algorithm": "Algorithm",
    "hash": "Hash",
    "signature": "Signature",
    "certificate": "Certificate",
}
NON_MANO_KEY = "non_mano_artifact_sets"
# A file's name may hold a colon too, so without a slash only the schemes that name things count.
_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://|file:/|(?i:urn:[a-z0-9-]+:|tag:[^:/]+,\d{4}[\d-]*:|magnet:\?|doi:10\.|pkg:[a-z]+/)")


class Pair(NamedTuple):
    """One line of the form `name: value`."""

    name: str
    value: str
    line: int | None = None


class Digest(NamedTuple):
    """A hash as a file states it."""

    algorithm: str
    hex: str  # lower case; what a stranger wrote, so perhaps not hex at all


def read_digest(algorithm: str | None, value: str | None) -> Digest | None:
    """The algorithm may be named apart, named inside the value, or plain from its length."""
    if not value:
        return None
    prefix, separator, rest = value.replace("=", ":").partition(":")
    inner = algorithm_named(prefix.strip()) if separator else None
    named = algorithm_named(algorithm) if algorithm else inner or algorithm_of_hex(value)
    if named is None:
        return None
    return Digest(named, (rest.strip() if inner == named else value).lower())


def is_uri(location: str) -> bool:
    return ":" in location and bool(_URI.match(location))


def why_unwritable(value: str) -> str | None:
    """Why a line of the manifest would not give this name or value back."""
    if CONTROL_CHARACTER.search(value):
        return "holds a line break, a control character or bytes that are not UTF-8"
    if value != value.strip():
        return "starts or ends with a blank"
    return "holds the start of a PEM block" if "-----BEGIN" in value else None


class Entry:
    """One block. A class with slots, as a manifest may have half a million."""

    __slots__ = ("algorithm", "certificate", "compute_image_id", "hash", "line", "signature", "source", "storage_image_id")

    def __init__(self, source: str, digest: Digest | None = None, line: int | None = None) -> None:
        self.source = source
        self.line = line
        self.algorithm = sys.intern(digest.algorithm.upper()) if digest else None
        self.hash = digest.hex if digest else None
        self.signature: str | None = None
        self.certificate: str | None = None
        self.compute_image_id: str | None = None
        self.storage_image_id: str | None = None

    @property
    def digest(self) -> Digest | None:
        return read_digest(self.algorithm, self.hash)

    def with_digest(self, digest: Digest, source: str | None = None) -> Entry:
        entry = Entry(source or self.source, digest)
        entry.signature, entry.certificate = self.signature, self.certificate
        entry.compute_image_id, entry.storage_image_id = self.compute_image_id, self.storage_image_id
        return entry


@dataclass
class ArtifactSet:
    """One non-MANO artifact set: files that are meant for something other than the orchestrator."""

    line: int | None = None
    lines: list[Pair] = field(default_factory=list)  # the sources, and any keys of the vendor's own

    @property
    def sources(self) -> list[Pair]:
        return [pair for pair in self.lines if pair.name == "Source"]


class SignatureBlock(NamedTuple):
    """The PEM block at the end of a manifest, and what it covers."""

    signed: bytes  # every byte before the block, as stored
    armored: bytes
    label: str
    line: int
    has_unsigned_text: bool


@dataclass
class Manifest:
    """A whole manifest, as read or as it will be written."""

    metadata: list[Pair] = field(default_factory=list)
    vnfsr: Pair | None = None
    vnfd: Pair | None = None
    entries: list[Entry] = field(default_factory=list)
    private_sections: list[str] = field(default_factory=list)  # lines, kept as they are
    sets: dict[str, ArtifactSet] = field(default_factory=dict)
    signature: SignatureBlock | None = None
    encoding: str = "UTF-8"
    remarks: Remarks = field(default_factory=Remarks)

    def render(self, entries: Iterable[Entry] | None = None) -> bytes:
        """The text without a signature. It ends in a blank line, which Tacker needs before one.

        `entries` stand in for the manifest's own, and need never be in memory all at once.
        """
        text = io.BytesIO()
        text.writelines(f"{block}\n".encode() for block in self._blocks(self.entries if entries is None else entries))
        return text.getvalue()

    def _blocks(self, entries: Iterable[Entry]) -> Iterator[str]:
        yield "metadata:\n" + "".join(f"{pair.name}: {pair.value}\n" for pair in self.metadata)
        tags = [f"{name}: {tag.value}\n" for name, tag in (("Vnfsr", self.vnfsr), ("Vnfd", self.vnfd)) if tag]
        if tags:
            yield "".join(tags)
        for entry in entries:
            block = f"Source: {entry.source}\n"
            for attribute, name in BLOCK_KEYS.items():
                value = getattr(entry, attribute)
                if value is not None:
                    block += f"{name}: {value}\n"
            yield block
        if self.private_sections:
            yield "".join(f"{line}\n" for line in self.private_sections)
        if self.sets:
            yield f"{NON_MANO_KEY}:\n" + "".join(
                f"  {identifier}:\n" + "".join(f"    {pair.name}: {pair.value}\n" for pair in artifact_set.lines)
                for identifier, artifact_set in self.sets.items()
            )
