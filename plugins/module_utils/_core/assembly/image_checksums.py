"""`update_checksums`: writes each image's real checksum into the packed copy of its descriptor."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import UsageError
from ..formats.checksum_spans import EditableText, Span
from ..package.contents import Contents, Overlay
from ..package.descriptors import ENCRYPTED_SUFFIX, locate
from ..package.package import Package
from ..package.survey import checked_images, is_sealed
from ..streams.digests import HEX_LENGTHS, algorithm_of_hex
from ..streams.source import BytesSource, Source
from .tree import SourceFile, SourceTree


class Image(NamedTuple):
    """A file whose checksum a descriptor declares."""

    member: str
    hashed: str  # another name than `member` if the checksum is that of the plaintext
    algorithm: str


class _EditedFile(SourceFile):
    __slots__ = ("_data",)

    def __init__(self, original: SourceFile, data: bytes) -> None:
        self.path, self.executable, self.size, self._data = original.path, original.executable, len(data), data

    @contextmanager
    def open(self) -> Iterator[Source]:
        yield BytesSource(self._data)


class ImageChecksums:
    """Knows which value in which descriptor belongs to which image.

    It gives each candidate a number for a value, and sees which number the descriptor's own reader
    then reports for each image. So it agrees with that reader on every dialect.
    """

    def __init__(self, tree: SourceTree, planned: Package) -> None:
        self._tree = tree
        origins = sorted({each.origin for each in planned.descriptors.artifacts if locate(planned.contents, each)})
        self._texts = {name: EditableText(planned.contents.read(name, "descriptor_size")) for name in origins}
        numbered: dict[str, tuple[str, Span]] = {}
        for name, text in self._texts.items():
            for span in text.spans():
                old = text.text[span.start : span.end]
                width = len(old) if algorithm_of_hex(old) else 64  # without an algorithm, the length tells it
                numbered[f"{len(numbered):f>{width - 8}}".rjust(width, "e")] = name, span
        trial = {
            name: text.with_values({span: mark for mark, (at, span) in numbered.items() if at == name})
            for name, text in self._texts.items()
        }
        contents = Contents(Overlay(planned.contents.container, trial), planned.limits)
        self._places: dict[tuple[str, Span], Image] = {}
        for image, mark in _declared(Package(contents, planned.file_name)):
            if mark in numbered and self._places.setdefault(numbered[mark], image) != image:
                first = self._places[numbered[mark]].member
                cause = f"{first} and {image.member} share one checksum value"
                raise UsageError(cause, "Give each image a checksum of its own, without a YAML alias.", path=numbered[mark][0])
        self.images = sorted(set(self._places.values()))

    def write(self, hex_of: Callable[[Image], str]) -> None:
        """Into the tree's copies, which the files in `src` do not share."""
        for name, text in self._texts.items():
            wanted = {span: hex_of(image) for (at, span), image in self._places.items() if at == name}
            stale = {span: value for span, value in wanted.items() if text.text[span.start : span.end].lower() != value}
            if stale or isinstance(self._tree.files[name], _EditedFile):
                self._tree.files[name] = _EditedFile(self._tree.files[name], text.with_values(stale))


def placeholder(image: Image) -> str:
    return "a" * HEX_LENGTHS[image.algorithm]


def claimed_in(package: Package) -> Callable[[Image], str]:
    """The checksums that an earlier output declares. They are a guess that its comparison with the tree proves."""
    claims = dict(_declared(package))
    return lambda image: claims.get(image) or placeholder(image)


def _declared(package: Package) -> Iterator[tuple[Image, str]]:
    for name, reference in checked_images(package):
        if reference.checksum is not None and reference.checksum.algorithm in HEX_LENGTHS:
            hashed = name.removesuffix(ENCRYPTED_SUFFIX) if is_sealed(name, reference) else name
            yield Image(name, hashed, reference.checksum.algorithm), reference.checksum.hex
