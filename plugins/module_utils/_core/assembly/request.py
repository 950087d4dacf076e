"""The options of csar_build. The module's documentation says what each means."""

from __future__ import annotations

from typing import Any, NamedTuple


class BuildRequest(NamedTuple):
    """One call of csar_build."""

    src: str
    dest: str
    kind: str
    spec_version: list[str] | None
    layout: str
    entry_definitions: str | None
    other_definitions: list[str] | None
    manifest: str | None
    change_log: str | None
    licenses: str | None
    tests: str | None
    metadata: dict[str, Any] | None
    files: list[dict[str, Any]] | None
    exclude: list[str] | None
    output_folders: list[str] | None
    update_checksums: bool
    digest: str
    compression: str
    non_mano_artifact_sets: dict[str, Any] | None
    external_artifacts: list[dict[str, Any]] | None
    encrypt: list[dict[str, Any]] | None
    snapshot_record: str | None
    snapshot_vnfd: str | None
    snapshot_images: list[dict[str, Any]] | None
    nfvo: str
    ignore: list[str] | None
