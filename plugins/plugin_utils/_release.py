"""The steps of the role `release`."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any

from ._destination import consumer, is_directory, is_wanted
from ._runner import Result
from ._step import MASK, Step, skipped

_MASKED = re.compile(re.escape(MASK) + "|VALUE_SPECIFIED_IN_NO_LOG_PARAMETER")


def size_in_words(size: int) -> str:
    for unit, factor in (("TiB", 1 << 40), ("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)):
        if size >= factor:
            return f"{size / factor:.1f} {unit}"
    return f"{size} bytes"


def require(step: Step) -> None:
    variables = step.variables
    if not (variables["trusted_roots"] or variables["trusted_roots_content"]):
        variables.errors.append("Set release_trusted_roots to the root certificate that your customers will trust.")
    defaults = step.inherited("csar_sign", "sign")
    if not any(variables[name] or defaults.get(name) for name in ("private_key", "private_key_content", "pkcs11", "vault_transit")):
        variables.errors.append("Set release_private_key, release_private_key_content, release_pkcs11 or release_vault_transit.")


def check(step: Step) -> Result:
    return {"changed": False}


def _dest(step: Step) -> str:
    source = os.path.realpath(os.path.normpath(os.path.join(step.base_dir, step.variables["src"])))
    return str(step.variables["dest"] or f"dist/{os.path.basename(source)}.csar")


def _output_folders(step: Step) -> list[str]:
    published = [step.variables["publish_dest"]] if is_directory(step.variables.options("publish")) else []
    return [*(step.variables["output_folders"] or ()), *published]


def _nfvo(step: Step) -> str:
    return str(step.variables["nfvo"] or consumer(step.variables.options("publish")))


def announce(step: Step) -> Result:
    variables = step.variables
    sources = [variables["src"], *(extra.get("src") for extra in variables["files"] or ())]
    outputs = [_dest(step), *filter(None, [variables["signed_dest"]])]
    arguments = {"paths": list(filter(None, sources)), "exclude": variables["exclude"], "outputs": outputs}
    size = step.run("role_measure", {**arguments, "output_folders": _output_folders(step)}, is_long=False)
    if size.get("failed") or not size["files"]:
        return skipped("The build will say what is wrong.")
    line = f"Packing {variables['src']} into {_dest(step)}: {size['files']:,} files, {size_in_words(size['size'])}."
    return {**step.says([line]), **({"ansible_facts": size["ansible_facts"]} if "ansible_facts" in size else {})}


def build(step: Step) -> Result:
    options = {**step.variables.options("build"), "dest": _dest(step), "nfvo": _nfvo(step), "output_folders": _output_folders(step)}
    options = _without_strangers(step, options)
    signing = {**step.variables.options("sign"), "keep_unsigned": step.variables["keep_unsigned"]}
    return step.kept(step.run("csar_build", {"sign": {**step.inherited("csar_sign", "sign"), **signing}, **options}))


def _without_strangers(step: Step, options: dict[str, Any]) -> dict[str, Any]:
    """A `release_owner` or `release_group` that names nobody on the host is a variable of the user's own."""
    names: dict[str, Any] = {option: options[option] for option in ("owner", "group") if option in options}
    unknown = step.run("role_measure", {"paths": [], **names}, is_long=False).get("unknown", ()) if names else ()
    for option in unknown:
        step.warn(f"release_{option} names no {option} on the host, so it is taken for a variable of your own.")
    return {option: value for option, value in options.items() if option not in unknown}


def _signed_file(step: Step) -> dict[str, str] | None:
    """Its `src`, and its `checksum` if that is known. None if there is no file to go on with.

    Ansible masks a passphrase wherever a result holds its text, so the result is only used where it is whole.
    """
    signed = step.registered("release_signed") or {}
    if "msg" in signed or signed.get("checksum", "") is None:
        return None
    whole = {name: signed[key] for name, key in (("src", "dest"), ("checksum", "checksum")) if not _MASKED.search(signed.get(key, MASK))}
    dest = _dest(step)
    is_wrapped = 2 in (signed.get("option"), step.variables["option"]) or "unsigned" in signed
    return {"src": step.variables["signed_dest"] or (os.path.splitext(dest)[0] + ".zip" if is_wrapped else dest), **whole}


