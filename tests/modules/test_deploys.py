"""The facts `deploys` and `topology`."""

import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from plugins.module_utils._core.formats.deploys import size_in_bytes
from plugins.module_utils._core.formats.deploys_sol006 import read_sol006
from plugins.module_utils._core.formats.deploys_tosca import read_tosca
from plugins.module_utils._core.formats.tosca import ServiceTemplate
from plugins.module_utils._core.formats.yang import Sol006
from plugins.module_utils._core.zip.reader import ZipArchive
from tests.support import charts, trees, zips
from tests.support.modules import facts, run
from tests.support.packages import built
from tests.support.releases import FRONT, release

GB, GIB, MB = 10**9, 2**30, 10**6


def described(text, others=None):
    return facts(zips.write_zip("main.csar", {"main.yaml": text, **(others or {})}))


def rows(deploys):
    return {flavour["id"]: [tuple(vdu.values()) for vdu in flavour["vdus"]] for flavour in deploys["flavours"]}


def test_one_vdu():
    found = facts(release("1", flavour_id="small"))
    vdu = {"name": "front", "vcpus": 2, "memory": 4 * GIB, "storage": 10 * GB, "min_instances": 1, "max_instances": 3, "image": "base"}
    assert found["deploys"] == {
        "flavours": [{"id": "small", "vdus": [vdu]}],
        "charts": [],
        "images": [{"name": "base", "version": "7", "path": None, "size": None, "reference": None}],
        "requires": [],
    }
    member = {"name": "front", "kind": "vdu", "id": None, "networks": ["inner"], "external": False}
    assert found["topology"] == [{"flavour": "small", "members": [member], "networks": [{"name": "inner", "external": False}]}]


@pytest.mark.parametrize(
    ("text", "size"),
    [("512 MB", 512 * MB), ("512MiB", 2**29), ("1.5  gb", 1500 * MB), ("0.1 kB", 100), ("2 TiB", 2**41), ("0 B", 0)]
    + [(text, None) for text in ("24G", "8192", "-1 GB", "1e9 B", "inf GB", "9" * 18 + " TB", "9" * 5000 + " B", "\u0663 GB", "")],
    ids=lambda value: str(value)[:20],
)
def test_sizes(text, size):
    assert size_in_bytes(text) == size


INHERITED = """
data_types:
  acme.Profile: {properties: {max_number_of_instances: {type: integer, default: 9}}}
capability_types:
  acme.Compute: {properties: {virtual_memory: {type: map, default: {virtual_mem_size: 1 GB}}}}
node_types:
  acme.Base:
    derived_from: tosca.nodes.nfv.Vdu.Compute
    properties: {vdu_profile: {type: acme.Profile, default: {min_number_of_instances: 2}}}
    capabilities: {virtual_compute: {type: acme.Compute, properties: {virtual_cpu: {default: {num_virtual_cpu: 1}}}}}
  acme.Large:
    derived_from: acme.Base
    capabilities: {virtual_compute: {properties: {virtual_cpu: {num_virtual_cpu: 8}}}}
    artifacts: {disk: {type: tosca.artifacts.nfv.SwImage, file: disk.img, properties: {name: large, version: "2"}}}
topology_template:
  inputs:
    cpus: {type: integer, default: 6}
    sizes: {type: map, default: {disks: [3 GB, 5 GB]}}
    asked: {type: integer}
  node_templates:
    base: {type: acme.Base}
    large: {type: acme.Large}
    given:
      type: acme.Base
      capabilities:
        virtual_compute:
          properties:
            virtual_cpu: {num_virtual_cpu: {get_input: cpus}}
            virtual_local_storage: [{size_of_storage: {get_input: [sizes, disks, 1]}}, {size_of_storage: 1 GB}]
      requirements: [virtual_storage: volume, virtual_storage: {node: share}]
    open:
      type: acme.Base
      properties: {vdu_profile: {min_number_of_instances: {get_property: [large, vdu_profile, max_number_of_instances]}}}
      capabilities:
        virtual_compute: {properties: {virtual_cpu: {num_virtual_cpu: {get_input: asked}}, virtual_local_storage: {get_input: asked}}}
      requirements: [virtual_storage: share]
    dangling: {type: acme.Base, requirements: [virtual_storage: share, virtual_storage: absent]}
    volume:
      type: tosca.nodes.nfv.Vdu.VirtualBlockStorage
      properties: {virtual_block_storage_data: {size_of_storage: 20 GB}, sw_image_data: {name: boot}}
      artifacts: {image: {type: tosca.artifacts.nfv.SwImage, file: "https://images.invalid/boot"}}
    share: {type: tosca.nodes.nfv.Vdu.VirtualFileStorage, properties: {virtual_file_storage_data: {size_of_storage: 100 GB}}}
"""


