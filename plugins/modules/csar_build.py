#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_build
short_description: Build an ETSI NFV package from a directory
version_added: 1.0.0
description:
  - Packs a VNF package or PNFD archive (SOL004), an NSD archive (SOL007) or a VNF snapshot package (SOL010).
  - Also packs an application with an ASD descriptor, as ONAP and O-RAN use it, and a tree of ETSI OSM.
  - Writes C(TOSCA.meta) and the manifest, and takes the kind and the metadata from the descriptor.
  - Writes nothing that breaks a "shall" of the specification, signatures aside, unless O(ignore) waives the rule.
  - Compares content, never times. A O(dest) that was signed in place and holds the same content is up to date.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - ansible.builtin.files
  - nfv.csar.csar
  - nfv.csar.csar.writes
  - nfv.csar.csar.rules
  - nfv.csar.nested.sign
options:
  src:
    description: The source directory. It is never modified. Options that name its files take paths relative to it.
    type: path
    required: true
  dest:
    description:
      - The archive to write.
      - It may lie inside O(src). Its folder is then left out, unless it is a usual one such as C(Files), or the package needs a file in it.
    type: path
    required: true
  sign:
    description:
      - Sign the package as it is written, with these options of M(nfv.csar.csar_sign).
      - The bytes are those that M(nfv.csar.csar_build) and then M(nfv.csar.csar_sign) give, but they are written once.
    type: dict
    version_added: 1.1.0
  kind:
    description: The kind of package. V(auto) goes by the descriptor, or by a snapshot record. V(asd) was added in 1.1.0.
    type: str
    choices: [auto, vnf, pnfd, nsd, snapshot, asd]
    default: auto
  spec_version:
    description:
      - The edition that the package follows, or a list of them. The newest decides which metadata is written.
      - The default is V(3.3.1), unless a manifest in O(src) declares that or a later edition; then its list is kept.
      - The rules know SOL004 V(2.6.1), V(2.7.1) and V(3.3.1), and SOL007 V(2.6.1), V(2.8.1), V(3.3.1) and V(4.3.1).
        Another edition, such as SOL004 V(4.3.1), is declared as given and written like the nearest of these.
    type: list
    elements: str
  layout:
    description:
      - With or without C(TOSCA-Metadata). V(auto) adds it, unless the tree is already laid out to do without.
      - V(root_yaml) moves the change log, the licences and the tests to the places that this layout prescribes.
    type: str
    choices: [auto, tosca_metadata, root_yaml]
    default: auto
  entry_definitions:
    description: The main descriptor. The default is that of C(TOSCA.meta), else the top one in C(Definitions) or the root.
    type: str
  other_definitions:
    description: Further service templates, for C(Other-Definitions).
    type: list
    elements: str
  manifest:
    description: The manifest's path in the package. The default is that of the tree's own, else the main descriptor's name with C(.mf).
    type: str
  change_log:
    description: The change history. The default is that of C(TOSCA.meta), else C(ChangeLog.txt) in C(Files) or the root.
    type: str
  licenses:
    description: The folder with the licences. The default is that of C(TOSCA.meta), else C(Licenses) in C(Files) or the root.
    type: str
  tests:
    description: The folder with the tests. The default is that of C(TOSCA.meta), else C(Tests) in C(Files) or the root.
    type: str
  metadata:
    description:
      - Names and values for the manifest, over those of the descriptor. Quote versions, since a float is refused.
      - The release date is the one given here, else that of a manifest in O(src), else E(SOURCE_DATE_EPOCH), else that of an
        up-to-date O(dest), else now.
    type: dict
  files:
    description: Files or folders from outside the tree, so that images need no copy.
    type: list
    elements: dict
    suboptions:
      src:
        description: Where it lies.
        type: path
        required: true
      dest:
        description: Its path in the package. With a trailing slash, the folder that it goes into.
        type: str
        required: true
  exclude:
    description:
      - Globs of what to leave out. One without a slash matches in any folder. One that matches nothing gets a warning.
      - The files of version control and of desktops are always left out.
    type: list
    elements: str
  output_folders:
    description: Folders that later steps write to, such as the one to publish into. Where they lie inside O(src), they are left out.
    type: list
    elements: path
    version_added: 1.1.0
  update_checksums:
    description:
      - Write each image's real checksum into the packed copy of its descriptor, in the algorithm that the descriptor names.
      - Only those values change. The descriptor in O(src) stays as it is, and may hold any placeholder.
    type: bool
    default: false
    version_added: 1.1.0
  digest:
    description: The manifest's hash algorithm.
    type: str
    choices: [sha-256, sha-512]
    default: sha-256
  compression:
    description: V(auto) deflates the files that a sample shows to shrink. V(fast) does the same with the C(isal) library.
    type: str
    choices: [auto, store, deflate, fast]
    default: auto
  non_mano_artifact_sets:
    description: Maps the identifier of a set to its paths or globs.
    type: dict
  external_artifacts:
    description: Artifacts that the manifest lists, but that stay outside the package.
    type: list
    elements: dict
    suboptions:
      uri:
        description: Where consumers get it.
        type: str
        required: true
      path:
        description: A local copy to hash.
        type: path
      hash:
        description: Its SHA-256 or SHA-512 in hexadecimal.
        type: str
      signature:
        description: A file of the package that holds a third party's signature of it.
        type: str
      certificate:
        description: A file of the package that holds that party's certificate.
        type: str
  encrypt:
    description:
      - Files to store encrypted, as C(NAME.enc.cms).
      - The private file C(.DEST.state) beside O(dest) keeps such a build idempotent. Without it, the package is built again.
    type: list
    elements: dict
    suboptions:
      path:
        description: A path or glob.
        type: str
        required: true
      recipients:
        description: Files with the RSA certificates of those who may decrypt.
        type: list
        elements: path
        required: true
  snapshot_record:
    description: A snapshot's record. The default is the only C(.json) file at the root. It is stored under the name of O(dest).
    type: str
  snapshot_vnfd:
    description: A snapshot's VNFD. The default is the only C(.zip) file at the root, if there is one.
    type: str
  snapshot_images:
    description: A snapshot's images, each with one id from the record.
    type: list
    elements: dict
    suboptions:
      path:
        description: The image's path in the package.
        type: str
        required: true
      compute_image_id:
        description: The id of the VNFC snapshot.
        type: str
      storage_image_id:
        description: The id of the storage resource.
        type: str
