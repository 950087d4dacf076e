# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations


class ModuleDocFragment:
    """The options that say whom to trust."""

    DOCUMENTATION = r"""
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
