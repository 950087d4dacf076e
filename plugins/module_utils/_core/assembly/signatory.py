"""Whoever signs a package: a key, or the signatures that `dest` holds already."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..package.package import Package
from ..package.signatures import Signatures
from ..streams.digests import SPECIFIED
from ..streams.limits import Limits
from ..streams.sinks import Differs
from .signer_files import package_signer

if TYPE_CHECKING:  # cryptography is slow to load, and an unsigned build does without it
    from ..crypto.keys import Identity


class Signer(Protocol):
    """Makes CMS signatures over digests of one algorithm. It returns the previous one where that still holds."""

    def sign(self, digest: bytes, previous: bytes | None = None) -> bytes: ...

    def sign_artifacts(self, requests: Iterable[tuple[bytes, bytes | None]]) -> Iterator[bytes]: ...


class SigningStyle(NamedTuple):
    """How a package is signed, whatever the key."""

    placement: str
    sign_artifacts: bool
    signing_time: datetime | None
    nfvo: str


class Signatory(NamedTuple):
    """All that a signing plan needs to know of the signer."""

    signers: Mapping[str, Signer]  # by algorithm
    identifiers: Collection[bytes]
    certificate_file: bytes | None  # None: the signatures alone carry the certificates
    sign_artifacts: bool
    nfvo: str


def with_key(identity: Identity, style: SigningStyle) -> Signatory:
    from ..crypto import pem
    from ..crypto.signing import CmsSigner

    embed = style.placement != "file"
    signers = {algorithm: CmsSigner(identity, algorithm, embed=embed, signing_time=style.signing_time) for algorithm in SPECIFIED}
    chain = b"".join(pem.armor("CERTIFICATE", certificate.der) for certificate in identity.certificates)
    certificate_file = None if style.placement == "embedded" else chain
    return Signatory(signers, identity.certificate.identifiers, certificate_file, style.sign_artifacts, style.nfvo)


def as_before(package: Package, nfvo: str) -> Signatory:
    """Signs as `package` was signed, and can sign nothing else. With it, a build knows its output after csar_sign."""
    signatures = Signatures(package)
    identifiers = package_signer(signatures)
    place = package.certificate_place
    certificate_file = package.contents.read(place, "signature_size") if place in package.contents.files else None
    signed_artifacts = any(each.parsed is not None and each.parsed.made_by(identifiers) for each in signatures.of_artifacts)
    # csar_sign may have had another nfvo than the build. Tacker's style is that no signature is named.
    if not any(entry.signature for entry in package.manifest.entries):
        nfvo = "tacker" if nfvo == "generic" else nfvo
    elif nfvo == "tacker" and signed_artifacts and any(entry.signature for entry in package.external):
        nfvo = "generic"
    return Signatory(dict.fromkeys(SPECIFIED, _Replay()), identifiers, certificate_file, signed_artifacts, nfvo)


class _Replay:
    def sign(self, digest: bytes, previous: bytes | None = None) -> bytes:
        from ..crypto.signed_data import parse_signature

        if previous is None or parse_signature(previous, Limits()).signers[0].content_digest != digest:
            raise Differs
        return previous

    def sign_artifacts(self, requests: Iterable[tuple[bytes, bytes | None]]) -> Iterator[bytes]:
        return (self.sign(digest, previous) for digest, previous in requests)
