"""Opens a CSAR, a wrapper or a snapshot package, recognised by its content."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..errors import AmbiguousArchive, ArchiveError, LimitExceeded
from ..streams.limits import Limits
from ..streams.source import FileSource
from ..text import printable
from ..zip.names import OnClash, refuse
from ..zip.reader import ZipArchive
from .contents import Contents
from .layout import refuse_enclosing_folder
from .package import Package
from .wrapper import recognise_wrapper

_MOST_PROBLEMS = 20


class Delivery(NamedTuple):
    """A package file as it was handed over."""

    source: FileSource
    package: Package
    archive: ZipArchive  # the CSAR, which inside a wrapper is read in place
    outer: ZipArchive | None


@contextmanager
def naming_the_package(path: str) -> Iterator[None]:
    """For operations that fail on an unreadable archive, where a member's name alone would not say which."""
    try:
        yield
    except ArchiveError as error:
        error.path = f"{path}: {error.path}" if error.path else path
        raise


def open_to_describe(source: FileSource, limits: Limits) -> tuple[Delivery, list[str]]:
    """Names that collide only on some file systems are returned as problems. Never judge or unpack what this opens."""
    problems: list[str] = []

    def note(clash: AmbiguousArchive) -> None:
        if len(problems) < _MOST_PROBLEMS:
            problems.append(printable(f"{clash.path}: {clash.message}"))

    return open_delivery(source, limits, note), problems


def open_delivery(source: FileSource, limits: Limits, on_clash: OnClash = refuse) -> Delivery:
    file_name = os.path.basename(source.path)
    archive, outer = ZipArchive(source, limits, on_clash=on_clash), None
    contents = Contents(archive, limits)
    wrapper = recognise_wrapper(contents, file_name)
    if wrapper is not None:
        outer, file_name = archive, wrapper.package
        try:
            archive = ZipArchive(outer.open_in_place(file_name), limits, source.size, on_clash)
        except ArchiveError as error:
            error.path = error.path or file_name
            raise
        contents = Contents(archive, limits)
        if recognise_wrapper(contents, file_name) is not None:
            raise LimitExceeded("the wrapper holds another wrapper", "Deliver the inner wrapper alone.", path=file_name)
    refuse_enclosing_folder(contents)
    return Delivery(source, Package(contents, file_name, wrapper), archive, outer)
