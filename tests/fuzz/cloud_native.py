"""Fuzz targets for charts and image archives. These readers turn all bad input into findings, so no error may escape."""

import json
import tarfile

from plugins.module_utils._core.package import archive_probe, unpacked_chart  # noqa: F401  (loaded now, to be instrumented)
from plugins.module_utils._core.package.contents import Contents, NoFiles, Overlay
from plugins.module_utils._core.package.inventory import list_charts
from plugins.module_utils._core.package.package import Package
from plugins.module_utils._core.package.survey import Survey
from plugins.module_utils._core.rules import charts as chart_rules
from plugins.module_utils._core.rules import containers
from plugins.module_utils._core.streams.limits import Limits
from tests.support import images
from tests.support.charts import CHART, CHART_YAML, gzipped, packed, tar, under
from tests.support.zips import as_bytes

LIMITS = Limits(charts_size=1 << 24, chart_nodes=100_000)
SEPARATOR = b"\n====\n"
CHART_PARTS = ("Chart.yaml", "values.yaml", "Chart.lock", ".helmignore")


def is_sound(files):
    container = Overlay(NoFiles(), {name: as_bytes(content) for name, content in files.items()})
    package, survey = Package(Contents(container, LIMITS), "main.csar"), Survey()
    survey.want_images(package)
    for name, file in container.files.items():
        survey.read(name, file.size, container.chunks(name))
    list_charts(package)
    return not [*chart_rules.check_folders(package), *chart_rules.check(survey.cargo), *containers.check(survey.cargo)]


def read_archive(data):
    return is_sound({"a.tgz": data})


def read_tar(data):
    """Compressed and given true checksums here, or hardly any change would get past those."""
    blocks = bytearray(data)
    for start in range(0, len(blocks) - 511, 512):
        if blocks.startswith(b"ustar", start + 257):
            blocks[start + 148 : start + 156] = b" " * 8
            blocks[start + 148 : start + 155] = b"%06o\0" % sum(blocks[start : start + 512])
    return read_archive(gzipped(blocks))


def read_chart_files(data):
    return is_sound(under("relay", {**CHART, **dict(zip(CHART_PARTS, data.split(SEPARATOR)))}))


def _image_documents():
    layout = images.Layout()
    image = layout.image(b"layer")
    config, layer, _manifest = layout.files
    files = layout.listing(layout.index(image))
    return {**files, "manifest.json": json.dumps([{"Config": config, "Layers": [layer]}]).encode()}


IMAGE = _image_documents()
DOCUMENTS = [name for name, content in IMAGE.items() if content.startswith((b"{", b"["))]


def read_image_documents(data):
    return is_sound({"a.tar": tar({**IMAGE, **dict(zip(DOCUMENTS, data.split(SEPARATOR)))}, tarfile.USTAR_FORMAT)})


TARGETS = {"gzip": read_archive, "tar": read_tar, "chart": read_chart_files, "image": read_image_documents}


def seeds():
    chart = under("relay", {**CHART, "templates/" + "x" * 100: "", "charts/a.tgz": packed()})
    tars = [tar(chart), tar(chart, tarfile.GNU_FORMAT), tar(IMAGE)]
    parts = (
        CHART_YAML + "maintainers: [{name: a}]\ndependencies:\n- {name: a, alias: b, tags: [1.5], enabled: yes}\n",
        'a: &a {b: !!int 0x1, c: "d/e"}\nf: {<<: *a}\n---\ng: [1e3, ~]\n',
        "generated: 2026-01-31T12:00:00Z\n",
        "*.md\n/ci/\nfiles/[a-c]?\\*\n",
    )
    return {
        "gzip": [*map(gzipped, tars), gzipped(tars[0][:700]) + gzipped(tars[0][700:])],
        "tar": [archive.rstrip(b"\0") + bytes(1536) for archive in tars],
        "chart": [SEPARATOR.join(map(as_bytes, parts))],
        "image": [SEPARATOR.join(IMAGE[name] for name in DOCUMENTS)],
    }
