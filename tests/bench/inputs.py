"""The benchmark's source trees."""

import os
from pathlib import Path

from tests.support import trees

MIB = 1 << 20
GIB = 1 << 30


def label(size):
    return f"{size / GIB:g} GiB" if size >= GIB else f"{size // MIB} MiB"


def with_noise(name, *sizes):
    root = trees.write(trees.tree(), name)
    for number, size in enumerate(sizes):
        with open(root / f"disk{number}.img", "wb") as image:
            for offset in range(0, size, MIB):
                image.write(os.urandom(min(MIB, size - offset)))
    return name


def with_hole(name, size):
    with open(trees.write(trees.tree(), name) / "disk0.img", "wb") as image:
        image.truncate(size)
    return name


def with_binaries(name, size):
    """This machine's programs and libraries, end to end, stand in for a raw disk image."""
    paths = sorted(
        path for folder in ("/usr/bin", "/usr/lib") for path in Path(folder).rglob("*") if not path.is_symlink() and path.is_file()
    )
    with open(trees.write(trees.tree(), name) / "disk0.img", "wb") as image:
        while image.tell() < size:
            for path in paths:
                if image.tell() < size and os.access(path, os.R_OK):
                    image.write(path.read_bytes())
        image.truncate(size)
    return name


def with_small_files(name, count):
    files = {f"Files/{number // 100}/{number}.conf": f"option{number} = {os.urandom(16).hex()}\n" * 24 for number in range(count)}
    trees.write({**trees.tree(), **files}, name)
    return name
