"""Docker and OCI image archives, as skopeo and other tools write them, whole and damaged."""

import functools
import io
import json
import random
import tarfile
import tempfile
import threading
import tracemalloc
import zlib
from pathlib import Path

import pytest

from plugins.module_utils._core.errors import DamagedArchive
from plugins.module_utils._core.package.contents import Contents, NoFiles
from plugins.module_utils._core.package.package import Package
from plugins.module_utils._core.package.survey import Survey
from plugins.module_utils._core.rules import containers
from plugins.module_utils._core.streams.limits import Limits
from tests.support import images, trees
from tests.support.charts import gzipped, tar, under
from tests.support.modules import attempt, paths, rules, run
from tests.support.packages import built, signed, unsigned_verdict

MIB = 1 << 20
TRANSPORTS = ["docker-archive", "oci-archive"]
NOISE = random.Random(0).randbytes(5 * MIB)
DIGEST, INCOMPLETE, PARTIAL = {"container.digest"}, {"container.incomplete"}, {"container.partial"}


@functools.cache
def saved(transport, large=False):
    return images.by_skopeo(transport, NOISE if large else NOISE[:3000], b"second layer")


def new_survey():
    survey = Survey()
    survey.want_images(Package(Contents(NoFiles(), Limits()), "main.csar"))
    return survey


def found_in(archive, step=MIB):
    survey = new_survey()
    list(survey.through("image", len(archive), (archive[start : start + step] for start in range(0, len(archive), step))))
    return {problem.rule.id for problem in containers.check(survey.cargo)}


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


def skopeo_reads(transport, archive):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "image.tar").write_bytes(archive)
        try:
            images.copy(f"{transport}:image.tar", "dir:copy", folder)
        except AssertionError:
            return False
        return True


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_an_image_is_released_whole_or_not_at_all(pki, transport):
    whole = saved(transport, large=True)
    verdict = run("verify", path=signed(pki.ec, built({"image.tar": whole})), strict=True, **pki.trust)
    assert not paths(verdict, "container.partial")
    for damaged, expected in ((whole[: -2 * MIB], INCOMPLETE), (flipped(whole, 3 * MIB), DIGEST)):
        assert not skopeo_reads(transport, damaged)
        refused = attempt("build", src=trees.write({"image.tar": damaged}), dest="main.csar")
        package = built({"image.tar": damaged}, ignore=list(expected))
        for result in (refused, attempt("sign", src=package, **pki.ec.signing), unsigned_verdict(package)):
            assert result["failed"] and rules(result, "error") == expected


@pytest.mark.parametrize("transport", TRANSPORTS)
@pytest.mark.parametrize("wrap", [bytes, gzipped])
def test_every_needed_file_is_checked(transport, wrap):
    files = images.entries(saved(transport))
    assert found_in(wrap(saved(transport)), step=100) == set()
    for name, content in files.items():
        is_blob = isinstance(content, bytes) and len(name.rpartition("/")[2]) >= 64
        if is_blob or name in ("manifest.json", "index.json"):
            assert found_in(wrap(tar({**files, name: None}))) == INCOMPLETE, name
        if is_blob:
            assert found_in(wrap(tar({**files, name: flipped(content, len(content) - 4)}))) >= DIGEST, name


@pytest.mark.parametrize("transport", TRANSPORTS)
def test_a_cut_is_found_wherever_it_takes_something_that_is_needed(transport):
    whole = saved(transport)
    with tarfile.open(fileobj=io.BytesIO(whole)) as opened:
        first = next(entry for entry in opened if entry.isfile()).offset_data
        index = next(entry for entry in opened if entry.name in ("manifest.json", "index.json"))
    for length in range(first, index.offset_data + index.size, 128):
        assert found_in(whole[:length]) == INCOMPLETE, length
    assert found_in(gzipped(whole)[:2000]) == INCOMPLETE


def legacy_docker(layer=b"layer"):
    """As docker save wrote them before version 25: only the configuration names a layer's hash."""
    config = json.dumps({"rootfs": {"diff_ids": [images.digest(b"layer")] * 2}}).encode()
    config_name, first, second = images.digest(config)[7:] + ".json", "a" * 64 + "/layer.tar", "b" * 64 + "/layer.tar"
    link = tarfile.TarInfo(second)
    link.type, link.linkname = tarfile.SYMTYPE, f"../{first}"
    index = json.dumps([{"Config": config_name, "Layers": [first, second]}])
    return {"a" * 64 + "/VERSION": "1.0", first: layer, second: link, config_name: config, "manifest.json": index}


def by_crane(swap=bytes):
    layer = gzipped(b"layer")
    config = json.dumps({"rootfs": {"diff_ids": [images.digest(b"layer")]}}).encode()
    names = images.digest(config), images.digest(layer)[7:] + ".tar.gz"
    return {names[0]: config, names[1]: swap(layer), "manifest.json": json.dumps([{"Config": names[0], "Layers": names[1:]}])}


