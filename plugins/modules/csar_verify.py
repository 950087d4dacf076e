#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_verify
short_description: Verify an ETSI NFV package
version_added: 1.0.0
description:
  - Checks a package's structure, digests, signatures and signer, and reports every finding.
  - By default, errors are what makes a package unsafe or unusable, and warnings are departures from the specification.
  - Nothing is unpacked, and nothing is fetched unless O(fetch_external) allows it.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - nfv.csar.csar
  - nfv.csar.csar.reads
  - nfv.csar.csar.rules
  - nfv.csar.policy
  - nfv.csar.csar.limits
options:
  path:
    description: A CSAR, a signed wrapper or a snapshot package. It is recognised by its content.
    type: path
    required: true
  fail_on:
    description: The least severity that fails the task. A wrong option or an unreadable file always does.
    type: str
    choices: [error, warning, never]
    default: error
  get_checksum:
    description: Whether to return RV(checksum), which costs a second hash.
    type: bool
    default: false
  get_facts:
    description: Whether to return RV(facts).
    type: bool
    default: false
"""

EXAMPLES = r"""
- name: Verify a delivery
  nfv.csar.csar_verify:
    path: incoming/router.csar
    trusted_roots: [trust/vendor-root.pem]

- name: Ask whether Tacker would take it, and from this vendor only
  nfv.csar.csar_verify:
    path: incoming/router.csar
    trusted_roots: [trust]
    crls: [trust/issuing.crl]
    allowed_signers: ["CN=Release,O=Acme"]
    nfvo: tacker
    fail_on: never
  register: delivery

- name: Accept a package whose signer has expired since it was stamped
  nfv.csar.csar_verify:
    path: archive/router.csar
    trusted_roots: [trust/vendor-root.pem]
    timestamp_roots: [trust/stamp-root.pem]
"""

RETURN = r"""
valid:
  description: No finding is an error.
  returned: always
  type: bool
intact:
  description: No digest is wrong, no listed file is missing, and no signature is bad.
  returned: always
  type: bool
trusted:
  description: Every file is covered by a signature that chains to O(trusted_roots). No waiver makes this true.
  returned: always
  type: bool
findings:
  description: What the rules found, worst first. At most 100 are listed for each rule and severity; one more counts the rest.
  returned: always
  type: list
  elements: dict
  contains:
    rule:
      description: The rule's id.
      type: str
    severity:
      description: V(error), V(warning), V(info) or V(waived).
      type: str
    path:
      description: The file in the package, or null.
      type: str
    line:
      description: The line in that file, or null.
      type: int
    clause:
      description: The specification and its clause, or null.
      type: str
    message:
      description: What is wrong.
      type: str
    hint:
      description: The remedy.
      type: str
    omitted:
      description: How many more findings of this rule and severity there are.
      returned: in the one finding that closes a rule's first 100
      type: int
      version_added: 1.1.0
signatures:
  description: Every signature in the package.
  returned: always
  type: list
  elements: dict
  contains:
    scope:
      description: V(package), V(manifest) or V(artifact).
      type: str
    path:
      description: The file that holds the signature.
      type: str
    covers:
      description: The file or URI that it signs.
      type: str
    verified:
      description: It matches that content.
      type: bool
    trusted:
      description: It matches, and its signer is trusted.
      type: bool
    signer:
      description: The certificate's C(subject), C(issuer), C(fingerprint), C(not_before) and C(not_after), or null.
      type: dict
    root:
      description: The certificate of O(trusted_roots) to which the signer chains, with the keys of C(signer), or null.
      type: dict
      version_added: 1.1.0
    timestamp:
      description: The signature's own RFC 3161 time stamp. Null if it has none, or if the signature does not match.
      type: dict
      version_added: 1.1.0
      contains:
        time:
          description: The time that the stamp states, or null if it cannot be read. It is only a claim unless the stamp is trusted.
          type: str
        verified:
          description: The stamp is for this signature, and matches its authority's key.
          type: bool
        trusted:
          description: It is verified, its authority chains to O(timestamp_roots), and the signer was judged at its time.
          type: bool
        authority:
          description: The authority's certificate, with the keys of C(signer). Null unless the stamp is verified.
          type: dict
        root:
          description: The certificate of O(timestamp_roots) to which the authority chains, or null.
          type: dict
summary:
  description: The verdict and the worst findings, as a few lines for a terminal.
  returned: when the file could be opened
  type: list
  elements: str
path:
  description: The package's absolute path.
  returned: when the file could be opened
  type: str
kind:
  description: V(vnf), V(pnfd), V(nsd), V(snapshot) or null.
  returned: when the file could be opened
  type: str
edition:
  description: The edition by which the package was judged, or null.
  returned: when the file could be opened
  type: str
checksum:
  description: The SHA-256 of the file that was judged.
  returned: with O(get_checksum), when the archive could be read
  type: str
facts:
  description: What M(nfv.csar.csar_facts) returns, for the file that was judged.
  returned: with O(get_facts), when the archive could be read
  type: dict
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.trust_options import TrustOptions
from ..module_utils._core.operations.verify import NO_VERDICT, CheckOptions, VerifyRequest, verify
from ..module_utils._options import Spec
from ..module_utils._options.policy import VERIFICATION

ARGUMENT_SPEC: Spec = {
    **VERIFICATION,
    "path": {"type": "path", "required": True},
    "fail_on": {"type": "str", "default": "error", "choices": ["error", "warning", "never"]},
    "get_checksum": {"type": "bool", "default": False},
    "get_facts": {"type": "bool", "default": False},
}


def main() -> None:
    task = Task(ARGUMENT_SPEC)
    task.run(lambda: verify(task.options(VerifyRequest), task.options(CheckOptions), task.options(TrustOptions)), NO_VERDICT)


if __name__ == "__main__":
    main()
