"""The kinds of package and their editions, as tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..formats.descriptor import Identity, Value
from ..text import unquote

VERSIONS_NAME = "compatible_specification_versions"
_VERSION = re.compile(r"\d{1,9}\.\d{1,9}\.\d{1,9}", re.ASCII)


class Edition(NamedTuple):
    """One published version of a specification, as far as the rules tell them apart."""

    version: str
    names: tuple[str, ...]  # the metadata names that it requires, in the order of writing
    signs_every_artifact: bool = False

    @property
    def is_declared(self) -> bool:
        """From 2.7.1 on, a manifest says which editions it follows, and TOSCA.meta needs the ETSI- keys."""
        return VERSIONS_NAME in self.names


@dataclass(frozen=True, eq=False)
class Kind:
    """One kind of package: what its manifest says, and which parts it needs."""

    name: str
    title: str
    specification: str
    prefixes: tuple[str, ...]  # of its metadata names, in any edition or dialect
    date_name: str
    editions: tuple[Edition, ...]  # oldest first
    descriptor_fields: dict[str, str]  # metadata name -> field of the descriptor's identity
    former_names: dict[str, str] = field(default_factory=dict)
    fixed_values: dict[str, str] = field(default_factory=dict)  # metadata that is the same in every package
    is_etsi: bool = True  # else it only borrows the container of its specification
    needs_licenses: bool = False
    has_tests: bool = False
    default_option: int = 1

    @property
    def names(self) -> tuple[str, ...]:
        return self.editions[-1].names


_VNF_FIRST = ("vnf_provider_id", "vnf_product_name", "vnf_release_date_time", "vnf_package_version")
_VNF_LATER = ("vnfd_id", *_VNF_FIRST, "vnf_software_version", VERSIONS_NAME, "vnfm_info")
_PNFD_FIRST = ("pnfd_provider", "pnfd_name", "pnfd_release_date_time", "pnfd_archive_version")
_PNFD_LATER = (*_PNFD_FIRST, VERSIONS_NAME)
_NSD_FIRST = ("nsd_designer", "nsd_invariant_id", "nsd_name", "nsd_release_date_time", "nsd_file_structure_version")
_NSD_LATER = (*_NSD_FIRST, VERSIONS_NAME)
_ASD = ("application_name", "application_provider", "release_date_time", "entry_definition_type")
_SNAPSHOT = (
    "vnfd_id",
    "vnf_snapshot_pkg_name",
    "vnf_snapshot_pkg_id",
    "vnf_snapshot_id",
    "vnf_snapshot_scope",
    "vnf_snapshot_pkg_create_date_time",
)

VNF = Kind(
    "vnf",
    "VNF package",
    "SOL004",
    prefixes=("vnf_", "vnfd_", "vnfm_"),
    date_name="vnf_release_date_time",
    editions=(Edition("2.6.1", _VNF_FIRST), Edition("2.7.1", _VNF_LATER, True), Edition("3.3.1", _VNF_LATER, True)),
    descriptor_fields={
        "vnfd_id": "id",
        "vnf_provider_id": "provider",
        "vnf_product_name": "name",
        "vnf_software_version": "software_version",
        "vnf_package_version": "version",
        "vnfm_info": "vnfm_info",
    },
    former_names={
        "vnf_release_data_time": "vnf_release_date_time",
        # as osmclient writes them
        "vnfd_provider_id": "vnf_provider_id",
        "vnfd_product_name": "vnf_product_name",
        "vnfd_release_date_time": "vnf_release_date_time",
        "vnfd_package_version": "vnf_package_version",
        "vnfd_software_version": "vnf_software_version",
    },
    needs_licenses=True,
    has_tests=True,
)
PNFD = Kind(
    "pnfd",
    "PNFD archive",
    "SOL004",
    prefixes=("pnfd_", "pnf_"),
    date_name="pnfd_release_date_time",
    editions=(Edition("2.6.1", _PNFD_FIRST), Edition("2.7.1", _PNFD_LATER, True), Edition("3.3.1", _PNFD_LATER, True)),
    descriptor_fields={"pnfd_provider": "provider", "pnfd_name": "name", "pnfd_archive_version": "version"},
    former_names={
        "pnf_provider_id": "pnfd_provider",
        "pnf_product_name": "pnfd_name",
        "pnf_package_version": "pnfd_archive_version",
        "pnf_release_date_time": "pnfd_release_date_time",
    },
)
NSD = Kind(
    "nsd",
    "NSD archive",
    "SOL007",
    prefixes=("nsd_", "ns_"),
    date_name="nsd_release_date_time",
    editions=(Edition("2.6.1", _NSD_FIRST), Edition("2.8.1", _NSD_LATER), Edition("3.3.1", _NSD_LATER), Edition("4.3.1", _NSD_LATER)),
    descriptor_fields={
        "nsd_designer": "designer",
        "nsd_invariant_id": "invariant_id",
        "nsd_name": "name",
        "nsd_file_structure_version": "version",
    },
    former_names={
        "ns_provider_id": "nsd_designer",
        "ns_name": "nsd_name",
        "ns_package_version": "nsd_file_structure_version",
        "ns_release_date_time": "nsd_release_date_time",
    },
    has_tests=True,
)
SNAPSHOT = Kind(
    "snapshot",
    "VNF snapshot package",
    "SOL010",
    prefixes=("vnf_snapshot_",),
    date_name="vnf_snapshot_pkg_create_date_time",
    editions=(Edition("3.3.1", _SNAPSHOT),),
    descriptor_fields={"vnfd_id": "id"},
    default_option=2,
)
ASD = Kind(
    "asd",
    "ASD package",
    "SOL004",
    prefixes=("application_name", "application_provider", "entry_definition_type"),
    date_name="release_date_time",
    editions=(Edition("3.3.1", _ASD),),
    descriptor_fields={"application_name": "name", "application_provider": "provider"},
    fixed_values={"entry_definition_type": "asd"},
    is_etsi=False,
)
KINDS = {kind.name: kind for kind in (VNF, PNFD, NSD, SNAPSHOT, ASD)}


def kind_by_names(names: Iterable[str]) -> Kind | None:
    lowered = [name.lower() for name in names]
    counts = {kind: sum(name.startswith(kind.prefixes) for name in lowered) for kind in KINDS.values()}
    best = SNAPSHOT if counts[SNAPSHOT] else max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def claimed_identity(metadata: Mapping[str, str], kind: Kind | None = None) -> Identity | None:
    """What a manifest's metadata, under names in lower case, says of the descriptor."""
    kind = kind or kind_by_names(metadata)
    if kind is None:
        return None
    values = {kind.former_names.get(name, name): unquote(value) for name, value in metadata.items()}
    fields: dict[str, Value] = {field: values[name] for name, field in kind.descriptor_fields.items() if values.get(name)}
    return Identity(kind.name, fields)


def split_list(value: str) -> list[str]:
    return [item.strip() for item in value.split(",")]


def is_version(text: str) -> bool:
    return bool(_VERSION.fullmatch(text))


def version_number(version: str) -> tuple[int, ...]:
    return tuple(map(int, version.split(".")))


def edition_for(kind: Kind, declared: str | None) -> tuple[Edition, str | None]:
    """Return the edition to judge by and, if it only stands in for one, the edition that was declared."""
    declarable = [edition for edition in kind.editions if edition.is_declared]
    if declared is None or not declarable:
        return kind.editions[0], None
    versions = [version for version in split_list(unquote(declared)) if is_version(version)]
    if not versions:
        return declarable[0], None
    newest = max(versions, key=version_number)
    reached = [edition for edition in kind.editions if version_number(edition.version) <= version_number(newest)]
    edition = reached[-1] if reached else kind.editions[0]
    if not edition.is_declared and version_number(newest) > version_number(edition.version):
        edition = declarable[0]
    return edition, None if edition.version == newest else newest
