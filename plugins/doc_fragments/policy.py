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
    description:
      - Files or directories with certificate revocation lists. None is ever fetched.
      - The lists given for an issuer must be current and cover its certificate. A file that is cut short fails the task.
    type: list
    elements: path
  timestamp_roots:
    description:
      - The certificates that anchor time-stamp authorities, as files, bundles or directories. O(trusted_roots) do not.
      - A signer whose RFC 3161 stamp chains to one is judged at the stamp's time, so the package outlives the certificate.
        Revocation stays an error.
      - Without this option, a stamp is reported and not relied on.
    type: list
    elements: path
    version_added: 1.1.0
  at_time:
    description: The RFC 3339 time at which certificates and CRLs must be valid. The default is now. See also O(timestamp_roots).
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
