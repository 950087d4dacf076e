"""The lines that differ in descriptors, scripts and other small text files."""

from __future__ import annotations

from typing import TypedDict

from ..crypto.key_scan import holds_private_key
from ..errors import DamagedArchive
from ..formats.unified_diff import Differ
from ..streams.limits import MIB
from ..text import decode
from .descriptors import ENCRYPTED_SUFFIX
from .file_changes import FileChanges
from .layout import is_yaml
from .package import Package

_LARGEST_DESCRIPTOR = 2 * MIB
_LARGEST_OTHER = MIB // 4
_MOST_READ = 16 * MIB
_MOST_SHOWN = MIB // 2
_MOST_FILES = 100


class TextChange(TypedDict):
    """One file's unified diff, and in `note` whatever it does not show."""

    path: str
    diff: str
    note: str | None


def compare_texts(before: Package, after: Package, files: FileChanges) -> list[TextChange]:
    """Descriptors come first, then changed files, then added ones, until the allowance is used up."""
    descriptors = {*before.descriptors.documents, *after.descriptors.documents}
    candidates = [name for name in (*files.changed, *files.added) if not name.endswith(ENCRYPTED_SUFFIX)]
    differ = Differ()
    changes: list[TextChange] = []
    read = shown = 0
    for name in sorted(candidates, key=lambda name: name not in descriptors):
        sizes = [side.contents.files[name].size for side in (before, after) if name in side.contents.files]
        is_descriptor = name in descriptors or is_yaml(name) or name.lower().endswith((".xml", ".json"))
        if max(sizes) > (_LARGEST_DESCRIPTOR if is_descriptor else _LARGEST_OTHER):
            continue
        read += sum(sizes)
        if read > _MOST_READ or shown > _MOST_SHOWN or len(changes) == _MOST_FILES:
            break
        change = _compare(differ, name, before, after)
        if change is not None:
            changes.append(change)
            shown += len(change["diff"])
    return changes


def _compare(differ: Differ, name: str, before: Package, after: Package) -> TextChange | None:
    try:
        contents = [_content(side, name) for side in (before, after)]
    except DamagedArchive:
        return TextChange(path=name, diff="", note="The file is damaged.")
    if any(map(holds_private_key, contents)):
        return TextChange(path=name, diff="", note="The file holds a private key, so it is not shown.")
    old, new = (decode(content).text for content in contents)
    if "\0" in old or "\0" in new:
        return None
    text, truncated = differ.diff(name, old, new)
    note = None
    if truncated:
        note = "The diff is cut short."
    elif not text:
        note = "Only the line ends or the encoding differ." if old or new else "The file is empty."
    elif old and new and ("\r\n" in old) != ("\r\n" in new):
        note = "The line ends differ too."
    return TextChange(path=name, diff=text, note=note)


def _content(package: Package, name: str) -> bytes:
    return b"".join(package.contents.container.chunks(name)) if name in package.contents.files else b""
