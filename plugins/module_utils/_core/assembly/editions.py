"""Which editions a build declares, and by which it writes the metadata."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import UsageError
from ..package.kinds import Edition, Kind, edition_for, is_version, split_list, version_number

DEFAULT = "3.3.1"
_LAST_RELEASE = 6  # an edition's first number is that of an ETSI NFV release; a higher one is a slip


class Editions(NamedTuple):
    """The value of compatible_specification_versions, and the known edition that stands for it."""

    declared: str
    written_as: Edition


def choose_editions(kind: Kind, asked: Sequence[str] | None, inherited: str) -> Editions:
    """`asked` is spec_version; `inherited` is the list in the tree's own manifest."""
    versions = list(dict.fromkeys(version for item in asked or () for version in split_list(item)))
    own = split_list(inherited)
    if not versions and any(is_version(each) and version_number(each) > version_number(DEFAULT) for each in own):
        return Editions(inherited, edition_for(kind, inherited)[0])
    versions = versions or [DEFAULT]
    _refuse_unwritable(kind, versions)
    listed = ",".join(versions)
    is_among_own = len(versions) == 1 and listed in own
    return Editions(inherited if is_among_own else listed, edition_for(kind, listed)[0])


def _refuse_unwritable(kind: Kind, versions: list[str]) -> None:
    wrong = [each for each in versions if not is_version(each) or version_number(each)[0] > _LAST_RELEASE]
    if not wrong:
        newest = max(versions, key=version_number)
        is_too_old = version_number(newest) < version_number(kind.editions[0].version)
        wrong = [newest] if is_too_old and kind.is_etsi else []
    if wrong:
        known = ", ".join(edition.version for edition in kind.editions)
        raise UsageError(
            f"{kind.specification} has no edition {wrong[0]} that can be written",
            f"Set spec_version to one of {known}, to a later edition, or to a list of them.",
        )
