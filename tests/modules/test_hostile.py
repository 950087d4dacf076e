"""Packages made to hurt."""

import os
import struct
import zlib
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.excess import PAST_A_LIMIT
from tests.support.modules import facts, fail, rules
from tests.support.packages import META, built, signed, unsigned_verdict
from tests.support.zips import Forged, deflated, forge

MAIN = "Definitions/main.yaml"
GOOD = Forged("main.yaml", trees.descriptor().encode())
HIDDEN = forge([Forged("hidden.sh", b"evil")]).split(b"PK\x01\x02")[0]
SECOND_NAME = struct.pack("<HHBI", 0x7075, 9, 1, zlib.crc32(b"a")) + b"evil"
ASI_LINK = struct.pack("<HHIHIHH", 0x756E, 14, 0, 0o120777, 0, 0, 0)
LIBARCHIVE_LINK = struct.pack("<HHBHI", 0x6C78, 7, 5, 0x314, 0o120777 << 16)
WIDE_DESCRIPTOR = b"PK\x07\x08" + struct.pack("<IQQ", 0, 2, 0)
WRAPPED = [Forged("a.csar", forge([GOOD])), Forged("a.cms")]
AMBIGUOUS, UNSAFE, PROFILE = "archive.ambiguous", "archive.unsafe-member", "archive.profile"

ARCHIVES = {
    "duplicate names": (AMBIGUOUS, forge([GOOD, Forged("a", b"1"), Forged("a", b"2")])),
    "letter case": (AMBIGUOUS, forge([GOOD, Forged("a"), Forged("A")])),
    "Unicode forms": (AMBIGUOUS, forge([GOOD, Forged("\u00e9", flags=0x800), Forged("e\u0301", flags=0x800)])),
    "dot slash": (AMBIGUOUS, forge([GOOD, Forged("a"), Forged("./a")])),
    "backslash": (AMBIGUOUS, forge([GOOD, Forged("d/a"), Forged("d\\a")])),
    "file and folder": (AMBIGUOUS, forge([GOOD, Forged("a"), Forged("a/b")])),
    "second name": (AMBIGUOUS, forge([GOOD, Forged("a", extra=SECOND_NAME)])),
    "local name": (AMBIGUOUS, forge([GOOD, Forged("a", local={"name": b"b"})])),
    "local size": (AMBIGUOUS, forge([GOOD, Forged("a", b"12", local={"size": 1})])),
    "local method": (AMBIGUOUS, forge([GOOD, Forged("a", b"12", local={"method": 8})])),
    "overlap": (AMBIGUOUS, forge([GOOD, Forged("a", central={"offset": 0})])),
    "data before": (AMBIGUOUS, HIDDEN + forge([GOOD])),
    "member before": (AMBIGUOUS, forge([Forged("a", before=HIDDEN), GOOD])),
    "member between": (AMBIGUOUS, forge([GOOD, Forged("a", before=HIDDEN)])),
    "member behind a deflate stream": (AMBIGUOUS, forge([GOOD, Forged("a", b"x", packed=deflated(b"x") + HIDDEN)])),
    "data after": (AMBIGUOUS, forge([GOOD]) + b"more"),
    "two zips": (AMBIGUOUS, forge([Forged("a")]) + forge([GOOD])),
    "directory with content": (AMBIGUOUS, forge([GOOD, Forged("d/", b"content")])),
    "two packages in a wrapper": (AMBIGUOUS, forge([Forged("a.csar", forge([GOOD])), Forged("b.csar", forge([GOOD])), Forged("a.cms")])),
    "wrapper and CSAR at once": (AMBIGUOUS, forge([GOOD, *WRAPPED])),
    "wrapper with a descriptor named like litter": (AMBIGUOUS, forge([*WRAPPED, Forged("._main.yaml")])),
    "version that unzip drops": (AMBIGUOUS, forge([*WRAPPED, Forged("a.csar;1")])),
    "ending that Windows drops": (AMBIGUOUS, forge([GOOD, Forged("d/a"), Forged("d /a.")])),
    "needless wide descriptor": (AMBIGUOUS, forge([Forged("a", packed=deflated(b""), flags=8), Forged("b", before=WIDE_DESCRIPTOR), GOOD])),
    "volume label": (AMBIGUOUS, forge([GOOD, Forged("a", dos=8)])),
    "second attributes": (AMBIGUOUS, forge([GOOD, Forged("a", b"/etc", local={"extra": LIBARCHIVE_LINK})])),
    "link in an extra field": (UNSAFE, forge([GOOD, Forged("a", b"/etc", mode=0, extra=ASI_LINK)])),
    "file named dot": (UNSAFE, forge([GOOD, Forged("a/.", b"x")])),
    "parent": (UNSAFE, forge([GOOD, Forged("a/../../b")])),
    "parent with backslash": (UNSAFE, forge([GOOD, Forged("..\\b")])),
    "absolute": (UNSAFE, forge([GOOD, Forged("/tmp/b")])),
    "drive": (UNSAFE, forge([GOOD, Forged("C:\\b")])),
    "NUL": (UNSAFE, forge([GOOD, Forged("a\0b")])),
    "symbolic link": (UNSAFE, forge([GOOD, Forged("a", b"/etc", mode=0o120777)])),
    "password": (PROFILE, forge([GOOD, Forged("a", flags=1)])),
    "volumes": (PROFILE, forge([GOOD], disk=1)),
    "more than declared": ("limit.exceeded", forge([GOOD, Forged("a", b"x", packed=deflated(bytes(50_000_000)))])),
    "huge declared size": ("limit.exceeded", forge([GOOD, Forged("a", packed=deflated(b""), size=0xFFFFFFF0)])),
    "wrapper in a wrapper": ("limit.exceeded", forge([Forged("a.zip", forge([Forged("a.csar", forge([GOOD]))]))])),
    "deep path": ("limit.exceeded", forge([GOOD, Forged("a/" * 5000 + "b")])),
}


