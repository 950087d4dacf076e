"""Charts in build, sign and verify: which files count as one, and that Helm can use what we sign."""

import random
import tarfile
import threading
from pathlib import Path

import pytest

from plugins.module_utils._core.package.inventory import list_charts, list_image_archives
from plugins.module_utils._core.package.opening import open_delivery
from plugins.module_utils._core.streams.limits import Limits
from plugins.module_utils._core.streams.source import FileSource
from tests.support import charts, judges, trees, zips
from tests.support.cargo_excess import PAST_A_CARGO_LIMIT
from tests.support.charts import CHART, MAIN, gzipped, naming, packed, tar, under
from tests.support.modules import CHECKOUT, attempt, facts, fail, paths, rules, run
from tests.support.packages import built, signed, unsigned_verdict

FOLDER = "Files/relay"
WITH_SUBCHARTS = {**CHART, "charts/packed.tgz": packed({"Chart.yaml": "apiVersion: v2\nname: packed\nversion: 1.0.0\n"})}
WITH_SUBCHARTS.update(under("charts/loose", {**CHART, "Chart.yaml": "apiVersion: v2\nname: loose\nversion: 1.0.0\n"}))
WITH_SUBCHARTS["Chart.yaml"] += "dependencies: [{name: packed, version: 1.0.0}, {name: loose, version: 1.0.0}]\n"
NOISE = random.Random(0).randbytes(3 << 20)


def build(files, **options):
    return attempt("build", src=trees.write({**trees.tree(), **files}), dest="main.csar", **options)


def cargo_findings(result):
    return [(each["rule"], each["severity"]) for each in result["findings"] if each["rule"].startswith(("chart.", "container."))]


def lint_errors(path):
    return charts.helm().lint(path)["errors"] or []


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("in_one_pass", [False, True])
def test_helm_loads_and_lints_the_charts_that_we_sign(pki, option, in_one_pass):
    files = {**under(FOLDER, WITH_SUBCHARTS), "Files/relay-1.2.3.tgz": packed(WITH_SUBCHARTS), **naming(FOLDER)}
    package = built(files, sign={**pki.ec.signing, "option": option}) if in_one_pass else signed(pki.ec, built(files), option=option)
    assert run("extract", src=package, dest="out", **pki.trust)["trusted"]
    assert trees.read(f"out/{FOLDER}") == trees.read(f"src/{FOLDER}")
    assert Path("out/Files/relay-1.2.3.tgz.sig.cms").exists()
    for chart in (f"out/{FOLDER}", "out/Files/relay-1.2.3.tgz"):
        assert (charts.helm_refusal(chart), lint_errors(chart)) == (None, [])


def test_the_signed_manifest_covers_a_chart_folder(pki):
    package = zips.edit(signed(pki.ec, built(under(FOLDER, CHART))), {f"{FOLDER}/values.yaml": "greeting: forged\n"})
    assert not fail("verify", path=package, **pki.trust)["intact"]


def test_only_packing_the_chart_restores_strict_conformance(pki):
    package = signed(pki.ec, built(under(FOLDER, WITH_SUBCHARTS)))
    assert run("verify", path=package, **pki.trust)["trusted"]
    (finding,) = (each for each in fail("verify", path=package, strict=True, **pki.trust)["findings"] if each["severity"] == "error")
    assert (finding["rule"], finding["path"]) == ("signature.artifact-unsigned", FOLDER)
    assert "restores strict conformance" in finding["hint"]
    source = trees.write({**trees.tree(), "relay.tgz": packed(WITH_SUBCHARTS)}, "packed")
    run("verify", path=signed(pki.ec, run("build", src=source, dest="packed.csar")["dest"]), strict=True, **pki.trust)


def with_every_file_signed(signer, chart):
    """As version 1.0.0 signed it."""
    files = zips.members(built(under(FOLDER, chart)))
    files.update({f"{name}.sig.cms": judges.openssl_sign(data, signer) for name, data in files.items() if name.startswith(FOLDER)})
    return zips.write_zip("old.csar", judges.signed_by_openssl(zips.relisted(files), signer))


