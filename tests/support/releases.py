"""Descriptors that deploy something, and releases and services made of them."""

from . import trees
from .modules import attempt, run
from .packages import built

MAIN = "Definitions/main.yaml"
FRONT = """    front:
      type: tosca.nodes.nfv.Vdu.Compute
      properties:
        vdu_profile: {min_number_of_instances: 1, max_number_of_instances: 3}
        sw_image_data: {name: base, version: "7"}
      capabilities:
        virtual_compute:
          properties:
            virtual_cpu: {num_virtual_cpu: %s}
            virtual_memory: {virtual_mem_size: 4 GiB}
            virtual_local_storage: [{size_of_storage: 10 GB}]
    inner: {type: tosca.nodes.nfv.VnfVirtualLink}
    port: {type: tosca.nodes.nfv.VduCp, requirements: [virtual_binding: front, virtual_link: inner]}
"""


def release(version, files=None, *, dest=None, vcpus=2, **identity):
    """A release of one product, with an id and versions of its own unless `identity` says otherwise."""
    identity = {"descriptor_id": f"vnfd-{version}", "descriptor_version": version, "software_version": version, **identity}
    dest = dest or f"router-{version}.csar"
    trees.write({**trees.tree(), MAIN: trees.descriptor(more=FRONT % vcpus, **identity), **(files or {})}, f"{dest}.src")
    return run("build", src=f"{dest}.src", dest=dest)["dest"]


def service(name, **members):
    """An NSD whose id is `name`. Each member is given as `id="VNF"`, "PNF" or "NS"."""
    nodes = "".join(
        f"    {key}_node: {{type: tosca.nodes.nfv.{kind}, properties: {{descriptor_id: {key}}}}}\n" for key, kind in members.items()
    )
    return built({MAIN: trees.descriptor("nsd", nodes, descriptor_id=name)}, kind="nsd", dest=f"{name}.csar")


def judged(path, **options):
    """As preflight judges a package."""
    options = {"require_signature": False, "fail_on": "never", "get_facts": True, "get_checksum": True, **options}
    return {**attempt("verify", path=path, **options), "warnings": []}
