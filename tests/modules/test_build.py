"""What csar_build finds in a tree, and what it writes."""

import hashlib
import os
import random
import zipfile
from pathlib import Path

import pytest

from tests.support import judges, trees, zips
from tests.support.modules import facts, fail, paths, rules, run
from tests.support.packages import META, built, signed, unsigned_verdict
from tests.support.pki import key_bytes

MAIN = "Definitions/main.yaml"


def test_generated_files_are_as_specified():
    files = zips.members(built(metadata={"vnf_release_date_time": trees.DATE}))
    assert files[META].decode() == (
        "TOSCA-Meta-File-Version: 1.0\nCSAR-Version: 1.1\nCreated-By: nfv.csar\nEntry-Definitions: Definitions/main.yaml\n"
        "ETSI-Entry-Manifest: main.mf\nETSI-Entry-Change-Log: Files/ChangeLog.txt\nETSI-Entry-Licenses: Files/Licenses\n"
        "ETSI-Entry-Tests: Files/Tests\n"
    )
    assert files.pop("main.mf").decode() == (
        f"metadata:\nvnfd_id: vnfd-1\nvnf_provider_id: Acme\nvnf_product_name: Router\nvnf_release_date_time: {trees.DATE}\n"
        "vnf_package_version: 1.10\nvnf_software_version: 2.0\ncompatible_specification_versions: 3.3.1\nvnfm_info: vnfm-a,vnfm-b\n\n"
    ) + "".join(zips.block(name, files[name]) for name in sorted(files))


def test_result_describes_the_archive():
    result = run("build", src=trees.write(trees.tree()), dest="dist/main.csar", mode="0640")
    data = Path("dist/main.csar").read_bytes()
    assert (result["dest"], result["size"]) == (os.path.abspath("dist/main.csar"), len(data))
    assert (result["checksum"], result["kind"]) == (hashlib.sha256(data).hexdigest(), "vnf")
    assert os.stat("dist/main.csar").st_mode & 0o777 == 0o640
    assert [run("build", src="src", dest="dist/main.csar", mode="0600")["changed"] for _run in range(2)] == [True, False]


TYPES = """tosca_definitions_version: tosca_simple_yaml_1_2
node_types:
  acme.Base:
    derived_from: tosca.nodes.nfv.VNF
    properties:
      provider: {type: string, default: Inherited}
      vnfm_info: {type: list, default: [vnfm]}
  acme.Router:
    derived_from: acme.Base
    properties:
      descriptor_id: {type: string, default: from-type}
      descriptor_version: {type: string, default: 1.10}
      product_name: {type: string, constraints: [{valid_values: [Router]}]}
      software_version: {type: string, default: 2.0}
"""


@pytest.mark.parametrize(
    ("topology", "identifier"),
    [
        ("node_templates: {vnf: {type: acme.Router}}", "from-type"),
        ("node_templates: {vnf: {type: acme.Router, properties: {descriptor_id: from-node}}}", "from-node"),
        ("substitution_mappings: {node_type: acme.Router, properties: {descriptor_id: from-mapping}}", "from-mapping"),
        (
            "{inputs: {id: {default: from-input}}, node_templates: {v: {type: acme.Router, properties: {descriptor_id: {get_input: id}}}}}",
            "from-input",
        ),
    ],
)
def test_identity_is_found_across_imports(topology, identifier):
    main = f"{trees.HEAD}imports: [{{file: middle.yaml}}]\ntopology_template:\n  {topology}\n"
    middle = f"{trees.HEAD}imports: [types/acme.yaml]\n"
    metadata = facts(built({MAIN: main, "Definitions/middle.yaml": middle, "Definitions/types/acme.yaml": TYPES}))["metadata"]
    assert (metadata["vnfd_id"], metadata["vnf_provider_id"], metadata["vnf_package_version"]) == (identifier, "Inherited", "1.10")


@pytest.mark.parametrize(
    ("kind", "version", "names"),
    [("vnf", "2.6.1", 4), ("vnf", "2.7.1", 8), ("pnfd", "2.6.1", 4), ("pnfd", "3.3.1", 5), ("nsd", "2.8.1", 6), ("nsd", "4.3.1", 6)],
)
def test_editions(pki, kind, version, names):
    package = signed(pki.ec, built(kind=kind, spec_version=version))
    result = run("verify", path=package, strict=True, **pki.trust)
    assert (len(facts(package)["metadata"]), result["edition"], result["findings"]) == (names, version, [])


