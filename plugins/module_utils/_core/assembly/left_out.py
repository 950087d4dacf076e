"""What is never packed, whatever the options say."""

from __future__ import annotations

import os

from ..streams.atomic import TEMPORARY_NAME
from ..zip.names import is_desktop_litter

_VERSION_CONTROL = frozenset(
    (".git", ".gitattributes", ".gitignore", ".gitkeep", ".gitmodules", ".hg", ".hgignore", ".hgtags", ".svn", ".bzr", "CVS")
)
# Where the parts of a package usually lie. Such a folder is packed even if the output is written into it.
_PART_FOLDERS = ("artifacts", "definitions", "files", "licenses", "scripts", "tests", "tosca-metadata")


def is_clutter(base_name: str) -> bool:
    return base_name in _VERSION_CONTROL or is_desktop_litter(base_name) or bool(TEMPORARY_NAME.fullmatch(base_name))


def is_for_output(folder: str) -> bool:
    """`folder` is relative to `src`."""
    return folder.partition(os.sep)[0].lower() not in (os.curdir, os.pardir, *_PART_FOLDERS)
