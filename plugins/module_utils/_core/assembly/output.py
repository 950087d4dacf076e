"""What build and sign share when they write: the order of members, and the old output."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from ..errors import ArchiveError
from ..formats.manifest import Digest
from ..package.opening import Delivery, open_delivery
from ..package.package import Package
from ..package.signature_names import is_signature
from ..streams.digests import new_hash
from ..streams.limits import Limits
from ..streams.source import FileSource
from ..zip.writer import ZipWriter
from ..zip.zipformat import Member


def digest_of_bytes(data: bytes, algorithm: str) -> Digest:
    return Digest(algorithm, new_hash(algorithm, data).digest().hex())


def in_writing_order(names: Iterable[str], package: Package) -> list[str]:
    """Depends on the names alone. What vouches for a file comes after it, and the manifest last."""
    ranks = {package.meta_path: 2, package.manifest_path: 3}
    return sorted(names, key=lambda name: (ranks.get(name) or is_signature(name), name))


def write_directories(writer: ZipWriter, directories: Iterable[str]) -> None:
    """Every folder gets an entry: ONAP looks for them, and an empty one has nothing else."""
    for name in sorted(directories):
        writer.add(Member(name, is_directory=True))


@contextmanager
def previous_output(path: str, limits: Limits) -> Iterator[Delivery | None]:
    """What `dest` holds now; None if it is absent or too damaged to open."""
    with ExitStack() as stack:
        previous = None
        with suppress(FileNotFoundError, ArchiveError):
            previous = open_delivery(stack.enter_context(FileSource(path)), limits)
        yield previous
