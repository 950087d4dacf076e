"""csar_build: chooses the output, and builds it, signed or not."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..assembly.building import Build
from ..assembly.draft import Draft
from ..assembly.request import BuildRequest
from ..assembly.scan import Outputs, scan
from ..assembly.sealing import state_path
from ..assembly.signing import SigningOrder
from ..errors import Refused, UsageError
from ..grouping import grouped
from ..rules.source import LEFT_OUT
from ..streams.atomic import WriteOptions, resolve_destination
from ..streams.limits import Limits
from ..zip.names import stem


def build(request: BuildRequest, signing: Mapping[str, Any] | None, options: WriteOptions) -> dict[str, Any]:
    """`signing` is the option `sign`."""
    if signing is None:
        return _plan(request, {}).run(None, Limits(), options)
    from .key_options import KeyOptions, SignerOptions, open_identity  # cryptography is slow to load
    from .sign import SignRequest, StyleOptions, sign_as

    style, limits = grouped(signing, StyleOptions), Limits.overriding(signing["limits"])
    with open_identity(grouped(signing, KeyOptions), grouped(signing, SignerOptions), check_mode=options.check_mode) as identity:
        planned = _plan(request, signing)
        dest, option = resolve_destination(request.dest), style.option_for(planned.draft.kind)
        output = resolve_destination(signing["dest"] or (dest if option == 1 else _wrapper_of(dest)))
        order = SigningOrder(identity, style.style(request.nfvo), option, output)
        if not signing["keep_unsigned"] or os.path.realpath(output) == os.path.realpath(dest):
            return {**planned.run(order, limits, options), "option": option}
        built = planned.run(None, limits, options)
        signed: dict[str, Any] = {"changed": True, "checksum": None, "size": None, "findings": [], "timestamp": None}
        signed["signer"] = identity.certificate.summary()
        if built["checksum"] is not None:  # in check mode, there may be nothing to sign
            signed = sign_as(identity, SignRequest(dest, output, request.nfvo, request.ignore, signing["limits"]), style, options)
    return {**_both(built, signed), "dest": output, "option": option}


def _both(built: dict[str, Any], signed: dict[str, Any]) -> dict[str, Any]:
    return {
        **built,
        **signed,
        "changed": built["changed"] or signed["changed"],
        "findings": built["findings"] + [finding for finding in signed["findings"] if finding not in built["findings"]],
        "unsigned": {key: built[key] for key in ("changed", "dest", "checksum", "size")},
    }


def _wrapper_of(dest: str) -> str:
    return dest if dest.lower().endswith(".zip") else os.path.splitext(dest)[0] + ".zip"


def _plan(request: BuildRequest, signing: Mapping[str, Any]) -> Build:
    dest = resolve_destination(request.dest)
    packages = list(filter(None, [dest, _wrapper_of(dest), signing.get("dest")]))
    outputs = Outputs([*packages, *(path + ".sha256" for path in packages), state_path(dest)], request.output_folders or ())
    file_name = os.path.basename(request.dest)
    if signing.get("option") == 2 and not signing["dest"] and dest == _wrapper_of(dest):
        file_name = stem(file_name) + ".csar"  # dest names the wrapper
    tree = scan(request, outputs)
    if not any(problem.rule is LEFT_OUT for problem in tree.problems):
        return Build(Draft(request, tree, file_name), dest)
    # The output's folder is left out, unless the package proves to need a file in it.
    with suppress(UsageError, Refused):
        without = Build(Draft(request, tree, file_name), dest)
        if not any(os.path.exists(os.path.join(tree.root, path)) for path in without.absent_paths()):
            return without
    return Build(Draft(request, scan(request, outputs._replace(with_neighbours=True)), file_name), dest)
