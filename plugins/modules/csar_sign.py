#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_sign
short_description: Sign an ETSI NFV package
version_added: 1.0.0
description:
  - Signs the manifest and each artifact (security option 1), and for option 2 also puts the package into a signed wrapper.
  - Hashes what it signs, and refuses a package whose digests are wrong. Nothing is compressed again.
  - Keeps the artifact signatures of third parties, and replaces those of the previous package signer.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - ansible.builtin.files
  - nfv.csar.csar
  - nfv.csar.csar.writes
  - nfv.csar.csar.rules
  - nfv.csar.signing
  - nfv.csar.signing.key
  - nfv.csar.csar.limits
options:
  src:
    description: The package to sign.
    type: path
    required: true
  dest:
    description:
      - The file to write. The default is O(src) for option 1, and O(src) with C(.zip) for option 2.
      - Option 2 needs it where O(src) is a C(.zip) already.
    type: path
"""

EXAMPLES = r"""
- name: Sign in place
  nfv.csar.csar_sign:
    src: dist/router.csar
    private_key: keys/release.key
    certificate: keys/release.pem
    chain: [keys/intermediate.pem]

- name: Write the wrapper dist/router.zip with a key in an HSM
  nfv.csar.csar_sign:
    src: dist/router.csar
    option: 2
    certificate: keys/release.pem
    pkcs11:
      library: /usr/lib/softhsm/libsofthsm2.so
      token: release
      key_label: packages
      pin: "{{ vault_pin }}"
"""

RETURN = r"""
dest:
  description: The absolute path of the signed package or the wrapper.
  returned: success
  type: str
checksum:
  description: Its SHA-256. Null in check mode if it would change.
  returned: success
  type: str
size:
  description: Its size in bytes. Null in check mode if it would change.
  returned: success
  type: int
signer:
  description: The certificate's C(subject), C(issuer), C(fingerprint), C(not_before) and C(not_after).
  returned: success
  type: dict
timestamp:
  description:
    - The time stamp on the wrapper's signature or, without a wrapper, on the manifest's, with its C(time) and C(authority).
    - Null without O(timestamp_url), and in check mode if a new stamp is due.
  returned: success
  type: dict
  version_added: 1.1.0
findings:
  description: What the rules found, as M(nfv.csar.csar_verify) returns it.
  returned: success, or when a rule stops the signing
  type: list
  elements: dict
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.key_options import KeyOptions, SignerOptions
from ..module_utils._core.operations.sign import SignRequest, StyleOptions, sign
from ..module_utils._options import LIMITS, RULES, Spec
from ..module_utils._options.signing import SIGNING, SIGNING_CONSTRAINTS

ARGUMENT_SPEC: Spec = {
    **RULES,
    **SIGNING,
    **LIMITS,
    "src": {"type": "path", "required": True},
    "dest": {"type": "path"},
}


def main() -> None:
    task = Task(ARGUMENT_SPEC, writes=True, **SIGNING_CONSTRAINTS)
    key, signer = task.options(KeyOptions), task.options(SignerOptions)
    task.run(lambda: sign(task.options(SignRequest), task.options(StyleOptions), key, signer, task.write_options()))


if __name__ == "__main__":
    main()
