"""Runs the real modules: in this process for speed, or in their own where the process is the point."""

import contextlib
import importlib
import io
import json
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

from ansible.module_utils import basic
from ansible.module_utils.common import warnings

CHECKOUT = Path(__file__).resolve().parents[2]
MODULES = sorted(path.stem for path in (CHECKOUT / "plugins/modules").glob("csar_*.py"))
_FOR_THE_CONTROLLER = ("invocation", "exception", "_ansible_new_secrets")


def module_input(arguments):
    return json.dumps({"ANSIBLE_MODULE_ARGS": arguments}, default=os.fspath).encode()


def _result(output):
    return {key: value for key, value in json.loads(output).items() if key not in _FOR_THE_CONTROLLER}


def load(name):
    return importlib.import_module(f"plugins.modules.{name}")


def attempt(name, /, *, check=False, diff=False, **arguments):
    """Return the result, whether the task failed or not."""
    arguments.update(_ansible_check_mode=check, _ansible_diff=diff, _ansible_no_log=True)
    warnings._global_warnings.clear()
    output = io.StringIO()
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.multiple(basic, create=True, _ANSIBLE_ARGS=module_input(arguments), _ANSIBLE_PROFILE="legacy"))
        stack.enter_context(contextlib.redirect_stdout(output))
        stack.callback(os.chdir, os.getcwd())
        stack.enter_context(contextlib.suppress(SystemExit))
        load(f"csar_{name}").main()
    return _result(output.getvalue())


def run(name, /, **arguments):
    result = attempt(name, **arguments)
    assert not result.get("failed"), result["msg"]
    return result


def fail(name, /, **arguments):
    result = attempt(name, **arguments)
    assert result.get("failed"), result
    return result


def start(name, /, *, prefix=(), prelude="", env=None, **arguments):
    """`prefix` goes before the command; `prelude` is Python that runs before the module."""
    code = f"{prelude}\nfrom plugins.modules.csar_{name} import main\nmain()"
    environment = {**os.environ, "PYTHONPATH": str(CHECKOUT), **(env or {})}
    reader, writer = os.pipe()
    os.write(writer, module_input(arguments))
    os.close(writer)
    try:
        return subprocess.Popen([*prefix, sys.executable, "-c", code], stdin=reader, stdout=subprocess.PIPE, env=environment)
    finally:
        os.close(reader)


def finish(process):
    return _result(process.communicate(timeout=600)[0])


def rules(result, *severities):
    return {finding["rule"] for finding in result["findings"] if not severities or finding["severity"] in severities}


def paths(result, rule):
    return [finding["path"] for finding in result["findings"] if finding["rule"] == rule]


def facts(path):
    return run("facts", path=path)["ansible_facts"]["csar"]
