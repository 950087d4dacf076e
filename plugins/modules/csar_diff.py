#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_diff
short_description: Show what differs between two ETSI NFV packages
version_added: 1.1.0
description:
  - Compares the files, metadata, signer and resources of two packages, and gives a unified diff of descriptors and small text files.
  - Files are compared by their content, so a stale or false manifest hides nothing. Nothing is unpacked to disk.
  - It verifies nothing. The signers are the packages' own claims until M(nfv.csar.csar_verify) has passed them.
  - The task never reports a change, as it changes nothing on the host.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - nfv.csar.csar
  - nfv.csar.csar.reads
  - nfv.csar.csar.limits
options:
  before:
    description: The earlier package, such as the release that you run. A CSAR, a signed wrapper or a snapshot package.
    type: path
    required: true
  after:
    description: The later package.
    type: path
    required: true
"""

EXAMPLES = r"""
- name: Compare a delivery with the release in service
  nfv.csar.csar_diff:
    before: accepted/router-1.0.csar
    after: incoming/router-1.1.csar
  register: changes

- name: Stop at a new signer, or at new content under an old version or id
  ansible.builtin.assert:
    that: changes.alerts | length == 0
    fail_msg: "{{ changes.summary }}"
    success_msg: "{{ changes.summary }}"
"""

RETURN = r"""
summary:
  description: The differences as a few lines for a terminal. RV(alerts) and RV(problems) follow the first line, and start with C(!).
  returned: success
  type: list
  elements: str
alerts:
  description: What should make you look twice.
  returned: success
  type: list
  elements: dict
  contains:
    kind:
      description:
        - V(signer) if the signer's certificate is another, or only one package is signed.
        - V(same_version) or V(same_id) if the content changed under the same versions or the same descriptor id.
        - V(downgrade) if the version goes down, and V(product) if the packages are of different products.
      type: str
    message:
      description: The same in words.
      type: str
files:
  description: Sorted paths, without signatures, certificates and the manifest.
  returned: success
  type: dict
  contains:
    added:
      description: Only in O(after).
      type: list
      elements: str
    removed:
      description: Only in O(before).
      type: list
      elements: str
    changed:
      description: In both, with different content.
      type: list
      elements: str
diffs:
  description:
    - The changed and added text files, descriptors first. Binary and large files are only in RV(files).
    - It holds at most 100 files of 400 lines each.
  returned: success
  type: list
  elements: dict
  contains:
    path:
      description: The file in the package.
      type: str
    diff:
      description: A unified diff, with control characters escaped. It may be empty.
      type: str
    note:
      description: What the diff does not show, or null.
      type: str
external_artifacts:
  description: The URIs that were C(added), C(removed) and C(changed). Nothing is fetched, so these go by the manifests' digests.
  returned: success
  type: dict
metadata:
  description: Maps each of the manifest's names whose value differs to C(before) and C(after). An absent value is null.
  returned: success
  type: dict
  sample: {"vnf_software_version": {"before": "1.0", "after": "1.1"}}
non_mano_artifact_sets:
  description: Maps each set whose paths differ to C(before) and C(after).
  returned: success
  type: dict
signer:
  description: Whom the signatures of the wrapper and the manifest name.
  returned: success
  type: dict
  contains:
    changed:
      description: The certificates that they name differ.
      type: bool
    verified:
      description: Always false, as a reminder that anyone can name any certificate.
      type: bool
    before:
      description: The C(scope) of the outermost signature, and its certificate's fields as in M(nfv.csar.csar_verify). Null if unsigned.
      type: dict
    after:
      description: Likewise.
      type: dict
deploys:
  description: The resources.
  returned: success
  type: dict
  contains:
    before:
      description: The fact C(deploys) of M(nfv.csar.csar_facts).
      type: dict
    after:
      description: Likewise.
      type: dict
    changes:
      description:
        - Each has C(what) (V(flavour), V(vdu), V(chart), V(image) or V(requirement)), its C(name), and a VDU's C(flavour).
        - C(change) is V(added), V(removed) or V(changed). C(fields) maps each value that differs to C(before) and C(after).
      type: list
      elements: dict
before:
  description: The earlier package's C(path), C(kind), C(id), C(invariant_id), C(provider), C(name), C(version) and C(software_version).
  returned: success
  type: dict
after:
  description: Likewise for the later package.
  returned: success
  type: dict
problems:
  description: What made the comparison less sure, such as a damaged file or a descriptor that could not be read.
  returned: success
  type: list
  elements: str
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.diff import DiffRequest, diff
from ..module_utils._options import LIMITS, Spec

ARGUMENT_SPEC: Spec = {
    **LIMITS,
    "before": {"type": "path", "required": True},
    "after": {"type": "path", "required": True},
}


def main() -> None:
    task = Task(ARGUMENT_SPEC)
    task.run(lambda: diff(task.options(DiffRequest)))


if __name__ == "__main__":
    main()
