"""Helm charts for the tests, and Helm's own SDK as their judge."""

import gzip
import io
import tarfile

import pytest

from . import trees
from .zips import as_bytes

MAIN = "Definitions/main.yaml"
CHART_YAML = "apiVersion: v2\nname: relay\nversion: 1.2.3\nappVersion: '4.10'\n"
CHART = {
    "Chart.yaml": CHART_YAML,
    "values.yaml": "greeting: hello\n",
    "templates/_names.tpl": '{{- define "name" }}{{ .Release.Name }}-relay{{ end }}\n',
    "templates/map.yaml": (
        'apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: {{ include "name" . }}\ndata:\n  greeting: {{ .Values.greeting }}\n'
    ),
}


def under(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


def tar(files, form=tarfile.PAX_FORMAT):
    """A name that ends in a slash is a folder, a content of None is left out, and a TarInfo is added as it is."""
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=form) as archive:
        for name, content in files.items():
            if isinstance(content, tarfile.TarInfo):
                archive.addfile(content)
            elif content is not None:
                entry = tarfile.TarInfo(name)
                entry.type, entry.size = tarfile.DIRTYPE if name.endswith("/") else tarfile.REGTYPE, len(as_bytes(content))
                archive.addfile(entry, io.BytesIO(as_bytes(content)))
    return buffer.getvalue()


def gzipped(data):
    return gzip.compress(data, 1, mtime=0)


def packed(changes=None, folder="relay"):
    return gzipped(tar(under(folder, {**CHART, **(changes or {})})))


def naming(path):
    """A VNFD that names a chart."""
    artifacts = f"      artifacts: {{chart: {{type: tosca.artifacts.nfv.HelmChart, file: '../{path}'}}}}\n"
    return {MAIN: trees.descriptor(more=f"    release:\n      type: tosca.nodes.nfv.Mciop\n{artifacts}")}


def helm():
    return pytest.importorskip("helm_python", reason="needs Helm's SDK, which `make test-all` installs")


def helm_refusal(path):
    """Why Helm does not load the file or folder, or None."""
    sdk = helm()
    try:
        sdk.Chart.load(path).close()
    except sdk.HelmError as error:
        return str(error)
    return None
