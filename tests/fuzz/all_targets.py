"""Every fuzz target, with its seeds."""

from . import cloud_native, targets

TARGETS = {**targets.TARGETS, **cloud_native.TARGETS}


def seeds(pki):
    return {**targets.seeds(pki), **cloud_native.seeds()}
