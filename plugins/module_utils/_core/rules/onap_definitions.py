"""The descriptors as SDC follows them. It fetches nothing, and resolves each import as a URI from the importing file."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from ..errors import DamagedArchive, FormatError
from ..formats.tree import Tree
from ..package.contents import Contents
from .onap_rules import DEFINITIONS
from .onap_text import quoted
from .onap_yaml import YamlFiles, is_text
from .rule import Problem

_NOT_FILES = ("repository", "namespace_uri", "namespace_prefix")  # any other key of an import counts as a file
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_NOT_IN_A_URI = re.compile(r'[\s\x00-\x1f"<>\\^`{|}\[\]]|%(?![0-9A-Fa-f]{2})')


def check(contents: Contents, entries: Sequence[str]) -> Iterator[Problem]:
    files = YamlFiles(contents)
    waiting = list(dict.fromkeys(entries))
    seen = set(waiting)
    while waiting:
        name = waiting.pop()
        try:
            targets = _imports(files, name)
        except FormatError as error:
            cause = f"SDC finds invalid YAML in {name}: {error.message}"
            yield DEFINITIONS(cause, name, error.line, hint="Correct the file.")
            continue
        except DamagedArchive:  # another rule says so
            continue
        unfit = _NOT_IN_A_URI.search(posixpath.dirname(name))  # once, as a folder's name may be long
        for target in targets:
            found = _find(contents, name, target, unfit)
            if isinstance(found, Problem):
                yield found
            elif found not in seen:
                seen.add(found)
                waiting.append(found)


def _imports(files: YamlFiles, name: str) -> list[Tree]:
    documents = list(islice(files.documents(name, is_descriptor=True), 2))
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise FormatError("it needs exactly one document, which is a mapping")
    imports = documents[0].get("imports")
    if imports is not None and not isinstance(imports, list):
        raise FormatError("imports is not a list")
    return [target for statement in imports or () for target in _targets(statement)]


def _targets(statement: Tree) -> Iterator[Tree]:
    if isinstance(statement, dict):
        for key, value in statement.items():
            if key not in _NOT_FILES:
                yield from _targets(value)
    else:
        yield statement


def _find(contents: Contents, origin: str, target: Tree, unfit_in_folder: re.Match[str] | None) -> str | Problem:
    if not isinstance(target, str) or not is_text(target):
        cause = "SDC refuses an invalid import statement, which names no file"
        return DEFINITIONS(cause, origin, hint="Give each import a path.")
    folder = posixpath.dirname(origin)
    if _SCHEME.match(target):
        cause = f"SDC fetches nothing, so the package must contain the import file {target}"
        return DEFINITIONS(cause, origin)
    unfit = unfit_in_folder or _NOT_IN_A_URI.search(target)
    if unfit is not None:
        cause = f"SDC reads the path of the import {quoted(target)} as a URI, which cannot hold {unfit[0]!r}"
        return DEFINITIONS(cause, origin, hint="Rename the file or its folder, and write the path with forward slashes.")
    path = target[1:] if target.startswith("/") else posixpath.normpath(posixpath.join(folder, target))
    if path not in contents.files:
        cause = f"SDC needs the package to contain the import file {path}, which is where {target} leads"
        return DEFINITIONS(cause, origin)
    return path
