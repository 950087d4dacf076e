"""The cases of the rules on OSM, on the form of descriptors, and on what a build takes from a tree's manifest."""

from tests.support import trees, zips
from tests.support.modules import attempt
from tests.support.packages import META

from .subjects import MAIN, MANIFEST, SETS, VNF, Case, Subject, append, files, instead, other, swap, wrapped

VNFD = "relay_vnfd.yaml"


def for_osm(pki):
    zips.write_zip("plain.zip", trees.osm_tree())
    return Subject(pki, "plain.zip", nfvo="osm")


class Tree:
    """A source tree under test."""

    def __init__(self, _pki):
        self.path = trees.write(trees.tree())

    def judge(self):
        return attempt("build", src=self.path, dest="main.csar")


def own_manifest(line):
    return lambda tree: trees.write({MANIFEST: f"metadata:\n{line}\n"}, tree.path)


CASES = {
    "descriptor.bare-sol006": Case(VNF, files({MAIN: trees.OSM_VNFD})),
    "descriptor.duplicate-key": Case(VNF, append(MAIN, "        provider: Acme\n")),
    "descriptor.empty": Case(VNF, files({MAIN: ""})),
    "descriptor.not-tosca": Case(VNF, swap(MAIN, "tosca_definitions_version.*\n", "")),
    "edition.changed": Case(Tree, own_manifest("compatible_specification_versions: 2.7.1")),
    "meta.tosca-2": Case(VNF, swap(META, "CSAR-Version: 1.1", "CSAR-Version: 2.0")),
    "meta.version": Case(VNF, swap(META, "CSAR-Version: 1.1", "CSAR-Version: one")),
    "metadata.inherited-date": Case(Tree, own_manifest(f"vnf_release_date_time: {trees.DATE}")),
    "non-mano.form": Case(SETS, swap(MANIFEST, "non_mano_artifact_sets", "non-mano-artifact-sets")),
    "osm.descriptor": Case(for_osm, swap(VNFD, "  mgmt-cp.*\n", "")),
    "osm.descriptor-files": Case(for_osm, files({"Definitions/types.yaml": trees.HEAD})),
    "osm.file-missing": Case(for_osm, files({"cloud_init/relay.cfg": None})),
    "osm.format": Case(for_osm, files({VNFD: trees.descriptor()})),
    "osm.kind": Case(for_osm, other("pnfd")),
    "osm.name": Case(for_osm, files({"notes..txt": "x"})),
    "osm.wrapper": Case(for_osm, instead(wrapped)),
}
