"""The only code that knows AnsibleModule: options in, results, warnings and errors out."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any

from ansible.module_utils.basic import AnsibleModule, missing_required_lib

from ._core.errors import CsarError, MissingLibrary, Refused, explain
from ._core.grouping import Options, grouped
from ._core.streams.atomic import WriteOptions

_MOST_WARNINGS = 10


class Task:
    """One run of a module."""

    def __init__(self, argument_spec: Mapping[str, Any], *, writes: bool = False, **constraints: Any) -> None:
        spec = {**argument_spec, "chdir": {"type": "path"}}
        self._module = AnsibleModule(spec, supports_check_mode=True, add_file_common_args=writes, **constraints)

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
            module.fail_json(msg=str(error), **{**failure, **error.result})
        except (CsarError, OSError) as error:
            module.fail_json(msg=explain(error), **failure)
        else:
            self._warn(result)
            module.exit_json(**result)

    def _warn(self, result: Mapping[str, Any]) -> None:
        judged = result.get("verification", result)
        warnings = [finding for finding in judged.get("findings", ()) if finding["severity"] == "warning"]
        if warnings and result.get("valid", True):
            from ._core.rules.findings import describe_finding

            for finding in warnings[:_MOST_WARNINGS]:
                self._module.warn(f"{finding['rule']}: {describe_finding(finding)}")
            if len(warnings) > _MOST_WARNINGS:
                self._module.warn(f"{len(warnings) - _MOST_WARNINGS} more warnings are in findings")
