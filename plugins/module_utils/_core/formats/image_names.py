"""Tells the name of a container image in a registry from the path of a file."""

from __future__ import annotations

import re

from .descriptor import SW_IMAGE, Reference

_CONTAINER_IMAGE = "tosca.artifacts.Deployment.Image.Container"
_CONTAINER_NODE = "tosca.nodes.nfv.Vdu.OsContainer"
_LONGEST_NAME = 512
_NAME = re.compile(
    r"(?P<host>(?:localhost|(?:[A-Za-z0-9-]+\.)+[A-Za-z]{2,}|\d+(?:\.\d+){3}|[A-Za-z0-9-]+(?=:\d+/))(?::\d+)?/)?"
    r"[a-z0-9][a-z0-9._-]*(?:/[a-z0-9][a-z0-9._-]*)*"
    r"(?P<tag>:\w[\w.-]{0,127})?"
    r"(?P<digest>@sha(?:256|384|512):[0-9a-f]{64,128})?",
    re.ASCII,
)
_FILE_SUFFIXES = (
    *(".tar", ".tgz", ".gz", ".xz", ".bz2", ".zst", ".zip", ".oci"),
    *(".qcow2", ".qcow", ".img", ".raw", ".vmdk", ".vhd", ".vhdx", ".vdi", ".iso", ".ova"),
)


def names_a_registry_image(reference: Reference) -> bool:
    """A bare `images/app` could be either, and counts only where the descriptor says that it is a container's."""
    is_container_type = any(name.startswith(_CONTAINER_IMAGE) for name in reference.types)
    is_for_container = is_container_type or _CONTAINER_NODE in reference.node_types
    is_image = is_container_type or SW_IMAGE in reference.types or (is_for_container and not reference.types)
    if not is_image or len(reference.target) > _LONGEST_NAME or reference.target.lower().endswith(_FILE_SUFFIXES):
        return False
    name = _NAME.fullmatch(reference.target)
    if name is None:
        return False
    return is_for_container or reference.content_type == "docker" or any(name.groupdict().values())
