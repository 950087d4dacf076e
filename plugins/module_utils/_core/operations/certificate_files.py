"""Reads certificates or CRLs from files and folders."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TypeVar

from ..crypto.certificates import load_crls
from ..errors import FormatError, UsageError
from ..streams.source import read_small_file

Loaded = TypeVar("Loaded")


def load_all(paths: list[str] | None, load: Callable[[bytes, str], list[Loaded]]) -> list[Loaded]:
    return [
        item for path in paths or () for item in (_load_folder(path, load) if os.path.isdir(path) else load(read_small_file(path), path))
    ]


def _load_folder(folder: str, load: Callable[[bytes, str], list[Loaded]]) -> list[Loaded]:
    """A folder may hold other files too, such as a README. One that is named like a CRL must be readable."""
    found: list[Loaded] = []
    for name in sorted(os.listdir(folder)):
        path = os.path.join(folder, name)
        try:
            found += load(read_small_file(path), path) if os.path.isfile(path) else []
        except FormatError:
            if load is load_crls and name.lower().endswith((".crl", ".crl.pem")):
                raise
    if not found:
        raise UsageError("the folder holds nothing of the kind that the option asks for", "Put PEM or DER files in it.", path=folder)
    return found
