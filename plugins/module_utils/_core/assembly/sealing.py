"""Encrypted artifacts in a build, and the private state file that keeps such a build idempotent.

Each encryption differs, the builder has no recipient's key, and the package must not reveal the plaintext's hash.
So a file beside `dest` records which plaintext became which ciphertext. Without it, the package is built again.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..dependencies import CMS_LIBRARIES, require
from ..errors import UsageError
from ..package.descriptors import ENCRYPTED_SUFFIX
from ..package.survey import Survey
from ..streams.atomic import PRIVATE, WriteOptions, write_if_different
from ..streams.source import read_small_file
from .request import BuildRequest
from .tree import SourceFile, SourceTree

if TYPE_CHECKING:  # cryptography is slow to load, and most builds do without it
    from ..crypto.certificates import Certificate
    from ..crypto.encryption import Envelope

_STATE_FORMAT = 1


class SealedFile(SourceFile):
    """A file that is packed encrypted. Its size and its chunks are those of the ciphertext."""

    __slots__ = ("envelope", "plain", "plain_name", "recipients")

    def __init__(self, plain_name: str, plain: SourceFile, recipients: Sequence[Certificate], envelope: Envelope) -> None:
        self.plain_name = plain_name
        self.plain = plain
        self.recipients = sorted(certificate.fingerprint for certificate in recipients)
        self.envelope = envelope
        self.path, self.size, self.executable = plain.path, self.envelope.size, plain.executable

    def chunks(self) -> Iterator[bytes]:
        return self.envelope.encrypt(self.plain.chunks())

    def surveyed_plaintext(self, survey: Survey) -> Iterator[bytes]:
        return survey.through(self.plain_name, self.plain.size, self.plain.chunks())


def seal(request: BuildRequest, tree: SourceTree, must_stay_readable: Iterable[str | None]) -> None:
    if not request.encrypt:
        return
    require(*CMS_LIBRARIES)
    from ..crypto.certificates import distinct, load_certificates
    from ..crypto.encryption import Envelope

    recipients: dict[str, list[Certificate]] = {}
    for item in request.encrypt:
        if not item["recipients"]:
            raise UsageError(f"encrypt names no recipient for {item['path']}", "Give at least one certificate file.")
        certificates = [load_certificates(read_small_file(path), path)[0] for path in item["recipients"]]
        for name in tree.select(item["path"], "encrypt"):
            recipients.setdefault(name, []).extend(certificates)
    for name in recipients.keys() & set(must_stay_readable):
        raise UsageError("an orchestrator must read this file, so it cannot be encrypted", "Narrow the path in encrypt.", path=name)
    for name, certificates in recipients.items():
        plain, holders = tree.files[name], distinct(certificates)
        tree.replace(name, name + ENCRYPTED_SUFFIX, SealedFile(name, plain, holders, Envelope(holders, plain.size)))


def state_path(dest: str) -> str:
    return os.path.join(os.path.dirname(dest), f".{os.path.basename(dest)}.state")


def _state(tree: SourceTree, survey: Survey, algorithm: str) -> dict[str, Any]:
    digests = survey.digests(algorithm)
    sealed = {
        name: {"plaintext": digests[file.plain_name].hex(), "recipients": file.recipients, "ciphertext": digests[name].hex()}
        for name, file in sorted(tree.files.items())
        if isinstance(file, SealedFile)
    }
    return {"format": _STATE_FORMAT, "algorithm": algorithm, "encrypted": sealed}


def matches_state(dest: str, tree: SourceTree, survey: Survey, algorithm: str) -> bool:
    """`survey` holds the digests of today's plaintexts and of the ciphertexts in `dest`."""
    state = _state(tree, survey, algorithm)
    if not state["encrypted"]:
        return True
    try:
        return bool(json.loads(read_small_file(state_path(dest))) == state)
    except (OSError, ValueError, UsageError):
        return False


def save_state(dest: str, tree: SourceTree, survey: Survey, algorithm: str) -> None:
    state = _state(tree, survey, algorithm)
    if state["encrypted"]:
        write_if_different(state_path(dest), json.dumps(state, indent=1).encode() + b"\n", WriteOptions(), PRIVATE)
    else:
        with suppress(FileNotFoundError):
            os.unlink(state_path(dest))
