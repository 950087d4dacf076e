"""The packages that cases start from, and the changes that they make."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from tests.support import judges, trees, zips
from tests.support.modules import attempt, run
from tests.support.packages import built, signed
from tests.support.web_server import WebServer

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