def platforms(*kept):
    layout, elsewhere = images.Layout(), images.Layout()
    wanted = {"amd64": "linux", "arm64": "linux", "unknown": "unknown"}
    listed = [(layout if each in kept else elsewhere).image(each.encode(), architecture=each, system=wanted[each]) for each in wanted]
    return layout.listing(layout.index(*listed))


def with_layer(**descriptor):
    layout = images.Layout()
    layer = {**layout.blob("layer.v1.tar", b"layer"), **descriptor}
    return layout.listing(layout.blob("manifest.v1+json", {"schemaVersion": 2, "layers": [layer]}))


def listing_itself():
    descriptor = {"digest": "sha256:" + "0" * 64}
    index = json.dumps({"schemaVersion": 2, "manifests": [descriptor]})
    return {**images.Layout().listing(descriptor), images.blob_name(descriptor): index}


ABSENT = "sha256:" + "1" * 64
DIALECTS = {
    "old docker": (legacy_docker(), set()),
    "old docker with another layer": (legacy_docker(b"other"), DIGEST),
    "crane": (by_crane(), set()),
    "crane with another layer": (by_crane(lambda layer: layer + b"\0"), DIGEST),
    "a ./ prefix": (under(".", {**images.oci_files(), "index.json": None}), INCOMPLETE),
    "all platforms": (platforms("amd64", "arm64", "unknown"), set()),
    "one platform": (platforms("arm64"), PARTIAL),
    "an attestation alone": (platforms("unknown"), INCOMPLETE),
    "a foreign layer": (with_layer(digest=ABSENT, urls=["https://layers.invalid/a"]), set()),
    "an absent layer": (with_layer(digest=ABSENT), INCOMPLETE),
    "a wrong size": (with_layer(size=4), DIGEST),
    "a size of a million digits": (
        {**images.oci_files(), "index.json": images.oci_files()["index.json"].replace(b'"size": ', b'"size": ' + b"9" * 10**6)},
        DIGEST,
    ),
    "an index of nothing": (images.Layout().listing(), INCOMPLETE),
    "an index that is no JSON": ({**images.oci_files(), "index.json": "{"}, INCOMPLETE),
    "an index that lists itself": (listing_itself(), DIGEST),
    "a web application": ({"manifest.json": '{"name": "app"}', "index.json": "[]"}, set()),
    "a cache named by hashes": ({"0" * 64: "a", "blobs/sha256/" + "0" * 64: "b"}, set()),
}


@pytest.mark.parametrize("kind", DIALECTS)
def test_the_forms_that_other_tools_write(kind):
    files, expected = DIALECTS[kind]
    assert found_in(tar(files)) == expected


def test_an_image_is_streamed():
    entry = tarfile.TarInfo("blobs/sha256/" + "0" * 64)
    entry.size = 64 * MIB
    chunks = (chunk for part in ([entry.tobuf()], (bytes(MIB) for _ in range(64)), [tar(images.oci_files())]) for chunk in part)
    survey = new_survey()
    tracemalloc.start()
    try:
        survey.read("image", entry.size, chunks)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert {problem.rule.id for problem in containers.check(survey.cargo)} == DIGEST
    assert peak < 12 * MIB


def test_a_failed_read_leaves_no_thread_and_no_finding():
    def chunks():
        yield saved("oci-archive", large=True)[: 2 * MIB]
        raise DamagedArchive("broken")

    survey, threads = new_survey(), threading.active_count()
    survey.read("image", 5 * MIB, chunks())
    assert (list(survey.damaged), survey.cargo.archives, threading.active_count()) == (["image"], {}, threads)


@pytest.mark.parametrize("files", [{"disk.raw": NOISE}, {f"a/{n}": NOISE[:9000] for n in range(500)}, {"a/empty": bytes(5 * MIB)}])
def test_an_opaque_archive_is_left_after_a_glance(monkeypatch, files):
    inflated = []
    real = zlib.decompressobj

    class Counting:
        def __init__(self, *arguments):
            self._inflater = real(*arguments)

        def __getattr__(self, name):
            return getattr(self._inflater, name)

        def decompress(self, *arguments):
            output = self._inflater.decompress(*arguments)
            inflated.append(len(output))
            return output

    archive = gzipped(tar(files))
    monkeypatch.setattr(zlib, "decompressobj", Counting)
    assert found_in(archive) == set()
    assert 0 < sum(inflated) < MIB / 2


@pytest.mark.parametrize("large_from", [0, 1 << 40], ids=["isal, if installed", "zlib"])
def test_gzip_in_several_members(monkeypatch, large_from):
    monkeypatch.setattr("plugins.module_utils._core.package.archive_probe._LARGE", large_from)
    whole = saved("docker-archive", large=True)
    members = b"".join(gzipped(whole[start : start + 65_000]) for start in range(0, len(whole), 65_000))
    assert [found_in(each, step=50_001) for each in (members, members[:-100_000])] == [set(), INCOMPLETE]