@pytest.mark.parametrize(
    ("files", "options", "said"),
    [
        ({MAIN: trees.descriptor(vnfm_info=None)}, {}, "vnfm_info is required"),
        ({}, {"metadata": {"vnf_package_version": 1.1}}, "Quote it"),
        ({}, {"metadata": {"vnf_product_name": "Router\nSource: evil"}}, "line break"),
        ({}, {"metadata": {"name: x\nSource": "evil"}}, "not a name"),
        ({MAIN: trees.descriptor(provider='"Acme\\nSource: evil"')}, {}, "line break"),
        ({}, {"metadata": {"vnf_product_name": "Other"}}, "metadata.mismatch"),
        ({}, {"spec_version": "9.9.9"}, "Set spec_version to one of 2.6.1, 2.7.1, 3.3.1"),
        ({}, {"kind": "nsd"}, "nsd_designer"),
        ({"Files/ChangeLog.txt": None}, {}, "layout.change-log"),
        ({"Files/Licenses/LICENSE.txt": None}, {}, "layout.licenses"),
        ({MAIN: None}, {}, "there is no descriptor"),
        ({MAIN: "a: [\n"}, {}, "not valid YAML"),
        ({MAIN: trees.HEAD}, {}, "set kind and metadata"),
        ({"Definitions/other.yaml": trees.descriptor()}, {}, "Set entry_definitions"),
        ({MAIN: trees.with_image("../disk.img", "0" * 64), "disk.img": b"disk"}, {}, "image.checksum"),
        ({MAIN: trees.with_image("../disk.img")}, {}, "descriptor.file-missing"),
        ({}, {"change_log": "absent.txt"}, "change_log names absent.txt"),
        ({}, {"layout": "root_yaml"}, "only YAML file at the root"),
        ({}, {"manifest": "../main.mf"}, "climbs out"),
        ({}, {"manifest": "Scripts"}, "both a file and a folder"),
        ({}, {"ignore": ["no.such-rule"]}, "ignore names no rule"),
        ({}, {"non_mano_artifact_sets": {"Bad Name": ["Scripts"]}}, "non-mano.identifier"),
        ({}, {"non_mano_artifact_sets": {"prv.acme.x": ["Scripts", "Files"]}}, "non-mano.prefix"),
        ({}, {"non_mano_artifact_sets": {"prv.acme.x": ["Absent/*"]}}, "matches no file"),
        ({}, {"files": [{"src": f"src/{MAIN}", "dest": "../out"}]}, "relative path inside the package"),
        ({}, {"files": [{"src": f"src/{MAIN}", "dest": "Scripts/install.sh"}]}, "would be Scripts/install.sh"),
        ({}, {"files": [{"src": "absent.img", "dest": "a.img"}]}, "absent.img: No such file"),
        ({"Scripts/INSTALL.sh": "x"}, {}, "only in case"),
        ({"line\nbreak": "x"}, {}, "line\\nbreak"),
        ({"back\\slash": "x"}, {}, "backslash"),
        ({"trailing ": "x"}, {}, "ends with a blank"),
        ({"caf\udce9": "x"}, {}, "not UTF-8"),
        ({"main.mf": "metadata:\nno colon here\n"}, {}, "manifest.syntax"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(files, options, said):
    trees.write({**trees.tree(), **files})
    assert said in fail("build", src="src", dest="main.csar", **options)["msg"]
    assert said in fail("build", src="src", dest="main.csar", check=True, **options)["msg"]
    assert os.listdir() == ["src"]


@pytest.mark.parametrize("name", ["with space.txt", "hash #1.txt", "colon: here.txt", "café/naïve.txt", "'quoted'", "- dash", "{{ x }}"])
def test_unusual_names_round_trip(pki, name):
    package = signed(pki.ec, built({name: "content", "empty.txt": "", "Empty/": None}))
    assert run("extract", src=package, dest="out", strict=True, **pki.trust)["findings"] == []
    assert (Path("out", name).read_text(), Path("out/empty.txt").read_text(), os.listdir("out/Empty")) == ("content", "", [])
    judges.call("unzip", "-t", package)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda path: os.symlink("../outside", path), "leaves the tree"),
        (lambda path: os.symlink(".", path), "in a circle"),
        (lambda path: os.symlink("absent", path), "leads nowhere"),
        (os.mkfifo, "pipe cannot be packed"),
    ],
)
def test_special_files_are_refused_by_name(make, said):
    trees.write({**trees.tree(), "../outside": "secret"})
    make("src/special")
    message = fail("build", src="src", dest="main.csar")["msg"]
    assert said in message and "src/special" in message
    assert run("build", src="src", dest="main.csar", exclude=["special"])["changed"]


