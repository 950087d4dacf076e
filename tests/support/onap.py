"""Packages for SDC, put together by hand so that the product has no say in them."""

from . import trees, zips
from .modules import attempt
from .packages import META

MAIN, MANIFEST = "Definitions/main.yaml", "main.mf"
VNF = {"vnf_provider_id": "Acme", "vnf_product_name": "Router", "vnf_release_date_time": trees.DATE, "vnf_package_version": "1.10"}
LATER = {"compatible_specification_versions": "3.3.1"}
LATER_VNF = {"vnfd_id": "vnfd-1", **VNF, "vnf_software_version": "2.0", **LATER, "vnfm_info": "vnfm-a,vnfm-b"}
PNF = {"pnfd_provider": "Acme", "pnfd_name": "Radio", "pnfd_release_date_time": trees.DATE, "pnfd_archive_version": "1.10"}
ASD = {"application_name": "App", "application_provider": "Acme", "release_date_time": trees.DATE, "entry_definition_type": "asd"}
KEYS = {
    "TOSCA-Meta-File-Version": "1.0",
    "CSAR-Version": "1.1",
    "Created-By": "Acme",
    "Entry-Definitions": MAIN,
    "ETSI-Entry-Manifest": MANIFEST,
    "ETSI-Entry-Change-Log": "ChangeLog.txt",
    "Entry-Manifest": MANIFEST,
}


def lines(pairs):
    return "".join(f"{name}: {value}\n" for name, value in pairs.items() if value is not None)


def members(files=None, *, keys=None, metadata=LATER_VNF, tail="", sets=None, manifest=MANIFEST):
    """A package that SDC takes, with `files` and `keys` laid over it and `tail` behind the manifest's list."""
    usual = {MAIN: trees.descriptor(), "ChangeLog.txt": "first\n", META: lines({**KEYS, **(keys or {})})}
    files = {name: content for name, content in {**usual, **(files or {})}.items() if content is not None}
    listing = "".join(f"Source: {name}\n" for name in files if not name.endswith("/"))
    if sets:
        blocks = (f"  {name}:\n" + "".join(f"    Source: {path}\n" for path in paths) for name, paths in sets.items())
        tail += "non_mano_artifact_sets:\n" + "".join(blocks)
    return {**files, manifest: f"metadata:\n{lines(metadata)}\n{listing}{tail}"}


def findings(package, severity="error", **options):
    """ONAP's findings of that severity, for a path or for the members of a CSAR."""
    path = zips.write_zip("main.csar", package) if isinstance(package, dict) else package
    result = attempt("verify", path=path, nfvo="onap", require_signature=False, **options)
    return [each for each in result["findings"] if each["rule"].startswith("onap.") and each["severity"] == severity]


def assert_says(found, rule, *words):
    said = [each["message"] for each in found if each["rule"] == rule]
    assert any(all(word in message for word in words) for message in said), found
