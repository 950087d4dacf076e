"""What only a build can see of its source tree."""

from __future__ import annotations

from .rule import ERROR, NO_CLAUSE, WARNING, Rule

SECRET_VARIABLE = Rule(
    "secret.variable",
    ERROR,
    NO_CLAUSE,
    "When building: a file gives a secret variable of the roles, or a password in `clouds.yaml`, a clear value.",
    "Move the file out of the source tree, leave it out with exclude, or encrypt the value with Ansible Vault.",
)
UNUSED_EXCLUDE = Rule(
    "source.unused-exclude",
    WARNING,
    NO_CLAUSE,
    "When building: a pattern of `exclude` matches nothing.",
    "Check its spelling. A pattern with a slash counts from the top of the source tree.",
)
LEFT_OUT = Rule(
    "source.left-out",
    WARNING,
    NO_CLAUSE,
    "When building: the output's folder lies in the source tree and holds other files, which are not packed.",
    "If they belong in the package, write the output into another folder.",
)
