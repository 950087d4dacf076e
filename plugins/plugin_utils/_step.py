"""What every step of a role has at hand."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ansible.utils.display import Display

from ..module_utils._core.text import printable
from ._runner import Result, Runner
from ._variables import Variables
from ._wording import reworded

MASK = "********"


class Step:
    """One task of a role on one host.

    A step that works never fails: it leaves `msg` in its result, and the role's last task tells the
    reason and fails. Ansible would print the whole result otherwise. No safety rests on that task,
    as csar_publish judges what it sends.
    """

    def __init__(self, role: str, action: Any, task_vars: dict[str, Any]) -> None:
        self.role = role
        self.task_vars = task_vars
        self.host: str = task_vars["inventory_hostname"]
        self.check_mode: bool = action._task.check_mode
        self.diff: bool = action._task.diff
        self.is_serial = bool(action._task.get_play().serial)
        self.playbook_folder: str = action._loader.get_basedir()
        self.runner = Runner(action, task_vars)
        self._templar = action._templar
        self.variables = Variables(role, set(task_vars), self._evaluate)
        self.variables.check_spelling()
        # Our playbooks give the folder where the command was run, and say if localhost only stands in for no host.
        start = self._evaluate([f"__{role}_start"]) if f"__{role}_start" in task_vars else {}
        if start and self.host == "localhost" and self.variables["hosts"] and not any(self._evaluate([f"__{role}_matches"]).values()):
            self.variables.errors.append(f"{role}_hosts is {self.variables['hosts']!r}, which matches no host of the inventory.")
        base = str(self.variables["base_dir"])
        self.base_dir = base if base.startswith(("~", "$")) else os.path.normpath(os.path.join(*start.values(), base))

    def _evaluate(self, names: list[str]) -> dict[str, Any]:
        omitted = self.task_vars.get("omit")  # a placeholder before ansible-core 2.19
        values: dict[str, Any] = _plain(self._templar.template({name: self.task_vars[name] for name in names}), omitted)
        return values

    def registered(self, name: str, host: str | None = None) -> Mapping[str, Any] | None:
        """An earlier step's result as it was stored, without a pass through the templates. None if the step was skipped."""
        variables = self.task_vars if host in (None, self.host) else self.task_vars["hostvars"].raw_get(host)
        result = variables.get(name)
        return result if isinstance(result, Mapping) and not result.get("skipped") else None

    def run(self, module: str, arguments: Mapping[str, Any], *, warns: bool = True, is_long: bool = True) -> Result:
        seconds = self.variables["async"] if is_long else None
        result = self.runner.run(module, {**arguments, "chdir": self.base_dir}, seconds=seconds)
        warnings = result.pop("warnings")
        for warning in warnings if warns else ():
            self.warn(reworded(warning, self.variables.names_of("build", "sign", "policy")))
        return result

    def inherited(self, module: str, group: str) -> dict[str, Any]:
        """The options of a group that the play's module_defaults give to a module which the role calls only through another."""
        own = self.variables.names_of(group)
        return {name: value for name, value in self.runner.defaults_of(module).items() if name in own}

    def warn(self, text: str) -> None:
        Display().warning(self._shown(text))

    def kept(self, result: Result) -> Result:
        """The result of a step that works. It fails by itself only if the task that would is skipped."""
        is_last_word = "always" in self.task_vars.get("ansible_skip_tags", ())
        failed = is_last_word and bool(result.get("failed"))
        return {"changed": False, **result, "failed": failed, "failed_when_result": failed}

    def explained(self, message: str, *groups: str) -> list[str]:
        """A module's message as lines that name the role's variables. `groups` are those whose options it may name."""
        variable = self.variables.holding(message.partition(": ")[0])
        lines = [reworded(line, self.variables.names_of(*groups)) for line in message.splitlines()] or [""]
        return [f"{variable}: {lines[0]}" if variable else lines[0], *lines[1:]]

    def relative(self, path: str) -> str:
        """For a path on the host, as the user would write it."""
        base = self.base_dir.rstrip("/") + "/"
        return path.removeprefix(base) if os.path.isabs(base) else path

    def says(self, lines: Iterable[str]) -> Result:
        return {"msg": list(map(self._shown, lines)), "_ansible_verbose_always": True}

    def fails(self, headline: str, lines: Iterable[str] = ()) -> Result:
        """Newer versions of Ansible print `msg` twice, so the lines stand apart from it."""
        details = list(map(self._shown, lines))
        return {"failed": True, "msg": self._shown(headline), **({"details": details} if details else {}), "_ansible_verbose_always": True}

    def set_up_error(self) -> Result:
        return self.fails(f"Set-up error: the role {self.role} did nothing.", self.variables.errors)

    def _shown(self, text: str) -> str:
        for secret in self.variables.secrets():  # ansible-core 2.22 no longer masks them in a module's result
            text = text.replace(secret, MASK)
        return printable(text)


def as_item(result: Result, **more: Any) -> Result:
    """With the keys that Ansible gives a result in a loop, which playbooks may read."""
    failed = bool(result.get("failed"))
    return {"changed": False, **result, **more, "failed": failed, "failed_when_result": failed, "ansible_loop_var": "item"}


def skipped(reason: str) -> Result:
    return {"changed": False, "skipped": True, "skip_reason": reason}


def _plain(value: Any, omitted: object) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(item, omitted) for key, item in value.items() if not (isinstance(item, str) and item == omitted)}
    if isinstance(value, (list, tuple, set)):
        return [_plain(item, omitted) for item in value]
    if value is None or isinstance(value, (str, int, float)):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)  # a date, or a value from Ansible Vault