def test_types_and_inputs_give_values_and_nothing_is_guessed():
    deploys = described(trees.HEAD + INHERITED, {"disk.img": "12345"})["deploys"]
    assert rows(deploys)[None] == [
        ("base", 1, GB, None, 2, 9, None),
        ("large", 8, GB, None, 2, 9, "large"),
        ("given", 6, GB, 126 * GB, 2, 9, "boot"),
        ("open", None, GB, None, 9, 9, None),
        ("dangling", 1, GB, None, 2, 9, None),
    ]
    assert [tuple(image.values()) for image in deploys["images"]] == [
        ("large", "2", "disk.img", 5, None),
        ("boot", None, None, None, "https://images.invalid/boot"),
    ]


def test_several_flavours():
    selectors = {
        "small": "properties: {flavour_id: small}, requirements: {out: [port, virtual_link]}",
        "large": "substitution_filter: {properties: [flavour_id: [equal: large]]}",
    }
    files = {
        f"df/{name}.yaml": f"{trees.HEAD}topology_template:\n  substitution_mappings: {{{selector}}}\n  node_templates:\n{FRONT % cpus}"
        for cpus, (name, selector) in enumerate(selectors.items(), 1)
    }
    top = trees.descriptor(more="  substitution_mappings: {properties: {flavour_id: small}}\n")
    found = described(top + "imports: [df/small.yaml, df/large.yaml]\n", files)
    assert [(name, vdus[0][1]) for name, vdus in rows(found["deploys"]).items()] == [("small", 1), ("large", 2)]
    assert [each["members"][0]["external"] for each in found["topology"]] == [True, False]
    assert len(found["deploys"]["flavours"]) == 2 and len(found["deploys"]["images"]) == 1


def test_a_pod_sums_its_containers():
    container = "{type: tosca.nodes.nfv.Vdu.OsContainer, properties: {requested_cpu_resources: %d, requested_memory_resources: 1 GiB}}"
    pod = "{type: tosca.nodes.nfv.Vdu.OsContainerDeployableUnit, requirements: [container: a, container: b]}"
    deploys = described(trees.descriptor(more=f"    pod: {pod}\n    a: {container % 250}\n    b: {container % 1000}\n"))["deploys"]
    assert rows(deploys) == {None: [("pod", 1.25, 2 * GIB, None, None, None, None)]}


SERVICE = """imports: [parts/vnfd.yaml]
node_types:
  acme.Radio: {derived_from: tosca.nodes.nfv.PNF, properties: {descriptor_id: {type: string, constraints: [valid_values: [radio]]}}}
"""
MEMBERS = """    a: {type: tosca.nodes.nfv.VNF, properties: {descriptor_id: vnfd-1, flavour_id: theirs}, requirements: [virtual_link: net]}
    b: {type: tosca.nodes.nfv.VNF, properties: {descriptor_id: vnfd-1}}
    c: {type: acme.Radio}
    d: {type: tosca.nodes.nfv.NS, properties: {descriptor_id: inner}}
    e: {type: defined.Elsewhere, properties: {descriptor_id: far, vnfm_info: [any]}}
    f: {type: tosca.nodes.nfv.VNF, properties: {descriptor_id: {get_input: later}}}
    net: {type: tosca.nodes.nfv.NsVirtualLink}
    sap: {type: tosca.nodes.nfv.Sap, requirements: [internal_virtual_link: net]}
"""


