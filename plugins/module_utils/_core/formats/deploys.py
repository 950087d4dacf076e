"""What a descriptor deploys, as plain data that a result can carry. None stands for what it leaves open."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypedDict

from ..errors import FormatError
from .descriptor import Reference
from .tree import Tree, scalar

# TOSCA's units of size, which it compares without case.
UNITS = {
    "b": 1,
    **{f"{prefix}b": 1000**power for power, prefix in enumerate("kmgt", 1)},
    **{f"{prefix}ib": 1024**power for power, prefix in enumerate("kmgt", 1)},
}
_SIZE = re.compile(r"(\d{1,18}(?:\.\d{1,18})?)\s*([a-z]*)", re.ASCII)
_COUNT = re.compile(r"(\d{1,9})(?:\.0+)?", re.ASCII)
_LARGEST_SIZE = 2**63 - 1
_LONGEST_TEXT = 512
_MOST_STEPS = 500_000


class Vdu(TypedDict):
    """One virtual machine or pod. Sizes are in bytes, for one instance."""

    name: str | None
    vcpus: float | None  # a fraction only for containers
    memory: int | None
    storage: int | None
    min_instances: int | None
    max_instances: int | None
    image: str | None


class Flavour(TypedDict):
    """One of the ways in which the product can be deployed."""

    id: str | None
    vdus: list[Vdu]


class Required(TypedDict):
    """A descriptor that an NSD names."""

    kind: str | None
    id: str | None


class Member(TypedDict):
    """A VDU, or a part of a network service, with what it is attached to."""

    name: str | None
    kind: str | None  # "vdu", or the kind of the descriptor that `id` names
    id: str | None
    networks: list[str]
    external: bool  # it has a connection point of its own to the outside


class Network(TypedDict):
    """A virtual link."""

    name: str
    external: bool


class Topology(TypedDict):
    """How the members of one flavour are connected."""

    flavour: str | None
    members: list[Member]
    networks: list[Network]


class Image(NamedTuple):
    """A software image as the descriptor gives it."""

    name: str | None
    version: str | None
    file: Reference | None


@dataclass
class Resources:
    """All that is read from one descriptor."""

    flavours: list[Flavour] = field(default_factory=list)
    topology: list[Topology] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    charts: list[Reference] = field(default_factory=list)
    requires: list[Required] = field(default_factory=list)


class Effort:
    """Bounds the reading: a small descriptor can make thousands of nodes share one long list."""

    def __init__(self) -> None:
        self._steps = 0

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise FormatError("the descriptor is too intricate to work out what it deploys")


def short_text(node: Tree) -> str | None:
    """No real name is this long, and the result would repeat it for every VDU."""
    return scalar(node) if isinstance(node, str) and len(node) <= _LONGEST_TEXT else None


def whole_number(node: Tree) -> int | None:
    match = _COUNT.fullmatch(short_text(node) or "")
    return int(match[1]) if match else None


def size_in_bytes(node: Tree, implied_unit: str = "") -> int | None:
    """`24G` and a bare `8192` are no TOSCA sizes, and could mean either of two things."""
    match = _SIZE.fullmatch((short_text(node) or "").lower())
    factor = UNITS.get(match[2] or implied_unit) if match else None
    if match is None or factor is None:
        return None
    size = int(Decimal(match[1]) * factor)
    return size if size <= _LARGEST_SIZE else None


def total(parts: Iterable[int | None]) -> int | None:
    """A sum is open if there is nothing to add, or if any part is open."""
    listed = list(parts)
    return None if not listed or None in listed else sum(filter(None, listed))


def cores(millicores: int | None) -> float | None:
    if millicores is None:
        return None
    return millicores / 1000 if millicores % 1000 else millicores // 1000
