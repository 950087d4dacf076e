# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations


class ModuleDocFragment:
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
      - C(docs/security.md) lists them.
    type: dict
"""

    RULES = r"""
options:
  nfvo:
    description: The orchestrator that must take the package. What it would refuse is an error.
    type: str
    choices: [generic, tacker, onap]
    default: generic
  ignore:
    description:
      - Ids of rules to waive, from C(docs/rules.md). Their findings stay in the result as V(waived).
      - A wrong digest, a wrong signature and an unreadable archive cannot be waived.
    type: list
    elements: str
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

    VERIFICATION = r"""
options:
  trusted_roots:
    description:
      - Certificates to trust, as files, bundles or directories.
      - The system's store is never used, nor is a root that comes with the package.
    type: list
    elements: path
  trusted_roots_content:
    description: More certificates to trust, as PEM text.
    type: str
  require_signature:
    description: If V(false), a package that is unsigned or chains to no trusted root passes with a warning. A bad signature still fails.
    type: bool
    default: true
  crls:
    description: Files or directories with certificate revocation lists. None is ever fetched.
    type: list
    elements: path
  at_time:
    description: The RFC 3339 time at which certificates and CRLs must be valid. The default is now.
    type: str
  allowed_signers:
    description:
      - A list of whole subjects, such as V(CN=Release,O=Acme), or of SHA-256 fingerprints. The package's signer must be one of them.
      - A single string is one entry, since a subject holds commas.
    type: raw
  strict:
    description: If V(true), every broken "shall" of the specification is an error.
    type: bool
    default: false
  external_files:
    description: Maps the URI of an external artifact to a local copy to check.
    type: dict
  fetch_external:
    description: URL prefixes from which external artifacts may be fetched. Redirects must stay under them too.
    type: list
    elements: str
  fetch_ca_path:
    description: The CA bundle for the servers in O(fetch_external), in place of the system's.
    type: path
"""
