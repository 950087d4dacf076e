"""The SOL005 collections, and Tacker's dialect of one, as a table."""

from __future__ import annotations

from typing import NamedTuple


class Api(NamedTuple):
    collection: str
    content: str
    state: str
    identity: str
    version: str | None
    operational_state: str | None = "operationalState"  # None: there is nothing to disable
    usage_state: str = "usageState"
    failure: str = "onboardingFailureDetails"
    done: tuple[str, ...] = ("ONBOARDED",)
    needs_name: bool = False
    nfvo: str = "generic"  # whose rules explain a refusal
    refuses_silently: bool = False  # a failed onboarding falls back to CREATED


# Value of `api` -> kind of package -> collection.
APIS = {
    "sol005": {
        "vnf": Api("/vnfpkgm/v2/vnf_packages", "package_content", "onboardingState", "vnfdId", "2.1.0"),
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
            done=("AVAILABLE",),
            needs_name=True,
        ),
    },
    "tacker": {
        "vnf": Api("/vnfpkgm/v1/vnf_packages", "package_content", "onboardingState", "vnfdId", None, nfvo="tacker", refuses_silently=True),
    },
}
