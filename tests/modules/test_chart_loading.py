"""Helm and we agree on which charts load. Each kind also states its verdict, which holds without Helm."""

import gzip
import random
import tarfile
from pathlib import Path

import pytest

from plugins.module_utils._core.package.contents import Contents, NoFiles, Overlay
from plugins.module_utils._core.package.inventory import list_charts
from plugins.module_utils._core.package.package import Package
from plugins.module_utils._core.package.survey import Survey
from plugins.module_utils._core.rules import charts as chart_rules
from plugins.module_utils._core.streams.limits import Limits
from tests.support import charts, trees, zips
from tests.support.charts import CHART, CHART_YAML, gzipped, packed, tar, under
from tests.support.packages import META

MIB = 1 << 20
TAR = tar(under("relay", CHART))
WITHOUT_END = TAR[: len(TAR.rstrip(b"\0")) + 511 & ~511]
BAD_TIME = b"/1" + TAR[138:148]  # has the checksum of 00
SUBCHART = {"Chart.yaml": "name: sub\nversion: 1.0.0\n"}


def chart_yaml(more):
    return {"Chart.yaml": CHART_YAML + more}


def version(text):
    return {"Chart.yaml": f"name: relay\nversion: {text}\n"}


def values(text):
    return {"values.yaml": text}


def each(make, *texts):
    return {f"{make.__name__} {text!r}": make(text) for text in texts}


