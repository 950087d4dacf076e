"""Finds, among earlier packages, the release that a delivery follows."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..errors import ArchiveError, explain
from ..package.opening import Delivery, naming_the_package, open_to_describe
from ..package.product import Product
from ..streams.limits import Limits
from ..streams.source import FileSource
from .describe import identity_facts
from .diff import changes_since


class _Release(NamedTuple):
    """An earlier package, of which only the manifest and the descriptors have been read."""

    path: str
    product: Product


class EarlierReleases:
    """The packages of `preflight_previous`. They are the operator's own, and are not verified."""

    def __init__(self, paths: Iterable[str], limits: Limits) -> None:
        self.problems: list[str] = []
        self._releases: list[_Release] = []
        for path in sorted(set(paths)):
            try:
                with FileSource(path) as source, naming_the_package(path):
                    package = open_to_describe(source, limits)[0].package
                    self._releases.append(_Release(path, Product.of(identity_facts(package))))
            except ArchiveError as error:
                self.problems.append(explain(error))

    def match(self, delivery: Delivery) -> str | None:
        """The newest release of the same product that is not newer than the delivery; failing that, the oldest.

        One with the delivery's own id goes before all others, as an orchestrator would take the two for one.
        """
        product = Product.of(identity_facts(delivery.package))
        related = [each for each in self._releases if each.product.is_same_product(product)]
        related = [each for each in related if not os.path.samefile(each.path, delivery.source.path)]
        candidates = [each for each in related if each.product.has_id_of(product)] or related
        candidates.sort(key=lambda each: each.product.rank)
        not_newer = [each for each in candidates if each.product.rank <= product.rank]
        if not_newer:
            return not_newer[-1].path
        return candidates[0].path if candidates else None

    def changes(self, delivery: Delivery) -> dict[str, Any] | None:
        """A package that cannot be compared goes to `problems`, and takes no verdict with it."""
        try:
            with naming_the_package(delivery.source.path):
                path = self.match(delivery)
                return None if path is None else changes_since(path, delivery)
        except (ArchiveError, OSError) as error:
            self.problems.append(explain(error))
            return None
