"""The errors of the core, typed by cause. Each names the file, the cause and the remedy."""

from __future__ import annotations

import errno
from typing import Any

from .text import printable

_REMEDIES = {
    errno.ENOENT: "Check the path, which is on the managed host.",
    errno.EACCES: "Check the permissions, or use become.",
    errno.ENOSPC: "Free some space; the old output is unchanged.",
    errno.EDQUOT: "Free some space; the old output is unchanged.",
}


class CsarError(Exception):
    """Anything that a user can be told about without a traceback."""

    def __init__(self, message: str, hint: str = "", *, path: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = "" if self.path is None else f"{self.path}: " if self.line is None else f"{self.path}:{self.line}: "
        return f"{place}{self.message}. {self.hint}".rstrip()


def explain(error: CsarError | OSError) -> str:
    """The `msg` of a failed task."""
    if isinstance(error, OSError):
        error = CsarError(error.strerror or str(error), _REMEDIES.get(error.errno or 0, ""), path=error.filename)
    return printable(str(error))


class UsageError(CsarError):
    """The options or the source tree do not say what to do."""


class MissingLibrary(CsarError):
    """A Python library is absent or too old."""

    def __init__(self, library: str, reason: str | None = None) -> None:
        super().__init__(f"the Python library {library} is needed")
        self.library = library
        self.reason = reason


class SourceChanged(CsarError):
    """A file changed between two readings of it."""

    def __init__(self, path: str) -> None:
        super().__init__("the file changed while it was read", "Run again once nothing writes to it.", path=path)


class FormatError(CsarError):
    """A descriptor, record, certificate or CMS structure cannot be parsed."""


class WrongPassphrase(CsarError):
    """The passphrase or PIN is wrong or absent."""


class MalformedKey(CsarError):
    """The bytes are no usable private key."""


class WrongKey(CsarError):
    """The key is sound, but not the one that the certificate or the ciphertext calls for."""


class Conflict(CsarError):
    """Other content is already published under the same name or id."""


class RemoteError(CsarError):
    """A server failed, refused or could not be reached."""


class Refused(CsarError):
    """A failure that comes with findings. `result` holds what the task returns beside the message."""

    def __init__(self, message: str, result: dict[str, Any]) -> None:
        super().__init__(message)
        self.result = result

    def __str__(self) -> str:
        return self.message


class ArchiveError(CsarError):
    """The package cannot be read any further. Verification turns these into findings."""


class NotAPackage(ArchiveError):
    """The file is something else: a tarball, an error page, a zipped folder."""


class DamagedArchive(ArchiveError):
    """The zip structure or a member's data is broken."""


class AmbiguousArchive(ArchiveError):
    """Two zip readers could see different content."""


class UnsafeMember(ArchiveError):
    """Unpacking the member could write outside the target folder."""


class UnsupportedArchive(ArchiveError):
    """The zip uses a feature that ISO/IEC 21320-1 forbids."""


class LimitExceeded(ArchiveError):
    """The input is past a documented limit."""
