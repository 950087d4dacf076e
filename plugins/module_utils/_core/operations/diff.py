"""csar_diff: what differs between two packages. It compares content, and verifies nothing."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..formats import tosca_meta
from ..package.file_changes import FileChanges, compare_files
from ..package.opening import Delivery, naming_the_package, open_to_describe
from ..package.package import Package
from ..package.product import Product
from ..package.resource_changes import compare_resources, differing
from ..package.text_changes import compare_texts
from ..reports import changes as words
from ..streams.limits import Limits
from ..streams.source import FileSource
from ..text import printable
from .describe import claimed_signers, facts_of

_MOST_PROBLEMS = 20


class DiffRequest(NamedTuple):
    """The options of csar_diff."""

    before: str
    after: str
    limits: dict[str, Any] | None


class _Side(NamedTuple):
    """One of the two packages, open, with what it says of itself."""

    delivery: Delivery
    facts: dict[str, Any]
    signers: list[Mapping[str, Any]]

    @classmethod
    def of(cls, delivery: Delivery, problems: Sequence[str] = ()) -> _Side:
        return cls(delivery, facts_of(delivery.package, problems), claimed_signers(delivery.package))

    @property
    def path(self) -> str:
        return os.path.abspath(self.delivery.source.path)


def diff(request: DiffRequest) -> dict[str, Any]:
    limits = Limits.overriding(request.limits)
    with _opened(request.before, limits) as before, _opened(request.after, limits) as after:
        return {"changed": False, **_compare(before, after)}


def changes_since(path: str, delivery: Delivery) -> dict[str, Any]:
    """What csar_diff returns, from the package at `path` to one that is open already."""
    with _opened(path, delivery.package.limits) as before:
        return _compare(before, _Side.of(delivery))


@contextmanager
def _opened(path: str, limits: Limits) -> Iterator[_Side]:
    with FileSource(path) as source:
        with naming_the_package(path):
            side = _Side.of(*open_to_describe(source, limits))
        yield side


def _compare(before: _Side, after: _Side) -> dict[str, Any]:
    old, new = before.delivery.package, after.delivery.package
    files = compare_files(before.delivery, after.delivery)
    texts = compare_texts(old, new, files)
    for side in (before, after):
        side.delivery.source.ensure_unchanged()
    external = _external_changes(before.facts, after.facts)
    earlier, later = Product.of(before.facts), Product.of(after.facts)
    new_content = _has_new_content(files, old, new) or any(external.values())
    changes = {
        "before": {"path": before.path, **earlier._asdict()},
        "after": {"path": after.path, **later._asdict()},
        "files": {"added": files.added, "removed": files.removed, "changed": files.changed},
        "diffs": texts,
        "external_artifacts": external,
        "metadata": differing(before.facts["metadata"] or {}, after.facts["metadata"] or {}),
        "non_mano_artifact_sets": differing(_sets(before.facts), _sets(after.facts)),
        "signer": {
            "changed": words.signers_differ(before.signers, after.signers),
            "verified": False,
            "before": next(iter(before.signers), None),
            "after": next(iter(after.signers), None),
        },
        "deploys": {
            "before": before.facts["deploys"],
            "after": after.facts["deploys"],
            "changes": compare_resources(before.facts["deploys"], after.facts["deploys"]),
        },
        "alerts": words.alerts(earlier, later, (before.signers, after.signers), new_content=new_content),
        "problems": _problems(before, after, files),
    }
    return {**changes, "summary": words.summary(changes)}


def _has_new_content(files: FileChanges, before: Package, after: Package) -> bool:
    """Signing names the certificate in TOSCA.meta, which makes no new release."""
    if files.added or files.removed or any(name != after.meta_path for name in files.changed):
        return True
    return _declarations(before) != _declarations(after)


def _declarations(package: Package) -> list[tuple[str, str]]:
    if package.meta is None:
        return []
    certificate = package.meta.entry(tosca_meta.CERTIFICATE)
    return [(pair.name, pair.value) for pair in package.meta.pairs if pair != certificate]


def _external_changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, list[str]]:
    """These are not at hand, so the manifest's digests are all that there is."""
    old, new = ({each["uri"]: each["hash"] for each in facts["external_artifacts"]} for facts in (before, after))
    changed = [uri for uri in old.keys() & new.keys() if old[uri] != new[uri]]
    added, removed = new.keys() - old.keys(), old.keys() - new.keys()
    return {"added": sorted(added), "removed": sorted(removed), "changed": sorted(changed)}


def _sets(facts: Mapping[str, Any]) -> dict[str, list[str]]:
    return {name: sorted(paths) for name, paths in facts["non_mano_artifact_sets"].items()}


def _problems(before: _Side, after: _Side, files: FileChanges) -> list[str]:
    problems = [
        f"{os.path.basename(side.path)}: {problem}"
        for side in (before, after)
        for problem in (*side.facts["problems"], *side.facts["descriptor"].get("problems", ())[:_MOST_PROBLEMS])
    ]
    problems += (f"{name} is damaged in one of the packages, and counts as changed" for name in files.damaged[:_MOST_PROBLEMS])
    return [printable(problem) for problem in problems]
