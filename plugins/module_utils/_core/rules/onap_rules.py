"""The rules on ONAP. Several files yield each, so they are declared apart."""

from __future__ import annotations

from .rule import ERROR, NO_CLAUSE, WARNING, Rule

_REBUILD = "Build and sign the package with nfvo: onap."

KIND = Rule(
    "onap.kind",
    ERROR,
    NO_CLAUSE,
    "SDC does not onboard this kind of package.",
    "Send it to another orchestrator.",
)
ARCHIVE = Rule(
    "onap.archive",
    ERROR,
    NO_CLAUSE,
    "SDC would refuse the file's name, or could not read the zip.",
    "Build the package with csar_build, or sign it with csar_sign: both write a zip that SDC reads.",
)
WRAPPER = Rule("onap.wrapper", ERROR, NO_CLAUSE, "SDC would refuse the wrapper's files.", _REBUILD)
META = Rule("onap.meta", ERROR, NO_CLAUSE, "SDC would refuse TOSCA.meta, or its absence.", _REBUILD)
METADATA = Rule(
    "onap.metadata",
    ERROR,
    NO_CLAUSE,
    "The metadata is not exactly the names that SDC expects.",
    "Build with nfvo: onap, and give no other names in metadata or in the tree's own manifest.",
)
MANIFEST = Rule(
    "onap.manifest",
    ERROR,
    NO_CLAUSE,
    "SDC would refuse the manifest's name, lines or list of files.",
    _REBUILD,
)
DEFINITIONS = Rule(
    "onap.definitions",
    ERROR,
    NO_CLAUSE,
    "SDC could not read a descriptor, or find what it imports.",
    "Put every imported file in the package, and import it by its path from the importing file.",
)
NON_MANO = Rule(
    "onap.non-mano",
    ERROR,
    NO_CLAUSE,
    "SDC would refuse the files of one of ONAP's non-MANO sets.",
    "Correct the file, or move it to the set onap_others.",
)
PM_DICTIONARY = Rule(
    "onap.pm-dictionary",
    ERROR,
    NO_CLAUSE,
    "A PM dictionary breaks the schema in its first YAML document.",
    "Start the file with the schema, and make each further document follow it.",
)
SIGNATURE = Rule(
    "onap.signature",
    ERROR,
    NO_CLAUSE,
    "SDC would refuse the signature of the wrapper, or a NAME.cms beside an artifact.",
    "Sign with nfvo: onap, and with a certificate from a CA.",
)
VALIDATOR = Rule(
    "onap.validator",
    WARNING,
    NO_CLAUSE,
    "vnfsdk-validation would refuse what SDC does not.",
    "If that validator runs, build and sign with nfvo: onap, and a PNFD archive with spec_version: 2.6.1.",
)
