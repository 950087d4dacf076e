"""The readers' shortcuts change no result: the cache of parsed files, and a manifest read in pieces."""

import copy
import json

import pytest
import yaml

from plugins.module_utils._core.errors import LimitExceeded
from plugins.module_utils._core.formats.manifest_reader import parse_manifest
from plugins.module_utils._core.formats.tree import Budget, parse_yaml
from plugins.module_utils._core.package.contents import Contents, NoFiles, Overlay
from plugins.module_utils._core.package.document_cache import DOCUMENTS, DocumentCache
from plugins.module_utils._core.package.package import Package
from plugins.module_utils._core.rules.judge import check_structure
from plugins.module_utils._core.streams.limits import Limits
from tests.support import trees
from tests.support.modules import attempt, facts, run

NESTED = "a: &a [x, {b: [y]}]\nc: *a\n"  # 15 nodes with the alias, 4 deep


def read(cache, text, **limits):
    return cache.read(text, Budget(Limits(**limits))).tree


def test_trees_equal_those_of_pyyaml():
    text = "base: &b {x: '1', y: [a, '']}\nlater: {x: own, <<: *b}\n"
    text += "both: {<<: [{x: first}, *b], y: &s text}\nalias: *s\nlong: |\n  a\n  b\n"
    assert parse_yaml(text, Budget(Limits())) == yaml.safe_load(text)


@pytest.mark.parametrize(("limit", "needed"), [("descriptor_nodes", 15), ("descriptor_depth", 4)])
def test_a_kept_file_meets_the_same_limits(limit, needed):
    cache = DocumentCache()
    first = read(cache, NESTED, **{limit: needed})
    assert read(cache, NESTED, **{limit: needed}) is first
    with pytest.raises(LimitExceeded, match=limit.replace("_", " ")):
        read(cache, NESTED, **{limit: needed - 1})


def test_a_kept_file_is_charged_each_time():
    cache, budget = DocumentCache(), Budget(Limits(descriptor_nodes=40))
    cache.read(NESTED, budget)
    cache.read(NESTED, budget)
    with pytest.raises(LimitExceeded):
        cache.read(NESTED, budget)


def test_the_file_used_longest_ago_is_dropped():
    cache = DocumentCache(capacity=10_000)  # two small files
    a, b = read(cache, "a: 1"), read(cache, "b: 1")
    assert read(cache, "a: 1") is a
    read(cache, "c: 1")
    assert read(cache, "a: 1") is a
    assert read(cache, "b: 1") is not b


@pytest.mark.parametrize("nfvo", ["tacker", "onap", "osm"])
def test_no_module_changes_a_shared_tree(nfvo):
    files = trees.osm_tree() if nfvo == "osm" else trees.read(trees.EXAMPLE)
    source = trees.write(files)
    texts = [path.read_text() for path in source.rglob("*.yaml")]
    shared = [read(DOCUMENTS, text) for text in texts]
    before = copy.deepcopy(shared)
    attempt("build", src=source, dest="main.csar", nfvo=nfvo)
    package = run("build", src=source, dest="main.csar", nfvo="osm" if nfvo == "osm" else "generic")["dest"]
    run("verify", path=package, nfvo=nfvo, fail_on="never")
    facts(package)
    assert all(read(DOCUMENTS, text) is tree for text, tree in zip(texts, shared))
    assert shared == before


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_long_manifest_keeps_its_entries_and_line_numbers(line_end):
    text = "".join(f"Source: file-{number}{line_end}Hash: {number:064}{line_end}{line_end}" for number in range(3000))
    manifest = parse_manifest(text.encode(), Limits())
    assert [(entry.source, entry.hash, entry.line) for entry in manifest.entries] == [
        (f"file-{number}", f"{number:064}", 3 * number + 1) for number in range(3000)
    ]


def misshapen(node):
    """The tree with each of its nodes in turn replaced by one of another shape."""
    yield from (None, "text", [], [None, ["text"]], {"id": {}, "file": []})
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        for child in misshapen(node[key]):
            changed = copy.copy(node)
            changed[key] = child
            yield changed


OPERATIONS = "      interfaces: {Vnflcm: {operations: {a: {implementation: {primary: a/b, dependencies: [{file: c}]}}}}}\n"


@pytest.mark.parametrize(
    "text", [trees.OSM_VNFD, trees.OSM_NSD, trees.with_image("app:1", "ab") + OPERATIONS], ids=["vnfd", "nsd", "tosca"]
)
def test_a_descriptor_of_any_shape_gets_findings_and_no_exception(text):
    for tree in misshapen(parse_yaml(text, Budget(Limits()))):
        files = Overlay(NoFiles(), {"main.yaml": json.dumps(tree).encode()})
        assert list(check_structure(Package(Contents(files, Limits()), "main.zip"), "osm"))
