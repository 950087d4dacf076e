"""The cases of the rules on the zip, its limits and the secrets in it."""

from tests.support import zips
from tests.support.pki import key_bytes

from .subjects import SCRIPT, VNF, Case, encrypted, files, forged, option, plain, raw, rename

CASES = {
    "archive.ambiguous": Case(VNF, raw(lambda data: b"#!/bin/sh\n" + data)),
    "archive.damaged": Case(VNF, raw(lambda data: data[:-30])),
    "archive.litter": Case(VNF, files({"__MACOSX/._main.mf": "x"})),
    "archive.name-encoding": Case(plain({"é.txt": ""}), forged()),
    "archive.name-form": Case(VNF, rename(SCRIPT, "Scripts\\install.sh")),
    "archive.profile": Case(VNF, forged(zips.Forged("a", b"x", method=12))),
    "archive.unrecognised": Case(VNF, raw(lambda _data: b"<html>Sign in</html>")),
    "archive.unsafe-member": Case(VNF, files({"../a": "x"})),
    "encrypted.format": Case(encrypted, files({f"{SCRIPT}.enc.cms": "plain text"})),
    "encrypted.name": Case(encrypted, rename(f"{SCRIPT}.enc.cms", f"{SCRIPT}.cms")),
    "limit.exceeded": Case(VNF, option(limits={"members": 3})),
    "secret.private-key": Case(VNF, files(lambda subject: {"key": key_bytes(subject.pki.ec.key)})),
}
