"""The public interface is pinned, and is what the documentation says."""

import re

import pytest
import yaml

from tests.support.modules import CHECKOUT, MODULES, attempt, facts, load
from tests.support.packages import built
from tests.tools.interface import promises, role_options
from tests.tools.module_docs import documented_options

ROLES = sorted((CHECKOUT / "roles").iterdir())


def test_no_promise_is_dropped_and_each_new_one_is_pinned():
    pinned, present = set((CHECKOUT / "tests/project/interface.txt").read_text().splitlines()), set(promises())
    assert not pinned - present, "playbooks rely on these"
    assert not present - pinned, "run python -m tests.tools.interface > tests/project/interface.txt"


def comparable(options, nested):
    return {
        name: {
            **{key: spec.get(key) for key in ("type", "elements", "default", "choices", "required", "aliases")},
            "options": comparable(spec.get(nested, {}), nested),
        }
        for name, spec in options.items()
    }


@pytest.mark.parametrize("name", MODULES)
def test_documentation_equals_the_argument_spec(name):
    options = documented_options(name)
    assert comparable(options, "suboptions") == comparable({**load(name).ARGUMENT_SPEC, "chdir": {"type": "path"}}, "options")
    assert "GNU General Public License v3.0+" in (CHECKOUT / f"plugins/modules/{name}.py").read_text()


def test_results_hold_the_documented_keys(pki):
    verdict = {"path": "main.csar", "get_checksum": True, "get_facts": True, **pki.trust}
    tasks = {
        "build": {"src": "src", "dest": built(), "sign": {**pki.ec.signing, "dest": "signed.csar", "keep_unsigned": True}},
        "sign": {"src": "main.csar", **pki.ec.signing},
        "verify": verdict,
        "extract": {"src": "main.csar", "dest": "out", **pki.trust},
        "publish": {"src": "main.csar", "dest": "published", "verify": pki.trust},
        "report": {"results": [], "dest": "report.json"},
    }
    for name, arguments in tasks.items():
        documented = yaml.safe_load(load(f"csar_{name}").RETURN)
        expected = {key for key, spec in documented.items() if not spec["returned"].startswith("when a rule")}
        assert expected <= attempt(name, **arguments).keys(), name
    assert facts("main.csar").keys() == yaml.safe_load(load("csar_facts").RETURN)["ansible_facts"]["contains"]["csar"]["contains"].keys()


def test_the_action_group_holds_every_module():
    assert yaml.safe_load((CHECKOUT / "meta/runtime.yml").read_text())["action_groups"]["csar"] == MODULES


@pytest.mark.parametrize("role", ROLES, ids=lambda role: role.name)
def test_role_variables_are_declared_used_and_prefixed(role):
    declared = role_options(role)
    text = "".join(path.read_text() for folder in ("tasks", "vars") for path in role.glob(f"{folder}/*.yml"))
    assert declared.keys() <= set(re.findall(rf"\b{role.name}_\w+", text))
    assert set(re.findall(rf"\b({role.name}_\w+) \| default\(omit\)", text)) <= declared.keys()
    defaults = yaml.safe_load((role / "defaults/main.yml").read_text())
    assert defaults == {name: spec["default"] for name, spec in declared.items() if "default" in spec}
