#!/usr/bin/python
# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

DOCUMENTATION = r"""
module: csar_extract
short_description: Verify, unpack and decrypt an ETSI NFV package
version_added: 1.0.0
description:
  - Verifies a package as M(nfv.csar.csar_verify) does, and then unpacks the very bytes that were hashed.
  - Nothing reaches O(dest) until every file is ready, and nothing is written outside it. Other files in it are left alone.
  - A run that fails puts back what it had replaced, and runs on the same O(dest) take turns where the file system has locks.
    A run that is killed may leave files of two releases; the next run mends that.
  - A file is written again if its content or its executable bit differs from the package's. O(mode) overrides that bit.
  - With a key, C(NAME.enc.cms) becomes C(NAME), which only its owner can read whatever O(mode) says. Without one it stays encrypted.
  - A wrapper's own files and the litter of desktops are never unpacked.
author: The nfv.csar maintainers
extends_documentation_fragment:
  - ansible.builtin.files
  - nfv.csar.csar
  - nfv.csar.csar.writes
  - nfv.csar.csar.rules
  - nfv.csar.policy
  - nfv.csar.signing.key
  - nfv.csar.csar.limits
options:
  src:
    description: A CSAR, a signed wrapper or a snapshot package.
    type: path
    required: true
  dest:
    description: The directory to unpack into.
    type: path
    required: true
  include:
    description: Paths or globs of the files to unpack. The default is all. The whole package is verified either way.
    type: list
    elements: str
"""

EXAMPLES = r"""
- name: Unpack the images of a trusted package, and decrypt them
  nfv.csar.csar_extract:
    src: incoming/router.csar
    dest: /srv/router
    include: [Files/images]
    trusted_roots: [trust/vendor-root.pem]
    private_key: keys/operator.key
    certificate: keys/operator.pem
"""

RETURN = r"""
dest:
  description: The directory's absolute path.
  returned: success
  type: str
files:
  description: The package's files in that directory, as relative paths.
  returned: success
  type: list
  elements: str
decrypted:
  description: Those of them that were decrypted.
  returned: success
  type: list
  elements: str
valid:
  description: As from M(nfv.csar.csar_verify).
  returned: always
  type: bool
intact:
  description: As from M(nfv.csar.csar_verify).
  returned: always
  type: bool
trusted:
  description: As from M(nfv.csar.csar_verify).
  returned: always
  type: bool
findings:
  description: As from M(nfv.csar.csar_verify).
  returned: always
  type: list
  elements: dict
signatures:
  description: As from M(nfv.csar.csar_verify).
  returned: always
  type: list
  elements: dict
"""

from ..module_utils._tuning import tune_before_loading

tune_before_loading(__name__)

from ..module_utils._ansible import Task
from ..module_utils._core.operations.extract import ExtractRequest, extract
from ..module_utils._core.operations.key_options import KeyOptions
from ..module_utils._core.operations.trust_options import TrustOptions
from ..module_utils._core.operations.verify import NO_VERDICT, CheckOptions
from ..module_utils._options import STRINGS, Spec
from ..module_utils._options.policy import VERIFICATION
from ..module_utils._options.signing import KEY

ARGUMENT_SPEC: Spec = {
    **VERIFICATION,
    **KEY,
    "src": {"type": "path", "required": True},
    "dest": {"type": "path", "required": True},
    "include": STRINGS,
}


def main() -> None:
    task = Task(
        ARGUMENT_SPEC, writes=True, mutually_exclusive=[("private_key", "private_key_content"), ("certificate", "certificate_content")]
    )
    request, checks = task.options(ExtractRequest), task.options(CheckOptions)
    task.run(lambda: extract(request, checks, task.options(TrustOptions), task.options(KeyOptions), task.write_options()), NO_VERDICT)


if __name__ == "__main__":
    main()
