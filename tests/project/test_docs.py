"""The manual is true of the code."""

import json
import re
from pathlib import Path

import yaml
from ansible.module_utils.basic import FILE_COMMON_ARGUMENTS
from ansible.module_utils.common.arg_spec import ArgumentSpecValidator

from plugins.module_utils._core.rules.registry import all_rules
from plugins.module_utils._core.rules.rule import SHALL
from plugins.module_utils._core.streams.limits import Limits
from tests.support.modules import CHECKOUT, MODULES, load
from tests.tools import rules_page
from tests.tools.interface import role_options

PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md")), *sorted(CHECKOUT.glob("roles/*/README.md"))]


def page(name):
    return (CHECKOUT / "docs" / name).read_text()


def test_rules_page_is_current():
    assert page("rules.md") == rules_page.render(), "run make docs"


def test_conformance_names_real_rules_and_tests():
    text = page("conformance.md")
    named = set(
        re.findall(
            r"`([a-z-]+\.[a-z0-9-]+)`",
            "\n".join(line.split("|")[-3] for line in text.splitlines() if line.endswith("` |") and "`test_" in line),
        )
    )
    assert named <= {rule.id for rule in all_rules()}
    assert named >= {rule.id for rule in all_rules() if rule.level is SHALL}
    sources = "".join(path.read_text() for path in CHECKOUT.glob("tests/**/test_*.py"))
    assert [name for name in re.findall(r"`(test_\w+)`", text) if f"def {name}(" not in sources] == []


def test_the_limits_page_lists_the_limits():
    units = {"": 1, "KiB": 1 << 10, "MiB": 1 << 20, "GiB": 1 << 30, "TiB": 1 << 40}
    rows = re.findall(r"(?m)^\| `(\w+)` \| ([\d,]+) ?(\w*) \|", page("limits.md"))
    assert {name: int(number.replace(",", "")) * units[unit] for name, number, unit in rows} == vars(Limits())


def test_links_resolve():
    links = [(path, link) for path in PAGES for link in re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text())]
    assert [link for path, link in links if not (path.parent / link).exists()] == []
    assert {f"docs/{path.name}" for path in CHECKOUT.glob("docs/*.md")} <= {link for _path, link in links}


def test_links_to_sections_resolve():
    def anchors(path):
        headings = re.findall(r"(?m)^#+ (.*)", path.read_text())
        return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}

    for path in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", path.read_text()):
            assert anchor in anchors(path.parent / target if target else path), path


def test_role_variables_in_the_manual_exist():
    known = {name for role in (CHECKOUT / "roles").iterdir() for name in (*role_options(role), f"{role.name}_hosts")}
    known |= {"release_built", "release_signed", "release_verified", "release_publication", "preflight_results", "onboard_publications"}
    known.add("inspect_result")
    mentioned = {
        name
        for path in PAGES
        for name in re.findall(r"(?<![\w/])(?:release|preflight|onboard|inspect)_[a-z_0-9]*[a-z0-9]\b", path.read_text())
    }
    assert mentioned <= known


def examples():
    """Lists of plays or of tasks. Other YAML blocks are variables or inventories."""
    texts = [load(name).EXAMPLES for name in MODULES] + [
        text for path in PAGES for text in re.findall(r"(?s)```yaml\n(.*?)```", path.read_text())
    ]
    for document in map(yaml.safe_load, texts):
        if isinstance(document, list):
            yield from (
                document
                if {"hosts", "ansible.builtin.import_playbook"} & document[0].keys()
                else [{"hosts": "localhost", "tasks": document}]
            )


def test_examples_are_valid(ansible):
    plays = list(examples())
    Path("examples.yml").write_text(json.dumps(plays))
    ansible.run("examples.yml", "--syntax-check")
    calls = [(name[9:], task[name]) for play in plays for task in play.get("tasks", ()) for name in task if name.startswith("nfv.csar.")]
    assert {name for name, _arguments in calls} == set(MODULES)
    for name, arguments in calls:
        spec = {**FILE_COMMON_ARGUMENTS, **load(name).ARGUMENT_SPEC}
        if name == "csar_report":  # its results exist only at run time
            arguments["results"] = []
        assert ArgumentSpecValidator(spec).validate(arguments).error_messages == []