@pytest.mark.parametrize("case", ARCHIVES)
def test_archive_is_refused(case):
    rule, data = ARCHIVES[case]
    Path("hostile.csar").write_bytes(data)
    result = fail("verify", path="hostile.csar", require_signature=False, ignore=[rule])
    assert (rules(result, "error"), result["intact"]) == ({rule}, False)
    fail("extract", src="hostile.csar", dest="out", require_signature=False)
    assert os.listdir() == ["hostile.csar"]


def test_the_forge_itself_makes_good_zips():
    Path("good.csar").write_bytes(forge([GOOD, Forged("a", b"x", packed=deflated(b"x"))]))
    judges.call("unzip", "-t", "good.csar")
    assert unsigned_verdict("good.csar")["valid"]


@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_default_limits(limit):
    result = unsigned_verdict(zips.edit(built(), PAST_A_LIMIT[limit]()))
    assert rules(result) == {"limit.exceeded"} and f"limits.{limit.split()[0]}." in result["msg"]


@pytest.mark.parametrize(
    "limit",
    [
        "members",
        "directory_size",
        "member_size",
        "total_size",
        "manifest_size",
        "descriptor_files",
        "signatures_size",
        "signers",
        "certificates",
        "chain_length",
    ],
)
def test_limits_can_be_set(pki, limit):
    result = fail("verify", path=signed(pki.ec), limits={limit: 0}, **pki.trust)
    assert rules(result) == {"limit.exceeded"} and f"limits.{limit}" in result["msg"]


def test_an_unknown_limit_is_refused():
    assert "no limit named 'member'" in fail("verify", path=built(), limits={"member": 1})["msg"]


def test_a_sparse_image_is_ordinary(pki):
    trees.write({**trees.tree(), "sparse.img": ""})
    os.truncate("src/sparse.img", 1100 << 20)
    judges.call("zip", "-9", "-r", "../sparse.csar", ".", cwd=trees.write(zips.members(built(exclude=["*.img"]))))
    assert os.path.getsize("sparse.csar") < (1100 << 20) / 1000
    assert unsigned_verdict("sparse.csar")["valid"]


def test_xml_entities_are_never_expanded():
    Path("secret").write_text("top-secret")
    xml = f'<!DOCTYPE nfv [<!ENTITY x SYSTEM "{Path("secret").resolve().as_uri()}">]><nfv><vnfd><id>&x;</id></vnfd></nfv>'
    result = unsigned_verdict(zips.write_zip("yang.csar", {"main.yaml": trees.YANG_ENTRY, "main.xml": xml}))
    assert "descriptor.syntax" in rules(result, "error") and "DTD" in result["msg"]
    assert "top-secret" not in str(facts("yang.csar"))


@pytest.mark.parametrize("nfvo", ["generic", "tacker"])
def test_references_outside_the_package_are_never_opened(web, nfvo):
    Path("outside.yaml").write_text("a: [")
    imports = f"imports: ['{web.url}/types.yaml', '{os.path.abspath('outside.yaml')}']\n"
    result = unsigned_verdict(built({MAIN: trees.with_image(f"{web.url}/disk.img") + imports}), nfvo=nfvo)
    assert sum(finding["rule"] == "descriptor.remote-reference" for finding in result["findings"]) == 3
    assert "descriptor.syntax" not in rules(result) and web.requests == []


def test_control_characters_do_not_reach_the_terminal():
    result = unsigned_verdict(zips.edit(built(), {META: "Entry-Definitions: \x1b[2J\u202egone.yaml\n"}))
    assert "\\x1b[2J\\u202egone.yaml" in result["msg"] and "\x1b" not in result["msg"]


def test_a_cms_of_countless_values_is_given_up_on():
    endless = b"\x30\x80\x30\x80" + b"\x05\x00" * 3000
    result = unsigned_verdict(zips.edit(built(), {"a.enc.cms": endless}))
    assert [finding["message"] for finding in result["findings"] if finding["rule"] == "encrypted.format"] == [
        "the ASN.1 structure is malformed"
    ]
