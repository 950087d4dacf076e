#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_preflight
short_description: Find and verify all ETSI NFV packages in some folders
version_added: 1.1.0
description:
  - Judges every package as M(nfv.csar.csar_verify) does, in one process, before it fails.
  - It also warns of faults between the packages, such as two with one id.
  - A fault in the policy, such as unreadable roots, fails the task without RV(packages).
author: The nfv.csar maintainers
extends_documentation_fragment:
  - nfv.csar.csar
  - nfv.csar.csar.reads
  - nfv.csar.csar.rules
  - nfv.csar.policy
  - nfv.csar.csar.limits
options:
  paths:
    description:
      - Package files, or folders that hold them at any depth. One that is absent or cannot be listed is rejected.
      - The names of files are taken literally.
    type: list
    elements: str
    required: true
  patterns:
    description: The names that count as packages in a folder.
    type: list
    elements: str
    default: ["*.csar", "*.zip", "*.CSAR", "*.ZIP"]
  previous:
    description: Earlier releases, or folders that hold them. Each package is compared with the one of the same product.
    type: list
    elements: str
  share:
    description: Judge only a part of what is found, as one of several hosts that see the same files.
    type: dict
    suboptions:
      index:
        description: This host's number, from 0.
        type: int
        required: true
      count:
        description: The number of hosts.
        type: int
        required: true
  fail_on:
    description: The least severity that rejects a package. The task fails if one is rejected or none is found, unless this is V(never).
    type: str
    choices: [error, warning, never]
    default: error
"""

EXAMPLES = r"""
- name: Verify all that has arrived
  nfv.csar.csar_preflight:
    paths: [/srv/incoming]
    trusted_roots: [trust]
    fail_on: never
  register: arrivals

- name: Write the page for those who accept it
  nfv.csar.csar_report:
    results: "{{ arrivals.packages }}"
    dest: reports/incoming.html
"""

RETURN = r"""
packages:
  description:
    - For each package, what M(nfv.csar.csar_verify) returns with C(get_checksum) and C(get_facts), and its name in RV(found) as C(item).
    - One that is rejected has C(failed) and C(msg). With O(previous), C(changes) is what M(nfv.csar.csar_diff) returns.
  returned: when the policy could be read
  type: list
  elements: dict
found:
  description: The names of all packages, those outside O(share) too.
  returned: when the policy could be read
  type: list
  elements: str
totals:
  description: The number of packages that are C(accepted), C(untrusted) and C(rejected).
  returned: when the policy could be read
  type: dict
summary:
  description: A line for each package, then the remedies and the totals.
  returned: when the policy could be read
  type: list
  elements: str
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.preflight import PreflightRequest, preflight
from ..module_utils._core.operations.trust_options import TrustOptions
from ..module_utils._core.operations.verify import CheckOptions
from ..module_utils._options import STRINGS, Spec
from ..module_utils._options.policy import VERIFICATION

_NUMBER = {"type": "int", "required": True}

ARGUMENT_SPEC: Spec = {
    **VERIFICATION,
    "paths": {**STRINGS, "required": True},
    "patterns": {**STRINGS, "default": ["*.csar", "*.zip", "*.CSAR", "*.ZIP"]},
    "previous": STRINGS,
    "share": {"type": "dict", "options": {"index": _NUMBER, "count": _NUMBER}},
    "fail_on": {"type": "str", "default": "error", "choices": ["error", "warning", "never"]},
}


def main() -> None:
    task = Task(ARGUMENT_SPEC)
    task.run(lambda: preflight(task.options(PreflightRequest), task.options(CheckOptions), task.options(TrustOptions)))


if __name__ == "__main__":
    main()
