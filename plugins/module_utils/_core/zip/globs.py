"""Shell-style patterns over member names."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Iterable

from .names import tidy


class Globs:
    """`*` crosses folders, a pattern that names a folder takes all that is in it, and an exact name matches itself."""

    def __init__(self, patterns: Iterable[str], *, at_any_depth: bool = False) -> None:
        """With `at_any_depth`, a pattern without a slash matches a name in any folder, as in .gitignore."""
        self._exact: set[str] = set()
        forms = []
        for written in patterns:
            pattern = tidy(written)
            self._exact.add(pattern)
            forms += [pattern, ("/" + pattern).replace("/**/", "/")[1:]]
            if at_any_depth and "/" not in written.rstrip("/"):
                forms.append("*/" + pattern)
        self._expression = re.compile("|".join(map(fnmatch.translate, dict.fromkeys(forms))) or "(?!)")

    def match(self, name: str) -> bool:
        while name and self._exact:
            if name in self._exact or self._expression.match(name):
                return True
            name = name.rpartition("/")[0]
        return False