def test_a_chart_that_signing_damaged_is_found_and_signing_again_mends_it(pki):
    package = with_every_file_signed(pki.ec, WITH_SUBCHARTS)
    verdict = fail("verify", path=package, **pki.trust)
    assert verdict["intact"] and rules(verdict, "error") == {"chart.signature-inside"}
    assert paths(verdict, "chart.signature-inside") == [FOLDER]
    run("extract", src=signed(pki.ec, package, dest="new.csar"), dest="out", **pki.trust)
    assert trees.read(f"out/{FOLDER}") == trees.read(f"src/{FOLDER}")
    assert lint_errors(trees.write(zips.members(package), "old") / FOLDER) and not lint_errors(f"out/{FOLDER}")


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [("chart.signature-inside", "error")]),
        ({".helmignore": "*.sig.cms\n"}, []),
        ({"templates/map.yaml": None, "templates/_a.tpl": ""}, [("chart.signature-inside", "warning")]),
    ],
)
def test_old_signatures_are_an_error_only_where_helm_fails(pki, changes, expected):
    package = with_every_file_signed(pki.ec, {**CHART, **changes})
    verdict = attempt("verify", path=package, **pki.trust)
    assert cargo_findings(verdict) == expected
    errors = lint_errors(trees.write(zips.members(package), "old") / FOLDER)
    with charts.helm().Chart.load(f"old/{FOLDER}") as chart:
        renders_a_signature = any("BEGIN CMS" in text for text in chart.render({}).values())
    assert (bool(errors), renders_a_signature) == (bool(expected), bool(verdict.get("failed")))


def test_a_damaged_chart_is_still_found_once_it_is_packed():
    result = build({"relay.tgz": packed({"templates/map.yaml.sig.cms": "-----BEGIN CMS-----"})})
    assert cargo_findings(result) == [("chart.signature-inside", "error")]


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("chart", [packed()[:300], packed({"files/noise": NOISE})[:-5000]], ids=["small", "large"])
def test_a_cut_chart_is_not_built_signed_or_passed(pki, chart, declared):
    files = {"Files/relay.tgz": chart, **(naming("Files/relay.tgz") if declared else {})}
    for check in (True, False):
        assert paths(build(files, check=check), "chart.unloadable") == ["Files/relay.tgz"]
    assert not Path("main.csar").exists()
    package = built(files, ignore=["chart.unloadable"])
    for result in (build(files), unsigned_verdict(package), attempt("sign", src=package, **pki.ec.signing)):
        assert result["failed"] and rules(result, "error") == {"chart.unloadable"}


def test_a_fault_in_a_folder_has_its_file_and_line():
    (finding,) = build(under(FOLDER, {**CHART, "values.yaml": "a: 1\n---\nb: {{ c }}\n"}))["findings"]
    assert (finding["rule"], finding["path"], finding["line"]) == ("chart.unloadable", f"{FOLDER}/values.yaml", 3)


