"""What the real SDC answered, against what we predict."""

import json
import re

from tests.support.onap import findings

# SDC's reason -> our rule, and words that name the same cause. Our message must also hold whatever a group captures.
CAUSES = {
    r"Invalid Manifest metadata entry: '(\w+):": ("onap.kind", "metadata entry"),
    r"(ETSI-Entry-\w+) TOSCA.meta file is applicable for VF only": ("onap.kind", "only for a VNF"),
    r"Only one (\w+) non-mano artifact is allowed. Found '(.+?)', '(.+?)'": ("onap.non-mano", "only one"),
    r"Invalid entry (\S+) value (\S+)": ("onap.meta", "takes only"),
    r"entry not supported in TOSCA.meta (\S+)": ("onap.meta", "does not support"),
    r"Definition file (.+) referenced in TOSCA.meta does not exist": ("onap.meta", "does not exist"),
    r"must contain the referenced import file '(.+)'": ("onap.definitions", "must contain"),
    r"Expecting yaml or yml extension for file: (.+)": ("onap.non-mano", "extension"),
    r"Manifest contains invalid line: \d+: (.{1,60})": ("onap.manifest", "invalid line"),
    r"Expecting a 'Source' entry for the non mano key ('\w+')": ("onap.manifest", "expects a Source"),
    r"The given package is empty": ("onap.archive", "empty"),
    r"Could not validate signature '(.+?)' provided for artifact '(.+?)' with certificate '(.+?)'": ("onap.signature", "no certificate"),
    r"'(.+)' artifact is not being referenced": ("onap.manifest", "not referenced"),
}


def verdicts(cases, accepted):
    rows = map(json.loads, (cases / "sdc/verdicts.jsonl").read_text().splitlines())
    return [(cases / "sdc" / row["path"], row["reason"]) for row in rows if row["accepted"] == accepted]


def test_what_sdc_accepted_has_no_error(cases):
    errors = {path.name: findings(path) for path, _reason in verdicts(cases, True)}
    assert errors
    assert {name: found for name, found in errors.items() if found} == {}


def test_what_sdc_refused_has_an_error_for_each_of_its_causes(cases):
    refused = verdicts(cases, False)
    assert refused
    for path, reason in refused:
        found = findings(path)
        causes = [(match, *ours) for pattern, ours in CAUSES.items() if (match := re.search(pattern, reason))]
        assert len(causes) == max(1, reason.count("ERROR ")), reason
        for match, rule, words in causes:
            said = [each["message"] for each in found if each["rule"] == rule]
            assert any(all(part in message for part in (words, *match.groups())) for message in said), (path.name, found)
        assert {each["rule"] for each in found} == {rule for _match, rule, _words in causes}, path.name
