"""Charts and image archives that are past a default limit. Each key starts with the limit's name."""

import json
import tarfile

from . import images
from .charts import CHART, gzipped, packed, tar, under

MIB = 1 << 20
_OCI = images.oci_files()


def _opened(files):
    """The first gzip member of an archive that goes on."""
    data = tar(files).rstrip(b"\0")
    return gzipped(data + bytes(-len(data) % 512))


def _repeated(name, size, times):
    """Members that repeat one entry of zeros, so that a bomb costs nothing to make."""
    return gzipped(tar({name: bytes(size)})[: 512 + size]) * times


def _many_entries(name):
    return gzipped(tar({name: b""})[:512] * 1000) * 110


def _nested(depth):
    return packed({"charts/sub.tgz": _nested(depth - 1)} if depth else {})


def _one_large_layer():
    entry = tarfile.TarInfo("blobs/sha256/" + "0" * 64)
    entry.size = 4096 * MIB
    return _opened(_OCI) + gzipped(entry.tobuf()) + gzipped(bytes(16 * MIB)) * 256


def _large_documents():
    layout = images.Layout()
    return gzipped(tar(layout.listing(*(layout.blob("manifest.v1+json", {"schemaVersion": 2, "a": "x" * (MIB + n)}) for n in range(17)))))


PAST_A_CARGO_LIMIT = {
    "charts_size": lambda: {f"{n}.tgz": _opened(under("a", CHART)) + _repeated("a/file", 4 * MIB, 24) for n in range(6)},
    "chart_entries": lambda: {"a.tgz": _opened(under("a", CHART)) + _many_entries("a/file")},
    "chart_entries by gzip members": lambda: {"a.tgz": _opened(under("a", CHART)) + gzipped(b"") * 110_000},
    "chart_nodes": lambda: {"a.tgz": packed({"values.yaml": "a:\n" + "- x\n" * 600_000})},
    "chart_nodes by documents": lambda: {"a.tgz": packed({"values.yaml": "---\n" * 600_000})},
    "chart_nodes by .helmignore": lambda: under("a", {**CHART, ".helmignore": "".join(f"*{n}*a\n" for n in range(100_000))}),
    "chart_depth": lambda: {"a.tgz": _nested(20)},
    "descriptor_depth": lambda: {"a.tgz": packed({"values.yaml": "a: " + "[" * 100_000})},
    "image_entries": lambda: {"a.tgz": _opened(_OCI) + _many_entries("file")},
    "image_nodes": lambda: {"a.tar": tar({**_OCI, "index.json": json.dumps({"manifests": [[]] * 600_000})})},
    "image_documents_size": lambda: {"a.tgz": _large_documents()},
    "image_expansion": lambda: {"a.tgz": _one_large_layer()},
}
