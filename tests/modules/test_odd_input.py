"""Small inputs that once cost far more than their size, or were misread."""

import gc
import os
import subprocess
import tracemalloc
from pathlib import Path

import pytest
from cryptography import x509

from plugins.module_utils._core.crypto import ber
from plugins.module_utils._core.crypto.certificates import Certificate
from plugins.module_utils._core.errors import FormatError
from plugins.module_utils._core.operations.earlier_releases import EarlierReleases
from plugins.module_utils._core.package.opening import open_delivery
from plugins.module_utils._core.streams.limits import Limits
from plugins.module_utils._core.streams.source import FileSource
from tests.support import charts, judges, trees, zips
from tests.support.modules import attempt, rules, run
from tests.support.packages import built, signed, unsigned_verdict
from tests.support.pki import DER, Holder


def verdict_with(files, **options):
    return unsigned_verdict(zips.write_zip("with.csar", zips.relisted({**zips.members(built()), **files})), **options)


def in_pieces(contents):
    return ber.nodes(b"\x24\x80" + contents + b"\0\0", 0)[0]


def test_an_octet_string_in_pieces():
    nested = b"\x04\x01a" + ber.encode(0x24, b"\x04\x01b\x04\x00") + b"\x24\x80\x04\x01c\0\0"
    assert ber.octets(in_pieces(nested)) == b"abc"
    assert len(ber.octets(in_pieces(ber.encode(ber.OCTETS, bytes(64)) * 60_000))) == 64 * 60_000
    too_deep = b"\x04\x01a"
    for _level in range(20):
        too_deep = ber.encode(0x24, too_deep)
    for contents in (b"\x04\x01a" * 2000, b"\x24\x80\0\0" * 200, b"\x02\x01a", too_deep):
        with pytest.raises(FormatError):
            ber.octets(in_pieces(contents))


def with_names(pki, count):
    names = x509.SubjectAlternativeName([x509.DNSName("a")] * count)
    return pki.issue("Many", pki.root, extensions=[names]).certificate.public_bytes(DER)


def test_a_certificate_does_not_keep_its_parsed_extensions(pki):
    der = with_names(pki, 1000)
    tracemalloc.start()
    try:
        kept = [Certificate(der[:-1] + bytes([last])) for last in range(100)]
        gc.collect()
        used = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert used < 12 * len(der) * len(kept)
    assert len(kept[0].extension(x509.SubjectAlternativeName)) == 1000


def test_a_huge_certificate_is_not_parsed(pki):
    with pytest.raises(FormatError, match="64 KiB"):
        Certificate(with_names(pki, 25_000))


def test_wide_ranges_in_helmignore_are_charged():
    def ignoring(count):
        lines = "".join(f"[\u4e00-{chr(0xF000 + number)}]\n" for number in range(count))
        return charts.under("Files/relay", {**charts.CHART, ".helmignore": lines})

    assert "chart.limit" not in rules(verdict_with(ignoring(2), limits={"chart_nodes": 20_000}))
    assert "chart.limit" in rules(verdict_with(ignoring(100), limits={"chart_nodes": 20_000}))


@pytest.mark.parametrize("fragments", [2, 6, 30])
def test_a_bundle_with_a_sparse_file_is_no_damaged_chart(fragments):
    trees.write({"vnf/templates/stack.yaml": "a: 1\n", "vnf/z.txt": "after"}, "bundle")
    with open("bundle/vnf/volume.raw", "wb") as volume:
        for number in range(fragments):
            volume.seek(number << 16, os.SEEK_SET)
            volume.write(b"data")
    command = [judges.need("tar"), "-Scz", "--format=gnu", "--hole-detection=raw", "--sort=name", "-C", "bundle", "vnf"]
    result = verdict_with({"Files/bundle.tgz": subprocess.check_output(command)})
    assert result["valid"]
    assert not any(rule.startswith("chart.") for rule in rules(result))


