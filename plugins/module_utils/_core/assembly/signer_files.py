"""Tells the files that a package's signer added from those of the vendor and of third parties."""

from __future__ import annotations

from collections.abc import Collection

from ..package.package import Package
from ..package.signatures import Signatures
from ..package.wrapper import CERTIFICATE_SUFFIXES


def package_signer(signatures: Signatures) -> set[bytes]:
    """The identifiers by which CMS names whoever signed the manifest or the wrapper."""
    identifiers: set[bytes] = set()
    for signature in (signatures.of_manifest, signatures.of_package):
        if signature is not None and signature.parsed is not None:
            identifiers.update(info.identifier for info in signature.parsed.signers)
            claimed = signatures.claimed_signer(signature)
            identifiers.update(claimed.certificate.identifiers if claimed else ())
    return identifiers


def is_for_certificates(name: str, signatures: Signatures) -> bool:
    """By its name or its content. TOSCA.meta could declare any file as the package's certificate."""
    return name.lower().endswith(CERTIFICATE_SUFFIXES) or bool(signatures.certificates_in(name))


def files_of_signer(package: Package, signatures: Signatures, identifiers: Collection[bytes]) -> set[str]:
    """That signer's artifact signatures and certificates, and the package-wide certificate. Those that others need stay."""
    theirs: set[str | None] = {package.certificate_place if is_for_certificates(package.certificate_place, signatures) else None}
    needed: set[str | None] = set()
    for signature in signatures.of_artifacts:
        if signature.parsed is not None and signature.parsed.made_by(identifiers):
            theirs.add(signature.path)
            # tls.cert beside tls.conf has the name of a sibling certificate, and may yet be the vendor's own file.
            if any(each.identifiers.intersection(identifiers) for each in signatures.certificates_in(signature.own_certificate)):
                theirs.add(signature.own_certificate)
        elif (claimed := signatures.claimed_signer(signature)) is not None:
            needed.add(claimed.found_in)
    return {name for name in theirs - needed if name is not None and name in package.contents.files}
