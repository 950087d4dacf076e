"""The one gate for third-party libraries.

Files that use a library import it inside `suppress(ImportError)`, so that they load anywhere.
An operation calls `require` before it reaches them.
"""

from __future__ import annotations

import importlib
import re

from .errors import MissingLibrary

# Distribution -> (module to import, oldest version that works).
LIBRARIES: dict[str, tuple[str, tuple[int, ...]]] = {
    "PyYAML": ("yaml", (5, 1)),
    "cryptography": ("cryptography", (43,)),
    "asn1crypto": ("asn1crypto", (1, 5)),
    "pyOpenSSL": ("OpenSSL", (24, 3)),
    "isal": ("isal", ()),
    "python-pkcs11": ("pkcs11", ()),
}
CMS_LIBRARIES = ("cryptography", "asn1crypto")


def require(*libraries: str, reason: str | None = None) -> None:
    for library in libraries:
        module_name, oldest = LIBRARIES[library]
        try:
            module = importlib.import_module(module_name)
        except ImportError as error:
            raise MissingLibrary(library, reason) from error
        found = str(getattr(module, "__version__", ""))
        if tuple(int(part) for part in re.findall(r"\d+", found)) < oldest:
            raise MissingLibrary(f"{library} >= {'.'.join(map(str, oldest))}", f"in place of version {found}")