# Changes to a good chart, which count alike in a folder and in an archive.
LOADED = {
    "as it is": {},
    "no apiVersion": version("1.0.0"),
    "byte-order marks": {"Chart.yaml": "\ufeff" + CHART_YAML, "values.yaml": "\ufeffa: 1"},
    "CRLF": {"Chart.yaml": CHART_YAML.replace("\n", "\r\n"), "values.yaml": "---\r\na: 1\r\n---\r\nb: 2\r\n"},
    "keys in upper case": {"Chart.yaml": "Name: relay\nVERSION: 1.0.0\n"},
    "no values": values(None),
    "a file of 5 MiB": {"files/large": bytes(5 * MIB)},
    "subcharts": {"charts/a.tgz": packed(), "charts/a.tgz.prov": "", **under("charts/b", SUBCHART)},
    "hidden files in charts/": {"charts/_old.tgz": "x", "charts/.keep": ""},
    "a broken archive that is only data": {"files/a.tgz": packed()[:200], "files/values.yaml": "["},
    "a broken schema and template": {"values.schema.json": "{", "templates/bad.yaml": "{{"},
    "a lock": {"Chart.lock": "generated: 2026-01-31T12:00:00.5+01:00\ndigest: x\ndependencies: [~]\n"},
    "requirements that replace a fault": {**chart_yaml("dependencies: [~]"), "requirements.yaml": "dependencies: [{name: a}]"},
    "what Go takes and libyaml does not": values("é: \"it\\'s \\'\"\nb: {c:}\nd: [e:, f]\n"),
    "deep by aliases": values("a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} {'[' * 90}*a{n}{']' * 90}\n" for n in range(15))),
    "tabs between tokens": values("a:\t1\t# one\n"),
    "a long name": {"templates/" + "é" * 90 + ".yaml": ""},
    **each(version, "1.0", "'1.0'", "v1.0.0", "1", "01.2.3", "1.0.0-rc.1+b.01", "2026-01-31", "0x10", "1e3"),
    **each(
        chart_yaml,
        "type: library",
        "dependencies: [{name: absent, version: 1.0}]",
        "dependencies: [{name: a}, {name: a, alias: b_2}]",
        "deprecated: yes",
        "keywords: [1, true, ~]",
        "annotations: {a: 1}",
        "name: twice",
        "unknown: [1]",
        "description: .inf",
        "---\n[",
    ),
    **each(values, "", "# nothing", "~", "a: 1\na: 2", "a: 1\n--- # b\nb: 1", "a: !own b", "1.5: a\ntrue: b", "a: '.inf'"),
    **each(values, "a: &x {b: 1}\nc: {<<: [*x], d: *x}", "a: '\\/'", 'a: "\\\\/"', "a: !!binary YQ==", "a: 1\n...\n["),
}
REFUSED = {
    "no Chart.yaml": {"Chart.yaml": None},
    "an empty Chart.yaml": {"Chart.yaml": ""},
    "no name": {"Chart.yaml": "apiVersion: v2\nversion: 1.0.0\n"},
    "no version": {"Chart.yaml": "apiVersion: v2\nname: relay\n"},
    "a file over 5 MiB": {"files/large": bytes(5 * MIB + 1)},
    "a cut subchart": {"charts/a.tgz": packed()[:200]},
    "a subchart that is text": {"charts/a.tgz": "text"},
    "an empty subchart": {"charts/a.tgz": ""},
    "a bad subchart of a subchart": {"charts/a.tgz": packed({"charts/b.tgz": packed(version("R1A"))})},
    "a bad unpacked subchart": under("charts/b", {**SUBCHART, **values("[")}),
    "a folder in charts/ that is no chart": {"charts/b/values.yaml": ""},
    "a folder named like an archive": under("charts/b.tgz", SUBCHART),
    "a stray file in charts/": {"charts/README.md": ""},
    "a lock with a date alone": {"Chart.lock": "generated: 2026-01-31"},
    "a lock with no such day": {"requirements.lock": "generated: 2026-02-30T12:00:00Z"},
    "a lock that is a list": {"Chart.lock": "- a"},
    "bad requirements": {"requirements.yaml": "dependencies: [{name: a}, {name: a}]"},
    **each(version, "R1A", "1.0.0.1", "V1.0.0", "1.0.0-01", "1.0.0-", "1.0.0+a_b", "true", "'1.0.0 '", f"{1 << 64}.0.0", "12345678.0"),
    **each(
        chart_yaml,
        "type: service",
        "name: a/b",
        "name: ..",
        "name: [a]",
        "deprecated: 'true'",
        "keywords: a",
        "tags: [a]",
        "annotations: {a: [1]}",
        "maintainers: [a]",
        "maintainers: [~]",
        "dependencies: [~]",
        "dependencies: [{name: a, alias: b.c}]",
        "dependencies: [{name: a, enabled: 1}]",
        "unknown: .nan",
        "\tbad",
    ),
    **each(values, "a: [", "- a", "text", "a: 1\n---\n- b", "a: {{ b }}", "~: 1", "a: .inf", "a: *x", "a: &x [*x]", "<<: 1", "a: !!int b"),
    **each(values, "a: 1\n--- b", "a: 1\n\t\nb: 1", b"a: \xe9", "a: \x01", 'é: "\\/"', "a: !!binary a", "a: 1".encode("utf-16")),
    **each(values, "a: [http://b/?c]", "a: [:b]"),
    "aliases of aliases": values("a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))),
}


def link(name):
    entry = tarfile.TarInfo(name)
    entry.type, entry.linkname = tarfile.SYMTYPE, "values.yaml"
    return entry


def with_entry(name, content=""):
    return gzipped(tar({**under("relay", CHART), name: content}))


def named_gzip(path="relay.tar"):
    return b"\x1f\x8b\x08\x0c" + bytes(6) + b"\x02\0ab" + path.encode() + b"\0" + gzip.compress(TAR)[10:]


ARCHIVES_LOADED = {
    "a wrong gzip CRC": lambda: packed()[:-8] + bytes(4) + packed()[-4:],
    "no gzip trailer": lambda: packed()[:-8],
    "bytes after the end": lambda: packed() + b"more",
    "two gzip members": lambda: gzipped(TAR[:700]) + gzipped(TAR[700:]),
    "a name and a comment in the gzip header": named_gzip,
    "no end marker": lambda: gzipped(WITHOUT_END),
    "a folder named unlike the chart": lambda: packed(folder="other"),
    "the folder .": lambda: packed(folder="."),
    "a second top folder": lambda: with_entry("other/README"),
    "entries for folders": lambda: with_entry("relay/templates/"),
    "a link": lambda: with_entry("link", link("relay/link")),
    "backslashes": lambda: gzipped(tar({f"relay\\{name}".replace("/", "\\"): text for name, text in CHART.items()})),
    "GNU long names": lambda: gzipped(tar(under("r" * 120, CHART), tarfile.GNU_FORMAT)),
    "ustar prefixes": lambda: gzipped(tar(under("r" * 120, CHART), tarfile.USTAR_FORMAT)),
    "Chart.yaml last": lambda: gzipped(tar(under("relay", dict(reversed(CHART.items()))))),
}
ARCHIVES_REFUSED = {
    "cut to 300 bytes": lambda: packed()[:300],
    "cut in the gzip header": lambda: packed()[:5],
    "a cut tar in a whole gzip": lambda: gzipped(TAR[:530]),
    "a damaged tar header": lambda: gzipped(TAR[:1024] + b"X" + TAR[1025:]),
    "a time that is no number": lambda: gzipped(TAR[:136] + BAD_TIME + TAR[148:]),
    "a lone block of zeros": lambda: gzipped(TAR[:1024] + bytes(512) + TAR[1024:]),
    "gzip of text": lambda: gzipped(b"text" * 200),
    "no files": lambda: gzipped(tar({})),
    "a plain tar": lambda: TAR,
    "a zip": lambda: zips.zip_bytes(under("relay", CHART)),
    "no top folder": lambda: gzipped(tar(CHART)),
    "a file beside the top folder": lambda: with_entry("README"),
    "a ./ prefix": lambda: packed(folder="./relay"),
    "two folders deep": lambda: packed(folder="charts/relay"),
    "a name that climbs": lambda: with_entry("relay/../../x"),
    "an absolute name": lambda: with_entry("relay//etc/x"),
    "a drive": lambda: with_entry("relay/c:/x"),
    "100 MiB in all": lambda: packed({f"files/{number}": bytes(5 * MIB) for number in range(20)}),
}
IGNORED = {
    "*.md": True,
    "charts/README.md": True,
    "/charts/R?ADME.[l-n]d": True,
    "charts/": True,
    "# a comment\n\n  R*E*.m\\d  \r": True,
    "/README.md": False,
    "README.md/": False,
    "c*.md": False,
    "/c*.md": False,
    "README.[^m]d": False,
    "*.md\n!other": False,  # it hides all else, Chart.yaml too
    "*.md\n**/x": False,
    "*.md\n[a": False,
}


def package_with(files):
    contents = {META: f"Entry-Definitions: {charts.MAIN}\n", **charts.naming("chart"), **files}
    container = Overlay(NoFiles(), {name: zips.as_bytes(content) for name, content in contents.items() if content is not None})
    return Package(Contents(container, Limits()), "main.csar")


def our_refusals(files, step=None):
    package, survey = package_with(files), Survey()
    survey.want_images(package)
    for name in package.contents.files:
        data = b"".join(package.contents.container.chunks(name))
        chunks = [data[start : start + step] for start in range(0, len(data), step)] if step else [data]
        assert list(survey.through(name, len(data), chunks)) == chunks
    return [problem.message for problem in chart_rules.check(survey.cargo)]


def kinds():
    for loads, changes, archives in ((True, LOADED, ARCHIVES_LOADED), (False, REFUSED, ARCHIVES_REFUSED)):
        for label, change in changes.items():
            yield pytest.param(lambda change=change: {"chart": packed(change)}, loads, id=f"packed, {label}")
            yield pytest.param(lambda change=change: under("chart", {**CHART, **change}), loads, id=f"folder, {label}")
        for label, make in archives.items():
            yield pytest.param(lambda make=make: {"chart": make()}, loads, id=label)
    for patterns, loads in IGNORED.items():
        files = under("chart", {**CHART, "charts/README.md": "", ".helmignore": patterns})
        yield pytest.param(lambda files=files: files, loads, id=f".helmignore {patterns!r}")


@pytest.mark.parametrize(("make", "loads"), list(kinds()))
def test_helm_and_we_agree(make, loads):
    files = make()
    refusals = our_refusals(files)
    assert (not refusals) == loads, refusals
    if sum(len(content or "") for content in files.values()) < 20_000:
        assert our_refusals(files, step=7) == refusals
    refusal = charts.helm_refusal(trees.write(files) / "chart")
    assert (refusal is None) == loads, refusal


@pytest.mark.parametrize("kind", ["what Go takes and libyaml does not", "tabs between tokens", "values 'a: 1\\n\\t\\nb: 1'"])
def test_the_verdict_is_the_same_without_libyaml(monkeypatch, kind):
    monkeypatch.delattr("yaml.CBaseLoader", raising=False)
    assert bool(our_refusals({"chart": packed({**LOADED, **REFUSED}[kind])})) == (kind in REFUSED)


def test_helm_and_we_agree_wherever_a_chart_is_cut():
    whole = packed({"charts/a.tgz": packed(), "files/noise": random.Random(1).randbytes(300)})
    verdicts = set()
    for length in (*range(1, len(whole), 13), *range(len(whole) - 80, len(whole))):
        Path("chart").write_bytes(whole[:length])
        loads = not our_refusals({"chart": whole[:length]})
        assert loads == (charts.helm_refusal("chart") is None), length
        verdicts.add(loads)
    assert verdicts == {True, False}


@pytest.mark.parametrize("written", ["1.10", "1.0", "'1.10'", "1.123456789", "010", "1_0", "yes", "1e7", "0.00001", '"a\\tb\\0"'])
def test_versions_are_listed_as_helm_reads_them(written):
    files = under("chart", {"Chart.yaml": f"name: relay\nversion: 1.0.0\nappVersion: {written}\n"})
    with charts.helm().Chart.load(trees.write(files) / "chart") as chart:
        assert list_charts(package_with(files))[0].app_version == chart.metadata["appVersion"]
