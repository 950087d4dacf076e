"""A rule's findings are capped, and the rest are counted."""

import tracemalloc

import pytest

from plugins.module_utils._core.rules import files
from plugins.module_utils._core.rules.findings import MOST_OF_A_RULE, Strictness
from tests.support import zips
from tests.support.modules import attempt, fail, rules
from tests.support.packages import built, signed, unsigned_verdict


def with_missing_files(count, copies=1):
    manifest = zips.members(built())["main.mf"] + "".join(f"Source: gone/{number}\n\n" for number in range(count)).encode() * copies
    return zips.edit("main.csar", {"main.mf": manifest})


def of_rule(result, rule):
    return [finding for finding in result["findings"] if finding["rule"] == rule]


@pytest.mark.parametrize(("count", "omitted"), [(100, []), (101, [1]), (2500, [2400])])
def test_the_rest_is_counted_in_one_closing_finding(count, omitted):
    result = unsigned_verdict(with_missing_files(count, copies=2))
    missing = of_rule(result, "file.missing")
    assert [finding["path"] for finding in missing] == [f"gone/{number}" for number in range(100)] + [None] * len(omitted)
    assert [finding["omitted"] for finding in missing if "omitted" in finding] == omitted
    assert f"({count} errors" in result["summary"][0]
    assert (result["valid"], result["intact"]) == (False, False)


def test_a_waiver_covers_the_closing_finding_and_leaves_the_package_damaged():
    result = unsigned_verdict(with_missing_files(150), ignore=["file.missing"])
    assert {finding["severity"] for finding in of_rule(result, "file.missing")} == {"waived"}
    assert (result["valid"], result["intact"]) == (True, False)


def test_a_flood_of_one_rule_hides_no_other(pki):
    zips.edit(signed(pki.ec), {**{f"added/{number}": "" for number in range(150)}, "Scripts/install.sh": "changed"})
    assert {"file.unlisted", "digest.mismatch"} <= rules(fail("verify", path="main.csar", **pki.trust), "error")


def test_warnings_of_a_rule_hide_none_of_its_errors():
    warnings = [files.UNLISTED(f"{number}") for number in range(500)]
    findings = Strictness(None).findings([*warnings, files.UNLISTED("last", level=files.ERROR)], None)
    assert (findings[0]["severity"], findings[0]["message"], findings[-1]["omitted"]) == ("error", "last", 400)


def test_sign_caps_them_too(pki):
    result = attempt("sign", src=with_missing_files(150), **pki.ec.signing)
    assert len(of_rule(result, "file.missing")) == MOST_OF_A_RULE + 1 and "(150 errors)" in result["msg"]


def test_problems_past_the_cap_are_not_held():
    tracemalloc.start()
    try:
        Strictness(None).findings((files.MISSING(f"{number}".ljust(10_000)) for number in range(3000)), None)
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()
