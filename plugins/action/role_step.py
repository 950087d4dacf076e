# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

from typing import Any

from ansible.plugins.action import ActionBase

from ..plugin_utils import _inspect, _onboard, _preflight, _release
from ..plugin_utils._runner import Result
from ..plugin_utils._step import Step, skipped

_ROLES: dict[str, Any] = {"release": _release, "preflight": _preflight, "onboard": _onboard, "inspect": _inspect}


class ActionModule(ActionBase):  # type: ignore[misc]
    """Every step reads and checks the role's variables itself, so none relies on an earlier one having run."""

    _supports_check_mode = True
    _VALID_ARGS = frozenset(("role", "step"))

    def run(self, tmp: None = None, task_vars: dict[str, Any] | None = None) -> Result:
        super().run(tmp, task_vars)
        role, name = _ROLES[self._task.args["role"]], self._task.args["step"]
        step = Step(str(self._task.args["role"]), self, task_vars or {})
        role.require(step)
        refuse = getattr(role, "refuse", Step.set_up_error)
        if name == "check":
            for warning in step.variables.warnings:
                step.warn(warning)
        if step.variables.errors:
            is_reported = name in ("check", "conclude") or "always" in step.task_vars.get("ansible_skip_tags", ())
            return dict(refuse(step)) if is_reported else skipped("The role's variables are wrong.")
        return dict(role.STEPS[name](step))