def test_links_inside_the_tree_are_packed_as_files():
    trees.write(trees.tree())
    os.symlink("Scripts", "src/Linked")
    assert zips.members(built())["Linked/install.sh"] == Path("src/Scripts/install.sh").read_bytes()


def test_litter_and_excluded_files_stay_out():
    unwanted = [".git/config", "Files/.DS_Store", "__MACOSX/._x", "Files/Thumbs.db", "a/b/notes.bak", "work/x", "Files/tmp/deep/y.log"]
    package = built({**dict.fromkeys(unwanted, "x"), "Files/work": "kept"}, exclude=["*.bak", "./work", "Files/**/*.log"])
    assert zips.members(package).keys() == {*trees.tree(), "Files/work", META, "main.mf"}


def test_files_from_outside_the_tree():
    trees.write({"disk.img": b"disk", "charts/a.yaml": "a"}, "elsewhere")
    extra = [{"src": "elsewhere/disk.img", "dest": "Files/images/"}, {"src": "elsewhere/charts", "dest": "Files/charts"}]
    main = trees.with_image("../Files/images/disk.img", hashlib.sha512(b"disk").hexdigest(), "sha-512")
    files = zips.members(built({MAIN: main}, files=extra))
    assert (files["Files/images/disk.img"], files["Files/charts/a.yaml"]) == (b"disk", b"a")


def test_dest_inside_src_is_not_packed():
    first = built(dest="src/out/deep/main.csar")
    assert not run("build", src="src", dest=first)["changed"]
    assert not any(name.startswith("out") for name in zipfile.ZipFile(first).namelist())


def test_private_key_stops_the_build_unless_waived(pki):
    trees.write({**trees.tree(), "Files/oops.txt": key_bytes(pki.ec.key)})
    assert paths(fail("build", src="src", dest="main.csar"), "secret.private-key") == ["Files/oops.txt"]
    assert not os.path.exists("main.csar")
    assert rules(run("build", src="src", dest="main.csar", ignore=["secret.private-key"]), "waived") == {"secret.private-key"}
    assert "secret.private-key" in rules(unsigned_verdict("main.csar"), "warning")


def test_own_meta_and_manifest_are_kept_but_hashes_are_not():
    meta = (
        "TOSCA-Meta-Version: 1.0\r\nCSAR-Version: 1.1\r\nCreated-by: Acme\r\nEntry-Definitions: Definitions/main.yaml\r\n"
        "Vendor-Key: kept\r\nEntry-Manifest: Meta/own.mf\r\nEntry-Tests: Absent\r\n\r\n"
        "Name: Scripts/install.sh\r\nContent-Type: text/x-sh\r\n"
        "Algorithm: SHA-256\r\nHash: 00\r\n\r\nName: gone.txt\r\nContent-Type: text/plain\r\n"
    )
    manifest = (
        "metadata:\n\tvnf_product_name: Stale\n\tvnf_release_data_time: 2017.01.01T10:00+03:00\n\nsource: Scripts/install.sh\nHash: 00\n"
        "source: lost.img\n\nnon_mano_artifact_sets:\n  prv.acme.scripts:\n    source: Scripts/install.sh\n"
    )
    trees.write({**trees.tree(), META: meta, "Meta/own.mf": manifest.encode("utf-16")})
    before = trees.read("src")
    result = run("build", src="src", dest="main.csar")
    assert trees.read("src") == before
    assert rules(result) == {"file.missing", "meta.file-missing", "manifest.encoding", "metadata.inherited-date"}
    assert (result["metadata"]["vnf_product_name"], result["metadata"]["vnf_release_date_time"]) == ("Router", "2017-01-01T10:00:00+03:00")
    claimed = facts("main.csar")
    assert (claimed["manifest"], claimed["tosca_meta"]["Vendor-Key"], claimed["tosca_meta"]["Created-By"]) == (
        "Meta/own.mf",
        "kept",
        "Acme",
    )
    assert claimed["non_mano_artifact_sets"] == {"prv.acme.scripts": ["Scripts/install.sh"]}
    digest = hashlib.sha256(before["Scripts/install.sh"]).hexdigest()
    assert zips.members("main.csar")[META].decode().endswith(f"Content-Type: text/x-sh\nAlgorithm: SHA-256\nHash: {digest}\n")
    assert rules(unsigned_verdict("main.csar", strict=True)) == {"signature.missing"}


