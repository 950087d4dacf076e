# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations


class ModuleDocFragment:
    """The options that name a key, and say how to sign with it."""

    DOCUMENTATION = r"""
options:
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

    KEY = r"""
options:
  private_key:
    description: A file with an RSA or ECDSA private key, as PEM, DER or PKCS#12.
    type: path
  private_key_content:
    description: The key itself, for example from Ansible Vault. Give DER or PKCS#12 as base64.
    type: str
  private_key_passphrase:
    description: The passphrase of an encrypted key.
    type: str
  certificate:
    description:
      - A file with the key's certificate, as PEM or DER. It may hold the intermediates too.
      - Not needed where the key comes with its certificate, as in PKCS#12.
    type: path
  certificate_content:
    description: The certificate itself, as PEM.
    type: str
"""