BAD_VERSION = {"Chart.yaml": "name: relay\nversion: R1A\n"}
SKELETON = {"Chart.yaml": "apiVersion: v2\nname: relay\nversion: '@VERSION@'\n"}
ERROR, WARNING = [("chart.unloadable", "error")], [("chart.lookalike", "warning")]
BY_CONTENT = {
    "a chart under any name": ({"blob": packed(BAD_VERSION)}, ERROR),
    "Chart.yaml after large files": ({"a.tgz": gzipped(tar(under("a", {"values.yaml": "", "big": NOISE, **BAD_VERSION})))}, ERROR),
    "a folder": (under("a", BAD_VERSION), ERROR),
    "cut before its Chart.yaml": ({"a.tgz": gzipped(tar({"a/values.yaml": NOISE[:9000]}))[:300]}, ERROR),
    "packed by a Mac": ({"a.tgz": gzipped(tar({"._a": "", **under("a", CHART)}))}, ERROR),
    "cut before its first file": ({"a.tgz": packed()[:30]}, WARNING),
    "a plain tar": ({"a.tar": tar(under("a", CHART))}, WARNING),
    "a ./ prefix": ({"a.tgz": packed(folder="./a")}, WARNING),
    "two folders deep": ({"a.tgz": packed(folder="a/b")}, WARNING),
    "no top folder": ({"a.tgz": gzipped(tar(CHART))}, WARNING),
    "a bundle with an installer": ({"a.tgz": gzipped(tar({"install.sh": "", **under("a", CHART)}))}, WARNING),
    "a skeleton": ({"a.tgz": packed(SKELETON), **under("b", {**CHART, **SKELETON})}, WARNING * 2),
    "sources with a chart among them": ({"a.tgz": gzipped(tar({"a/main.go": "", **under("a/helm", BAD_VERSION)}))}, []),
    "another kind of Chart.yaml": ({"a.tgz": gzipped(tar({"a/Chart.yaml": "axis: ["})), "b/Chart.yaml": "axis: ["}, []),
    "a role with templates": ({"a.tgz": gzipped(tar({"a/templates/b.yaml": "{{", "a/values.yaml": "["}))}, []),
    "a cut archive of other files": ({"a.tgz": gzipped(tar({"a/noise": NOISE[:9000]}))[:3000]}, []),
    "gzip that is no tar": ({"a.gz": gzipped(NOISE[:9000]), "a.tgz": gzipped(NOISE[:9000])}, []),
    "text named like a chart": ({"a.tgz": "text"}, []),
    "a chart that Helm passes over": (under("a", {**CHART, "charts/_old.tgz": packed(BAD_VERSION)}), []),
}


@pytest.mark.parametrize("kind", BY_CONTENT)
def test_what_only_resembles_a_chart_stops_nothing(kind):
    files, expected = BY_CONTENT[kind]
    result = build(files)
    assert (cargo_findings(result), bool(result.get("failed"))) == (expected, expected == ERROR)


@pytest.mark.parametrize("files", [{"a": packed(folder="./a")}, {"a": tar(under("a", CHART))}, {"a/values.yaml": ""}, under("a", SKELETON)])
def test_the_descriptor_settles_that_it_is_a_chart(files):
    assert cargo_findings(build({**files, **naming("a")})) == ERROR


@pytest.mark.parametrize(("artifact_type", "expected"), [("helm_chart", ERROR), ("helmfile", [])])
def test_an_asd_names_charts_among_other_items(artifact_type, expected):
    item = f"{{type: tosca.artifacts.asd.deploymentItem, file: Artifacts/a.tgz, properties: {{artifact_type: {artifact_type}}}}}"
    files = {MAIN: trees.descriptor("asd", f"      artifacts: {{a: {item}}}\n"), "Artifacts/a.tgz": gzipped(tar({"a/b": ""}))}
    assert cargo_findings(build(files)) == expected


@pytest.mark.parametrize("content", ["", "to do", "version https://git-lfs.github.com/spec/v1\n"])
def test_a_stand_in_is_built_but_not_signed(pki, content):
    files = {"a.tgz": content, **naming("a.tgz")}
    result = build(files)
    assert cargo_findings(result) == [("chart.not-an-archive", "warning")]
    assert ("git lfs pull" in result["findings"][0]["hint"]) == ("lfs" in content)
    for refusal in (attempt("sign", src="main.csar", **pki.ec.signing), build(files, sign=pki.ec.signing), unsigned_verdict("main.csar")):
        assert refusal["failed"] and cargo_findings(refusal) == [("chart.not-an-archive", "error")]


def test_a_build_checks_a_chart_before_it_encrypts_it(pki):
    encrypt = [{"path": "a.tgz", "recipients": [pki.recipient.path]}]
    assert cargo_findings(build({"a.tgz": packed(BAD_VERSION), **naming("a.tgz")}, encrypt=encrypt)) == ERROR
    assert cargo_findings(unsigned_verdict(built({"a.tgz": packed(), **naming("a.tgz")}, encrypt=encrypt))) == []


