"""What every destination offers."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from ..errors import Conflict
from .parcel import Parcel

CHECKSUM_SUFFIX = ".sha256"


class Publication(NamedTuple):
    changed: bool
    id: str | None = None
    url: str | None = None
    onboarding_state: str | None = None
    existed: bool = False  # something was published under this name or id before


class Destination(Protocol):
    def publish(self, parcel: Parcel, *, replace: bool) -> Publication: ...

    def withdraw(self) -> Publication: ...


def conflict(place: str) -> Conflict:
    return Conflict("other content is already published here", "Publish under a new version, or set on_conflict: replace.", path=place)
