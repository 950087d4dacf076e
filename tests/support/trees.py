"""Source trees of every kind, as {name: content}."""

import json
from pathlib import Path

from .modules import CHECKOUT
from .zips import zip_bytes

EXAMPLE = CHECKOUT / "docs/examples/router"
DATE = "2026-01-31T12:00:00+00:00"
HEAD = "tosca_definitions_version: tosca_simple_yaml_1_2\nmetadata:\n  template_name: main\n  template_version: 1.1\n"
IDENTITIES = {
    "vnf": (
        "VNF",
        {
            "descriptor_id": "vnfd-1",
            "descriptor_version": "1.10",
            "provider": "Acme",
            "product_name": "Router",
            "software_version": "2.0",
            "vnfm_info": "[vnfm-a, vnfm-b]",
        },
    ),
    "pnfd": ("PNF", {"descriptor_id": "pnfd-1", "provider": "Acme", "name": "Radio", "version": "1.10", "descriptor_invariant_id": "pnf"}),
    "nsd": ("NS", {"descriptor_id": "nsd-1", "designer": "Acme", "name": "Edge", "version": "1.10", "invariant_id": "ns"}),
    "asd": (
        "asd",
        {
            "descriptor_id": "asd-1",
            "descriptor_invariant_id": "app",
            "descriptor_version": "1.10",
            "schema_version": "2.0",
            "provider": "Acme",
            "application_name": "Tuner",
            "application_version": "2.0",
        },
    ),
}
RECORD = json.dumps(
    {
        "id": "snapshot-1",
        "vnfdId": "vnfd-1",
        "vnfcSnapshots": [{"id": "compute-1", "storageSnapshotResources": [{"storageResourceId": "volume-1"}]}],
    }
)
SNAPSHOT_OPTIONS = {
    "metadata": {"vnf_snapshot_pkg_id": "package-1", "vnf_snapshot_scope": "FULL"},
    "snapshot_images": [{"path": "compute.qcow2", "compute_image_id": "compute-1"}, {"path": "volume.img", "storage_image_id": "volume-1"}],
}
YANG_ENTRY = HEAD + "  yang_definitions: main.xml\n"
YANG_VNFD = """<?xml version="1.0"?>
<nfv xmlns="urn:etsi:nfv:yang:etsi-nfv-descriptors"><vnfd>
<id>yang-1</id><provider>Acme</provider><product-name>Router</product-name><software-version>2.0</software-version>
<version>1.10</version><vnfm-info>vnfm-a</vnfm-info><vnfm-info>vnfm-b</vnfm-info>
</vnfd></nfv>
"""
YANG_NSD = """<nfv><nsd><id>yang-2</id><designer>Acme</designer><name>Edge</name><version>1.10</version>
<invariant-id>ns</invariant-id></nsd></nfv>
"""


def descriptor(kind="vnf", more="", **changes):
    node_type, properties = IDENTITIES[kind]
    node_type = node_type if kind == "asd" else f"nfv.{node_type}"
    lines = "".join(f"        {name}: {value}\n" for name, value in {**properties, **changes}.items() if value is not None)
    return f"{HEAD}topology_template:\n  node_templates:\n    main:\n      type: tosca.nodes.{node_type}\n      properties:\n{lines}{more}"


def with_image(file, checksum=None, algorithm="sha-256"):
    """A VNFD with a software image."""
    declared = f"      properties: {{sw_image_data: {{checksum: {{algorithm: {algorithm}, hash: '{checksum}'}}}}}}\n" if checksum else ""
    artifacts = f"      artifacts: {{image: {{type: tosca.artifacts.nfv.SwImage, file: '{file}'}}}}\n"
    return descriptor(more=f"    vdu:\n      type: tosca.nodes.nfv.Vdu.Compute\n{declared}{artifacts}")


def tree(kind="vnf", layout="tosca_metadata"):
    if kind == "snapshot":
        return {"record.json": RECORD, "compute.qcow2": b"compute" * 100, "volume.img": b"volume" * 100}
    definitions, files = ("Definitions/", "Files/") if layout == "tosca_metadata" else ("", "")
    return {
        f"{definitions}main.yaml": descriptor(kind),
        f"{files}ChangeLog.txt": "1.10: first\n",
        f"{files}Licenses/LICENSE.txt": "All rights reserved.\n",
        f"{files}Tests/smoke.txt": "Ping it.\n",
        "Scripts/install.sh": "#!/bin/sh\necho installed\n",
    }


def vnfd_zip():
    return zip_bytes({"main.yaml": descriptor()})


def write(files, root="src"):
    """A name that ends in a slash is an empty folder; a content of None is left out."""
    for name, content in files.items():
        path = Path(root, name)
        if name.endswith("/"):
            path.mkdir(parents=True, exist_ok=True)
        elif content is not None:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(root)


def read(root):
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in sorted(Path(root).rglob("*")) if path.is_file()}


OSM_VNFD = """vnfd:
  id: relay-vnf
  product-name: Relay
  version: 1.10
  mgmt-cp: mgmt-ext
  sw-image-desc: [{id: ubuntu, name: ubuntu, image: ubuntu22.04}]
  virtual-compute-desc: [{id: small, virtual-cpu: {num-virtual-cpu: 1}, virtual-memory: {size: 1.0}}]
  virtual-storage-desc: [{id: disk, size-of-storage: 10}]
  int-virtual-link-desc: [{id: inner}]
  ext-cpd:
    - {id: mgmt-ext, int-cpd: {vdu-id: relay, cpd: eth0}}
  vdu:
    - id: relay
      cloud-init-file: relay.cfg
      sw-image-desc: ubuntu
      virtual-compute-desc: small
      virtual-storage-desc: [disk]
      int-cpd: [{id: eth0}, {id: eth1, int-virtual-link-desc: inner}]
  df:
    - id: default-df
      vdu-profile: [{id: relay, min-number-of-instances: 1}]
      instantiation-level: [{id: default, vdu-level: [{vdu-id: relay, number-of-instances: 1}]}]
"""
OSM_NSD = """nsd:
  nsd:
    - id: chain-ns
      name: Chain
      version: 1.10
      vnfd-id: [relay-vnf]
      virtual-link-desc: [{id: mgmtnet, mgmt-network: true}]
      df:
        - id: default-df
          vnf-profile: [{id: first, vnfd-id: relay-vnf}]
"""


def osm_tree(kind="vnf"):
    """As OSM's users keep them: no change log, licence, provider or manifest."""
    if kind == "nsd":
        return {"chain_nsd.yaml": OSM_NSD}
    return {"relay_vnfd.yaml": OSM_VNFD, "cloud_init/relay.cfg": "#cloud-config\n", "README.md": "A relay.\n"}