"""

EXAMPLES = r"""
- name: Build a conventional tree
  nfv.csar.csar_build:
    src: router
    dest: dist/router.csar

- name: Build and sign in one pass
  nfv.csar.csar_build:
    src: router
    dest: dist/router.csar
    sign:
      private_key: keys/release.key
      certificate: keys/release.pem

- name: Add an image from elsewhere, and encrypt a file for one customer
  nfv.csar.csar_build:
    src: router
    dest: dist/router.csar
    files:
      - src: /srv/images/router.qcow2
        dest: Files/images/router.qcow2
    encrypt:
      - path: Files/licence-key.txt
        recipients: [customers/acme.pem]
    metadata:
      vnf_release_date_time: "2026-01-31T12:00:00Z"

- name: Build a snapshot package
  nfv.csar.csar_build:
    src: snapshot
    dest: dist/before-upgrade.zip
    metadata:
      vnf_snapshot_pkg_id: 0b5f3c1e-7f0d-4a57-9d53-1d1c7e2a9b10
      vnf_snapshot_scope: FULL
    snapshot_images:
      - path: router.qcow2
        compute_image_id: vnfc-snapshot-1
"""

RETURN = r"""
dest:
  description: The absolute path of the archive, or with O(sign) of the signed package or its wrapper.
  returned: success
  type: str
checksum:
  description: The archive's SHA-256. Null in check mode if it would change.
  returned: success
  type: str
size:
  description: The archive's size in bytes. Null in check mode if it would change.
  returned: success
  type: int
kind:
  description: The kind of package.
  returned: success
  type: str
  sample: vnf
metadata:
  description: The manifest's names and values.
  returned: success
  type: dict
signer:
  description: As from M(nfv.csar.csar_sign).
  returned: with O(sign)
  type: dict
  version_added: 1.1.0
timestamp:
  description: As from M(nfv.csar.csar_sign).
  returned: with O(sign)
  type: dict
  version_added: 1.1.0
option:
  description: The security option, V(1) or V(2).
  returned: with O(sign)
  type: int
  version_added: 1.1.0
unsigned:
  description: The C(dest), C(checksum), C(size) and C(changed) of the package before it was signed.
  returned: when O(sign.keep_unsigned) kept it
  type: dict
  version_added: 1.1.0
findings:
  description: What the rules found, as M(nfv.csar.csar_verify) returns it.
  returned: success, or when a rule stops the build
  type: list
  elements: dict
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.assembly.request import BuildRequest
from ..module_utils._core.operations.build import build
from ..module_utils._options import LIMITS, PATHS, RULES, STRINGS, Spec
from ..module_utils._options.signing import SIGNING, SIGNING_CONSTRAINTS

_TEXT = {"type": "str"}
_NEEDED = {"type": "str", "required": True}
_RECORDS = {"type": "list", "elements": "dict"}

ARGUMENT_SPEC: Spec = {
    **RULES,
    "src": {"type": "path", "required": True},
    "dest": {"type": "path", "required": True},
    "sign": {
        "type": "dict",
        "options": {**SIGNING, **LIMITS, "dest": {"type": "path"}, "keep_unsigned": {"type": "bool", "default": False}},
        **SIGNING_CONSTRAINTS,
    },
    "kind": {"type": "str", "default": "auto", "choices": ["auto", "vnf", "pnfd", "nsd", "snapshot", "asd"]},
    "spec_version": STRINGS,
    "layout": {"type": "str", "default": "auto", "choices": ["auto", "tosca_metadata", "root_yaml"]},
    "entry_definitions": _TEXT,
    "other_definitions": STRINGS,
    "manifest": _TEXT,
    "change_log": _TEXT,
    "licenses": _TEXT,
    "tests": _TEXT,
    "metadata": {"type": "dict"},
    "files": {**_RECORDS, "options": {"src": {"type": "path", "required": True}, "dest": _NEEDED}},
    "exclude": STRINGS,
    "output_folders": PATHS,
    "update_checksums": {"type": "bool", "default": False},
    "digest": {"type": "str", "default": "sha-256", "choices": ["sha-256", "sha-512"]},
    "compression": {"type": "str", "default": "auto", "choices": ["auto", "store", "deflate", "fast"]},
    "non_mano_artifact_sets": {"type": "dict"},
    "external_artifacts": {
        **_RECORDS,
        "options": {"uri": _NEEDED, "path": {"type": "path"}, "hash": _TEXT, "signature": _TEXT, "certificate": _TEXT},
    },
    "encrypt": {**_RECORDS, "options": {"path": _NEEDED, "recipients": {**PATHS, "required": True}}},
    "snapshot_record": _TEXT,
    "snapshot_vnfd": _TEXT,
    "snapshot_images": {**_RECORDS, "options": {"path": _NEEDED, "compute_image_id": _TEXT, "storage_image_id": _TEXT}},
}


def main() -> None:
    task = Task(ARGUMENT_SPEC, writes=True)
    task.run(lambda: build(task.options(BuildRequest), task.mapping("sign"), task.write_options()))


if __name__ == "__main__":
    main()
