"""Rules across results of csar_verify, and the order of onboarding."""

import copy
import graphlib
import shutil
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from plugins.module_utils._core.package.catalogue import Catalogue, onboarding_order
from plugins.module_utils._core.rules.catalogue import with_catalogue_findings
from tests.support import trees
from tests.support.modules import CHECKOUT, facts
from tests.support.packages import built
from tests.support.releases import judged, release, service


def messages(result):
    return [f"{each['severity']}: {each['message']}" for each in result["findings"] if each["rule"].startswith("catalogue.")]


def nsd(number, nested):
    requires = [{"kind": "nsd", "id": f"n{each}"} for each in nested]
    return {"kind": "nsd", "facts": {"kind": "nsd", "descriptor": {"id": f"n{number}"}, "deploys": {"requires": requires}}}


def test_missing_members_are_named_by_kind():
    results = [judged(service("edge", router="VNF", radio="PNF", core="NS")), judged(release("1", descriptor_id="radio"))]
    untouched = copy.deepcopy(results)
    edge, other = with_catalogue_findings(results)
    assert messages(edge) == [
        f"warning: the NSD names the {name}, which is not among the packages" for name in ("VNFD router", "PNFD radio", "NSD core")
    ]
    warnings = sum(each["severity"] == "warning" for each in edge["findings"])
    assert edge["summary"][0] == f"{edge['path']} is valid, but not trusted ({warnings} warnings)"
    assert any("catalogue.missing: the NSD names the VNFD router" in line for line in edge["summary"])
    assert edge["valid"] and other == results[1] and results == untouched


def test_another_host_may_hold_the_member():
    alone = judged(service("edge", router="VNF"))
    (warned,) = with_catalogue_findings([alone])
    lost = {"host": "c", "msg": "unreachable"}
    merged = with_catalogue_findings([warned, lost, {**judged(release("1", descriptor_id="router")), "host": "b"}])
    assert messages(warned) and merged[:2] == [alone, lost]


def test_ignore_waives():
    (result,) = with_catalogue_findings([judged(service("edge", router="VNF"))], ["catalogue.missing"])
    assert messages(result)[0].startswith("waived") and "catalogue" not in "".join(result["summary"][1:])


@pytest.mark.parametrize("get_checksum", [True, False])
def test_copies_are_no_duplicates(get_checksum):
    first = release("1", descriptor_id="same")
    paths = [first, shutil.copy(first, "copy.csar"), release("2", descriptor_id="same")]
    results = [{**judged(path, get_checksum=get_checksum), "host": "h"} for path in paths]
    assert not any(map(messages, with_catalogue_findings(results[:2])))
    expected = f"warning: the id same is also that of a different package: h:{paths[2]}"
    assert messages(with_catalogue_findings(results)[0]) == [expected]


def test_a_snapshot_is_not_its_vnf():
    snapshot = judged(built(kind="snapshot", dest="snapshot.zip"))
    assert snapshot["facts"]["descriptor"]["id"] == "vnfd-1"
    assert not any(map(messages, with_catalogue_findings([snapshot, judged(release("1"))])))


def test_nested_services_come_before_those_that_hold_them():
    paths = [service("top", middle="NS"), service("middle", low="NS"), service("low", r="VNF"), release("1", descriptor_id="r")]
    results = [*map(judged, paths), {"path": "absent"}]
    assert [result["path"] for result in onboarding_order(results)] == [paths[3], "absent", paths[2], paths[1], paths[0]]


@given(st.lists(st.sets(st.integers(0, 6), max_size=2), min_size=7, max_size=7))
def test_any_graph(nested):
    catalogue = Catalogue([nsd(number, each) for number, each in enumerate(nested)])
    order = catalogue.order()
    reached = [set(each) for each in nested]
    for _round in nested:
        reached = [each.union(*(reached[other] for other in each)) for each in reached]
    assert sorted(order) == list(range(7))
    assert {each for circle in catalogue.circles() for each in circle} == {each for each in range(7) if each in reached[each]}
    try:
        graphlib.TopologicalSorter(dict(enumerate(nested))).prepare()
    except graphlib.CycleError:
        return
    assert all(order.index(inner) < order.index(outer) for outer, each in enumerate(nested) for inner in each)


def test_a_long_chain():
    results = [nsd(number, [number + 1]) for number in range(3000)]
    assert onboarding_order(results) == results[::-1]


def test_the_controller_needs_no_cryptography():
    code = """
import sys
sys.modules.update(dict.fromkeys(["cryptography", "OpenSSL", "asn1crypto"]))
from plugins.module_utils._core.operations import report
from plugins.module_utils._core.reports import inspection
from plugins.module_utils._core.rules.catalogue import with_catalogue_findings
print(with_catalogue_findings([{"msg": "lost"}], ["catalogue.missing"]))
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=CHECKOUT, text=True) == "[{'msg': 'lost'}]\n"


def test_a_nested_service_of_the_same_type_is_not_taken_for_the_outer_one():
    inner = "    inner: {type: tosca.nodes.nfv.NS, properties: {descriptor_id: inner}}\n"
    mapped = "  substitution_mappings: {node_type: tosca.nodes.nfv.NS, properties: {descriptor_id: outer}}\n"
    text = trees.descriptor("nsd", descriptor_id="outer").replace("  node_templates:\n", f"{mapped}  node_templates:\n{inner}")
    described = facts(built({"Definitions/main.yaml": text}, kind="nsd"))
    assert (described["descriptor"]["id"], described["deploys"]["requires"]) == ("outer", [{"kind": "nsd", "id": "inner"}])
