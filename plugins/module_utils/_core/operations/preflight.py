"""csar_preflight: finds a host's packages, and judges them all by one policy."""

from __future__ import annotations

import fnmatch
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

from ..errors import CsarError, MissingLibrary, Refused, UsageError, explain
from ..reports.model import REJECTED, judged_packages, totals
from ..reports.terminal import catalogue_lines
from ..rules.catalogue import with_catalogue_findings
from ..streams.limits import Limits
from ..streams.sinks import Sink
from ..streams.source import FileSource
from ..streams.tap import Tap
from ..text import printable
from .describe import facts_of
from .earlier_releases import EarlierReleases
from .trust_options import TrustOptions
from .verify import NO_VERDICT, CheckOptions, Verifier, fails


class PreflightRequest(NamedTuple):
    """The options of csar_preflight beside the policy."""

    paths: list[str]
    patterns: list[str]
    previous: list[str] | None
    share: dict[str, int] | None
    fail_on: str


def preflight(request: PreflightRequest, checks: CheckOptions, trusted: TrustOptions) -> dict[str, Any]:
    verifier = Verifier(checks, trusted)
    previous = list(map(_sendable, find_packages(request.previous or (), request.patterns)))
    earlier = EarlierReleases(previous, Limits.overriding(checks.limits))
    found = find_packages(request.paths, request.patterns)
    packages = [_judge(name, verifier, earlier if request.previous else None) for name in _share_of(found, request.share)]
    if request.share is None:  # a share alone says nothing of what the catalogue lacks
        packages = with_catalogue_findings(packages, checks.ignore)
    severity = "warning" if request.fail_on == "warning" else "error"
    for package in packages:
        if fails(package, severity):
            package["msg"] = "\n".join(package["summary"])
        package["failed"] = "msg" in package
    judged = judged_packages(packages, severity)
    summary = [*catalogue_lines(judged), *earlier.problems]
    result: dict[str, Any] = {"changed": False, "packages": packages, "totals": totals(judged), "summary": summary}
    result["found"] = list(map(_sendable, found))
    if request.fail_on != "never" and (result["totals"][REJECTED] or not found):
        raise Refused("\n".join(summary), result)
    return result


def find_packages(paths: Iterable[str], patterns: Sequence[str]) -> list[str]:
    """A path that is absent or cannot be listed stays in, so that it is rejected and not overlooked."""
    names: dict[str, str] = {}
    for path in map(_as_meant, paths):
        for name in _in_folder(path, patterns) if os.path.isdir(path) else [path]:
            names.setdefault(os.path.abspath(name), name)
    return sorted(names.values())


def _as_meant(path: str) -> str:
    """A file's name is never expanded. A folder that only exists once `$HOME` is, is taken so."""
    if os.path.lexists(path):
        return path
    expanded = os.path.expanduser(os.path.expandvars(path))
    return expanded if os.path.isdir(expanded) else os.path.expanduser(path)


def _in_folder(folder: str, patterns: Sequence[str]) -> Iterator[str]:
    unlisted: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=unlisted.append):
        links = [name for name in folders if os.path.islink(os.path.join(parent, name))]  # not followed
        matching = (name for name in (*files, *links) if any(fnmatch.fnmatchcase(name, pattern) for pattern in patterns))
        yield from (os.path.join(parent, name) for name in matching)
    yield from (error.filename for error in unlisted)


def _sendable(name: str) -> str:
    """Ansible cannot carry a name that is not UTF-8."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return printable(name)
    return name


def _share_of(found: list[str], share: dict[str, int] | None) -> list[str]:
    if share is None:
        return found
    if not 0 <= share["index"] < share["count"]:
        raise UsageError("share.index is not below share.count", "Count the hosts from 0.")
    return found[share["index"] :: share["count"]]


def _judge(name: str, verifier: Verifier, earlier: EarlierReleases | None) -> dict[str, Any]:
    shown = _sendable(name)
    result: dict[str, Any] = {**NO_VERDICT, "changed": False, "path": os.path.abspath(shown)}
    if shown != name:  # the escaped name may be that of another file
        return {**result, "item": shown, "msg": f"{shown}: the name is not UTF-8. Rename the file."}
    try:
        with FileSource(name) as source:
            with closing(Sink()) as sink, Tap(source, sink) as tap:
                verdict, delivery, _evidence = verifier.examine(source)
                if delivery is not None:
                    verdict.update(checksum=tap.finish(), facts=facts_of(delivery.package))
            if delivery is not None and earlier is not None and (changes := earlier.changes(delivery)) is not None:
                verdict["changes"] = changes
        result = verdict
    except MissingLibrary:
        raise
    except (CsarError, OSError) as error:
        result["msg"] = explain(error)
    except Exception as error:  # noqa: BLE001  (a fault of ours, or MemoryError, rejects this package and no other)
        result["msg"] = printable(f"{name}: the package could not be judged ({type(error).__name__}: {error})")
    return {**result, "item": name}
