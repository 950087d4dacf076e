"""Settings of the interpreter that suit a process which lives for one task. docs/performance.md says what each gains."""

from __future__ import annotations

import gc
import os
import sys
from zipimport import zipimporter

_HOME = os.path.dirname(__file__)


class _PayloadImporter(zipimporter):
    """Ansible sends the core as a zip of sources, and zipimport compiles each of them twice: once only to learn its name."""

    def __init__(self, path: str) -> None:
        if not path.startswith(_HOME):
            raise ImportError(path)
        super().__init__(path)

    def get_filename(self, fullname: str) -> str:
        base = os.path.join(self.archive, self.prefix, fullname.rpartition(".")[2])
        return os.path.join(base, "__init__.py") if self.is_package(fullname) else base + ".py"


def tune_before_loading(module_name: str) -> None:
    """A module calls this above its other imports. It does nothing unless that module is the program."""
    if module_name == "__main__":
        tune_for_one_task()
        if __spec__ is not None and isinstance(__spec__.loader, zipimporter):
            sys.path_hooks.insert(0, _PayloadImporter)


def tune_for_one_task() -> None:
    # Nearly all objects live until the task ends, so looking for cycles among them often is wasted.
    gc.set_threshold(200_000)
