"""The values of the `nfvo` option, and the rules of each. They are loaded only when asked for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Protocol

from ..package.package import Package
from ..package.signatures import Signature
from .rule import Problem


class Consumer(Protocol):
    """The module of rules for one value of the `nfvo` option."""

    def check(self, package: Package) -> Iterator[Problem]: ...

    def check_signing(self, package: Package, found: Iterable[Signature]) -> Iterator[Problem]: ...


def consumers_of(nfvo: str) -> Iterator[Consumer]:
    if nfvo == "tacker":
        from . import tacker

        yield tacker
    elif nfvo == "onap":
        from . import onap

        yield onap
    elif nfvo == "osm":
        from . import osm

        yield osm


def as_judged_for(nfvo: str, problems: Iterable[Problem]) -> Iterable[Problem]:
    """The problems of the general rules, as much as they matter for this orchestrator."""
    if nfvo != "osm":
        return problems
    from . import osm

    return map(osm.tolerate, problems)


def check_for(nfvo: str, package: Package) -> Iterator[Problem]:
    for consumer in consumers_of(nfvo):
        yield from consumer.check(package)


def check_signing_for(nfvo: str, package: Package, found: Iterable[Signature]) -> Iterator[Problem]:
    for consumer in consumers_of(nfvo):
        yield from consumer.check_signing(package, found)
