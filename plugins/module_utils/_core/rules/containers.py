"""Docker and OCI image archives: whole, and with the content that their hashes name."""

from __future__ import annotations

from collections.abc import Iterator

from ..package.cargo import Cargo
from .rule import ERROR, INFO, NO_CLAUSE, Problem, Rule

_SAVE_AGAIN = "Save the image again, with docker save or skopeo copy, and release the package again."
INCOMPLETE = Rule(
    "container.incomplete",
    ERROR,
    NO_CLAUSE,
    "An image archive is cut short or damaged, or lacks an index, a manifest, a configuration or a layer.",
    _SAVE_AGAIN,
)
DIGEST = Rule(
    "container.digest",
    ERROR,
    NO_CLAUSE,
    "A blob in an image archive does not have the hash or size that names it.",
    _SAVE_AGAIN,
)
PARTIAL = Rule(
    "container.partial",
    INFO,
    NO_CLAUSE,
    "An image archive holds a whole image for only some of the platforms that its index lists.",
    "docker save writes such archives. Make sure that your platform is among those that it holds.",
)
LIMIT = Rule(
    "container.limit",
    ERROR,
    NO_CLAUSE,
    "An image archive is past a limit, so it was not checked to its end.",
    "If you expect such an image, raise the limit.",
)
_BY_KIND = {"incomplete": INCOMPLETE, "digest": DIGEST, "partial": PARTIAL}


def check(cargo: Cargo) -> Iterator[Problem]:
    for name, probe in sorted(cargo.archives.items()):
        if not probe.is_image:
            continue
        if probe.excess is not None:
            message = f"the image archive {name} was not checked to its end: {probe.excess.message}"
            yield LIMIT(message, name, hint=probe.excess.hint)
        if probe.damage is not None:
            yield INCOMPLETE(f"the image archive {name} cannot be read: {probe.damage}", name)
        for fault in probe.image_faults:
            yield _BY_KIND[fault.kind.value](f"in the image archive {name}, {fault.message}", name)