def test_what_a_service_requires():
    imported = {"parts/vnfd.yaml": trees.descriptor(more=FRONT % 1, descriptor_id="only-imported")}
    found = described(trees.descriptor("nsd", MEMBERS, flavour_id="ours") + SERVICE, imported)
    required = [tuple(each.values()) for each in found["deploys"]["requires"]]
    assert required == [("vnf", "vnfd-1"), ("pnfd", "radio"), ("nsd", "inner"), ("vnf", "far"), ("vnf", None)]
    assert rows(found["deploys"]) == {"ours": []}
    (topology,) = found["topology"]
    assert topology["members"][0]["networks"] == ["net"] and topology["networks"] == [{"name": "net", "external": True}]


def as_xml(name, node):
    if isinstance(node, list):
        return "".join(as_xml(name, item) for item in node)
    content = "".join(as_xml(*item) for item in node.items()) if isinstance(node, dict) else node
    return f"<{name}>{content}</{name}>"


@pytest.mark.parametrize("syntax", ["yaml", "json", "xml"])
def test_sol006(syntax):
    vnfd = yaml.load(trees.OSM_VNFD, yaml.BaseLoader)["vnfd"]
    texts = {"json": json.dumps({"etsi-nfv-descriptors:nfv": {"vnfd": [vnfd]}}), "xml": as_xml("nfv", {"vnfd": vnfd})}
    found = described(trees.OSM_VNFD) if syntax == "yaml" else described(trees.YANG_ENTRY, {"main.xml": texts[syntax]})
    assert rows(found["deploys"]) == {"default-df": [("relay", 1, GB, 10 * GB, 1, None, "ubuntu")]}
    assert found["deploys"]["images"][0]["reference"] == "ubuntu22.04"
    assert found["topology"][0]["members"] == [{"name": "relay", "kind": "vdu", "id": None, "networks": ["inner"], "external": True}]


def test_a_sol006_service():
    connected = "vnfd-id: relay-vnf, virtual-link-connectivity: [virtual-link-profile-id: mgmtnet]}]"
    found = described(trees.OSM_NSD.replace("vnfd-id: relay-vnf}]", connected) + "      pnfd-id: [radio]\n      nested-nsd-id: [core]\n")
    assert [tuple(each.values()) for each in found["deploys"]["requires"]] == [("vnf", "relay-vnf"), ("pnfd", "radio"), ("nsd", "core")]
    assert found["topology"][0]["members"][0]["networks"] == ["mgmtnet"]


def test_charts_and_container_images():
    files = {"a.tgz": charts.packed(), **charts.under("helm-charts/mine", charts.CHART), "Images/app.tar": "12345"}
    units = "  kdu: [{name: a, helm-chart: mine}, {name: b, helm-chart: stable/ldap}]\n"
    deploys = described(trees.OSM_VNFD + units, files)["deploys"]
    assert deploys["charts"] == [
        {"path": "a.tgz", "name": "relay", "version": "1.2.3", "app_version": "4.10"},
        {"path": "helm-charts/mine", "name": "relay", "version": "1.2.3", "app_version": "4.10"},
        {"path": None, "name": "stable/ldap", "version": None, "app_version": None},
    ]
    assert deploys["images"][1:] == [{"name": None, "version": None, "path": "Images/app.tar", "size": 5, "reference": None}]


def test_an_asd():
    item = "{type: tosca.artifacts.asd.deploymentItem, file: %s, properties: {artifact_type: %s}}"
    items = f"      artifacts: {{a: {item % ('app.bin', 'helm_chart')}, b: {item % ('k8s/crd.yaml', 'crd')}}}\n"
    deploys = described(trees.descriptor("asd", items), {"app.bin": charts.packed(), "k8s/crd.yaml": "kind: x"})["deploys"]
    assert deploys["charts"] == [{"path": "app.bin", "name": "relay", "version": "1.2.3", "app_version": "4.10"}]
    assert deploys["flavours"] == []


