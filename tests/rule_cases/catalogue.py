"""The cases of the rules across a catalogue. The first package is the one under test."""

from plugins.module_utils._core.rules.catalogue import with_catalogue_findings
from tests.support.releases import judged, release, service

from .subjects import Case


class Packages:
    def __init__(self, _pki):
        self.paths = [service("outer", inner="NS"), service("inner", router="VNF"), release("1", descriptor_id="router")]

    def judge(self):
        return with_catalogue_findings([judged(path) for path in self.paths])[0]


def two_routers(packages):
    packages.paths[0] = packages.paths.pop()
    packages.paths.append(release("2", descriptor_id="router"))


CASES = {
    "catalogue.missing": Case(Packages, lambda packages: packages.paths.pop(1)),
    "catalogue.duplicate-id": Case(Packages, two_routers),
    "catalogue.cycle": Case(Packages, lambda _packages: service("inner", outer="NS")),
}
