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
        description: The token's PKCS#11 library. Needed unless O(pkcs11.uri) has a C(module-path).
        type: path
      token:
        description: The token's label. Needed unless O(pkcs11.uri) is set.
        type: str
      key_label:
        description:
          - The label of the private key. Where several keys have it, the one that matches O(certificate) is used.
          - Without O(certificate), the token's certificate with the key's label or id is used.
        type: str
      key_id:
        description: The key's C(CKA_ID) in hexadecimal, in place of O(pkcs11.key_label) or beside it. Put it in quotes.
        type: str
        version_added: 1.1.0
      uri:
        description:
          - An RFC 7512 URI, such as C(pkcs11:token=release;id=%01). The other options add what it leaves out.
          - It may hold C(module-path), and C(pin-value) or a C(pin-source) that names a file, so it is treated as a secret.
        type: str
        version_added: 1.1.0
      pin:
        description: The user's PIN. A key with C(CKA_ALWAYS_AUTHENTICATE) is given it again for each signature.
        type: str
  vault_transit:
    description:
      - An RSA or ECDSA key in the transit engine of HashiCorp Vault or OpenBao, in place of O(private_key).
      - Only digests are sent, from the managed host. Needs O(certificate) or O(certificate_content).
    type: dict
    version_added: 1.1.0
    suboptions:
      url:
        description: The server's address, without C(/v1).
        type: str
        required: true
      token:
        description: A token whose policy allows C(update) on C(MOUNT/sign/KEY/*).
        type: str
        required: true
      key:
        description: The key's name.
        type: str
        required: true
      mount:
        description: The path at which the transit engine is mounted.
        type: str
        default: transit
      namespace:
        description: The namespace that holds the engine.
        type: str
      key_version:
        description: The version of the key that the certificate is for. The default is the latest.
        type: int
      ca_path:
        description: A PEM file with the CAs of the server's TLS certificate, in place of the system's.
        type: path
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
  timestamp_url:
    description:
      - An RFC 3161 time-stamp authority, which stamps the manifest's and the wrapper's signature.
        An operator who trusts that authority can then verify the package after your certificate has expired.
      - A stamp that is already in the output is kept, whichever authority made it. Check mode asks no authority.
    type: str
    version_added: 1.1.0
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
