"""Reads certificates or CRLs from files and folders."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import TypeVar

from ..crypto import trust_files
from ..crypto.pem import blocks, looks_like_der
from ..errors import UsageError
from ..streams.source import read_small_file
from ..text import decode

Loaded = TypeVar("Loaded")

_CRL_NAME = re.compile(r"\.(?:crl|r\d+)(?:\.|$)", re.IGNORECASE)
_MATERIAL_NAME = re.compile(r"\.(?:pem|der|crt|cer|cert|p7b|p7c|\d)$", re.IGNORECASE)


def load_all(paths: list[str] | None, load: Callable[[bytes, str], list[Loaded]], *, of_crls: bool = False) -> list[Loaded]:
    found: list[Loaded] = []
    for path in paths or ():
        found += _load_folder(path, load, of_crls) if os.path.isdir(path) else load(read_small_file(path), path)
    return found


def _load_folder(folder: str, load: Callable[[bytes, str], list[Loaded]], of_crls: bool) -> list[Loaded]:
    """A folder may hold other files too, such as a README or a key. A damaged one is an error under any name."""
    found: list[Loaded] = []
    for name in sorted(os.listdir(folder)):
        path = os.path.join(folder, name)
        if os.path.exists(path) and not os.path.isfile(path):  # a link that leads nowhere is read, and fails
            continue
        data = read_small_file(path)
        try:
            found += load(data, path)
        except trust_files.NothingFound:
            if _is_failed_download(name, data, of_crls):
                raise
    if not found:
        raise UsageError("the folder holds nothing of the kind that the option asks for", "Put PEM or DER files in it.", path=folder)
    return found


def _is_failed_download(name: str, data: bytes, of_crls: bool) -> bool:
    """An empty file or an error page has only its name to say what it should have been."""
    if name.startswith("."):  # .gitkeep, and what a desktop leaves
        return False
    if of_crls and (_CRL_NAME.search(name) or not decode(data).text.strip()):
        return True
    return bool(_MATERIAL_NAME.search(name)) and not (looks_like_der(data) or blocks(data))