def _policy(step: Step) -> dict[str, Any]:
    inherited = step.inherited("csar_verify", "policy")
    inherited.pop("fail_on", None)
    return {**inherited, **step.variables.options("policy"), "nfvo": _nfvo(step)}


def publish(step: Step) -> Result:
    options, signed = step.variables.options("publish"), _signed_file(step)
    if signed is None or not is_wanted(options):
        return skipped("There is nothing to publish, or no destination.")
    return step.kept(step.run("csar_publish", {**signed, **options, "verify": {**_policy(step), "require_trusted": True}}))


def verify(step: Step) -> Result:
    """Publishing has a verdict of its own, which stands for this one."""
    signed, publication = _signed_file(step), step.registered("release_publication") or {}
    if "msg" in (step.registered("release_signed") or {}) or ("msg" in publication and "verification" not in publication):
        return skipped("An earlier step failed.")
    if signed is None:  # check mode: there is no package yet, but the roots can be read
        trial = step.run("csar_preflight", {**_policy(step), "paths": [], "fail_on": "never"}, is_long=False)
        return step.kept(trial) if trial.get("failed") else skipped("The package is not built in check mode.")
    if "verification" in publication and not step.variables["get_facts"]:
        verdict = dict(publication["verification"])
    else:
        wanted = {"path": signed["src"], "get_checksum": True, "get_facts": bool(step.variables["get_facts"])}
        verdict = step.run("csar_verify", {**_policy(step), **wanted})
    if "msg" not in verdict and not _passes(verdict, step.variables["fail_on"]):
        verdict.update(failed=True, msg="\n".join(verdict["summary"]))
    return step.kept(verdict)


def _passes(verdict: Mapping[str, Any], fail_on: str | None) -> bool:
    has_warnings = any(finding["severity"] == "warning" for finding in verdict["findings"])
    return bool(verdict["valid"] and verdict["trusted"]) and not (fail_on == "warning" and has_warnings)


def conclude(step: Step) -> Result:
    signed, verified, publication = (step.registered(f"release_{name}") or {} for name in ("signed", "verified", "publication"))
    if "msg" in signed:
        return step.fails("The package was not built.", step.explained(signed["msg"], "build", "sign"))
    for result in (verified, publication):
        verdict = result.get("verification", result)
        if "msg" in result and "summary" not in verdict:
            return step.fails("Set-up error: nothing was verified or published.", step.explained(result["msg"], "publish", "policy"))
        if "msg" in result and not _passes(verdict, step.variables["fail_on"]):
            return step.fails("The package was rejected, and not published.", step.explained("\n".join(verdict["summary"]), "policy"))
        if "msg" in result:
            return step.fails("The package was not published.", step.explained(result["msg"], "publish"))
    lines = [*_on_the_build(step, signed), *_on_the_verdict(verified), *_on_the_publication(step, publication)]
    return step.says(lines) if signed or verified or publication else skipped("No step of the role was chosen.")


def _on_the_build(step: Step, signed: Mapping[str, Any]) -> list[str]:
    if not signed:
        return []
    path = step.relative(signed["dest"])
    if signed["checksum"] is None:
        return [f"{path} would be built and signed."]
    size = f" ({size_in_words(signed['size'])})" if isinstance(signed["size"], int) else ""
    return [f"{path}{size} {'was built and signed' if signed['changed'] else 'is up to date'}."]


def _on_the_verdict(verified: Mapping[str, Any]) -> list[str]:
    if not verified:
        return []
    return [f"It is valid and trusted, signed by {verified['signatures'][0]['signer']['subject']}.", f"SHA-256: {verified['checksum']}"]


def _on_the_publication(step: Step, publication: Mapping[str, Any]) -> list[str]:
    if not publication:
        return [] if is_wanted(step.variables.options("publish")) else ["It was not published, as release_publish_dest is not set."]
    place = publication["url"] or step.variables["publish_dest"] or "the orchestrator"
    if step.variables["publish_state"] == "absent":
        return [f"It is withdrawn from {place}."]
    done = "would be published" if step.check_mode else "was published"
    return [f"It {done if publication['changed'] else 'is already published'} at {place}"]


STEPS = {"check": check, "announce": announce, "build": build, "publish": publish, "verify": verify, "conclude": conclude}
