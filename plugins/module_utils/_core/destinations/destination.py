"""What every destination offers."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from ..errors import Conflict
from .parcel import Parcel

CHECKSUM_SUFFIX = ".sha256"


class Publication(NamedTuple):
    """What a task did at a destination, and where the package is."""

    changed: bool
    id: str | None = None
    url: str | None = None
    onboarding_state: str | None = None
    existed: bool = False  # something was published under this name or id before


class Destination(Protocol):
    """A place that holds one package under a name or id."""

    def publish(self, parcel: Parcel, *, replace: bool) -> Publication: ...

    def withdraw(self) -> Publication: ...


def conflict(place: str, *, by_name: bool = True) -> Conflict:
    """An orchestrator goes by the descriptor's id, so another file name does not help there."""
    keep = 'set name: "{name}-{version}.csar" and raise the version' if by_name else "give the descriptor a new id"
    hint = f"To keep both, {keep}. To overwrite, set on_conflict: replace."
    return Conflict("other content is already published here", hint, path=place)
