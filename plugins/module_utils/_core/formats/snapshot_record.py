"""The VNF snapshot record. SOL010 leaves its format open; ids are read where it has the shape of SOL003's VnfSnapshot."""

from __future__ import annotations

from typing import NamedTuple

from .tree import Budget, mapping, parse_json, scalar, sequence


class SnapshotRecord(NamedTuple):
    """The ids that a record gives."""

    snapshot_id: str | None = None
    vnfd_id: str | None = None
    compute_ids: set[str] | None = None  # None: the record has another shape, and nothing can be cross-checked
    storage_ids: set[str] | None = None


def parse_record(text: str, budget: Budget) -> SnapshotRecord:
    document = mapping(parse_json(text, budget))
    record = mapping(document, "vnfSnapshot") or document  # VnfSnapshotInfo holds the snapshot one level down
    snapshot_id = scalar(record.get("id"))
    vnfd_id = scalar(record.get("vnfdId") or mapping(record, "vnfInstance").get("vnfdId"))
    if "vnfcSnapshots" not in record:
        return SnapshotRecord(snapshot_id, vnfd_id)
    components = [mapping(item) for item in sequence(record["vnfcSnapshots"])]
    volumes = [mapping(item) for component in components for item in sequence(component.get("storageSnapshotResources"))]
    return SnapshotRecord(
        snapshot_id,
        vnfd_id,
        set(filter(None, (scalar(component.get("id")) for component in components))),
        set(filter(None, (scalar(volume.get("storageResourceId")) for volume in volumes))),
    )
