"""What `intact` and `trusted` mean."""

from __future__ import annotations

from collections.abc import Iterable

from ..package.package import Package
from ..streams.digests import BROKEN
from . import files
from .rule import Problem


def is_intact(problems: Iterable[Problem]) -> bool:
    """No wrong digest, no listed file missing, no bad signature. Waivers play no part."""
    return not any(problem.rule.breaks_integrity for problem in problems)


def covers_every_file(package: Package) -> bool:
    """Whether the primary signature, if it holds and the package is intact, binds every file's name and content.

    A wrapper's signature covers all the bytes of the CSAR. A manifest's covers the files that it lists
    with a sound digest. An artifact's own signature never counts: it does not bind the artifact's name.
    """
    entries = files.entries_by_file(package)
    needed = [entry.source for entry in package.external] if package.wrapper is not None else entries
    return all(any((digest := entry.digest) and digest.algorithm not in BROKEN for entry in entries[name]) for name in needed)
