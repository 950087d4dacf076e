#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_report
short_description: Write results of csar_verify as JSON, JUnit XML or HTML
version_added: 1.0.0
description:
  - Merges the results of M(nfv.csar.csar_verify) into one report, worst package first.
  - A report holds no time, so an unchanged one is not written again.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - ansible.builtin.files
  - nfv.csar.csar
  - nfv.csar.csar.writes
options:
  results:
    description:
      - Registered results of M(nfv.csar.csar_verify). With its C(get_facts), the report also shows the product, what it deploys,
        its metadata and its files.
      - A result may have the added key C(changes), with a result of M(nfv.csar.csar_diff), which the report then shows.
      - A result may have the added key C(host). One without a verdict counts as rejected.
    type: list
    elements: dict
    required: true
  dest:
    description: The file to write.
    type: path
    required: true
  format:
    description: The default goes by the extension of O(dest).
    type: str
    choices: [json, junit, html]
  title:
    description: The report's title.
    type: str
    default: Package check
  fail_on:
    description: The least severity for which the report rejects a package. The task itself does not fail.
    type: str
    choices: [error, warning]
    default: error
"""

EXAMPLES = r"""
- name: Verify a delivery
  nfv.csar.csar_verify:
    path: incoming/router.csar
    trusted_roots: [trust]
    get_facts: true
    fail_on: never
  register: delivery

- name: Write the page for those who accept it
  nfv.csar.csar_report:
    results: ["{{ delivery }}"]
    dest: reports/router.html
"""

RETURN = r"""
dest:
  description: The report's absolute path.
  returned: success
  type: str
verdict:
  description: The worst verdict, V(rejected), V(untrusted) or V(accepted).
  returned: success
  type: str
totals:
  description: The number of packages with each verdict.
  returned: success
  type: dict
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.report import ReportRequest, report
from ..module_utils._options import Spec

ARGUMENT_SPEC: Spec = {
    "results": {"type": "list", "elements": "dict", "required": True},
    "dest": {"type": "path", "required": True},
    "format": {"type": "str", "choices": ["json", "junit", "html"]},
    "title": {"type": "str", "default": "Package check"},
    "fail_on": {"type": "str", "default": "error", "choices": ["error", "warning"]},
}


def main() -> None:
    task = Task(ARGUMENT_SPEC, writes=True)
    task.run(lambda: report(task.options(ReportRequest), task.write_options()))


if __name__ == "__main__":
    main()
