"""The files and folders that a descriptor says are Helm charts."""

from __future__ import annotations

from typing import NamedTuple

from ..formats.descriptor import Reference
from .descriptors import ENCRYPTED_SUFFIX, beside, is_remote, locate
from .package import Package

_HELM_CHART = "tosca.artifacts.nfv.HelmChart"
_DEPLOYMENT_ITEM = "tosca.artifacts.asd.deploymentItem"


class DeclaredCharts(NamedTuple):
    """Those that the package holds. An encrypted one goes by the name of its plaintext, which a build has at hand."""

    files: set[str]
    folders: set[str]


def declared_charts(package: Package) -> DeclaredCharts:
    contents, declared = package.contents, DeclaredCharts(set(), set())
    for reference in filter(_names_a_chart, package.descriptors.artifacts):
        file = locate(contents, reference)
        folder = contents.directory(beside(reference)) or contents.directory(reference.target)
        if file is not None:
            declared.files.add(file.removesuffix(ENCRYPTED_SUFFIX))
        elif folder is not None and not is_remote(reference):
            declared.folders.add(folder)
    return declared


def _names_a_chart(reference: Reference) -> bool:
    """An ASD's item may also be a helmfile, a CRD or Terraform code."""
    is_helm_item = _DEPLOYMENT_ITEM in reference.types and reference.content_type in (None, "helm_chart")
    return is_helm_item or _HELM_CHART in reference.types
