"""csar_report, with the HTML page in a real browser."""

import html
import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support import charts, judges, time_stamps, trees, zips
from tests.support.modules import attempt, fail, run
from tests.support.packages import built, signed
from tests.support.releases import FRONT, MAIN, judged, release, service

# Runs in a page of its own, since the report allows no script. It measures the report in a frame of a phone's
# width, and then again with the style sheet's rules for the screen and for paper swapped.
PROBE = """<iframe src="report.html" width="390" onload="
  const page = this.contentDocument;
  const boxes = selector => [...page.querySelectorAll(selector)].map(element => element.getBoundingClientRect());
  const seen = {
    title: page.title,
    text: page.body.innerText,
    tags: [...new Set([...page.querySelectorAll('*')].map(element => element.localName))],
    attributes: [...page.querySelectorAll('*')].flatMap(element => [...element.attributes].map(each => each.name + each.value)),
    drawn: [...page.querySelectorAll('svg text')].map(element => element.textContent),
    banner: this.contentWindow.getComputedStyle(page.querySelector('header')).backgroundColor,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    index: boxes('.index .badge').map((badge, row) => [badge.left, badge.right, boxes('.index a')[row].left]),
  };
  for (const rule of page.styleSheets[0].cssRules) {
    if (rule.media) rule.media.mediaText = rule.media.mediaText == 'print' ? 'all' : 'not all';
  }
  document.body.textContent = JSON.stringify({...seen, printed: page.body.innerText})"></iframe>"""
OLD_KEYS = {
    "path",
    "host",
    "verdict",
    "valid",
    "intact",
    "trusted",
    "error",
    "kind",
    "edition",
    "checksum",
    "metadata",
    "signers",
    "findings",
    "files",
}


@pytest.fixture
def hostile(web):
    return f"</dd><script>document.title='pwned'</script><img src={web.url}/leak onerror=alert(1)>]]>&amp;{{{{7*7}}}}"


@pytest.fixture
def results(pki, hostile):
    nodes = (FRONT % 2).replace("front", '"</text><script>"').replace("inner", '"<a href=x>"')
    descriptor = trees.descriptor(more=nodes, product_name=json.dumps(hostile))
    good = signed(pki.ec, built({MAIN: descriptor, "Scripts/install.sh": hostile}, dest="good.csar"))
    signer = pki.issue("\\<b\\>Bold\\</b\\>", pki.foreign_root)
    bad = zips.edit(signed(signer, built(dest="<i>bad.csar")), {"Scripts/install.sh": "changed", "<svg onload=alert(1)>": ""})
    options = {"get_facts": True, "get_checksum": True, "require_signature": False, **pki.trust}
    paths = (good, built(dest="unsigned.csar"), bad, "absent\x1b.csar")
    results = [{**attempt("verify", path=path, **options), "warnings": []} for path in paths]
    results[0]["changes"] = run("diff", before=paths[1], after=good)
    return results


def test_json(results, pki, hostile):
    assert run("report", results=results, dest="report.json")["totals"] == {"rejected": 2, "untrusted": 1, "accepted": 1}
    report = json.loads(Path("report.json").read_text())
    assert [package["verdict"] for package in report["packages"]] == ["rejected", "rejected", "untrusted", "accepted"]
    good = report["packages"][-1]
    assert (report["format"], good["metadata"]["vnf_product_name"], good["signers"][0]["subject"]) == (1, hostile, pki.ec.subject)
    assert run("report", results=results[1:2], dest="report.json", fail_on="warning")["verdict"] == "rejected"


def test_junit(results):
    run("report", results=results, dest="report.xml")
    cases = ElementTree.parse("report.xml").findall("testsuite/testcase")
    assert [case[0].tag for case in cases] == ["error", "failure", "system-out", "system-out"]
    assert cases[1][0].get("type") == "digest.mismatch" and "<svg onload=alert(1)>" in cases[1][0].text


@pytest.mark.parametrize("dest", ["report.json", "report.xml", "report.html"])
def test_an_unchanged_report_is_not_rewritten(results, dest):
    run("report", results=results, dest=dest)
    written = os.stat(dest).st_ino
    assert not run("report", results=results[::-1], dest=dest)["changed"] and os.stat(dest).st_ino == written


def test_bad_input():
    assert "Set format" in fail("report", results=[], dest="report.txt")["msg"]
    assert "did not return" in fail("report", results=[{"findings": ["x"]}], dest="report.json")["msg"]
    assert "did not return" in fail("report", results=[{"valid": True, "facts": {"deploys": {"x": 1}}}], dest="report.html")["msg"]


def texts(markup, pattern):
    """The words of each part of a page that the pattern finds."""
    return [" ".join(html.unescape(re.sub("<[^>]*>", " ", part)).split()) for part in re.findall(pattern, markup, re.DOTALL)]


def page_of(results):
    return Path(run("report", results=results, dest="report.html")["dest"]).read_text()


def test_the_index(pki):
    good = judged(signed(pki.ec, release("2")), **pki.trust)
    claimed = judged(signed(pki.issue("Acme", pki.foreign_root), release("3")), **pki.trust)
    bad = judged(zips.edit(release("4"), {"Scripts/install.sh": "changed"}))
    good["changes"] = run("diff", before=release("1"), after=good["path"])
    rows = texts(re.search("<nav>.*</nav>", page_of([good, claimed, bad]), re.DOTALL)[0], "<tr>.*?</tr>")
    assert rows[0] == "Verdict Product Version Signer First reason"
    assert rows[1].startswith("Rejected Router router-4.csar 4 not signed Scripts/install.sh has the SHA-256 digest")
    assert rows[2].startswith("Not trusted Router router-3.csar 3 Acme claimed, not proven") and "root" in rows[2]
    assert rows[3] == "Accepted Router router-2.csar 2 Release EC signer changed"


