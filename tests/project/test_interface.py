"""The public interface is pinned, and is what the documentation says."""

import pytest
import yaml

from plugins.module_utils._core.formats.secret_variables import SECRET_VARIABLES
from tests.support.modules import CHECKOUT, MODULES, attempt, facts, load
from tests.support.packages import built
from tests.tools import role_variables
from tests.tools.interface import promises
from tests.tools.module_docs import documented_options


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
        "preflight": {"paths": ["main.csar"], **pki.trust},
        "diff": {"before": "main.csar", "after": "signed.csar"},
        "report": {"results": [], "dest": "report.json"},
    }
    for name, arguments in tasks.items():
        documented = yaml.safe_load(load(f"csar_{name}").RETURN)
        expected = {key for key, spec in documented.items() if not spec["returned"].startswith("when a rule")}
        assert expected <= attempt(name, **arguments).keys(), name
    assert facts("main.csar").keys() == yaml.safe_load(load("csar_facts").RETURN)["ansible_facts"]["contains"]["csar"]["contains"].keys()


def test_the_action_group_holds_every_module():
    assert yaml.safe_load((CHECKOUT / "meta/runtime.yml").read_text())["action_groups"]["csar"] == MODULES


def test_the_roles_variables_are_current():
    assert [path for path, text in role_variables.generated() if (CHECKOUT / path).read_text() != text] == [], "run make docs"


def test_a_build_looks_for_every_secret_variable():
    secret = {}
    for role in role_variables.ROLES:
        for group in role_variables.ROLES[role]["groups"]:
            module, _dot, nested = group["from"].partition(".")
            options = load(module).ARGUMENT_SPEC[nested]["options"] if nested else load(module).ARGUMENT_SPEC
            for name, variable in role_variables.variables_of(role).items():
                spec = options.get(variable["option"], {}) if group["group"] in variable["groups"] else {}
                keys = {key for key, each in spec.get("options", {}).items() if each.get("no_log")}
                secret.update({name: keys} if keys or spec.get("no_log") else {})
    assert secret == {name: set(keys) for name, keys in SECRET_VARIABLES.items()}
