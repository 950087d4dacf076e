# Copyright (c) the nfv.csar maintainers
# GNU General Public License v3.0+ (see LICENSE or https://www.gnu.org/licenses/gpl-3.0.txt)
# SPDX-License-Identifier: GPL-3.0-or-later

from __future__ import annotations

import textwrap

from .csar import ModuleDocFragment as Common
from .policy import ModuleDocFragment as Policy
from .signing import ModuleDocFragment as Signing

_SIGNED_OUTPUT = r"""
options:
  dest:
    description:
      - The signed file. With option 1, the default is the package itself.
      - With option 2, it is the wrapper, and the default is the package's name with C(.zip).
    type: path
  keep_unsigned:
    description: Where the signed file is another than the package, whether the unsigned package is written too. That costs a second pass.
    type: bool
    default: false
"""

_TRUST_REQUIRED = r"""
options:
  require_trusted:
    description: If V(true), the package must be C(trusted), whatever is waived.
    type: bool
    default: false
"""


def _suboptions(name: str, *fragments: str) -> str:
    """Ansible merges this into the module's own entry for the option."""
    lines = "".join(fragment.partition("options:\n")[2] for fragment in fragments)
    return f"options:\n  {name}:\n    suboptions:\n" + textwrap.indent(lines.replace("O(", f"O({name}."), "    ")


class ModuleDocFragment:
    """One module's options as a mapping in another, so that they are written once."""

    DOCUMENTATION = "options: {}"
    VERIFY = _suboptions("verify", Policy.DOCUMENTATION, Common.RULES, Common.LIMITS, Common.GATE, _TRUST_REQUIRED)
    SIGN = _suboptions("sign", Signing.KEY, Signing.DOCUMENTATION, Common.LIMITS, _SIGNED_OUTPUT)
