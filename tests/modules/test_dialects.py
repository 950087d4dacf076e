"""Ordinary files as people and their tools save them give the same facts as clean ones."""

import io
import os
import re
import tarfile
import unicodedata
import zipfile
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import facts, fail, paths, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict

MAIN, SCRIPT = "Definitions/main.yaml", "Scripts/install.sh"
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}
MANIFEST_DIALECTS = {
    "indented with tabs": lambda text: re.sub(r"(?m)^(vnf|compat)", r"\t\1", text).replace(": ", ":\t"),
    "no blank lines": lambda text: text.replace("\n\n", "\n"),
    "blank lines in blocks": lambda text: text.replace("\nHash", "\n\nHash"),
    "lower case": lambda text: re.sub("Source|Algorithm|Hash|SHA", lambda match: match[0].lower(), text),
    "upper case": lambda text: re.sub(r"Source|Hash: \w+|metadata", lambda match: match[0].upper(), text),
    "hash first": lambda text: re.sub("(Algorithm.*\n)(Hash.*\n)", r"\2\1", text),
    "no hyphen": lambda text: text.replace("SHA-256", "SHA256"),
    "comments": lambda text: "# made by hand\n" + text.replace("\nSource", "\n#Source: old\nSource"),
    "lists itself": lambda text: text + "Source: main.mf\n",
    "dot and backslash": lambda text: text.replace("Source: ", "Source: ./").replace("Scripts/", "Scripts\\"),
}


def essentials(path):
    claimed = facts(path)
    claimed["files"] = [file["path"] for file in claimed["files"]]
    return claimed


@pytest.fixture
def clean():
    return built({MAIN: trees.descriptor(provider="Société")})


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("name", ["main.mf", META, MAIN])
def test_files_as_editors_save_them(pki, clean, name, saved_as):
    files = zips.members(clean)
    if name == "main.mf":
        files[name] = SAVED_AS[saved_as](files[name].decode())
    else:
        files = zips.relisted({**files, name: SAVED_AS[saved_as](files[name].decode())})
    zips.write_zip("saved.csar", files)
    assert essentials("saved.csar") == essentials(clean)
    assert run("verify", path=zips.write_zip("theirs.csar", judges.signed_by_openssl(files, pki.ec)), **pki.trust)["trusted"]
    assert run("verify", path=signed(pki.ec, "saved.csar"), **pki.trust)["trusted"]
    run("build", src=trees.write(files, "saved"), dest="again.csar")
    again = zips.members("again.csar")
    assert again[MAIN] == files[MAIN] and again[META] == zips.members(clean)[META]
    assert "vnf_provider_id: Société\n" in again["main.mf"].decode()


@pytest.mark.parametrize("dialect", MANIFEST_DIALECTS)
def test_manifest_dialects(pki, clean, dialect):
    files = zips.members(clean)
    files["main.mf"] = MANIFEST_DIALECTS[dialect](files["main.mf"].decode())
    assert facts(zips.write_zip("other.csar", files))["files"][:-1] == facts(clean)["files"][:-1]
    assert essentials("other.csar") == essentials(clean)
    files = judges.signed_by_openssl(files, pki.ec)
    assert run("verify", path=zips.write_zip("other.csar", files), **pki.trust)["trusted"]
    assert paths(unsigned_verdict(zips.edit("other.csar", {SCRIPT: "changed"})), "digest.mismatch") == [SCRIPT]


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_snapshot_records_as_editors_save_them(saved_as):
    package = built({"record.json": SAVED_AS[saved_as](trees.RECORD + "\n")}, kind="snapshot")
    assert facts(package)["metadata"]["vnf_snapshot_id"] == "snapshot-1"


def test_snapshot_manifest_in_any_letter_case():
    files = zips.members(built(kind="snapshot"))
    zips.edit("main.csar", {"manifest.mf": None, "MANIFEST.MF": files["manifest.mf"]})
    assert rules(unsigned_verdict("main.csar", strict=True)) == {"signature.missing"}


def test_hashes_in_blocks_of_tosca_meta_are_checked(clean):
    files = zips.members(clean)
    files[META] += b"\n" + zips.block(SCRIPT, "other").replace("Source", "Name").encode()
    assert paths(unsigned_verdict(zips.write_zip("other.csar", zips.relisted(files))), "digest.mismatch") == [SCRIPT]


def test_departures_are_warnings_until_strict(clean):
    zips.edit(clean, {"main.mf": zips.members(clean)["main.mf"].replace(b"metadata:\n", b"metadata:\nvnf_product_name: Twin\n")})
    finding = next(each for each in unsigned_verdict(clean)["findings"] if each["rule"] == "metadata.duplicate")
    assert (finding["severity"], finding["clause"], finding["path"], finding["line"]) == ("warning", "SOL004 4.3.2", "main.mf", 5)
    assert "'Twin'" in finding["message"] and "'Router'" in finding["message"]
    assert rules(unsigned_verdict(clean, strict=True), "error") == {"metadata.duplicate"}


