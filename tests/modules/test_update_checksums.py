"""`update_checksums` changes the images' checksums in the packed descriptor, and nothing else."""

import hashlib
import random

import pytest

from plugins.module_utils._core.streams.source import FileSource
from tests.support import trees, zips
from tests.support.modules import fail, run

MAIN = "Definitions/main.yaml"
BUILD = {"src": "src", "dest": "main.csar", "update_checksums": True}
IMAGE = random.Random(6).randbytes(3_000_000)
VDU = """    {name}:
      type: tosca.nodes.nfv.Vdu.Compute
      properties:
        sw_image_data:  # é, and hash: in a comment
          checksum:{checksum}
      artifacts:
        image: {{type: tosca.artifacts.nfv.SwImage, file: ../{name}.img}}
"""


def sha(data, algorithm="sha256"):
    return hashlib.new(algorithm, data).hexdigest()


def descriptor(**checksums):
    return trees.descriptor() + "".join(VDU.format(name=name, checksum=checksum) for name, checksum in checksums.items())


def block(value, algorithm="sha-256"):
    return f"\n            algorithm: {algorithm}\n            hash:{value}"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (block(" " + "0" * 64), block(" " + sha(b"one"))),
        (block(' "TBD"  # nightly'), block(f' "{sha(b"one")}"  # nightly')),
        (block(""), block(" " + sha(b"one"))),
        (block(" &sum ''", "SHA-512"), block(f" &sum '{sha(b'one', 'sha512')}'", "SHA-512")),
        (block(" >-\n              old"), block(f" >-\n              {sha(b'one')}")),
        (block(" " + sha(b"one").upper()),) * 2,
        (" {algorithm: sha-256, hash: x}", f" {{algorithm: sha-256, hash: {sha(b'one')}}}"),
        (" " + "0" * 128, " " + sha(b"one", "sha512")),
    ],
)
def test_only_the_values_change(before, after):
    other = block(" " + "0" * 64)
    trees.write({**trees.tree(), MAIN: descriptor(one=before, two=other), "one.img": "one", "two.img": "two"})
    source = trees.read("src")
    run("build", **BUILD)
    assert zips.members("main.csar")[MAIN].decode() == descriptor(one=after, two=block(" " + sha(b"two")))
    assert trees.read("src") == source
    assert not run("build", **BUILD)["changed"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_file_stays_as_it_was_saved(encoding):
    def saved(value):
        return descriptor(one=block(" " + value)).replace("\n", "\r\n").encode(encoding)

    trees.write({**trees.tree(), MAIN: saved("x"), "one.img": "one"})
    run("build", **BUILD, ignore=["text.encoding"])
    assert zips.members("main.csar")[MAIN] == saved(sha(b"one"))


def test_sol006_in_xml():
    image = "<sw-image-desc><image>one.img</image><checksum><algorithm>sha-256</algorithm><hash>%s</hash></checksum></sw-image-desc>"
    vnfd = trees.YANG_VNFD.replace("</vnfd>", image + "</vnfd>")
    trees.write({**trees.tree(layout="root_yaml"), "main.yaml": trees.YANG_ENTRY, "main.xml": vnfd % "old", "one.img": "one"})
    run("build", **BUILD)
    assert zips.members("main.csar")["main.xml"].decode() == vnfd % sha(b"one")


def test_two_images_with_one_value_are_refused():
    text = descriptor(one=" &both {algorithm: sha-256, hash: x}", two=" *both")
    trees.write({**trees.tree(), MAIN: text, "one.img": "one", "two.img": "two"})
    assert "one.img and two.img share one checksum" in fail("build", **BUILD)["msg"]


@pytest.mark.parametrize("option", [1, 2])
@pytest.mark.parametrize("how", ["stored", "deflated", "encrypted"])
def test_a_new_image_every_night(pki, option, how):
    options = {**BUILD, "sign": {**pki.ec.signing, "option": option}, "compression": "deflate" if how == "deflated" else "auto"}
    if how == "encrypted":
        options["encrypt"] = [{"path": "one.img", "recipients": [pki.recipient.path]}]
    for image in (IMAGE, IMAGE[::-1]):
        trees.write({**trees.tree(), MAIN: descriptor(one=block(" TBD")), "one.img": image})
        results = [run("build", **options, check=check) for check in (True, False, False)]
        assert [result["changed"] for result in results] == [True, True, False]
        run("extract", src=results[1]["dest"], dest="out", include=[MAIN], strict=True, **pki.trust)
        assert sha(image).encode() in trees.read("out")[MAIN]


@pytest.mark.parametrize("compression", ["store", "deflate"])
def test_the_image_is_read_no_more_often_than_without(monkeypatch, compression):
    trees.write({**trees.tree(), MAIN: descriptor(one=block(" " + sha(IMAGE))), "one.img": IMAGE})
    sizes, read = [], FileSource.read
    monkeypatch.setattr(FileSource, "read", lambda self, at, size: sizes.append(size * self.path.endswith(".img")) or read(self, at, size))
    run("build", src="src", dest="plain.csar", compression=compression)
    without, sizes[:] = sum(sizes), []
    run("build", **BUILD, compression=compression)
    assert sum(sizes) == without
