"""Runs one of our modules for a step of a role: with the play's module_defaults, under async, or at once on the controller."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from typing import Any

from ansible.executor import module_common
from ansible.utils.display import Display

Result = dict[str, Any]

# The first entry of the path would be the working folder, which may hold a stranger's files.
_LAUNCH = f"""
import sys
sys.path[:] = filter(None, sys.path)
sys.modules["nfv_csar"] = plugins = type(sys)("nfv_csar")
plugins.__path__ = [{os.path.dirname(os.path.dirname(__file__))!r}]
import runpy
runpy.run_module("nfv_csar.modules." + sys.argv.pop(), run_name="__main__")
"""
_NOISE = ("invocation", "exception", "module_stdout", "module_stderr", "rc")
_OF_ASYNC = ("ansible_job_id", "started", "finished", "results_file", "stdout", "stderr", "stdout_lines", "stderr_lines")
_LONGEST_PAUSE = 15


class Runner:
    """A failure comes back as a result with `failed` and a `msg` that gives the cause."""

    def __init__(self, action: Any, task_vars: dict[str, Any]) -> None:
        self._action = action
        self._task_vars = task_vars

    def defaults_of(self, module: str) -> dict[str, Any]:
        task, templar, name = self._action._task, self._action._templar, f"nfv.csar.{module}"
        if hasattr(module_common, "_apply_action_arg_defaults"):
            return dict(module_common._apply_action_arg_defaults(name, task, {}, templar))
        groups = task.get_play()._action_groups
        return dict(module_common.get_action_args_with_defaults(name, {}, task.module_defaults, templar, action_groups=groups))

    def run(self, module: str, arguments: Mapping[str, Any], *, seconds: int | None = None) -> Result:
        """`seconds` is the time limit for async."""
        arguments = {**self.defaults_of(module), **arguments}
        if seconds and not self._action._task.check_mode:
            result = self._run_detached(module, arguments, seconds)
        elif self._is_our_own_python():
            return self.run_here(module, arguments)
        else:
            result = self._action._execute_module(f"nfv.csar.{module}", arguments, task_vars=self._task_vars)
        return _tidied(module, result)

    def _is_our_own_python(self) -> bool:
        connection = self._action._connection
        if connection.transport != "local" or connection.become or self._action._task.delegate_to:
            return False
        return bool(self._action._templar.template(self._task_vars.get("ansible_python_interpreter")) == sys.executable)

    def run_here(self, module: str, arguments: dict[str, Any]) -> Result:
        """From the collection's own files. Packing them for a host and compiling them there takes longer than a small release."""
        action = self._action
        environment: dict[str, Any] = {}
        action._compute_environment_string(raw_environment_out=environment)
        action._update_module_args(f"nfv.csar.{module}", arguments, self._task_vars)
        Display().vvv(f"Running {module} with {sys.executable}")
        done = subprocess.run(  # noqa: S603
            [sys.executable, "-c", _LAUNCH, module],
            input=json.dumps({"ANSIBLE_MODULE_ARGS": arguments}, default=str).encode(),
            capture_output=True,
            cwd=action._loader.get_basedir(),
            env={**os.environ, **{name: str(value) for name, value in environment.items()}},
            check=False,
        )
        try:
            result = dict(json.loads(done.stdout.strip().rpartition(b"\n")[2]))
        except (ValueError, TypeError):
            result = {"failed": True, "rc": done.returncode, "module_stderr": done.stderr.decode(errors="replace")}
        result.pop("deprecations", None)
        return _tidied(module, result)

    def _run_detached(self, module: str, arguments: dict[str, Any], seconds: int) -> Result:
        """Waits here, not by the task's `async`, since a step reads the result and may run several modules."""
        action, task = self._action, self._action._task
        task.async_val = seconds
        try:
            job = action._execute_module(f"nfv.csar.{module}", arguments, task_vars=self._task_vars, wrap_async=True)
        finally:
            task.async_val = 0
        if job.get("failed"):
            return dict(job)
        folder = action._remote_expand_user(action.get_shell_option("async_dir", default="~/.ansible_async"))

        def ask(mode: str) -> Result:
            question = {"jid": job["ansible_job_id"], "mode": mode, "_async_dir": folder}
            return dict(action._execute_module("ansible.legacy.async_status", question, task_vars=self._task_vars))

        deadline, pause = time.monotonic() + seconds, 0.5
        while time.monotonic() < deadline:
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
            status = ask("status")
            if status.get("finished") or status.get("failed"):
                ask("cleanup")
                return {**{key: value for key, value in status.items() if key not in _OF_ASYNC}, "module_stderr": status.get("stderr")}
        return {"failed": True, "msg": f"{module} did not end within {seconds} seconds, which is the limit for async."}


def _tidied(module: str, result: Mapping[str, Any]) -> Result:
    tidy = {key: value for key, value in result.items() if key not in _NOISE and not key.startswith("_ansible_")}
    tidy["warnings"] = [_text_of(warning) for warning in result.get("warnings") or ()]
    status = result.get("rc")
    if status not in (None, 0) or (result.get("failed") and not result.get("msg")):
        output = str(result.get("module_stderr") or result.get("module_stdout") or "").strip().splitlines()
        killed = " It was killed, perhaps for want of memory." if status in (-9, 137) else ""
        tidy.update(failed=True, msg="\n".join([f"{module} died with the status {status}.{killed}", *output[-3:]]))
    return tidy


def _text_of(warning: Any) -> str:
    """From ansible-core 2.19 on, a warning is an event."""
    event = warning.get("event", {}) if isinstance(warning, Mapping) else getattr(warning, "event", warning)
    return str(event.get("msg") if isinstance(event, Mapping) else getattr(event, "msg", event))
