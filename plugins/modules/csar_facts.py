#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_facts
short_description: Read what an ETSI NFV package says of itself
version_added: 1.0.0
description:
  - Reads the zip's directory, C(TOSCA.meta), the manifest, the descriptors and each Helm chart's C(Chart.yaml), but no image.
  - It verifies nothing. Every value is the package's own claim until M(nfv.csar.csar_verify) has passed it.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - nfv.csar.csar
  - nfv.csar.csar.reads
  - nfv.csar.csar.limits
options:
  path:
    description: A CSAR, a signed wrapper or a snapshot package.
    type: path
    required: true
"""

EXAMPLES = r"""
- name: Read a package
  nfv.csar.csar_facts:
    path: incoming/router.csar

- name: Show its descriptor's id
  ansible.builtin.debug:
    var: ansible_facts.csar.descriptor.id
"""

RETURN = r"""
ansible_facts:
  description: Facts to add.
  returned: success
  type: dict
  contains:
    csar:
      description: The package's claims.
      type: dict
      contains:
        verified:
          description: Always false, as a reminder.
          type: bool
        kind:
          description: V(vnf), V(pnfd), V(nsd) or V(snapshot). Null for a plain TOSCA CSAR.
          type: str
        edition:
          description: The known edition that is nearest to the declared one.
          type: str
        layout:
          description: V(tosca_metadata) or V(root_yaml). Null for a snapshot package.
          type: str
        wrapper:
          description: Whether the package lies in an outer zip.
          type: bool
        security_option:
          description: V(1), V(2) or null, by the signatures that are present.
          type: int
        entry_definitions:
          description: The main descriptor's path.
          type: str
        manifest:
          description: The manifest's path.
          type: str
        metadata:
          description: The manifest's names and values as written. Null without a manifest.
          type: dict
        descriptor:
          description:
            - C(id), C(provider), C(name) and C(version), which may be null.
            - Where they apply, also C(software_version), C(vnfm_info), C(designer), C(invariant_id), C(flavours), and the
              C(problems) that kept a descriptor from being read.
          type: dict
        tosca_meta:
          description: The first block of C(TOSCA.meta), or null.
          type: dict
        files:
          description: Each file's C(path) and C(size), with the C(algorithm), C(hash) and image id that the manifest states.
          type: list
          elements: dict
        non_mano_artifact_sets:
          description: Maps each set's identifier to its paths.
          type: dict
        external_artifacts:
          description: Each one's C(uri), C(algorithm) and C(hash), and any C(signature) and C(certificate).
          type: list
          elements: dict
        signers:
          description: The certificates that the wrapper's and the manifest's signatures name, each with its C(scope).
          type: list
          elements: dict
        deploys:
          description:
            - What the descriptor deploys, from TOSCA, SOL006 or an ASD. Whatever it leaves open is null.
            - The whole is null if the descriptor is too intricate to work out, and C(problems) says so.
          type: dict
          version_added: 1.1.0
          contains:
            flavours:
              description:
                - Each deployment flavour's C(id) and C(vdus).
                - A VDU has C(name), C(vcpus), C(memory), C(storage), C(min_instances), C(max_instances) and the name of its C(image).
                - Sizes are in bytes, for one instance. C(storage) is the sum of its local and attached storage.
              type: list
              elements: dict
            charts:
              description: Each Helm chart's C(path), C(name), C(version) and C(app_version). One from a repository has no C(path).
              type: list
              elements: dict
            images:
              description:
                - Each software image's C(name) and C(version), with the C(path) and C(size) of its file.
                - For one that is not in the package, C(reference) is the place that the descriptor gives.
              type: list
              elements: dict
            requires:
              description: The C(kind) (V(vnf), V(pnfd) or V(nsd)) and C(id) of each descriptor that an NSD names.
              type: list
              elements: dict
        topology:
          description:
            - For each C(flavour), its C(networks) with C(name) and C(external), and its C(members).
            - A member is a VDU or a part of a service. It has C(name), C(kind), C(id), C(networks) and C(external).
          type: list
          elements: dict
          version_added: 1.1.0
        problems:
          description: Faults in spite of which the package was described, such as two names that differ only in case.
          type: list
          elements: str
          version_added: 1.1.0
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.describe import FactsRequest, describe
from ..module_utils._options import LIMITS, Spec

ARGUMENT_SPEC: Spec = {**LIMITS, "path": {"type": "path", "required": True}}


def main() -> None:
    task = Task(ARGUMENT_SPEC)
    task.run(lambda: describe(task.options(FactsRequest)))


if __name__ == "__main__":
    main()
