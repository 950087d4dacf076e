"""The before and after of diff mode: metadata, and the files that are added, removed or changed."""

from __future__ import annotations

from contextlib import suppress

from ..errors import ArchiveError
from ..package.package import Package
from ..package.signatures import Signatures
from ..text import printable


def _files(package: Package | None) -> dict[str, str]:
    if package is None:
        return {}
    digests = {package.contents.file(entry.source) or entry.source: entry.hash for entry in package.manifest.entries}
    names = {*package.contents.files, *(entry.source for entry in package.external)} - {package.manifest_path or ""}
    return {name: digests.get(name) or "no digest" for name in names}


def _signer_of(package: Package | None) -> str | None:
    with suppress(ArchiveError):
        found = package and Signatures(package, of_artifacts=False)
        signer = found.claimed_signer(found.primary) if found and found.primary else None
        return signer.certificate.subject if signer else None
    return None


def package_diff(dest: str, before: Package | None, after: Package, new_signer: str | None = None) -> dict[str, str]:
    sides = [(before, _files(before), new_signer and _signer_of(before)), (after, _files(after), new_signer)]
    changed = sorted({name for name, _digest in sides[0][1].items() ^ sides[1][1].items()})
    texts = []
    for package, files, signer in sides:
        lines = [f"signer: {signer}"] if signer else []
        if package is not None:
            lines += ["metadata:", *(f"  {pair.name}: {pair.value}" for pair in package.manifest.metadata), "files:"]
            lines += [f"  {name}: {files[name]}" for name in changed if name in files]
        texts.append("".join(printable(line) + "\n" for line in lines))
    return {"before_header": dest, "after_header": dest, "before": texts[0], "after": texts[1]}
