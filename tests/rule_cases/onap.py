"""The cases of the rules on ONAP."""

import shutil

from tests.support import onap, trees, zips
from tests.support.packages import META, built, signed

from .subjects import MAIN, Case, files, for_onap, instead, other


def by_hand(*arguments, **options):
    return instead(lambda _subject: zips.write_zip("b.csar", onap.members(*arguments, **options)))


def self_signed(subject):
    return signed(subject.pki.issue("Alone", None), "main.csar", option=2)


CASES = {
    "onap.archive": Case(for_onap, instead(lambda _subject: shutil.copy("main.csar", "bare.zip"))),
    "onap.definitions": Case(for_onap, by_hand({MAIN: trees.descriptor() + "imports: ['https://types.invalid/a.yaml']\n"})),
    "onap.kind": Case(for_onap, other("snapshot")),
    "onap.manifest": Case(for_onap, instead(lambda _subject: built(dest="b.csar", manifest="other.mf"))),
    "onap.meta": Case(for_onap, instead(lambda subject: zips.edit("main.csar", {META: "Entry-Definitions: " + MAIN}))),
    "onap.metadata": Case(for_onap, instead(lambda _subject: built(dest="b.csar", metadata={"x": "y"}, ignore=["metadata.unknown-name"]))),
    "onap.non-mano": Case(for_onap, by_hand(sets={"onap_ves_events": ["ChangeLog.txt"]})),
    "onap.pm-dictionary": Case(
        for_onap, by_hand({"pm.yaml": "a: {presence: required}\n---\nb: 1"}, sets={"onap_pm_dictionary": ["pm.yaml"]})
    ),
    "onap.signature": Case(for_onap, instead(self_signed)),
    "onap.validator": Case(for_onap, other("vnf")),
    "onap.wrapper": Case(for_onap, files({"README": ""})),
}
