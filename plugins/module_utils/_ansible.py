"""The only code that knows AnsibleModule: options in, results, warnings and errors out."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any

from ansible.module_utils.basic import AnsibleModule, _load_params, missing_required_lib

from ._core.errors import CsarError, MissingLibrary, Refused, explain
from ._core.grouping import Options, grouped
from ._core.streams.atomic import WriteOptions
from ._output import print_result
from ._tuning import tune_for_one_task

_MOST_WARNINGS = 10


class _Module(AnsibleModule):  # type: ignore[misc]
    def user_and_group(self, path: str, expand: bool = True) -> Any:
        """Ansible adds the owner of a result's `path`, and would expand `$NAME` in it to find the file."""
        return super().user_and_group(path, expand=False)


class Task:
    """One run of a module."""

    def __init__(self, argument_spec: Mapping[str, Any], *, writes: bool = False, **constraints: Any) -> None:
        tune_for_one_task()
        spec = {**argument_spec, "chdir": {"type": "path"}}
        self._module = _Module(spec, supports_check_mode=True, add_file_common_args=writes, **constraints)
        for name in ("path", "src"):
            if self._module.params.get(name):
                self._take_literally(name)

    def _take_literally(self, option: str) -> None:
        """Ansible expands `$NAME` in a path. That would let a stranger's file name mean another file, or show a variable."""
        params = self._module.params
        if params[option] != (written := str(_load_params()[option])):
            literal, expanded = (os.path.join(params["chdir"] or "", path) for path in (written, params[option]))
            if os.path.lexists(literal) or not os.path.lexists(expanded):
                params[option] = written

    def options(self, group: type[Options]) -> Options:
        """The options that a NamedTuple of the core has fields for."""
        return grouped(self._module.params, group)

    def mapping(self, option: str) -> dict[str, Any] | None:
        """An option that holds another module's options."""
        values: dict[str, Any] | None = self._module.params[option]
        return values

    def write_options(self) -> WriteOptions:
        module = self._module
        wanted = any(module.params[name] is not None for name in ("mode", "owner", "group", "attributes")) or module.selinux_enabled()

        def setter(**overrides: Any) -> Callable[[str], bool]:
            def apply(path: str) -> bool:
                arguments = {**module.load_file_common_arguments(module.params, path=module.params["dest"]), "path": path, **overrides}
                return bool(module.set_fs_attributes_if_different(arguments, False, expand=False))

            return apply if wanted else lambda _path: False

        return WriteOptions(module.check_mode, module._diff, setter(), setter(mode=None))

    def run(self, operation: Callable[[], dict[str, Any]], on_failure: Mapping[str, Any] | None = None) -> None:
        module, failure = self._module, dict(on_failure or {})
        try:
            if module.params["chdir"]:
                os.chdir(module.params["chdir"])
            result = operation()
        except MissingLibrary as error:
            module.fail_json(msg=missing_required_lib(error.library, reason=error.reason), **failure)
        except Refused as error:
            print_result(module.fail_json, self._with_file_details({**failure, **error.result, "msg": str(error)}))
        except (CsarError, OSError) as error:
            module.fail_json(msg=explain(error), **failure)
        else:
            self._warn(result)
            print_result(module.exit_json, self._with_file_details(result))

    def _with_file_details(self, result: dict[str, Any]) -> dict[str, Any]:
        """Ansible adds a file's size, mode and owner to a verdict, but only at the top of a result."""
        for verdict in filter(None, (result.get("verification"), *result.get("packages", ()))):
            self._module.add_path_info(verdict)
        return result

    def _warn(self, result: Mapping[str, Any]) -> None:
        findings = result.get("verification", result).get("findings", ())
        warnings = [finding for finding in findings if finding["severity"] == "warning"][:_MOST_WARNINGS]
        if warnings and result.get("valid", True):
            from ._core.rules.findings import count, describe_finding

            for finding in warnings:
                self._module.warn(f"{finding['rule']}: {describe_finding(finding)}")
            if (more := count(findings, "warning") - len(warnings)) > 0:
                self._module.warn(f"{more} more warnings are in findings")
