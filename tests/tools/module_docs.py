"""A module's documented options, with those of our own fragments merged in."""

import importlib

import yaml

from tests.support.modules import load


def documented_options(module):
    documentation = yaml.safe_load(load(module).DOCUMENTATION)
    options = documentation["options"]
    for fragment in documentation["extends_documentation_fragment"]:
        if fragment.startswith("nfv.csar."):
            file, _dot, part = fragment.removeprefix("nfv.csar.").partition(".")
            holder = importlib.import_module(f"plugins.doc_fragments.{file}").ModuleDocFragment
            for name, spec in yaml.safe_load(getattr(holder, part.upper() or "DOCUMENTATION"))["options"].items():
                options[name] = {**spec, **options.get(name, {})}
    return options
