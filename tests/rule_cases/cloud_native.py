"""The cases of the rules on Helm charts and container images."""

from tests.support import charts, images
from tests.support.charts import CHART, packed, tar, under

from .subjects import Case, files, option, plain

PACKED = plain({"relay.tgz": packed(), **charts.naming("relay.tgz")})
UNPACKED = plain(under("relay", CHART))
OCI = images.oci_files()
LAYER = list(OCI)[1]
IMAGE = plain({"image.tar": tar(OCI)})


def one_platform_of_two():
    layout = images.Layout()
    absent = images.Layout().image(b"arm", architecture="arm64")
    return tar(layout.listing(layout.index(layout.image(b"amd"), absent)))


CASES = {
    "chart.limit": Case(PACKED, option(limits={"chart_entries": 3})),
    "chart.lookalike": Case(PACKED, files({"other.tgz": packed(folder="./relay")})),
    "chart.not-an-archive": Case(PACKED, files({"relay.tgz": "to do"})),
    "chart.signature-inside": Case(UNPACKED, files({"relay/templates/map.yaml.sig.cms": ""})),
    "chart.unloadable": Case(PACKED, files({"relay.tgz": packed()[:300]})),
    "container.digest": Case(IMAGE, files({"image.tar": tar({**OCI, LAYER: bytes(len(OCI[LAYER]))})})),
    "container.incomplete": Case(IMAGE, files({"image.tar": tar({**OCI, LAYER: None})})),
    "container.limit": Case(IMAGE, option(limits={"image_entries": 3})),
    "container.partial": Case(IMAGE, files({"image.tar": one_platform_of_two()})),
}
