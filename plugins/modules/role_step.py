#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: role_step
short_description: Run one step of this collection's roles (private)
version_added: 1.1.0
description:
  - Reads and checks a role's variables on the controller, and calls the modules with them.
  - Only the roles of this collection use it. It may change in any release.
author: The nfv.csar maintainers
options:
  role:
    description: The role's name.
    type: str
    required: true
  step:
    description: The step's name.
    type: str
    required: true
"""

EXAMPLES = r"""
- name: Use the role, which calls this action
  ansible.builtin.include_role:
    name: nfv.csar.release
"""

RETURN = r"""
details:
  description: The reasons, as lines for a terminal.
  returned: failure
  type: list
  elements: str
"""