def test_no_image_is_read(monkeypatch):
    path = built({"Definitions/main.yaml": trees.with_image("../disk.img"), "disk.img": "disk", "Images/app.tar": "tar"})
    read, chunks = [], ZipArchive.chunks
    monkeypatch.setattr(ZipArchive, "chunks", lambda archive, name: read.append(name) or chunks(archive, name))
    assert [image["path"] for image in facts(path)["deploys"]["images"]] == ["disk.img", "Images/app.tar"]
    assert set(read) == {"TOSCA-Metadata/TOSCA.meta", "main.mf", "Definitions/main.yaml"}


def test_values_that_refer_to_themselves():
    text = INHERITED.replace("default: 6", "default: {get_input: cpus}").replace("[large, vdu_profile, max_", "[SELF, vdu_profile, min_")
    text = text.replace("derived_from: tosca.nodes.nfv.Vdu.Compute", "derived_from: acme.Large")
    vdus = {vdu[0]: vdu for vdu in rows(described(trees.HEAD + text)["deploys"])[None]}
    assert vdus["given"][1] is None and vdus["open"][4] is None


def test_a_descriptor_that_multiplies_work_gives_null():
    text = yaml.safe_dump({"vnfd": {"id": "v", "vdu": [{"id": f"v{n}"} for n in range(200)], "df": [{"id": f"f{n}"} for n in range(200)]}})
    found = described(text)
    assert found["deploys"] is None and "too intricate" in found["problems"][0] and found["descriptor"]["id"] == "v"


def test_an_unreadable_descriptor_does_not_pass_for_an_empty_one():
    found = described("\tnot: [yaml")
    assert found["deploys"]["flavours"] == [] and "may deploy more than is shown" in found["problems"][0]


def places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ():
        yield node, key
        yield from places(child)


WORDS = st.sampled_from(["", "0", "SELF", "large", "type", "default", "get_input", "get_property", "node", "id", "x" * 600])
JUNK = st.recursive(st.none() | WORDS, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(WORDS, inner, max_size=2), max_leaves=3)
SAMPLES = [INHERITED, trees.descriptor(more=FRONT % 1), trees.descriptor("nsd", MEMBERS) + SERVICE, trees.OSM_VNFD, trees.OSM_NSD]


@pytest.mark.parametrize("text", SAMPLES, ids=range(len(SAMPLES)))
@settings(max_examples=5)
@given(JUNK)
def test_anything_may_stand_anywhere(text, junk):
    document = yaml.load(text, yaml.BaseLoader)
    entry = document.get("vnfd") or document.get("nsd", {}).get("nsd", [None])[0]
    for holder, key in list(places(document)):
        kept, holder[key] = holder[key], junk
        if entry:
            resources = read_sol006(Sol006("vnf" if "vnfd" in document else "nsd", "main.yaml", entry))
        else:
            template = ServiceTemplate({"main.yaml": document})
            resources = read_tosca(template, template.identity())
        holder[key] = kept
        for vdu in (vdu for flavour in resources.flavours for vdu in flavour["vdus"]):
            assert all(value is None or isinstance(value, (int, str)) for value in vdu.values())


def test_the_corpus(corpus, practical_vnf):
    """The values are model-labelled, from the descriptors' text."""
    practical = rows(facts(run("build", src=practical_vnf, dest="practical.csar")["dest"])["deploys"])
    assert list(practical) == ["ha", "scalable"]
    assert practical["scalable"] == [(f"VDU_{number}", 1, 512 * MB, GB, least, 1, "sample_image") for number, least in enumerate((1, 1, 0))]

    def deploys(name):
        return facts(corpus / "archives" / name)["deploys"]

    assert rows(deploys("csar-no-cert-no-tosca-dir.csar")) == {
        "simple": [("LBU", 2, 8096 * MB, 4 * GB, 1, 4, None), ("HRU", 3, 8096 * MB, 12 * GB, 1, 4, None)]
    }
    assert rows(deploys("Huawei_vHSS.csar")) == {None: [("HSS_FEUS_VDU", 2, None, None, None, None, None)]}  # sizes without units
    assert rows(deploys("sample2.csar")) == {}  # its VDUs are in a file that the entry definitions do not import
    assert rows(deploys("csar_hello_world.zip")) == {None: [("my_server", 2, 512 * MB, 10 * GB, None, None, None)]}