def test_a_newer_edition_is_judged_by_the_nearest(clean):
    result = unsigned_verdict(zips.edit(clean, {"main.mf": zips.members(clean)["main.mf"].replace(b"3.3.1", b"2.7.1,4.4.1")}), strict=True)
    assert (result["valid"], result["edition"], rules(result, "info")) == (True, "3.3.1", {"edition.unknown"})


def streamed(files):
    class Pipe(io.RawIOBase):
        data = b""

        def write(self, data):
            self.data += data
            return len(data)

    pipe = Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            with archive.open(name, "w", force_zip64=True) as member:
                member.write(data)
    return pipe.data


def by_program(*command):
    def make(files):
        output = judges.call(*command, cwd=trees.write(files, "unpacked"), env={**os.environ, "LC_ALL": "C.UTF-8"})
        return Path("made.zip").read_bytes() if os.path.exists("made.zip") else output

    return make


ZIPPERS = {
    "Info-ZIP": by_program("zip", "-r", "../made.zip", "."),
    "Info-ZIP to a pipe": by_program("zip", "-qr", "-", "."),
    "Info-ZIP with Zip64": by_program("zip", "-r", "-fz", "../made.zip", "."),
    "jar": by_program("jar", "cfM", "../made.zip", "."),
    "7-Zip": by_program("7z", "a", "-tzip", "../made.zip", "."),
    "Zip64 data descriptors": streamed,
    "backslashes": lambda files: zips.zip_bytes({name.replace("/", "\\"): data for name, data in files.items()}),
    "dot slash": lambda files: zips.zip_bytes({"./": "", **{f"./{name}": data for name, data in files.items()}}),
    "decomposed accents": lambda files: zips.zip_bytes({unicodedata.normalize("NFD", name): data for name, data in files.items()}),
    "UTF-8 flag in the directory only": lambda files: zips.forge(
        [zips.Forged(name, data, flags=0x800, local={"flags": 0} if name.isascii() else {}) for name, data in files.items()]
    ),
    "code page 437": lambda files: zips.forge([zips.Forged(name.encode("cp437"), data) for name, data in files.items()]),
}


@pytest.mark.parametrize("zipper", ZIPPERS)
def test_zips_of_other_tools(pki, zipper):
    files = zips.members(signed(pki.ec, built({"Files/résumé.txt": "accents"})))
    Path("other.csar").write_bytes(ZIPPERS[zipper](files))
    assert run("verify", path="other.csar", **pki.trust)["trusted"]
    assert facts("other.csar")["metadata"] == facts("main.csar")["metadata"]
    judges.call("unzip", "-t", signed(pki.rsa, "other.csar"))
    assert run("verify", path="other.csar", **pki.trust)["trusted"]


def test_macos_litter_changes_no_fact(clean):
    before = essentials(clean)
    zips.edit(clean, {"__MACOSX/._main.mf": "x", ".DS_Store": "x", "._main.yaml": "x"})
    assert essentials(clean) == before
    assert unsigned_verdict(clean)["valid"]


def tarball(mode):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        archive.add("main.csar")
    return buffer.getvalue()


NOT_PACKAGES = {
    "enclosing folder, router/": lambda: zips.zip_bytes({f"router/{name}": data for name, data in zips.members("main.csar").items()}),
    "probably a tarball": lambda: tarball("w:gz"),
    "is a tarball": lambda: tarball("w"),
    "HTML page": lambda: b"<!DOCTYPE html><html><body>403 Forbidden</body></html>",
    "file is empty": lambda: b"",
    "Git LFS pointer": lambda: b"version https://git-lfs.github.com/spec/v1\n",
    "cut short": lambda: Path("main.csar").read_bytes()[:900],
}


@pytest.mark.parametrize("said", NOT_PACKAGES)
def test_what_is_no_package_is_told_for_what_it_is(pki, clean, said):
    Path("delivery.csar").write_bytes(NOT_PACKAGES[said]())
    for module, arguments in (
        ("verify", {"path": "delivery.csar"}),
        ("facts", {"path": "delivery.csar"}),
        ("sign", {"src": "delivery.csar", **pki.ec.signing}),
        ("extract", {"src": "delivery.csar", "dest": "out"}),
        ("publish", {"src": "delivery.csar", "dest": "published"}),
    ):
        message = fail(module, **arguments)["msg"]
        assert said in message and "delivery.csar" in message


def test_facts_read_no_artifact_and_say_that_they_verify_nothing():
    data = Path(built({"disk.img": "payload " * 10}, compression="store")).read_bytes()
    Path("main.csar").write_bytes(data.replace(b"payload", b"damaged"))
    claimed = facts("main.csar")
    assert claimed["verified"] is False
    assert claimed["descriptor"].items() >= {"id": "vnfd-1", "name": "Router", "software_version": "2.0"}.items()
    assert not unsigned_verdict("main.csar")["intact"]


def test_a_plain_tosca_csar_has_facts():
    claimed = facts(zips.write_zip("plain.zip", {"hello.yaml": trees.HEAD}))
    assert (claimed["kind"], claimed["layout"], claimed["metadata"], claimed["security_option"]) == (None, "root_yaml", None, None)