def test_resources_and_changes():
    after = release("2", {"Files/relay.tgz": charts.packed()}, vcpus=4, descriptor_id="router")
    results = [
        {**judged(after), "changes": run("diff", before=release("1"), after=after)},
        judged(service("edge", router="VNF", radio="PNF")),
    ]
    page = page_of(results)
    rows = texts(page, "<tr>.*?</tr>")
    assert {"front 1 to 3 4 4 GiB 10 GB base", "relay 1.2.3 4.10 Files/relay.tgz", "changed VDU front vCPUs 2 \u2192 4"} <= set(rows)
    assert {"router VNFD Router 2", "radio PNFD not in this report"} <= set(rows)
    assert "vCPUs in all 4 to 12" in texts(page, "<main>.*")[0] and '<div class="plus">+' in page and page.count("<circle") == 1
    stored = json.loads(Path(run("report", results=results[:1], dest="report.json")["dest"]).read_text())["packages"][0]
    assert stored["deploys"] == results[0]["facts"]["deploys"] and stored["changes"]["files"]["added"] == ["Files/relay.tgz"]


def test_a_descriptor_that_cannot_be_read():
    result = judged(zips.edit(release("1"), {MAIN: "[broken"}))
    assert "may deploy more than is shown" in page_of([result])


def test_roots_and_time_stamps_are_labelled(pki):
    with time_stamps.TimeStampServer(time_stamps.issue_authority(pki, pki.root)) as authority:
        path = signed(pki.ec, timestamp_url=authority.url)
    relied = judged(path, timestamp_roots=[pki.root.path], **pki.trust)
    time = relied["signatures"][0]["timestamp"]["time"]
    rows = texts(page_of([relied]), "<dt>.*?</dd>")
    assert {f"Signer's fingerprint {pki.ec.fingerprint}", f"Root's fingerprint {pki.root.fingerprint}"} <= set(rows)
    assert any(row.startswith(f"Time stamp (manifest) {time} by") and "; trusted" in row for row in rows)
    for dest in ("report.html", "report.xml"):
        text = Path(run("report", results=[judged(path, **pki.trust)], dest=dest)["dest"]).read_text()
        assert f"claims {time}" in text and "not relied on" in text and pki.root.fingerprint in text


@pytest.mark.parametrize("dest", ["report.json", "report.xml", "report.html"])
def test_results_of_an_earlier_version(results, dest):
    result = results[0]
    del result["changes"], result["facts"]["deploys"], result["facts"]["topology"], result["facts"]["problems"]
    for signature in result["signatures"]:
        del signature["root"], signature["timestamp"]
    assert run("report", results=[result], dest=dest)["verdict"] == "accepted"


def test_json_is_what_the_json_module_writes(results):
    text = Path(run("report", results=results, dest="report.json", title='\n   "files": []')["dest"]).read_text()
    report = json.loads(text)
    assert text == json.dumps(report, indent=1) + "\n" and set(report["packages"][-1]) > OLD_KEYS
    assert report["packages"][-1]["files"] == [
        {key: each[key] for key in ("path", "size", "hash")} for each in results[0]["facts"]["files"]
    ]


def test_a_large_catalogue_keeps_the_page_small():
    vdus = "".join((FRONT % 1).replace("front", f"vdu{number}").replace("port", f"port{number}") for number in range(25))
    result = judged(built({MAIN: trees.descriptor(more=vdus.replace("    inner: ", "    #", 24))}))
    result["facts"]["files"] *= 50
    page = page_of([result] * 100)
    assert page.count("<tr>") < 25_000 and "which the JSON report lists" in page and "Not drawn: 5 more members." in page


def test_html_in_a_browser(results, pki, web, hostile):
    run("report", results=results, dest="report.html")
    web.files.update({"/report.html": Path("report.html").read_bytes(), "/probe.html": f"<!DOCTYPE html>{PROBE}".encode()})
    quiet = [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]
    # The page is our own and the browser can reach nothing but loopback, so it may do without a sandbox, which containers lack.
    confined = ["--no-sandbox", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=profile"]
    dom = judges.call("chromium", "--headless", *quiet, *confined, "--dump-dom", f"{web.url}/probe.html").decode()
    seen = json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))

    assert seen["title"] == "Rejected: Package check" and seen["text"].startswith("Rejected")
    assert seen["banner"] == "rgb(179, 38, 30)" and seen["overflow"] == 0
    assert not {"script", "img", "b", "i"} & set(seen["tags"])
    assert not [each for each in seen["attributes"] if each.startswith("on") or "<" in each or each == "hrefx"]
    assert {"</text><script>", "<a href=x>"} <= set(seen["drawn"])
    assert len(seen["index"]) == 4 and all(0 < left < right < link < 390 for left, right, link in seen["index"])
    assert "Files/Tests/smoke.txt" in seen["printed"] and "Files/Tests/smoke.txt" not in seen["text"]
    assert {request.path for request in web.requests} <= {"/probe.html", "/report.html", "/favicon.ico"}
    section = seen["text"][seen["text"].rindex("Do not onboard") :]
    order = [
        "Signed by",
        "Bold",
        results[2]["signatures"][0]["signer"]["not_after"][:10],
        "Findings",
        "SOL004 5.2",
        "Ask the vendor",
        "Files (",
    ]
    assert [section.index(text) for text in order] == sorted(section.index(text) for text in order)
    assert hostile in seen["text"] and "<svg onload=alert(1)>" in seen["text"] and pki.ec.fingerprint in seen["text"]
