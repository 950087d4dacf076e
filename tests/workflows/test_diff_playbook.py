"""csar_diff under the real ansible-playbook, from the comparison to the report."""

from pathlib import Path

from tests.support.releases import release


def test_a_registered_diff_reaches_the_report(ansible):
    before, after = release("1"), release("2", {"Scripts/install.sh": "echo {{ 6 * 7 }}\n"}, vcpus=4)
    tasks = [
        {"nfv.csar.csar_diff": {"before": before, "after": after}, "register": "changes"},
        {"ansible.builtin.assert": {"that": ["changes is not changed", "changes.alerts | length == 0"]}},
        {"nfv.csar.csar_verify": {"path": after, "require_signature": False, "get_facts": True}, "register": "verdict"},
        {"nfv.csar.csar_report": {"results": ["{{ verdict | combine({'changes': changes}) }}"], "dest": "report.html"}},
    ]
    ansible.run(ansible.playbook(tasks))
    page = Path("report.html").read_text()
    assert "+echo {{ 6 * 7 }}" in page and "vCPUs 2 \u2192 4" in page