def named(pki, subject):
    draft = pki.issue("Draft", pki.root)
    old = draft.certificate
    name = x509.Name([x509.NameAttribute(oid, value) for oid, value in subject])
    builder = x509.CertificateBuilder(
        old.issuer, name, old.public_key(), old.serial_number, old.not_valid_before_utc, old.not_valid_after_utc, [*old.extensions]
    )
    return Holder(draft.path, draft.key, builder.sign(pki.root.key, old.signature_hash_algorithm), pki.root)


ORGANIZATION, COMMON_NAME = x509.NameOID.ORGANIZATION_NAME, x509.NameOID.COMMON_NAME
SUBJECTS = {
    "a comma": [(ORGANIZATION, "Acme, Inc."), (COMMON_NAME, "Release")],
    "letters outside ASCII": [(ORGANIZATION, "M\u00fcller + S\u00f6hne"), (COMMON_NAME, 'The "A" team\\')],
    "extended validation": [
        (x509.NameOID.JURISDICTION_COUNTRY_NAME, "SE"),
        (x509.NameOID.BUSINESS_CATEGORY, "Private Organization"),
        (x509.NameOID.SERIAL_NUMBER, "556016"),
        (x509.NameOID.STREET_ADDRESS, "Main Street 1"),
        (x509.NameOID.POSTAL_CODE, "164 40"),
        (COMMON_NAME, "Release"),
    ],
}


@pytest.mark.parametrize("case", SUBJECTS)
def test_a_subject_as_openssl_prints_it_is_allowed(pki, case):
    signer = named(pki, SUBJECTS[case])
    package = signed(signer)
    for style in ((), ("-nameopt", "RFC2253")):
        printed = judges.call("openssl", "x509", "-noout", "-subject", *style, "-in", signer.path).decode()
        result = run("verify", path=package, allowed_signers=[printed], **pki.trust)
    assert run("verify", path=package, allowed_signers=[result["signatures"][0]["signer"]["subject"]], **pki.trust)["trusted"]


@pytest.mark.parametrize(
    "subject",
    [
        [(ORGANIZATION, "Acme\u00a0"), (COMMON_NAME, "Release")],
        [(ORGANIZATION, '"Acme"'), (COMMON_NAME, "Release")],
        [(ORGANIZATION, "\\41cme"), (COMMON_NAME, "Release")],
        [(COMMON_NAME, "Release,O=Acme")],
    ],
)
def test_a_subject_that_only_looks_alike_is_not_allowed(pki, subject):
    result = unsigned_verdict(signed(named(pki, subject)), allowed_signers=["CN=Release,O=Acme"], **pki.trust)
    assert (result["trusted"], rules(result, "error")) == (False, {"trust.signer-not-allowed"})


def test_the_page_escapes_a_stranger_s_text_without_a_browser_to_judge(pki):
    hostile = "<script>alert(1)</script>&amp;"
    package = built({"Definitions/main.yaml": trees.descriptor(product_name=f'"{hostile}"')}, dest="<i>.csar")
    zips.edit(signed(pki.issue("\\<b\\>", pki.root), package), {"<img src=x>": ""})
    run("report", results=[unsigned_verdict(package, get_facts=True)] * 2, dest="report.html")
    page = Path("report.html").read_text()
    assert "&lt;script&gt;alert(1)&lt;/script&gt;&amp;amp;" in page
    assert not [tag for tag in ("<script", "<img", "<i>", "<b\\>") if tag in page]


def test_an_invalid_package_that_claims_an_id_does_not_reject_its_holder(pki):
    signed(pki.ec, built(dest="in/good.csar"))
    signed(pki.foreign, built(dest="in/bad.csar"))
    bad, good = attempt("preflight", paths=["in"], fail_on="warning", **pki.trust)["packages"]
    assert (bad["failed"], "catalogue.duplicate-id" in rules(bad)) == (True, True)
    assert (good["failed"], rules(good)) == (False, set())


def test_an_earlier_release_that_is_gone_takes_no_verdict_with_it():
    earlier = EarlierReleases([built(dest="old.csar")], Limits())
    os.remove("old.csar")
    with FileSource(built()) as source:
        assert earlier.changes(open_delivery(source, Limits())) is None
    assert "old.csar" in earlier.problems[0]
