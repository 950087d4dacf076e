"""Guards behind docs/security.md that no other test holds. Each input passes every guard but one."""

import io
import os
import struct
import zipfile
from pathlib import Path

import pytest
from asn1crypto import cms, pem
from cryptography.hazmat.primitives.asymmetric import ec
from toscaparser import imports

from plugins.module_utils._core.rules import tosca_validation
from tests.support import judges, trees, zips
from tests.support.modules import fail, finish, paths, rules, run, start
from tests.support.packages import built, signed, unsigned_verdict
from tests.support.zips import Forged, forge

MAIN, SCRIPT = "Definitions/main.yaml", "Scripts/install.sh"
GOOD = Forged("main.yaml", trees.descriptor().encode())


def with_signature(change, signer, *options):
    text = zips.members(built())["main.mf"]
    signature = cms.ContentInfo.load(judges.openssl_sign(text, signer, *options, form="DER"))
    change(signature["content"])
    return zips.edit("main.csar", {"main.mf": text + pem.armor("CMS", signature.dump())})


def test_attached_content_cannot_differ_from_what_was_signed(pki):
    def attach(signed_data):
        signed_data["encap_content_info"] = {"content_type": "data", "content": b"what openssl cms -verify would print"}

    assert rules(fail("verify", path=with_signature(attach, pki.ec), **pki.trust), "error") == {"signature.invalid"}


@pytest.mark.parametrize("position", [0, 1])
def test_every_signer_must_match(pki, position):
    def spoil(signed_data):
        signer = signed_data["signer_infos"][position]
        signer["signature"] = signer["signature"].native[:-4] + bytes(4)

    package = with_signature(spoil, pki.ec, "-signer", pki.rsa.path, "-inkey", pki.rsa.key_path)
    assert rules(fail("verify", path=package, **pki.trust), "error") == {"signature.invalid"}


def test_a_weak_signature_does_not_borrow_the_verdict_on_a_sound_one(pki):
    files = zips.members(signed(pki.ec))
    weak = judges.openssl_sign(files[SCRIPT], pki.ec, "-md", "sha1", "-nocerts")
    zips.write_zip("main.csar", judges.signed_by_openssl(zips.relisted({**files, f"{SCRIPT}.sig.cms": weak}), pki.ec, "-nocerts"))
    assert paths(run("verify", path="main.csar", **pki.trust), "trust.weak") == [f"{SCRIPT}.sig.cms"]


def assert_weak(pki, signer, said):
    zips.write_zip("main.csar", judges.signed_by_openssl(zips.members(built()), signer))
    result = fail("verify", path="main.csar", **pki.trust)
    assert (rules(result, "error"), result["trusted"]) == ({"trust.weak"}, False) and said in result["msg"]


def test_a_small_curve_is_weak(pki):
    assert_weak(pki, pki.issue("Small", pki.root, key=ec.generate_private_key(ec.SECP192R1())), "192 bits")


def test_a_certificate_signed_with_md5_is_weak(pki):
    ca = pki.issue("RSA CA", pki.root, ca=True, key=pki.rsa.key)
    holder = pki.issue("Resigned", ca)
    request = judges.call("openssl", "req", "-new", "-key", holder.key_path, "-subj", "/CN=Resigned")
    options = ["-CA", ca.path, "-CAkey", ca.key_path, "-set_serial", "7", "-md5"]
    holder.path.write_bytes(judges.call("openssl", "x509", "-req", *options, input=request))
    assert_weak(pki, holder, "MD5")


def test_a_damaged_member_matches_no_digest():
    data = Path(built(compression="store")).read_bytes()
    Path("main.csar").write_bytes(data.replace(b"echo installed", b"echo uninstall"))
    result = unsigned_verdict("main.csar")
    assert paths(result, "archive.damaged") == paths(result, "digest.mismatch") == [SCRIPT]


@pytest.mark.parametrize("api", ["directory", "http"])
def test_publish_refuses_other_bytes_than_those_of_the_checksum(pki, web, api):
    verified = run("verify", path=signed(pki.ec), get_checksum=True, **pki.trust)["checksum"]
    signed(pki.foreign, "main.csar")
    result = fail("publish", src="main.csar", checksum=verified, api=api, dest=web.url if api == "http" else "published")
    assert "not the checksum given" in result["msg"] and web.requests == [] and not Path("published").exists()


def test_a_wrapper_s_extra_file_is_not_extracted(pki):
    result = run("extract", src=zips.edit(signed(pki.ec, option=2), {"extra.sh": "evil"}), dest="out", **pki.trust)
    assert paths(result, "wrapper.extra-file") == ["extra.sh"] and not [*Path("out").rglob("extra.sh")]


