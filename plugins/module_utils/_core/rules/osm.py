"""What the upload of ETSI OSM would refuse. It reads neither TOSCA.meta nor the manifest, and checks no signature."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..formats import yang
from ..formats.tree import Tree, mapping
from ..package.kinds import NSD, VNF
from ..package.package import Package
from ..package.signatures import Signature
from . import descriptor, layout, metadata, osm_descriptor
from .rule import ERROR, INFO, NO_CLAUSE, Problem, Rule
from .variants import variant

KIND = Rule("osm.kind", ERROR, NO_CLAUSE, "OSM onboards VNF packages and NSD archives only.", "Send it to another orchestrator.")
WRAPPER = Rule("osm.wrapper", ERROR, NO_CLAUSE, "OSM refuses the wrapper of option 2.", "Sign with option 1.")
NAME = Rule("osm.name", ERROR, NO_CLAUSE, "OSM refuses a path that holds two dots in a row.", "Rename the file or folder.")
DESCRIPTOR_FILES = Rule(
    "osm.descriptor-files",
    ERROR,
    NO_CLAUSE,
    "OSM needs exactly one YAML or JSON file at the root or with `Definitions` in its path.",
    "Keep the descriptor there, as a .yaml file, and move the others into another folder.",
)
FORMAT = Rule(
    "osm.format",
    ERROR,
    NO_CLAUSE,
    "The descriptor is not one SOL006 descriptor in YAML, as OSM wraps it.",
    "Write SOL006 in YAML: a mapping under vnfd, or a list of one under nsd and nsd.",
)
DESCRIPTOR = Rule(
    "osm.descriptor",
    ERROR,
    NO_CLAUSE,
    "An id in the descriptor repeats, a reference leads nowhere, or `mgmt-cp` is absent.",
    "Correct the descriptor.",
)
FILE_MISSING = Rule(
    "osm.file-missing",
    ERROR,
    NO_CLAUSE,
    "A cloud-init file or a charm is not where OSM looks for it.",
    "Put cloud-init files in cloud_init/ and charms in charms/, at the root or under Scripts/.",
)

# What OSM's trees commonly lack, and OSM does without.
_TOLERATED = {rule: variant(rule, stops_build=False) for rule in (layout.CHANGE_LOG, layout.LICENSES, metadata.MISSING)}
_MOST_NAMED = 10


def tolerate(problem: Problem) -> Problem:
    if problem.rule is descriptor.BARE_SOL006:
        return problem._replace(level=INFO, hint="OSM needs this form; an orchestrator that follows ETSI may refuse it.")
    return problem._replace(rule=_TOLERATED.get(problem.rule, problem.rule))


def check(package: Package) -> Iterator[Problem]:
    if package.wrapper is not None:
        yield WRAPPER("OSM cannot open a package inside a wrapper", package.wrapper.package)
    if package.kind not in (VNF, NSD, None):
        yield KIND(f"OSM takes VNF packages and NSD archives, and this is of the kind {package.kind and package.kind.name}")
        return
    contents = package.contents
    for name in (*sorted(contents.directories), *contents.files):
        if ".." in name.rpartition("/")[2]:
            yield NAME(f"OSM takes the two dots in {name} for a way out of the package", name)
    found = sorted(filter(_is_taken_for_descriptor, contents.files))
    if len(found) != 1:
        yield DESCRIPTOR_FILES(f"OSM finds {len(found)} descriptors: {', '.join(found[:_MOST_NAMED]) or 'none'}")
    elif found[0] != package.entry:
        yield DESCRIPTOR_FILES(f"OSM would read {found[0]}, which is not the package's main descriptor", found[0])
    if package.entry in package.descriptors.documents:
        yield from _check_descriptor(package, package.entry)


def check_signing(package: Package, found: Iterable[Signature]) -> Iterator[Problem]:
    """OSM reads no signature."""
    yield from ()


def _is_taken_for_descriptor(name: str) -> bool:
    return name.endswith((".yaml", ".yml", ".json")) and ("/" not in name or "Definitions" in name)


def _check_descriptor(package: Package, entry: str) -> Iterator[Problem]:
    descriptors = package.descriptors
    objection = _why_unreadable(descriptors.documents[entry])
    if objection is not None:
        yield FORMAT(objection, entry)
    elif descriptors.sol006 is not None:
        for message in osm_descriptor.objections(descriptors.sol006):
            yield DESCRIPTOR(message, entry)
        yield from _check_files(package, descriptors.sol006)


def _why_unreadable(document: Tree) -> str | None:
    if yang.is_osm_catalog(document):
        return "the descriptor is in the catalog format, which OSM no longer takes"
    if not yang.is_sol006(document):
        return "the main file is not SOL006, and OSM reads neither TOSCA nor yang_definitions"
    if mapping(document, "vnfd") or mapping(document, "etsi-nfv-vnfd:vnfd"):
        return None
    container = mapping(document, "nsd") or mapping(document, "etsi-nfv-nsd:nsd")
    listed = container.get("nsd")
    if container and (listed is None or (isinstance(listed, list) and len(listed) == 1)):
        return None
    return "OSM needs one descriptor, as a mapping under vnfd, or as a list of one under nsd and nsd"


def _check_files(package: Package, sol006: yang.Sol006) -> Iterator[Problem]:
    contents = package.contents
    for name in dict.fromkeys(yang.leaves(sol006.node, "vdu", "cloud-init-file")):
        if not any(contents.file(f"{folder}/{name}") for folder in ("cloud_init", "Scripts/cloud_init")):
            yield FILE_MISSING(f"the cloud-init file {name} is not in cloud_init/ or Scripts/cloud_init/", sol006.path)
    if osm_descriptor.needs_charms(sol006.node) and not any(map(contents.has_files_in, ("charms", "Scripts/charms"))):
        yield FILE_MISSING("the descriptor has a juju environment, but charms/ and Scripts/charms/ hold nothing", sol006.path)
