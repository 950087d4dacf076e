"""What SDC asks of the files in ONAP's non-MANO sets. It looks into no other set."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice

from ..errors import DamagedArchive, FormatError, LimitExceeded
from ..formats.tree import Tree
from ..package.contents import Contents
from . import onap_pm_dictionary
from .onap_manifest_reader import SdcManifest
from .onap_meta import SdcMeta
from .onap_rules import NON_MANO
from .onap_yaml import YamlFiles, is_text
from .rule import WARNING, Problem

_VES_EVENTS = "onap_ves_events"
_PM_DICTIONARY = "onap_pm_dictionary"
_SOFTWARE = "onap_pnf_sw_information"
_HELM = "onap_cnf_helm"

_VERSIONS_KEY, _VERSION_KEY = "pnf_software_information", "pnf_software_version"

# Judges the YAML documents of the file with that name.
_Judge = Callable[[str, Iterator[Tree]], Iterator[Problem]]


def check(contents: Contents, meta: SdcMeta, manifest: SdcManifest) -> Iterator[Problem]:
    sets = {name: [source.value for source in sources] for name, sources in manifest.sets.items()}
    for identifier in (_SOFTWARE, _HELM):
        names = sets.get(identifier, [])
        if len(names) > 1:
            cause = f"SDC allows only one file in {identifier}, and finds {', '.join(names[:10])}"
            yield NON_MANO(cause, manifest.path, hint="Keep one, and move the others to the set onap_others.")
    for name in sets.get(_SOFTWARE, ()):
        if "://" in name:
            cause = f"SDC needs the file of {_SOFTWARE} in the package, not at {name}"
            yield NON_MANO(cause, manifest.path)
    reads_schema = meta.leads_back_to(manifest) and not manifest.has_vendor_lines
    judges: dict[str, _Judge] = {
        _SOFTWARE: _check_software_information,
        _VES_EVENTS: _check_first_document,
        _PM_DICTIONARY: onap_pm_dictionary.check if reads_schema else _check_first_document,
    }
    files = YamlFiles(contents)
    for identifier, judge in judges.items():
        for name in dict.fromkeys(name for name in sets.get(identifier, ()) if name in contents.files):
            if identifier != _SOFTWARE and not name.lower().endswith((".yaml", ".yml")):
                cause = f"SDC expects the extension yaml or yml for {name}, as it is in {identifier}"
                yield NON_MANO(cause, name)
            else:
                yield from _check_file(files, identifier, name, judge)


def _check_file(files: YamlFiles, identifier: str, name: str, judge: _Judge) -> Iterator[Problem]:
    try:
        yield from judge(name, files.documents(name))
    except FormatError as error:
        cause = f"SDC finds invalid YAML in {name}, which is in {identifier}: {error.message}"
        yield NON_MANO(cause, name, error.line)
    except LimitExceeded as error:  # no other rule needs the file, so its size does not make the package unreadable
        cause = f"{name} was not checked as SDC will check it: {error.message}"
        yield NON_MANO(cause, name, level=WARNING, hint=error.hint)
    except DamagedArchive:  # another rule says so
        return


def _check_first_document(name: str, documents: Iterator[Tree]) -> Iterator[Problem]:
    if not list(islice(documents, 1)):
        yield NON_MANO(f"SDC refuses the empty YAML file {name}", name)


def _check_software_information(name: str, documents: Iterator[Tree]) -> Iterator[Problem]:
    for fault in islice(_faults_of_software_information(list(islice(documents, 2))), 1):
        hint = f"Give a list {_VERSIONS_KEY} with a {_VERSION_KEY} in each item, and put numbers in quotes."
        cause = f"SDC refuses the software information in {name} ({_SOFTWARE}): {fault}"
        yield NON_MANO(cause, name, hint=hint)


def _faults_of_software_information(documents: list[Tree]) -> Iterator[str]:
    top = documents[0] if len(documents) == 1 else None
    if not isinstance(top, dict):
        yield "it is not one YAML mapping"
        return
    yield from _not_text(top, "description", "provider", "version")
    versions = top.get(_VERSIONS_KEY)
    if not isinstance(versions, list) or not versions:
        yield f"it has no list {_VERSIONS_KEY}"
        return
    for version in versions:
        if isinstance(version, dict) and version.get(_VERSION_KEY):
            yield from _not_text(version, "description", _VERSION_KEY)
        else:
            yield f"an item of {_VERSIONS_KEY} has no {_VERSION_KEY}"


def _not_text(node: dict[str, Tree], *keys: str) -> Iterator[str]:
    return (f"{key} is not text" for key in keys if node.get(key) is not None and not is_text(node[key]))