def test_damage_to_the_zip_is_not_blamed_on_the_chart():
    package = Path(built({**under(FOLDER, CHART), "a.tgz": packed({"noise": NOISE})}, compression="store"))
    package.write_bytes(package.read_bytes().replace(b"version: 1.2.3", b"version: R.2.3").replace(NOISE[-3000:-2990], bytes(10)))
    threads = threading.active_count()
    verdict = unsigned_verdict(package)
    assert not verdict["intact"] and cargo_findings(verdict) == []
    assert threading.active_count() == threads


@pytest.mark.parametrize("limit", PAST_A_CARGO_LIMIT)
def test_a_limit_refuses(limit):
    """The benchmark reaches the defaults. Those that take a second to reach are lowered here."""
    lowered = {"chart_entries": 2000, "image_entries": 2000, "chart_nodes": 20_000}
    files = zips.relisted({**zips.members(built()), **PAST_A_CARGO_LIMIT[limit]()})
    verdict = unsigned_verdict(zips.write_zip("main.csar", files), limits=lowered)
    assert rules(verdict, "error") == {"container.limit" if limit.startswith("image") else "chart.limit"}
    assert f"limits.{limit.split()[0]}." in verdict["msg"]


def listed(path, lister):
    with FileSource(path) as source:
        return lister(open_delivery(source, Limits()).package)


def test_charts_are_listed_even_if_they_are_broken():
    files = {
        **under(FOLDER, WITH_SUBCHARTS),
        **naming("declared"),
        "declared": "to do",
        "cut.tgz": packed({"noise": NOISE})[:-5000],
        "late.tar.gz": gzipped(tar(under("a", {"values.yaml": "", **BAD_VERSION}))),
        "other.tgz": gzipped(tar({"a/b": ""})),
    }
    assert listed(built(files, ignore=["chart.unloadable"]), list_charts) == [
        (FOLDER, "relay", "1.2.3", "4.10"),
        ("cut.tgz", "relay", "1.2.3", "4.10"),
        ("declared", None, None, None),
        ("late.tar.gz", "relay", "R1A", None),
    ]


def test_image_archives_are_listed_by_descriptor_or_name():
    container = trees.with_image("../Files/app").replace("Vdu.Compute", "Vdu.OsContainer")
    files = dict.fromkeys(("Files/app", "Files/images/db.tar", "b.oci.tar", "Files/images/disk.tar.gz", "Files/docs.tar"), "")
    assert listed(built({**files, MAIN: container}), list_image_archives) == ["Files/app", "Files/images/db.tar", "b.oci.tar"]


def test_the_example_is_released(pki):
    result = run("build", src=CHECKOUT / "docs/examples/cnf", dest="relay.csar")
    assert rules(result) == {"descriptor.remote-reference"}
    verdict = run("extract", src=signed(pki.ec, "relay.csar"), dest="out", **pki.trust)
    assert paths(verdict, "signature.artifact-unsigned") == ["Files/Helm/relay"]
    deploys = facts("relay.csar")["deploys"]
    assert (deploys["charts"][0]["version"], deploys["flavours"][0]["vdus"][0]["memory"]) == ("1.0.0", 256 << 20)
    assert lint_errors("out/Files/Helm/relay") == []


@pytest.mark.parametrize("packer", ["helm", "tar", "tarfile"])
def test_helms_own_starter_chart_is_found_whole_and_cut(packer):
    charts.helm().Chart.create("relay", ".").close()
    if packer == "helm":
        Path(charts.helm().package("relay", destination="packed")).rename("relay.tgz")
    elif packer == "tar":
        judges.call("tar", "--sort=name", "-czf", "relay.tgz", "relay")
    else:
        with tarfile.open("relay.tgz", "w:gz") as archive:
            archive.add("relay")
    whole = Path("relay.tgz").read_bytes()
    assert cargo_findings(build({"relay.tgz": whole, **under(FOLDER, trees.read("relay"))})) == []
    assert cargo_findings(build({"relay.tgz": whole[:300]})) == ERROR
