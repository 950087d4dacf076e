"""The cases of the rules on ONAP."""

from tests.support import zips
from tests.support.packages import META, built, signed

from .subjects import MAIN, Case, files, for_onap, instead, other

CASES = {
    "onap.kind": Case(for_onap, other("snapshot")),
    "onap.manifest": Case(for_onap, instead(lambda _subject: built(dest="b.csar", manifest="other.mf"))),
    "onap.meta": Case(for_onap, instead(lambda subject: zips.edit("main.csar", {META: "Entry-Definitions: " + MAIN}))),
    "onap.metadata": Case(for_onap, instead(lambda _subject: built(dest="b.csar", metadata={"x": "y"}, ignore=["metadata.unknown-name"]))),
    "onap.signature": Case(for_onap, instead(lambda subject: signed(subject.pki.ec, "main.csar", certificate_placement="both"))),
    "onap.validator": Case(for_onap, other("vnf")),
    "onap.wrapper": Case(for_onap, files({"README": ""})),
}
