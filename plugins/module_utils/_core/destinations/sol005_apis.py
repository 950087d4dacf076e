"""The SOL005 collections, and the dialects of Tacker and OSM, as a table."""

from __future__ import annotations

from typing import NamedTuple


class Api(NamedTuple):
    """The names and habits of one collection."""

    collection: str
    content: str
    state: str
    identity: str
    version: str | None
    operational_state: str | None = "operationalState"  # None: there is nothing to disable
    usage_state: str = "usageState"
    failure: str = "onboardingFailureDetails"
    done: tuple[str, ...] = ("ONBOARDED",)  # the states in which a resource holds a whole package
    needs_name: bool = False
    nfvo: str = "generic"  # whose rules explain a refusal
    refuses_silently: bool = False  # a failed onboarding falls back to CREATED
    revises: bool = False  # an onboarded resource takes new content


_VNF = Api("/vnfpkgm/v2/vnf_packages", "package_content", "onboardingState", "vnfdId", "2.1.0")
# The state and the identity are the names under which OsmCollection presents a record.
_OSM = Api("/vnfpkgm/v1/vnf_packages", "package_content", "onboardingState", "descriptorId", None, None, nfvo="osm", revises=True)

# Value of `api` -> kind of package -> collection.
APIS = {
    "sol005": {
        "vnf": _VNF,
        "asd": _VNF,  # SOL005 has no collection for it; its descriptor's id stands for the VNFD's
        "nsd": Api("/nsd/v2/ns_descriptors", "nsd_content", "nsdOnboardingState", "nsdId", "2.1.0", "nsdOperationalState", "nsdUsageState"),
        # ETSI's OpenAPI file says ONBOARDING where it means ONBOARDED, and servers generated from it do too.
        "pnfd": Api(
            "/nsd/v2/pnf_descriptors",
            "pnfd_content",
            "pnfdOnboardingState",
            "pnfdId",
            "2.1.0",
            None,
            "pnfdUsageState",
            done=("ONBOARDED", "ONBOARDING"),
        ),
        "snapshot": Api(
            "/vnfsnapshotpkgm/v1/vnf_snapshot_packages",
            "package_content",
            "state",
            "vnfSnapshotPkgUniqueId",
            "1.0.0",
            None,
            failure="failureDetails",
            done=("AVAILABLE", "EXTRACTING", "ERROR_EXTRACTING"),  # extraction comes after the upload
            needs_name=True,
        ),
    },
    "tacker": {
        "vnf": Api("/vnfpkgm/v1/vnf_packages", "package_content", "onboardingState", "vnfdId", None, nfvo="tacker", refuses_silently=True),
    },
    "osm": {
        "vnf": _OSM,
        "nsd": _OSM._replace(collection="/nsd/v1/ns_descriptors", content="nsd_content"),
    },
}
