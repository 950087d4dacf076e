"""The zip container and the wrapper."""

from __future__ import annotations

from collections.abc import Iterator

from .. import errors
from ..package.opening import Delivery
from ..package.package import Package
from ..remarks import Quirk
from ..zip.names import is_desktop_litter, stem
from .rule import ERROR, NO_CLAUSE, SHALL, WARNING, Problem, Rule, clause, from_remarks

_ZIP = clause("4.2", sol010="4.1")
_REBUILD = "Ask for a package that is rebuilt from its files with an ordinary zip tool."


def _fatal(rule_id: str, clauses: dict[str, str], summary: str, hint: str) -> Rule:
    return Rule(rule_id, ERROR, clauses, summary, hint, waivable=False, breaks_integrity=True)


UNRECOGNISED = _fatal(
    "archive.unrecognised", clause("4.1.1", sol010="4.1"), "The file is no zip, or holds the package inside a folder.", _REBUILD
)
DAMAGED = _fatal("archive.damaged", _ZIP, "The zip structure or a member's data is broken.", "Fetch the package again.")
AMBIGUOUS = _fatal("archive.ambiguous", _ZIP, "Two readers could see different content.", _REBUILD)
UNSAFE_MEMBER = _fatal("archive.unsafe-member", _ZIP, "A member is a link or a device, or its path leaves the package.", _REBUILD)
PROFILE = _fatal(
    "archive.profile",
    _ZIP,
    "The zip is split, encrypted, or compressed with another method than deflate.",
    "Zip it as one volume, stored or deflated, without a password (ISO/IEC 21320-1).",
)
LIMIT = _fatal("limit.exceeded", NO_CLAUSE, "The package is past a documented limit.", "Raise the limit if you expect such a package.")
NAME_ENCODING = Rule(
    "archive.name-encoding", SHALL, _ZIP, "A member's name is not marked as UTF-8.", "Zip it with UTF-8 names, as csar_build does."
)
NAME_FORM = Rule(
    "archive.name-form", SHALL, _ZIP, "Members' names have backslashes or `./`.", "Zip it with plain relative paths and forward slashes."
)
LITTER = Rule(
    "archive.litter", WARNING, NO_CLAUSE, "The zip holds `__MACOSX`, `.DS_Store` or the like.", "Leave these out, as csar_build does."
)
WRAPPER_EXTRA = Rule(
    "wrapper.extra-file",
    SHALL,
    clause("5.1", sol010="5.1"),
    "The wrapper holds more than the package, its signature and its certificate.",
    "No signature covers this file and csar_extract leaves it out; do not rely on it.",
)
WRAPPER_NAMING = Rule(
    "wrapper.naming",
    SHALL,
    clause("5.2", sol010="5.1"),
    "The wrapper's signature or certificate is not named after the package.",
    "Name them NAME.cms and NAME.cert, beside NAME.csar.",
)

_BY_QUIRK = {Quirk.NAME_ENCODING: NAME_ENCODING, Quirk.NAME_FORM: NAME_FORM, Quirk.APPENDED: AMBIGUOUS}
_BY_ERROR = {
    errors.NotAPackage: UNRECOGNISED,
    errors.DamagedArchive: DAMAGED,
    errors.AmbiguousArchive: AMBIGUOUS,
    errors.UnsafeMember: UNSAFE_MEMBER,
    errors.UnsupportedArchive: PROFILE,
    errors.LimitExceeded: LIMIT,
}


def from_error(error: errors.ArchiveError) -> Problem:
    return _BY_ERROR[type(error)](error.message, error.path, error.line, hint=error.hint)


def check_zip(delivery: Delivery) -> Iterator[Problem]:
    for archive in filter(None, (delivery.outer, delivery.archive)):
        yield from from_remarks(archive.remarks, _BY_QUIRK)
    litter = [name for name in delivery.archive.files if is_desktop_litter(name)]
    if litter:
        yield LITTER(f"a desktop left {len(litter)} of its own files in the package", litter[0])


def check_wrapper(package: Package) -> Iterator[Problem]:
    wrapper = package.wrapper
    if wrapper is None:
        return
    for extra in wrapper.extras:
        yield WRAPPER_EXTRA(f"{extra} lies in the wrapper, outside the signed package", extra)
    for name, suffix in ((wrapper.signature, ".cms"), (wrapper.certificate, ".cert")):
        if name is not None and name != stem(wrapper.package) + suffix:
            yield WRAPPER_NAMING(f"beside {wrapper.package}, this file should be {stem(wrapper.package)}{suffix}", name)
