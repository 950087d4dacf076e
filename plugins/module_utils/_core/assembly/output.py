"""The file that a build or a signing writes: what it holds now, and replacing it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from typing import Any

from ..errors import ArchiveError, SourceChanged
from ..formats.manifest import Digest
from ..package.opening import Delivery, open_delivery
from ..streams.atomic import WriteOptions, clear_leftovers, replacing
from ..streams.digests import new_hash
from ..streams.limits import Limits
from ..streams.sinks import Differs, FileSink, Sink
from ..streams.source import FileSource


def digest_of_bytes(data: bytes, algorithm: str) -> Digest:
    return Digest(algorithm, new_hash(algorithm, data).digest().hex())


@contextmanager
def previous_output(path: str, limits: Limits) -> Iterator[Delivery | None]:
    """What `dest` holds now; None if it is absent or too damaged to open."""
    with ExitStack() as stack:
        previous = None
        with suppress(FileNotFoundError, ArchiveError):
            previous = open_delivery(stack.enter_context(FileSource(path)), limits)
        yield previous


def replace_output(dest: str, src: str, options: WriteOptions, write: Callable[[Sink], None]) -> dict[str, Any]:
    """`write` raises to discard what it has written."""
    try:
        with replacing(dest, options) as output, closing(FileSink(output)) as sink:
            write(sink)
            checksum = sink.finish().hex()
    except Differs as error:  # a second reading disagreed with the first
        raise SourceChanged(src) from error
    return {"changed": True, "checksum": checksum, "size": sink.position}


def keep_output(previous: Delivery, checksum: str, options: WriteOptions) -> dict[str, Any]:
    if not options.check_mode:
        clear_leftovers(previous.source.path)
    return {"changed": options.set_attributes(previous.source.path), "checksum": checksum, "size": previous.source.size}


WOULD_WRITE = {"changed": True, "checksum": None, "size": None}