def test_an_unpacked_signed_package_builds_again(pki):
    run("extract", src=signed(pki.ec), dest="unpacked", **pki.trust)
    Path("unpacked/Scripts/install.sh").write_text("changed")
    run("build", src="unpacked", dest="again.csar")
    assert zips.members("again.csar").keys() == {*trees.tree(), META, "main.mf"}


def test_parts_are_moved_to_where_the_layout_wants_them():
    trees.write({"main.yaml": trees.descriptor(), "doc/CHANGES": "first", "COPYING": "terms", "checks/a.txt": "a"})
    run("build", src="src", dest="main.csar", layout="root_yaml", change_log="doc/CHANGES", licenses="COPYING", tests="checks")
    assert zips.members("main.csar").keys() == {"main.yaml", "main.mf", "ChangeLog.txt", "Licenses/COPYING", "Tests/a.txt"}


def test_other_definitions_and_non_mano_sets():
    files = {"Definitions/big flavour.yaml": trees.HEAD, "Extra/a/one.txt": "1", "Extra/two.md": "2"}
    sets = {"prv.acme.notes": ["Extra/**/*.txt", "Extra/two.md"], "onap_others": "Scripts"}
    package = built(files, other_definitions=["Definitions/big flavour.yaml"], non_mano_artifact_sets=sets)
    assert facts(package)["tosca_meta"]["Other-Definitions"] == '"Definitions/big flavour.yaml"'
    assert zips.members(package)["main.mf"].endswith(
        b"\n\nnon_mano_artifact_sets:\n  onap_others:\n    Source: Scripts/install.sh\n"
        b"  prv.acme.notes:\n    Source: Extra/a/one.txt\n    Source: Extra/two.md\n\n"
    )


@pytest.mark.parametrize(("compression", "methods"), [("auto", (0, 8)), ("store", (0, 0)), ("deflate", (8, 8)), ("fast", (0, 8))])
def test_compression(pki, compression, methods):
    images = {"noise.img": random.Random(1).randbytes(3_500_000), "text.img": b"some text " * 350_000}
    package = built(images, compression=compression)
    assert not run("build", src="src", dest=package, compression=compression)["changed"]
    judges.call("unzip", "-t", signed(pki.ec, package))
    assert tuple(zipfile.ZipFile(package).getinfo(name).compress_type for name in images) == methods
    assert images.items() <= zips.members(package).items()
    assert judges.judge_signed(signed(pki.ec, package, option=2), pki.root.path)
    assert run("build", src="src", dest=package, compression="store" if compression != "store" else "auto")["changed"]


def test_snapshot_manifest():
    options = {
        **trees.SNAPSHOT_OPTIONS,
        "metadata": {**trees.SNAPSHOT_OPTIONS["metadata"], "vnf_snapshot_pkg_create_date_time": trees.DATE},
    }
    files = zips.members(built({"vnfd.zip": trees.vnfd_zip()}, kind="snapshot", dest="night.zip", **options))
    assert files.keys() == {"night.json", "manifest.mf", "vnfd.zip", "compute.qcow2", "volume.img"}
    assert (
        files["manifest.mf"]
        .decode()
        .startswith(
            "metadata:\nvnfd_id: vnfd-1\nvnf_snapshot_pkg_name: night\nvnf_snapshot_pkg_id: package-1\nvnf_snapshot_id: snapshot-1\n"
            f"vnf_snapshot_scope: FULL\nvnf_snapshot_pkg_create_date_time: {trees.DATE}\n\nVnfsr: night.json\nVnfd: vnfd.zip\n\n"
            "Source: compute.qcow2\nComputeImageId: compute-1\nAlgorithm: SHA-256\n"
        )
    )
    assert b"Source: volume.img\nStorageImageId: volume-1\n" in files["manifest.mf"]
    assert "vnf_snapshot_pkg_id is required" in fail("build", src="src", dest="other.zip")["msg"]


def test_an_import_does_not_pass_for_a_broken_main_descriptor():
    broken = trees.descriptor() + "imports:\n\t- flavour.yaml\n"
    trees.write({**trees.tree(), MAIN: broken, "Definitions/flavour.yaml": trees.descriptor()})
    message = fail("build", src="src", dest="main.csar")["msg"]
    assert message.startswith(MAIN) and "a tab stands" in message


def test_other_yaml_beside_the_descriptor_need_not_parse():
    assert facts(built({"values.yaml": "a: {{ template }}\n- b\n", "play.yaml": "- hosts: all\n"}))["entry_definitions"] == MAIN
