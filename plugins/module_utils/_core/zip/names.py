"""Member names: one spelling for each, and none that could escape or collide when unpacked."""

from __future__ import annotations

import posixpath
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from itertools import chain

from ..errors import AmbiguousArchive, UnsafeMember
from ..streams.limits import Limits
from ..text import CONTROL_CHARACTER

OnClash = Callable[[AmbiguousArchive], None]

_ABSOLUTE = re.compile(r"/|[A-Za-z]:/")
_VMS_VERSION = re.compile(r";[0-9]*$")  # unzip drops it, as Windows drops trailing dots and blanks
_DESKTOP_LITTER = re.compile(r"(?:^|/)(?:__MACOSX(?:/|$)|(?:\._[^/]*|\.DS_Store|Thumbs\.db|[Dd]esktop\.ini)$)")


def tidy(path: str) -> str:
    """Turn backslashes, and drop `./` and slashes that are leading, trailing or doubled."""
    if "\\" not in path and "//" not in path and "./" not in path and path.strip("/.") == path:
        return path
    return "/".join(part for part in path.replace("\\", "/").split("/") if part not in ("", "."))


def is_absolute(path: str) -> bool:
    return bool(_ABSOLUTE.match(path.replace("\\", "/")))


def safe_name(written: str) -> str:
    if CONTROL_CHARACTER.search(written):
        raise UnsafeMember("the name holds a control character", path=written)
    name = tidy(written)
    if is_absolute(written) or is_absolute(name):
        raise UnsafeMember("the name is an absolute path", path=written)
    if ".." in name and ".." in name.split("/"):
        raise UnsafeMember("the name climbs out of its folder with '..'", path=written)
    return name


def fold(name: str) -> str:
    """Equal for names that an unpacker or a file system takes for one."""
    if ";" in name or "./" in name or " /" in name or name.endswith((".", " ")):
        name = "/".join(_VMS_VERSION.sub("", part).rstrip(". ") or part for part in name.split("/"))
    if name.isascii():
        return name.lower()
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())


def refuse(clash: AmbiguousArchive) -> None:
    raise clash


def check_distinct(files: Iterable[str], directories: Collection[str], limits: Limits, on_clash: OnClash = refuse) -> set[str]:
    """Refuse names that collide, and return every folder, the implied ones too.

    `on_clash` hears of those that collide only on some file systems. Equal names are always refused.
    """
    taken: dict[str, str] = {}
    clashing: dict[str, None] = {}
    folders = set(directories)
    folders_size = 0

    def take(name: str) -> None:
        key = fold(name)
        if taken.get(key) == name or name in clashing:
            raise AmbiguousArchive("the name occurs twice", path=name)
        if key in taken:
            cause = "only in case, Unicode form or an ending that unpacking drops"
            on_clash(AmbiguousArchive(f"the name differs from {taken[key]} {cause}", path=name))
            clashing[name] = None
        else:
            taken[key] = name

    def check_is_no_file(folder: str) -> None:
        key = fold(folder)
        if key in file_keys:
            clash = AmbiguousArchive("the name is both a file and a folder", path=folder)
            if taken[key] == folder or folder in clashing:
                raise clash
            on_clash(clash)

    for name in files:
        take(name)
    file_keys = set(taken)
    for name in directories:
        check_is_no_file(name)
        take(name)
    for name in chain(taken.values(), clashing):
        limits.check("path_depth", name.count("/"), name)
        parent = name.rpartition("/")[0]
        while parent and parent not in folders:
            folders.add(parent)
            folders_size += len(parent)  # one long name implies many long folders
            limits.check("directory_size", folders_size)
            limits.check("members", len(folders))
            check_is_no_file(parent)
            parent = parent.rpartition("/")[0]
    return folders


def folders_of(names: Iterable[str]) -> set[str]:
    folders: set[str] = set()
    for name in names:
        while (name := name.rpartition("/")[0]) and name not in folders:
            folders.add(name)
    return folders


def is_desktop_litter(name: str) -> bool:
    return bool(_DESKTOP_LITTER.search(name))


def stem(path: str) -> str:
    """The base name without its last extension."""
    return posixpath.splitext(posixpath.basename(path))[0]
