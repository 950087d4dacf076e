"""The verdicts of all hosts in one run of `preflight` or `onboard`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ..module_utils._core.reports.model import REJECTED, Judged, judged_packages
from ..module_utils._core.rules.catalogue import with_catalogue_findings
from ._step import Step


class Verdicts:
    """A host that began the run and gave no verdicts counts as a rejected package, and so does a file that no host judged."""

    def __init__(self, step: Step) -> None:
        self._step = step
        self.hosts = [host for host in self._candidates() if self._took_part(host)]
        self.fail_on: str = step.variables["fail_on"]
        results = [result for host in self.hosts for result in self._of_host(host)]
        self.results = with_catalogue_findings([*results, *self._overlooked(results)], step.variables["ignore"])

    def checked(self, host: str) -> Mapping[str, Any]:
        return self._step.registered(f"__{self._step.role}_checked", host) or {}

    def judged(self, host: str) -> Mapping[str, Any] | None:
        """Of this run: the role may have run before in the play."""
        result = self._step.registered(f"__{self._step.role}_judged", host)
        return result if result is not None and result.get("run") == self.checked(host).get("run") else None

    def _candidates(self) -> list[str]:
        step = self._step
        began = self.checked(step.host).get("hosts") or step.task_vars["ansible_play_batch"]
        return [host for host in step.task_vars["ansible_play_hosts_all"] if host in began or step.is_serial]

    def _took_part(self, host: str) -> bool:
        return bool(self.checked(host)) or self.judged(host) is not None

    def _of_host(self, host: str) -> list[dict[str, Any]]:
        judged = self.judged(host)
        if judged is not None:
            return list(judged["packages"])
        cause = " ".join(self.checked(host).get("details", ()))
        return [lost(host, f"failed before it gave its verdicts. {cause}")]

    def _overlooked(self, results: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        """Hosts that share the work must see the same files."""
        done = {result.get("item") for result in results}
        for host in self.hosts:
            for name in (self.judged(host) or {}).get("found", ()):
                if name not in done:
                    done.add(name)
                    yield {"host": host, "item": name, "msg": "no host has judged it. Hosts that share the work must see the same files."}

    def briefly(self, host: str | None = None) -> list[Judged]:
        """Without the lists of files, which only a report shows."""
        chosen = (result for result in self.results if host in (None, result["host"]))
        return judged_packages([{**result, "facts": None, "changes": None} for result in chosen], self.fail_on)

    def all_pass(self) -> bool:
        packages = self.briefly()
        return bool(packages) and all(package["verdict"] != REJECTED for package in packages)


def lost(host: str, cause: str) -> dict[str, Any]:
    return {"host": host, "failed": True, "msg": f"{host} {cause}".strip()}
