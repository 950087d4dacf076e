"""csar_extract: verify, stage what differs, then move it into place."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from ..crypto.decryption import EncryptedArtifact
from ..destinations.unpacking import ABSENT, Unpacked, unpack_into
from ..errors import CsarError, FormatError, Refused, SourceChanged, UsageError, WrongKey, explain
from ..package.descriptors import ENCRYPTED_SUFFIX
from ..package.opening import Delivery
from ..streams.atomic import WriteOptions
from ..streams.digests import SHA256, Digester
from ..streams.source import FileSource
from ..text import printable
from ..zip.globs import Globs
from ..zip.names import check_distinct, is_desktop_litter
from .key_options import KeyOptions, load_software_key
from .trust_options import TrustOptions
from .verify import CheckOptions, Verifier

Decrypt = Callable[[EncryptedArtifact], Iterator[bytes]]


class ExtractRequest(NamedTuple):
    """What to unpack, and where."""

    src: str
    dest: str
    include: list[str] | None
    mode: str | int | None


def extract(request: ExtractRequest, checks: CheckOptions, trusted: TrustOptions, key: KeyOptions, options: WriteOptions) -> dict[str, Any]:
    decrypt: Decrypt | None = None
    if key.private_key or key.private_key_content:
        private, identity = load_software_key(key)
        decrypt = partial(EncryptedArtifact.decrypt, key=private, certificate=identity.certificate)
    dest = os.path.realpath(request.dest)
    with FileSource(request.src) as source:
        result, delivery, evidence = Verifier(checks, trusted).examine(source, also=[SHA256])
        if not result["valid"] or delivery is None or evidence is None:
            raise Refused("\n".join(result["summary"]), result)
        digests = evidence.survey.digests(SHA256)
        try:
            names = _selected(delivery, request.include)
            overrides = _decides_execution(request.mode)
            files = [_unpacked(delivery, name, digests[name], decrypt, overrides) for name in names]
            folders = [] if request.include else [name for name in delivery.archive.directories if not is_desktop_litter(name)]
            check_distinct([file.name for file in files], folders, delivery.package.limits)
            written, changed = unpack_into(dest, files, folders, options)
        except SourceChanged:
            raise  # the verdict was on other bytes
        except (CsarError, OSError) as error:
            raise Refused(explain(error), result) from error
    result.update(changed=changed, dest=dest, files=[file.name for file in files], decrypted=[file.name for file in files if file.private])
    if options.diff and written:
        result["diff"] = _diff(written)
    return result


def _diff(written: dict[str, str]) -> dict[str, str]:
    before = [f"{printable(name)}: {fault}\n" for name, fault in written.items() if fault != ABSENT]
    after = [f"{printable(name)}: as in the package\n" for name in written]
    return {"before": "".join(before), "after": "".join(after)}


def _decides_execution(mode: str | int | None) -> bool:
    """Whether `mode` sets or clears the owner's executable bit. `g+w` and `u=rwX` leave it to the package."""
    if mode is None:
        return False
    clauses = re.findall(r"(?:^|,)([ugoa]*)([-+=][^,]*)", str(mode))
    for_owner = [change for who, change in clauses if not who or "u" in who or "a" in who]
    return not clauses or any(re.search(r"x|-[^+=]*X|=[^X]*$", change) for change in for_owner)


def _selected(delivery: Delivery, include: list[str] | None) -> list[str]:
    names = sorted(name for name in delivery.archive.files if not is_desktop_litter(name))
    if not include:
        return names
    chosen: set[str] = set()
    for pattern in include:
        globs = Globs([pattern])
        matched = [name for name in names if globs.match(name) or globs.match(name.removesuffix(ENCRYPTED_SUFFIX))]
        if not matched:
            raise UsageError(f"include names {pattern}, which matches no file of the package", "csar_facts lists the files.")
        chosen.update(matched)
    return sorted(chosen)


def _unpacked(delivery: Delivery, name: str, digest: bytes, decrypt: Decrypt | None, mode_overrides: bool) -> Unpacked:
    member = delivery.archive.files[name]
    verified = partial(_verified_chunks, delivery, name, digest)
    if decrypt is None or not name.endswith(ENCRYPTED_SUFFIX):
        return Unpacked(name, verified, member.executable, known=(member.size, digest), mode_overrides=mode_overrides)
    plain_name = name.removesuffix(ENCRYPTED_SUFFIX)
    if plain_name.rpartition("/")[2] in ("", ".", ".."):
        raise UsageError("the decrypted file would have no name", "Leave it out with include.", path=name)
    return Unpacked(plain_name, lambda: _decrypted(name, verified(), decrypt), member.executable, private=True)


def _verified_chunks(delivery: Delivery, name: str, digest: bytes) -> Iterator[bytes]:
    """Hashed again, so that what lands in `dest` is what was verified even if the package was swapped since."""
    digester = Digester([SHA256], delivery.archive.files[name].size)
    yield from digester.through(delivery.archive.chunks(name))
    if digester.digests()[SHA256] != digest:
        raise SourceChanged(delivery.source.path)


def _decrypted(name: str, chunks: Iterator[bytes], decrypt: Decrypt) -> Iterator[bytes]:
    try:
        yield from decrypt(EncryptedArtifact(chunks))
    except (FormatError, WrongKey) as error:
        error.path = name
        raise
    for _rest in chunks:  # the digest is compared at the end of the member
        pass
