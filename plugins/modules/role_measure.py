#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: role_measure
short_description: Tell how much a release will pack (private)
version_added: 1.1.0
description:
  - Adds up the sizes of the source files without reading one, so that the role C(release) can say what it is about to do.
  - Only the roles of this collection use it. It may change in any release.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - nfv.csar.csar
  - nfv.csar.csar.reads
options:
  paths:
    description: Files and folders. One that cannot be read counts as empty.
    type: list
    elements: path
    required: true
  exclude:
    description: As for M(nfv.csar.csar_build).
    type: list
    elements: str
  outputs:
    description: The packages that will be written.
    type: list
    elements: path
  output_folders:
    description: As for M(nfv.csar.csar_build).
    type: list
    elements: path
  owner:
    description: A user to look up.
    type: str
  group:
    description: A group to look up.
    type: str
"""

EXAMPLES = r"""
- name: Use the role, which calls this module
  ansible.builtin.include_role:
    name: nfv.csar.release
"""

RETURN = r"""
files:
  description: The number of files.
  returned: success
  type: int
size:
  description: Their size in bytes.
  returned: success
  type: int
unknown:
  description: Those of the options O(owner) and O(group) that the host does not know.
  returned: success
  type: list
  elements: str
"""

from ansible.module_utils.basic import AnsibleModule

from ..module_utils._core.operations.measure import MeasureRequest, measure

_PATHS = {"type": "list", "elements": "path"}

ARGUMENT_SPEC = {
    "paths": {**_PATHS, "required": True},
    "exclude": {"type": "list", "elements": "str"},
    "outputs": _PATHS,
    "output_folders": _PATHS,
    "owner": {"type": "str"},
    "group": {"type": "str"},
    "chdir": {"type": "path"},
}


def main() -> None:
    module = AnsibleModule(ARGUMENT_SPEC, supports_check_mode=True)  # without Task, which loads the rules
    module.exit_json(changed=False, **measure(MeasureRequest(*(module.params[name] for name in MeasureRequest._fields))))


if __name__ == "__main__":
    main()
