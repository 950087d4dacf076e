"""Prints the public interface, one promise a line. usage: python -m tests.tools.interface > tests/project/interface.txt"""

import json

import yaml

from plugins.module_utils._core.rules.registry import all_rules
from plugins.module_utils._core.streams.limits import Limits
from tests.support.modules import CHECKOUT, MODULES, load


def _options(prefix, options):
    for name, spec in options.items():
        needed = "required" if spec.get("required") else f"default={json.dumps(spec.get('default'))}"
        yield f"{prefix}{name} {spec['type']} {needed}"
        yield from (f"{prefix}{name} choice {choice}" for choice in spec.get("choices", ()))
        yield from (f"{prefix}{name} alias {alias}" for alias in spec.get("aliases", ()))
        yield from _options(f"{prefix}{name}.", spec.get("options", {}))


def _returns(prefix, values):
    for name, spec in values.items():
        yield f"{prefix}{name} {spec['type']}"
        yield from _returns(f"{prefix}{name}.", spec.get("contains", {}))


def role_options(role):
    return json.loads((CHECKOUT / "plugins/plugin_utils/_variables.json").read_text())[role.name]


def promises():
    for name in MODULES:
        yield from _options(f"{name} option ", load(name).ARGUMENT_SPEC)
        yield from _returns(f"{name} returns ", yaml.safe_load(load(name).RETURN))
    for role in (CHECKOUT / "roles").iterdir():
        yield from _options(f"role {role.name} variable ", role_options(role))
    yield from (f"playbook {path.stem}" for path in (CHECKOUT / "playbooks").glob("*.yml"))
    yield from (f"rule {rule.id}" for rule in all_rules())
    yield from (f"limit {name}" for name in vars(Limits()))


if __name__ == "__main__":
    print("\n".join(sorted(promises())))
