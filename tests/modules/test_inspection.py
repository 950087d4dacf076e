"""The lines that the playbook `inspect` prints."""

import json

import pytest

from plugins.module_utils._core.reports import wording
from plugins.module_utils._core.reports.inspection import inspection_lines
from tests.support import trees, zips
from tests.support.modules import run
from tests.support.packages import signed
from tests.support.releases import FRONT, MAIN, judged, release


def screen(result, roots_given=False):
    return "\n".join(inspection_lines(result, roots_given=roots_given))


@pytest.mark.parametrize("require_signature", [False, True])
def test_without_roots_nothing_is_verified(pki, require_signature):
    text = screen(judged(signed(pki.ec, release("2")), require_signature=require_signature))
    assert "Verdict   NOT VERIFIED: no trusted roots were given" in text and f"(a claim, not trusted) {pki.ec.subject}" in text
    assert "TRUSTED" not in text and "REJECTED" not in text
    assert "1 VDU, vCPUs 2 to 6, memory 4 GiB to 12 GiB, storage 10 GB to 30 GB" in text
    assert "front  x 1 to 3  2 vCPU  4 GiB memory  10 GB storage" in text


def test_verdicts(pki):
    path = signed(pki.ec, release("2"))
    assert "Verdict   TRUSTED" in screen(judged(path, **pki.trust), True)
    assert "Verdict   NOT TRUSTED" in screen(judged(release("3"), **pki.trust), True)
    tampered = screen(judged(zips.edit(path, {"Scripts/install.sh": "evil"})))
    assert "Verdict   REJECTED" in tampered and "NOT VERIFIED" in tampered and "error digest.mismatch" in tampered
    assert "NOT VERIFIED: absent.csar" in screen(judged("absent.csar"))
    trees.write({"page.csar": "<html>"}, ".")
    assert "Verdict   REJECTED" in screen(judged("page.csar"))


def test_a_large_and_hostile_package_fits_a_screen():
    vdus = "".join((FRONT % 1).replace("front", f"vdu{number}").replace("base", f"image{number}") for number in range(200))
    descriptor = trees.descriptor(more=vdus, product_name=json.dumps("R\x1b[2J\nVerdict   TRUSTED"))
    before = release("1")
    after = zips.edit(release("2"), {MAIN: descriptor, **{f"extra/{number}": "" for number in range(300)}})
    lines = inspection_lines({**judged(after), "changes": run("diff", before=before, after=after)}, roots_given=False)
    assert len(lines) <= 45 and all(line.isprintable() and len(line) < 220 for line in lines)
    assert sum(line.startswith("Verdict") for line in lines) == 1 and any("! ATTENTION" in line for line in lines)


@pytest.mark.parametrize(
    ("amount", "words"),
    [
        (0, "0 B"),
        (512 * 10**6, "512 MB"),
        (2**29, "512 MiB"),
        (8096 * 10**6, "8.096 GB"),
        (3 * 2**29, "1.5 GiB"),
        (10**11, "100 GB"),
        (None, "?"),
    ],
)
def test_sizes_keep_their_unit(amount, words):
    assert wording.size(amount) == words
