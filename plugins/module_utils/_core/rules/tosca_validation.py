"""Runs tosca-parser on a private copy of a package's descriptors, and lets it open nothing else."""

from __future__ import annotations

import importlib.util
import logging
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ..package.package import Package
from .tosca_stock import Imports, stock_name

_MOST_MESSAGES = 20
# tosca-parser loads a file again for every path of imports that leads to it, which a hostile package makes endless.
_MOST_LOADS = 5000
_MOST_LOADED_BYTES = 256 << 20


def is_available() -> bool:
    return importlib.util.find_spec("toscaparser") is not None


def validate(package: Package, entry: str, imports: Imports) -> list[str]:
    if imports.descriptors.cycles:
        return ["tosca-parser never finishes imports that run in a circle"]
    from toscaparser.common.exception import ExceptionCollector
    from toscaparser.tosca_template import ToscaTemplate

    with tempfile.TemporaryDirectory() as scratch:
        root = os.path.join(os.path.realpath(scratch), "package")
        for name in imports.descriptors.documents:
            os.makedirs(os.path.dirname(os.path.join(root, name)), exist_ok=True)
            with open(os.path.join(root, name), "wb") as copy:
                copy.write(package.contents.read(name, "descriptor_size"))
        try:
            with _confined(root, imports.copies):
                ToscaTemplate(os.path.join(root, entry))
        except Exception as error:  # noqa: BLE001 - it lets any error through, and Tacker then refuses the package
            causes = [*ExceptionCollector.getExceptions()] or [error]
            messages = (f"{type(cause).__name__}: {cause}".replace(root + os.sep, "").rstrip(".") for cause in causes)
            return list(dict.fromkeys(messages))[:_MOST_MESSAGES]
        finally:
            ExceptionCollector.stop()
    return []


@contextmanager
def _confined(root: str, copies: Mapping[str, str]) -> Iterator[None]:
    from toscaparser import imports

    original = imports.YAML_LOADER
    loads = loaded_bytes = 0

    def load(path: str, a_file: bool = True) -> Any:
        nonlocal loads, loaded_bytes
        stock = stock_name(path)
        if stock is not None and stock in copies:
            path, a_file = os.path.join(root, copies[stock]), True
        elif stock is not None:  # none of its types is used
            return {"tosca_definitions_version": "tosca_simple_yaml_1_2"}
        if not a_file or not os.path.realpath(path).startswith(root + os.sep):
            raise ImportError(f"{path} is not in the package")
        loads, loaded_bytes = loads + 1, loaded_bytes + os.path.getsize(path)
        if loads > _MOST_LOADS or loaded_bytes > _MOST_LOADED_BYTES:
            raise ImportError("the imports are too tangled to follow")
        return original(path, True)

    logger = logging.getLogger("tosca")
    working_directory = os.open(".", getattr(os, "O_PATH", os.O_RDONLY))
    imports.YAML_LOADER, logger.disabled = load, True
    os.chdir(os.path.dirname(root))  # it tries each import against the working directory first
    try:
        yield
    finally:
        os.fchdir(working_directory)
        os.close(working_directory)
        imports.YAML_LOADER, logger.disabled = original, False
