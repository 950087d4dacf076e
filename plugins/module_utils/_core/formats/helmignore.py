""".helmignore, which hides files of an unpacked chart from Helm. It counts for nothing in a packed one."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..errors import FormatError
from ..streams.limits import Allowance

_ALWAYS = "templates/.?*"
_CLASS_MEMBER = r"(?:\\.|[^\\\]-])"
_TOKEN = re.compile(rf"\[(\^?)((?:{_CLASS_MEMBER}(?:-{_CLASS_MEMBER})?)+)\]|\\.|[^\\\[]", re.DOTALL)
_RANGE = re.compile(rf"({_CLASS_MEMBER})(?:-({_CLASS_MEMBER}))?", re.DOTALL)
_STEPS_PER_NODE = 256  # matching is charged as YAML is, by what takes about as long
_CHARACTERS_PER_NODE = 32  # `re` compiles a range one character at a time


class _Pattern(NamedTuple):
    """One line. `runs` are the stretches between its stars, each of a fixed length."""

    runs: list[re.Pattern[str]]
    length: int
    negated: bool
    folders_only: bool
    whole_path: bool

    def matches(self, path: str) -> bool:
        """Takes the first place where each run fits, as Go does. One expression for all would backtrack without end."""
        text = path if self.whole_path else path.rpartition("/")[2]
        found = self.runs[0].match(text)
        for run in self.runs[1:]:
            if found is None:
                break
            start, found = found.end(), run.search(text, found.end())
            if found is not None and "/" in text[start : found.start()]:
                return False
        return found is not None


class HelmIgnore:
    """The patterns of one chart."""

    def __init__(self, data: bytes, allowance: Allowance) -> None:
        self._allowance = allowance
        self._patterns = []
        self._folders: dict[str, bool] = {"": False}
        allowance.spend("chart_nodes", 4 * len(data))
        for number, line in enumerate([*data.decode("utf-8-sig", "replace").split("\n"), _ALWAYS], 1):
            rule = line.strip()
            if rule and not rule.startswith("#"):
                self._patterns.append(_parse(rule, number, allowance))
        self._length = sum(pattern.length for pattern in self._patterns)

    def hides(self, path: str) -> bool:
        return self._hides_folder(path.rpartition("/")[0]) or self._matches(path, is_folder=False)

    def _hides_folder(self, path: str) -> bool:
        if path not in self._folders:
            self._folders[path] = self._hides_folder(path.rpartition("/")[0]) or self._matches(path, is_folder=True)
        return self._folders[path]

    def _matches(self, path: str, *, is_folder: bool) -> bool:
        """Unlike in git, a line with ! hides all that it does not match."""
        self._allowance.spend("chart_nodes", len(self._patterns) // 4 + self._length * len(path) // _STEPS_PER_NODE**2)
        return any(pattern.negated != ((is_folder or not pattern.folders_only) and pattern.matches(path)) for pattern in self._patterns)


def _parse(rule: str, line: int, allowance: Allowance) -> _Pattern:
    if "**" in rule:
        raise FormatError("Helm does not support ** in a pattern", line=line)
    glob = rule.removeprefix("!").removesuffix("/")
    whole_path = "/" in glob
    glob = glob.removeprefix("/")
    runs, position = [""], 0
    while position < len(glob):
        token = _TOKEN.match(glob, position)
        if token is None:
            raise FormatError(f"the pattern {rule[:80]!r} is malformed", line=line)
        position = token.end()
        if token[0] == "*":
            runs.append("")
        else:
            runs[-1] += _expression(token, allowance)
    runs[-1] += r"\Z"
    compiled = [re.compile(run, re.DOTALL) for run in runs]
    return _Pattern(compiled, len(glob), rule.startswith("!"), rule.endswith("/"), whole_path)


def _expression(token: re.Match[str], allowance: Allowance) -> str:
    if token[2] is None:
        return "[^/]" if token[0] == "?" else re.escape(token[0][-1])
    bounds = [(low[-1], (high or low)[-1]) for low, high in _RANGE.findall(token[2])]
    width = sum(max(ord(high) - ord(low), 0) for low, high in bounds)
    allowance.spend("chart_nodes", width // _CHARACTERS_PER_NODE)
    ranges = "".join(f"{re.escape(low)}-{re.escape(high)}" for low, high in bounds if low <= high)
    if not ranges:
        return "." if token[1] else "(?!)"
    return f"[{token[1]}{ranges}]"
