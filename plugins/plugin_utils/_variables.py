"""Reads a role's variables, and checks them. `_variables.json` is generated from the modules by `make docs`."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from ansible.module_utils.common import validation

from ..module_utils._core.formats.secret_variables import SECRET_VARIABLES
from ._near_misses import intended

Table = dict[str, dict[str, Any]]  # variable -> its type, its module option and the groups of options that it is in

_TABLES: dict[str, Table] = json.loads(Path(__file__).with_name("_variables.json").read_text())
_RESULTS = (
    "release_built",
    "release_signed",
    "release_verified",
    "release_publication",
    "preflight_results",
    "onboard_publications",
    "inspect_result",
)
_FINGERPRINTS = re.compile(r"[0-9A-Fa-f:]{64,95}(\s*,\s*[0-9A-Fa-f:]{64,95})+")
_FILE_MODE = re.compile(r"(0o?)?[0-7]{1,4}|preserve|[ugoa]*[-+=][-+=,ugoarwxXst]*")
_EXPECTED = {"bool": "true or false", "int": "a whole number", "dict": "a mapping", "list": "a list", "str": "text"}


class Variables:
    """The variables of one run of one role. With `errors`, the role must do no work."""

    def __init__(self, role: str, names: set[str], evaluate: Callable[[list[str]], dict[str, Any]]) -> None:
        """`names` are all variables that are defined, and `evaluate` gives the values of some."""
        self.role = role
        self.table = _TABLES[role]
        self.errors: list[str] = []
        self.warnings: list[str] = []
        self._values: dict[str, Any] = {}
        given = {name: value for name, value in evaluate(sorted(names & self.table.keys())).items() if not _is_blank(value)}
        for name, spec in self.table.items():
            if name in given:
                self._take(name, given[name])
            elif spec.get("required"):
                self.errors.append(f"{name} is not set. {spec['summary']}")
        self._unset = [name for name, spec in self.table.items() if name not in given or given[name] == spec.get("default")]
        self._others = names - self.table.keys() - set(_RESULTS)

    def _take(self, name: str, value: Any) -> None:
        spec = self.table[name]
        try:
            value = _converted(value, spec)
        except (TypeError, ValueError):
            self.errors.append(f"{name} must be {_EXPECTED[spec['type']]}{' of mappings' * (spec.get('elements') == 'dict')}.")
            return
        wrong = [each for each in (value if isinstance(value, list) else [value]) if each not in spec.get("choices", [each])]
        if wrong:
            self.errors.append(f"{name} is {wrong[0]!r}, but must be one of {', '.join(map(str, spec['choices']))}.")
        elif spec["option"] == "mode" and not isinstance(value, int) and not _FILE_MODE.fullmatch(str(value)):
            self.warnings.append(f"{name} is no file mode, so the role takes it for a variable of your own.")
        else:
            self._values[name] = value

    def check_spelling(self) -> None:
        """A misspelt policy lets a package pass, and a misspelt destination publishes nothing, so those are errors."""
        for name in sorted(self._others):
            meant = intended(name, self.role, self._unset, self.table)
            if meant is not None:
                remarks = self.errors if self.table[meant].get("vital") else self.warnings
                remarks.append(f"{name} is no variable of the role {self.role}. Did you mean {meant}?")
        if self.role == "onboard":
            twins = {name: name.replace("onboard_", "preflight_", 1) for name in self._unset if "policy" in self.table[name]["groups"]}
            ignored = [(name, twin) for name, twin in twins.items() if twin in self._others and "default" not in self.table[name]]
            self.warnings += [f"{twin} does not apply to the role onboard. Set {name}." for name, twin in ignored]

    def __getitem__(self, suffix: str) -> Any:
        """The value of ROLE_suffix, or its default."""
        name = f"{self.role}_{suffix}"
        return self._values.get(name, self.table[name].get("default"))

    def options(self, group: str) -> dict[str, Any]:
        """The module options of a group, as far as they are set."""
        return {self.table[name]["option"]: value for name, value in self._values.items() if group in self.table[name]["groups"]}

    def names_of(self, *groups: str) -> dict[str, str]:
        """Each option's variable. Where two groups have one option, the earlier counts."""
        return {spec["option"]: name for group in reversed(groups) for name, spec in self.table.items() if group in spec["groups"]}

    def holding(self, text: str) -> str | None:
        """The variable that has this value, or lists it."""
        public = ((name, value) for name, value in self._values.items() if name not in SECRET_VARIABLES)
        return next((name for name, value in public if text in (value if isinstance(value, list) else [value])), None)

    def secrets(self) -> Iterator[str]:
        for name, keys in SECRET_VARIABLES.items():
            value = self._values.get(name)
            for secret in (value.get(key) for key in keys) if isinstance(value, Mapping) else [value]:
                if not _is_blank(secret):
                    yield str(secret)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _converted(value: Any, spec: Mapping[str, Any]) -> Any:
    """`-e name=value` gives text, whatever the type."""
    kind = spec["type"]
    if spec["option"] == "allowed_signers" and isinstance(value, str):  # a subject holds commas
        return _list_from(value) if value.lstrip().startswith("[") or _FINGERPRINTS.fullmatch(value.strip()) else value
    if kind == "list":
        items = _list_from(value) if isinstance(value, str) else value if isinstance(value, list) else [value]
        if spec.get("elements") == "dict":
            return [validation.check_type_dict(item) for item in items]
        if any(isinstance(item, Mapping) for item in items):
            raise TypeError
        return list(_flattened(items))
    if kind == "str" and isinstance(value, (list, Mapping)):
        raise TypeError
    convert = {"bool": validation.check_type_bool, "int": validation.check_type_int, "dict": validation.check_type_dict}.get(kind)
    return convert(value) if convert else value


def _flattened(items: list[Any]) -> Iterator[Any]:
    for item in items:
        if isinstance(item, list):
            yield from _flattened(item)
        elif not _is_blank(item):
            yield item


def _list_from(text: str) -> list[Any]:
    text = text.strip()
    if text[0] + text[-1] in ("[]", "{}"):
        # The shell may have taken the quotes out of the JSON.
        for parse in (json.loads, lambda each: yaml.load(each, yaml.BaseLoader)):  # noqa: S506  (it builds only text)
            with suppress(ValueError, yaml.YAMLError):
                parsed = parse(text)
                return parsed if isinstance(parsed, list) else [parsed]
    return [item.strip() for item in text.split(",")]
