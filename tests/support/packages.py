"""Packages made by the product, for tests that start from a good one."""

from . import trees
from .modules import attempt, run

META = "TOSCA-Metadata/TOSCA.meta"


def built(files=None, /, *, kind="vnf", layout="tosca_metadata", dest="main.csar", **options):
    """`files` are laid over the kind's usual tree."""
    trees.write({**trees.tree(kind, layout), **(files or {})})
    defaults = trees.SNAPSHOT_OPTIONS if kind == "snapshot" else {}
    return run("build", src="src", dest=dest, **{**defaults, **options})["dest"]


def signed(signer, path=None, **options):
    return run("sign", src=path or built(), **signer.signing, **options)["dest"]


def unsigned_verdict(path, **options):
    return attempt("verify", path=path, **{"require_signature": False, **options})
