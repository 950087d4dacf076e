"""role_measure: about how much a build will pack. It refuses nothing; the build does that."""

from __future__ import annotations

import grp
import os
import pwd
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ..assembly.left_out import is_clutter, is_for_output
from ..zip.globs import Globs


class MeasureRequest(NamedTuple):
    """The options of role_measure."""

    paths: list[str]
    exclude: list[str] | None
    outputs: list[str] | None
    output_folders: list[str] | None
    owner: str | None
    group: str | None
    chdir: str | None


def measure(request: MeasureRequest) -> dict[str, Any]:
    def real(paths: list[str] | None) -> list[str]:
        return [os.path.realpath(os.path.join(request.chdir or "", path)) for path in paths or ()]

    roots, outputs = real(request.paths), real(request.outputs)
    folders = [os.path.dirname(path) for path in outputs if roots and is_for_output(os.path.relpath(os.path.dirname(path), roots[0]))]
    skipped, excluded = {*outputs, *folders, *real(request.output_folders)}, Globs(request.exclude or (), at_any_depth=True)

    def sizes_in(path: str, prefix: str) -> Iterator[int]:
        with suppress(OSError):
            if not os.path.isdir(path):
                yield os.path.getsize(path)
            elif not os.path.islink(path):
                for base in os.listdir(path):
                    if not (is_clutter(base) or os.path.join(path, base) in skipped or excluded.match(prefix + base)):
                        yield from sizes_in(os.path.join(path, base), f"{prefix}{base}/")

    sizes = [size for root in roots for size in sizes_in(root, "")]
    return {"files": len(sizes), "size": sum(sizes), "unknown": list(_unknown(request))}


def _unknown(request: MeasureRequest) -> Iterator[str]:
    for option, name, look_up in (("owner", request.owner, pwd.getpwnam), ("group", request.group, grp.getgrnam)):
        try:
            if name and not name.isdigit():
                look_up(name)
        except KeyError:
            yield option
