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
  - nfv.csar.csar.key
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
  option:
    description: The security option. The default is V(1), and V(2) for a snapshot package.
    type: int
    choices: [1, 2]
  pkcs11:
    description: A key in a PKCS#11 token, in place of O(private_key). Needs the C(python-pkcs11) library.
    type: dict
    suboptions:
      library:
        description: The token's PKCS#11 library.
        type: path
        required: true
      token:
        description: The token's label.
        type: str
        required: true
      key_label:
        description: The label of the private key. Without O(certificate), the token's certificate of the same label is used.
        type: str
        required: true
      pin:
        description: The user's PIN.
        type: str
  chain:
    description: Files with the intermediate certificates.
    type: list
    elements: path
  certificate_placement:
    description: Whether the certificates go into a C(.cert) file, into each signature, or into both.
    type: str
    choices: [file, embedded, both]
    default: file
  sign_artifacts:
    description: Whether each artifact gets a C(NAME.EXT.sig.cms) beside it.
    type: bool
    default: true
  signing_time:
    description: An RFC 3339 time to state in the signatures. By default none is, which keeps packages reproducible.
    type: str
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
findings:
  description: What the rules found, as M(nfv.csar.csar_verify) returns it.
  returned: success, or when a rule stops the signing
  type: list
  elements: dict
"""

from ..module_utils._ansible import Task
from ..module_utils._core.operations.key_options import KeyOptions
from ..module_utils._core.operations.sign import SignRequest, sign
from ..module_utils._options import KEY, LIMITS, PATHS, RULES, Spec

ARGUMENT_SPEC: Spec = {
    **RULES,
    **KEY,
    **LIMITS,
    "src": {"type": "path", "required": True},
    "dest": {"type": "path"},
    "option": {"type": "int", "choices": [1, 2]},
    "pkcs11": {
        "type": "dict",
        "options": {
            "library": {"type": "path", "required": True},
            "token": {"type": "str", "required": True, "no_log": False},
            "key_label": {"type": "str", "required": True, "no_log": False},
            "pin": {"type": "str", "no_log": True},
        },
    },
    "chain": PATHS,
    "certificate_placement": {"type": "str", "default": "file", "choices": ["file", "embedded", "both"]},
    "sign_artifacts": {"type": "bool", "default": True},
    "signing_time": {"type": "str"},
}


def main() -> None:
    keys = ("private_key", "private_key_content", "pkcs11")
    task = Task(ARGUMENT_SPEC, writes=True, required_one_of=[keys], mutually_exclusive=[keys, ("certificate", "certificate_content")])
    task.run(lambda: sign(task.options(SignRequest), task.options(KeyOptions), task.write_options()))


if __name__ == "__main__":
    main()
