"""Container image archives for the tests. skopeo writes them from a layout that is made here."""

import hashlib
import io
import json
import tarfile
import tempfile
from pathlib import Path

from . import judges, trees
from .charts import gzipped, tar

OCI = "application/vnd.oci.image"


def digest(data):
    return "sha256:" + hashlib.sha256(data).hexdigest()


def blob_name(descriptor):
    return "blobs/" + descriptor["digest"].replace(":", "/")


class Layout:
    """An OCI image layout, as {name: content}."""

    def __init__(self):
        self.files = {}

    def blob(self, kind, content, **more):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        descriptor = {"mediaType": f"{OCI}.{kind}", "digest": digest(data), "size": len(data), **more}
        self.files[blob_name(descriptor)] = data
        return descriptor

    def image(self, *contents, architecture="amd64", system="linux"):
        layers = [tar({f"file{number}": content}) for number, content in enumerate(contents)]
        platform = {"architecture": architecture, "os": system}
        config = self.blob("config.v1+json", {**platform, "rootfs": {"type": "layers", "diff_ids": list(map(digest, layers))}})
        blobs = [self.blob("layer.v1.tar+gzip", gzipped(layer)) for layer in layers]
        return self.blob("manifest.v1+json", {"schemaVersion": 2, "config": config, "layers": blobs}, platform=platform)

    def index(self, *manifests):
        return self.blob("index.v1+json", {"schemaVersion": 2, "manifests": manifests})

    def listing(self, *manifests):
        index = json.dumps({"schemaVersion": 2, "manifests": manifests}).encode()
        return {**self.files, "index.json": index, "oci-layout": b'{"imageLayoutVersion": "1.0.0"}'}


def oci_files(*contents):
    layout = Layout()
    return layout.listing(layout.image(*(contents or (b"first layer", b"second layer"))))


def by_skopeo(transport, *contents):
    with tempfile.TemporaryDirectory() as folder:
        trees.write(oci_files(*contents), f"{folder}/layout")
        copy("oci:layout", f"{transport}:image.tar:example.invalid/relay:1.0", folder)
        return Path(folder, "image.tar").read_bytes()


def copy(source, destination, folder):
    judges.call("skopeo", "--insecure-policy", "--tmpdir", folder, "copy", "-q", source, destination, cwd=folder)


def entries(archive):
    """As `tar` takes them: the content of each file, and the header of anything else."""
    with tarfile.open(fileobj=io.BytesIO(archive)) as opened:
        return {entry.name: opened.extractfile(entry).read() if entry.isfile() else entry for entry in opened}