def test_a_finding_s_path_has_no_control_characters():
    manifest = zips.members(built())["main.mf"] + "Source: gone\u202etxt.sh\n".encode()
    assert paths(unsigned_verdict(zips.edit("main.csar", {"main.mf": manifest})), "file.missing") == ["gone\\u202etxt.sh"]


def overlapping():
    """The second member's header and data are the first one's content."""
    inner = forge([Forged("b", b"evil")]).split(b"PK\x01\x02")[0]
    data = forge([Forged("a", inner), Forged("b", b"evil", central={"offset": 31})])
    directory, end = data[31 + 2 * len(inner) : -22], data[-22:]
    return data[: 31 + len(inner)] + directory + end[:16] + struct.pack("<IH", 31 + len(inner), 0)


def with_uncounted_entry():
    data = forge([GOOD])
    start = struct.unpack("<I", data[-6:-2])[0]
    directory = data[start:-22] + data[start:-22].replace(b"main.yaml", b"evil.yaml")
    return data[:start] + directory + data[-22:-10] + struct.pack("<IIH", len(directory), start, 0)


def with_comment(comment):
    buffer = io.BytesIO(forge([GOOD]))
    with zipfile.ZipFile(buffer, "a") as archive:
        archive.comment = comment
    return buffer.getvalue()


def with_streamed_member(**local):
    descriptor = b"PK\x07\x08" + struct.pack("<III", Forged("a", b"12").central["crc"], 2, 2)
    return forge([Forged("a", b"12", flags=8, local=local), Forged("main.yaml", trees.descriptor().encode(), before=descriptor)])


ARCHIVES = {
    "overlap": ("overlaps", overlapping),
    "directory entry past the count": ("more than the entries", with_uncounted_entry),
    "end record in the comment": ("second end record", lambda: with_comment(b"PK\x05\x06")),
    "local size beside a data descriptor": ("CRC or size", lambda: with_streamed_member(packed_size=1)),
    "block device": ("is a device", lambda: forge([GOOD, Forged("a", mode=0o060644)])),
    "character device": ("is a device", lambda: forge([GOOD, Forged("a", mode=0o020644)])),
}


@pytest.mark.parametrize("case", ARCHIVES)
def test_archive_is_refused_for_this_reason(case):
    said, make = ARCHIVES[case]
    Path("hostile.csar").write_bytes(make())
    result = unsigned_verdict("hostile.csar")
    assert said in result["msg"] and not result["intact"]


def test_their_harmless_twins_pass():
    for data in (with_comment(b"Release 1"), with_streamed_member(packed_size=0)):
        Path("good.csar").write_bytes(data)
        assert unsigned_verdict("good.csar")["valid"]


def test_tosca_parser_opens_nothing_outside_the_package():
    outside = Path("outside.yaml").resolve()
    outside.write_text("tosca_definitions_version: top-secret\n")
    files = zips.members(run("build", src=trees.EXAMPLE, dest="main.csar")["dest"])
    entry = files["Definitions/router.yaml"].replace(b"imports:\n", f"imports:\n  - {outside}\n".encode())
    result = unsigned_verdict(zips.edit("main.csar", {"Definitions/router.yaml": entry}), nfvo="tacker")
    assert "tosca-parser was not run" in str(result["findings"]) and "top-secret" not in str(result)
    # Its loader is confined as well, for an import that it sees and we do not.
    root = trees.write({"inside.yaml": "a: b"}, "scratch/package").resolve()
    with tosca_validation._confined(str(root), {}):
        assert imports.YAML_LOADER(str(root / "inside.yaml")) == {"a": "b"}
        for path in (outside, root / "../../outside.yaml"):
            with pytest.raises(ImportError, match="not in the package"):
                imports.YAML_LOADER(str(path))


NO_WRITES_AND_NO_SOCKETS = """
import os, sys
import ansible.module_utils.basic  # it tries getaddrinfo out as it loads
def refuse(event, arguments):
    writes = event == "open" and isinstance(arguments[0], str) and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writes or event in ("socket.connect", "socket.getaddrinfo", "subprocess.Popen"):
        print('{"event": "%s"}' % event, flush=True)
        os._exit(1)
sys.dont_write_bytecode = True
sys.addaudithook(refuse)
"""


def test_verify_writes_no_file_and_opens_no_connection(pki, web):
    package = signed(pki.ec, built({MAIN: trees.with_image(f"{web.url}/disk.img")}), option=2)
    deflated = zips.edit(package, {})  # so that the CSAR cannot be read in place as it is
    arguments = {"path": os.path.abspath(deflated), "crls": [pki.crl(pki.root)], **pki.trust}
    result = finish(start("verify", prelude=NO_WRITES_AND_NO_SOCKETS, **arguments))
    assert result.get("trusted"), result
    assert finish(start("extract", prelude=NO_WRITES_AND_NO_SOCKETS, src=package, dest="out", **pki.trust)) == {"event": "open"}
