# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations


class ModuleDocFragment:
    """What most modules share."""

    DOCUMENTATION = r"""
options:
  chdir:
    description: The folder that relative paths start from. All paths are on the managed host.
    type: path
attributes:
  check_mode:
    description: Can run in check mode and say whether it would change anything.
    support: full
  idempotent:
    description: Changes nothing when it runs again with the same input.
    support: full
requirements:
  - Python >= 3.9
  - PyYAML, cryptography, asn1crypto and pyOpenSSL, in the versions that C(requirements.txt) names
"""

    READS = r"""
options: {}
attributes:
  diff_mode:
    description: Shows what it changes, or would change.
    support: N/A
    details: It changes nothing.
"""

    WRITES = r"""
options: {}
attributes:
  diff_mode:
    description: Shows what it changes, or would change.
    support: full
notes:
  - Every write is atomic. O(unsafe_writes) has no effect.
"""

    LIMITS = r"""
options:
  limits:
    description:
      - Overrides for the limits on untrusted input, such as C(members) or C(total_size). Sizes are in bytes.
      - C(docs/limits.md) lists them.
    type: dict
"""

    RULES = r"""
options:
  nfvo:
    description:
      - The orchestrator that must take the package. What it would refuse is an error.
      - With V(osm), added in 1.1.0, a build only warns of the change log, licence and metadata that OSM's trees often lack.
    type: str
    choices: [generic, tacker, onap, osm]
    default: generic
  ignore:
    description:
      - Ids of rules to waive, from C(docs/rules.md). Their findings stay in the result as V(waived).
      - A wrong digest, a wrong signature and an unreadable archive cannot be waived.
    type: list
    elements: str
"""

    GATE = r"""
options:
  fail_on:
    description: The least severity that rejects a package.
    type: str
    choices: [error, warning]
    default: error
"""
