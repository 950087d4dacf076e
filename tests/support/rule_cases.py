"""For each rule, a package on which it is silent and the one change that makes it fire."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from . import judges, trees, zips
from .modules import attempt, run
from .packages import META, built, signed
from .pki import key_bytes
from .web_server import WebServer

MAIN, MANIFEST, SCRIPT = "Definitions/main.yaml", "main.mf", "Scripts/install.sh"
ROUTER = "Definitions/router.yaml"
URI = "https://images.invalid/disk.img"


class Subject:
    """A package under test, and the options to verify it with."""

    def __init__(self, pki, path, module="verify", **options):
        self.pki, self.path, self.module = pki, path, module
        self.options = options

    @property
    def files(self):
        return zips.members(self.path)

    def judge(self):
        if self.module == "sign":
            return attempt("sign", src=self.path, **self.options)
        return attempt("verify", path=self.path, strict=True, **self.pki.trust, **self.options)


def plain(files=None, **options):
    return lambda pki: Subject(pki, built(files, **options))


def sealed(option=1, **verify_options):
    return lambda pki: Subject(pki, signed(pki.ec, option=option), **verify_options)


def by_openssl(pki):
    files = judges.signed_by_openssl(zips.members(built()), pki.ec)
    return Subject(pki, zips.write_zip("main.csar", files))


def with_crls(pki):
    return Subject(pki, signed(pki.ec), crls=[pki.crl(pki.root), pki.crl(pki.intermediate)])


def for_tacker(pki):
    return Subject(pki, run("build", src=trees.EXAMPLE, dest="main.csar")["dest"], nfvo="tacker")


def for_onap(pki):
    return Subject(pki, signed(pki.ec, built(nfvo="onap"), option=2), nfvo="onap")


def with_external(pki):
    trees.write({"disk.img": "disk"}, ".")
    return Subject(pki, built(external_artifacts=[{"uri": URI, "path": "disk.img"}]), external_files={URI: "disk.img"})


def files(changes):
    return lambda subject: zips.edit(subject.path, changes(subject) if callable(changes) else changes)


def swap(name, pattern, replacement):
    def change(subject):
        text = subject.files[name].decode()
        assert re.search(pattern, text)
        return {name: re.sub(pattern, replacement, text, count=1)}

    return files(change)


def append(name, text):
    return swap(name, r"\Z", text)


def rename(old, new):
    return files(lambda subject: {old: None, new: subject.files[old]})


def without(pattern):
    return files(lambda subject: {name: None for name in subject.files if re.search(pattern, name)})


def raw(change):
    return lambda subject: Path(subject.path).write_bytes(change(Path(subject.path).read_bytes()))


def forged(*extra):
    def change(subject):
        entries = [zips.Forged(name, data) for name, data in subject.files.items()]
        Path(subject.path).write_bytes(zips.forge([*entries, *extra]))

    return change


def option(**options):
    return lambda subject: subject.options.update(
        {name: value(subject.pki) if callable(value) else value for name, value in options.items()}
    )


def signed_instead(signer, *options, algorithm="SHA-256"):
    def change(subject):
        unsigned = zips.relisted(subject.files, algorithm=algorithm)
        zips.write_zip(subject.path, judges.signed_by_openssl(unsigned, signer(subject.pki), *options))

    return change


def instead(make):
    def change(subject):
        subject.path = make(subject)

    return change


def wrapped(subject):
    return zips.write_zip("main.zip", {"main.csar": Path(subject.path).read_bytes()})


def wrapped_and_signed(subject):
    return zips.edit(wrapped(subject), {"main.cms": judges.openssl_sign(Path(subject.path).read_bytes(), subject.pki.ec)})


def other(kind):
    def make(_subject):
        options = trees.SNAPSHOT_OPTIONS if kind == "snapshot" else {}
        return run("build", src=trees.write(trees.tree(kind), "other"), dest="other.csar", **options)["dest"]

    return instead(make)


def encrypted(pki):
    return Subject(pki, built(encrypt=[{"path": SCRIPT, "recipients": [pki.recipient.path]}]))


def unreachable(subject):
    with WebServer() as server:
        subject.options.update(external_files={}, fetch_external=[server.url])
        swap(MANIFEST, re.escape(URI), f"{server.url}/disk.img")(subject)
        verdict = subject.judge()
    subject.judge = lambda: verdict


class Case(NamedTuple):
    base: Callable
    change: Callable


VNF, ROOT = plain(), plain(layout="root_yaml")
SNAPSHOT = plain({"vnfd.zip": trees.vnfd_zip()}, kind="snapshot")
SETS = plain(non_mano_artifact_sets={"prv.acme.scripts": ["Scripts"]})
IMAGE = plain({MAIN: trees.with_image("../disk.img", zips.block("", "disk").split()[-1]), "disk.img": "disk"})
YANG = plain({"main.yaml": trees.YANG_ENTRY, "main.xml": trees.YANG_VNFD}, layout="root_yaml")
FLAVOUR = trees.HEAD + "topology_template: {substitution_mappings: {properties: {flavour_id: %s}}}\n"

CASES = {
    "archive.ambiguous": Case(VNF, raw(lambda data: b"#!/bin/sh\n" + data)),
    "archive.damaged": Case(VNF, raw(lambda data: data[:-30])),
    "archive.litter": Case(VNF, files({"__MACOSX/._main.mf": "x"})),
    "archive.name-encoding": Case(plain({"é.txt": ""}), forged()),
    "archive.name-form": Case(VNF, rename(SCRIPT, "Scripts\\install.sh")),
    "archive.profile": Case(VNF, forged(zips.Forged("a", b"x", method=12))),
    "archive.unrecognised": Case(VNF, raw(lambda _data: b"<html>Sign in</html>")),
    "archive.unsafe-member": Case(VNF, files({"../a": "x"})),
    "certificate.location": Case(sealed(), swap(META, "ETSI-Entry-Certificate.*\n", "")),
    "certificate.malformed": Case(sealed(), files({"main.cert": "no certificate"})),
    "descriptor.file-missing": Case(VNF, append(MAIN, "imports: [absent.yaml]\n")),
    "descriptor.import-cycle": Case(VNF, append(MAIN, "imports: [main.yaml]\n")),
    "descriptor.no-identity": Case(VNF, files({MAIN: trees.HEAD})),
    "descriptor.remote-reference": Case(VNF, append(MAIN, "imports: [/etc/types.yaml]\n")),
    "descriptor.syntax": Case(VNF, append(MAIN, "broken: [\n")),
    "digest.algorithm": Case(VNF, swap(MANIFEST, "SHA-256", "SHA256")),
    "digest.mismatch": Case(VNF, files({SCRIPT: "changed"})),
    "digest.unusable": Case(VNF, swap(MANIFEST, "SHA-256", "CRC-7")),
    "digest.weak": Case(by_openssl, signed_instead(lambda pki: pki.ec, algorithm="MD5")),
    "edition.unknown": Case(VNF, swap(MANIFEST, "3.3.1", "5.1.1")),
    "encrypted.format": Case(encrypted, files({f"{SCRIPT}.enc.cms": "plain text"})),
    "encrypted.name": Case(encrypted, rename(f"{SCRIPT}.enc.cms", f"{SCRIPT}.cms")),
    "external.option-2": Case(with_external, instead(wrapped)),
    "external.unchecked": Case(with_external, option(external_files={})),
    "external.unreachable": Case(with_external, unreachable),
    "file.missing": Case(VNF, files({SCRIPT: None})),
    "file.no-digest": Case(VNF, swap(MANIFEST, "Algorithm.*\nHash.*\n", "")),
    "file.unlisted": Case(VNF, files({"added": ""})),
    "image.checksum": Case(IMAGE, files({"disk.img": "another disk"})),
    "image.unchecked": Case(IMAGE, swap(MAIN, "sha-256", "crc-7")),
    "layout.change-log": Case(ROOT, files({"ChangeLog.txt": None})),
    "layout.flavours": Case(
        ROOT,
        files({"main.yaml": trees.descriptor() + "imports: [d/a.yaml, d/b.yaml]\n", "d/a.yaml": FLAVOUR % "a", "d/b.yaml": FLAVOUR % "b"}),
    ),
    "layout.licenses": Case(VNF, without("Licenses")),
    "layout.no-entry": Case(ROOT, files({"second.yaml": trees.HEAD})),
    "layout.template-metadata": Case(ROOT, swap("main.yaml", "template_version: 1.1", "template_version: 1.0")),
    "layout.tests": Case(VNF, swap(META, "Files/Tests", SCRIPT)),
    "layout.unknown-kind": Case(ROOT, files({"main.yaml": trees.HEAD, MANIFEST: None})),
    "layout.yang": Case(YANG, append("main.yaml", "topology_template: {}\n")),
    "limit.exceeded": Case(VNF, option(limits={"members": 3})),
    "manifest.dialect": Case(VNF, append(MANIFEST, "# a comment\n")),
    "manifest.encoding": Case(VNF, files(lambda subject: {MANIFEST: subject.files[MANIFEST].decode().encode("utf-16")})),
    "manifest.location": Case(ROOT, rename(MANIFEST, "other.mf")),
    "manifest.missing": Case(VNF, files({MANIFEST: None})),
    "manifest.order": Case(SETS, append(MANIFEST, f"Source: {SCRIPT}\n")),
    "manifest.syntax": Case(VNF, append(MANIFEST, "Hash: 00\n")),
    "manifest.trailing-data": Case(sealed(), append(MANIFEST, "more\n")),
    "meta.conflict": Case(VNF, append(META, "Entry-Manifest: other.mf\n")),
    "meta.deprecated-key": Case(VNF, append(META, "Entry-Manifest: main.mf\n")),
    "meta.dialect": Case(VNF, swap(META, "Created-By", "CreatedBy")),
    "meta.file-missing": Case(VNF, without("Tests")),
    "meta.key-missing": Case(VNF, swap(META, "ETSI-Entry-Manifest", "Entry-Manifest")),
    "meta.placement": Case(VNF, swap(META, "ETSI-Entry-Tests", "\nETSI-Entry-Tests")),
    "meta.syntax": Case(VNF, append(META, "no colon\n")),
    "metadata.date": Case(VNF, swap(MANIFEST, "date_time: .*", "date_time: 2017.01.01T10:00+03:00")),
    "metadata.date-seconds": Case(VNF, swap(MANIFEST, "date_time: .*", "date_time: 2017-01-01T10:00+03:00")),
    "metadata.duplicate": Case(VNF, swap(MANIFEST, "metadata:\n", "metadata:\nvnf_product_name: Twin\n")),
    "metadata.mismatch": Case(VNF, swap(MANIFEST, "version: 1.10", "version: 1.1")),
    "metadata.missing": Case(VNF, swap(MANIFEST, "vnfm_info.*\n", "")),
    "metadata.unknown-name": Case(VNF, swap(MANIFEST, "metadata:\n", "metadata:\nvnf_colour: red\n")),
    "metadata.value": Case(SNAPSHOT, swap("manifest.mf", "FULL", "HALF")),
    "non-mano.file-missing": Case(SETS, swap(MANIFEST, f"    Source: {SCRIPT}", "    Source: Scripts/absent")),
    "non-mano.identifier": Case(SETS, swap(MANIFEST, "prv.acme.scripts", "prv.acme")),
    "non-mano.prefix": Case(SETS, swap(MANIFEST, f"    Source: {SCRIPT}", f"    Source: {MANIFEST}")),
    "onap.kind": Case(for_onap, other("snapshot")),
    "onap.manifest": Case(for_onap, instead(lambda _subject: built(dest="b.csar", manifest="other.mf"))),
    "onap.meta": Case(for_onap, instead(lambda subject: zips.edit("main.csar", {META: "Entry-Definitions: " + MAIN}))),
    "onap.metadata": Case(for_onap, instead(lambda _subject: built(dest="b.csar", metadata={"x": "y"}, ignore=["metadata.unknown-name"]))),
    "onap.signature": Case(for_onap, instead(lambda subject: signed(subject.pki.ec, "main.csar", certificate_placement="both"))),
    "onap.validator": Case(for_onap, other("vnf")),
    "onap.wrapper": Case(for_onap, files({"README": ""})),
    "secret.private-key": Case(VNF, files(lambda subject: {"key": key_bytes(subject.pki.ec.key)})),
    "signature.artifact-unsigned": Case(sealed(), files({f"{SCRIPT}.sig.cms": None})),
    "signature.invalid": Case(sealed(), swap(MANIFEST, "Acme", "Evil")),
    "signature.manifest-unsigned": Case(sealed(2), instead(lambda subject: wrapped_and_signed(Subject(subject.pki, "main.csar")))),
    "signature.missing": Case(sealed(2), files({"main.cms": None})),
    "signature.naming": Case(sealed(), rename(f"{SCRIPT}.sig.cms", "Scripts/install.sig.cms")),
    "signature.orphan": Case(sealed(), rename(f"{SCRIPT}.sig.cms", "nothing.sig.cms")),
    "signature.replaced-invalid": Case(
        lambda pki: Subject(pki, signed(pki.ec), "sign", **pki.ec.signing), swap(MANIFEST, "Router", "Rooter")
    ),
    "signature.snapshot-unwrapped": Case(
        lambda pki: Subject(pki, signed(pki.ec, SNAPSHOT(pki).path)), instead(lambda subject: signed(subject.pki.ec, "main.csar", option=1))
    ),
    "snapshot.image-id": Case(SNAPSHOT, swap("manifest.mf", "compute-1", "compute-9")),
    "snapshot.lists-manifest": Case(SNAPSHOT, append("manifest.mf", "Source: manifest.mf\n")),
    "snapshot.record-missing": Case(SNAPSHOT, swap("manifest.mf", "Vnfsr.*\n", "")),
    "snapshot.record-name": Case(SNAPSHOT, instead(lambda subject: Path(subject.path).rename("renamed.zip"))),
    "snapshot.record-syntax": Case(SNAPSHOT, files({"main.json": "{"})),
    "snapshot.vnfd": Case(SNAPSHOT, files({"vnfd.zip": "no zip"})),
    "tacker.kind": Case(for_tacker, other("nsd")),
    "tacker.manifest": Case(for_tacker, swap("router.mf", "\n\nSource: Files", "\nSignature: x\n\nSource: Files")),
    "tacker.manifest-skipped": Case(for_tacker, swap(META, "ETSI-Entry-Manifest", "Entry-Manifest")),
    "tacker.meta": Case(for_tacker, append(META, "Vendor: a: b\n")),
    "tacker.tosca": Case(for_tacker, swap(ROUTER, "name: router", "colour: red")),
    "tacker.tosca-skipped": Case(for_tacker, swap(ROUTER, "- types.yaml", "- types.yaml\n  - https://types.invalid/a.yaml")),
    "tacker.vnfd": Case(for_tacker, swap(ROUTER, " +provider: .*\n", "")),
    "tacker.wrapper": Case(for_tacker, instead(wrapped)),
    "text.encoding": Case(VNF, files({MAIN: trees.descriptor().encode("utf-16")})),
    "trust.crl-missing": Case(with_crls, option(crls=lambda pki: [pki.crl(pki.root)])),
    "trust.crl-unusable": Case(with_crls, option(crls=lambda pki: [pki.crl(pki.root, due=-1)])),
    "trust.expired": Case(sealed(), option(at_time="2199-01-01T00:00:00Z")),
    "trust.expiring": Case(
        lambda pki: Subject(pki, built(), "sign", **pki.ec.signing),
        lambda subject: subject.options.update(subject.pki.issue("Soon", subject.pki.root, valid=(-1, 10)).signing),
    ),
    "trust.key-usage": Case(by_openssl, signed_instead(lambda pki: pki.recipient)),
    "trust.revoked": Case(with_crls, option(crls=lambda pki: [pki.crl(pki.intermediate, [pki.ec])])),
    "trust.signer-not-allowed": Case(sealed(allowed_signers=["CN=Release EC,O=Test"]), option(allowed_signers=["CN=Other"])),
    "trust.untrusted": Case(by_openssl, signed_instead(lambda pki: pki.foreign)),
    "trust.weak": Case(by_openssl, signed_instead(lambda pki: pki.ec, "-md", "sha1")),
    "wrapper.extra-file": Case(sealed(2), files({"README": ""})),
    "wrapper.naming": Case(sealed(2), rename("main.cms", "other.cms")),
}
