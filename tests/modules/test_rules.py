"""Each rule fires on its case, and is silent without it."""

import pytest

from plugins.module_utils._core.rules.registry import all_rules
from tests.rule_cases import CASES
from tests.support.modules import rules


def test_every_rule_has_a_case():
    assert [rule.id for rule in all_rules()] == sorted(CASES)


@pytest.mark.parametrize("rule", CASES)
def test_silent(pki, rule):
    result = CASES[rule].base(pki).judge()
    assert rule not in rules(result)
    assert result.get("intact", not result.get("failed")), result["msg"]


@pytest.mark.parametrize("rule", CASES)
def test_fires(pki, rule):
    subject = CASES[rule].base(pki)
    CASES[rule].change(subject)
    result = subject.judge()
    assert rule in rules(result), result.get("msg")
    assert all(finding["message"] and finding["hint"] for finding in result["findings"])
