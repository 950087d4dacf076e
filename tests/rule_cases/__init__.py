"""For each rule, a package on which it is silent and the one change that makes it fire. Any file here may add CASES."""

import importlib
import pkgutil

CASES = {}
for _file in pkgutil.iter_modules(__path__):
    CASES.update(getattr(importlib.import_module(f"{__name__}.{_file.name}"), "CASES", {}))
