"""csar_report, with the HTML page in a real browser."""

import html
import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import attempt, fail, run
from tests.support.packages import built, signed

# Runs in a page of its own, since the report allows no script, and measures the report in a frame of a phone's width.
PROBE = """<iframe src="report.html" width="390" onload="
  const page = this.contentDocument;
  document.body.textContent = JSON.stringify({
    title: page.title,
    text: page.body.innerText,
    tags: [...new Set([...page.querySelectorAll('*')].map(element => element.localName))],
    banner: this.contentWindow.getComputedStyle(page.querySelector('header')).backgroundColor,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  })"></iframe>"""


@pytest.fixture
def hostile(web):
    return f"</dd><script>document.title='pwned'</script><img src={web.url}/leak onerror=alert(1)>]]>&amp;{{{{7*7}}}}"


@pytest.fixture
def results(pki, hostile):
    good = signed(pki.ec, built({"Definitions/main.yaml": trees.descriptor(product_name=json.dumps(hostile))}, dest="good.csar"))
    signer = pki.issue("\\<b\\>Bold\\</b\\>", pki.foreign_root)
    bad = zips.edit(signed(signer, built(dest="<i>bad.csar")), {"Scripts/install.sh": "changed", "<svg onload=alert(1)>": ""})
    options = {"get_facts": True, "get_checksum": True, "require_signature": False, **pki.trust}
    return [
        {**attempt("verify", path=path, **options), "warnings": []} for path in (good, built(dest="unsigned.csar"), bad, "absent\x1b.csar")
    ]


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
    assert not {"script", "img", "svg", "b", "i"} & set(seen["tags"])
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
