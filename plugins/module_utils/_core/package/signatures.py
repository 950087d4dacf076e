"""Finds a package's signatures and checks each against what it covers. Whom to trust is decided above."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple, Optional

from ..dependencies import CMS_LIBRARIES, require
from ..errors import DamagedArchive, FormatError, LimitExceeded
from ..formats.manifest import SignatureBlock
from ..streams.digests import new_hash
from ..streams.limits import LARGE_SIGNATURE, Limits
from ..text import decode, split_lines
from .contents import Contents
from .package import Package
from .signature_names import SignatureIndex

if TYPE_CHECKING:  # cryptography is slow to load, and an unsigned package does without it
    from ..crypto.certificates import Certificate
    from ..crypto.signed_data import SignedData, SignerInfo

PACKAGE, MANIFEST, ARTIFACT = "package", "manifest", "artifact"

# Algorithm -> the content's digest, or None if the content could not be read.
DigestOf = Callable[[str], Optional[bytes]]


class Signer(NamedTuple):
    certificate: Certificate
    algorithm: str
    found_in: str | None  # the certificate's file; None if the signature embeds it


@dataclass
class Signature:
    scope: str
    path: str
    covers: str
    own_certificate: str | None = None
    parsed: SignedData | None = None
    problem: str | None = None
    verified: bool = False
    signers: tuple[Signer, ...] = ()
    chain: tuple[Certificate, ...] = ()  # every certificate at hand, to build a path from

    @property
    def algorithms(self) -> set[str]:
        return self.parsed.algorithms if self.parsed else set()


@cache
def _signature_parser() -> Callable[[bytes, Limits], SignedData]:
    require(*CMS_LIBRARIES)
    from ..crypto.signed_data import parse_signature

    return parse_signature


class Signatures:
    """Parses them at once, since they say which digests are needed; `check` follows when those are known."""

    def __init__(self, package: Package, *, of_artifacts: bool = True, also: Sequence[Certificate] = ()) -> None:
        """`also` are certificates from outside the package, for a signer that checks its own earlier signatures."""
        self._package = package
        self._also = also
        self._size = self._large_size = 0
        self._certificate_files: dict[tuple[Contents, str], list[Certificate]] = {}
        self.unreadable_certificates: dict[str, str] = {}
        self.index = SignatureIndex(package)
        self.of_package: Signature | None = None
        self.of_manifest: Signature | None = None
        self.of_artifacts: list[Signature] = []
        wrapper, block = package.wrapper, package.manifest.signature
        if wrapper is not None and wrapper.signature is not None:
            self.of_package = self._load(Signature(PACKAGE, wrapper.signature, wrapper.package), wrapper.contents)
        if block is not None and package.manifest_path is not None:
            self.of_manifest = self._parse(Signature(MANIFEST, package.manifest_path, package.manifest_path), lambda: block.armored)
        if of_artifacts:
            files = package.contents.files
            self._spend([files[each.path].size for each in self.index.signatures if each.path in files])
            self.of_artifacts = [
                self._load(Signature(ARTIFACT, each.path, each.artifact, each.certificate), package.contents)
                for each in self.index.signatures
                if each.artifact is not None
            ]

    def __iter__(self) -> Iterator[Signature]:
        yield from filter(None, (self.of_package, self.of_manifest))
        yield from self.of_artifacts

    @property
    def primary(self) -> Signature | None:
        """The one that vouches for the whole. A wrapper without its signature has none: it was stripped."""
        return self.of_package if self._package.wrapper is not None else self.of_manifest

    def _spend(self, sizes: list[int]) -> None:
        self._size += sum(sizes)
        self._large_size += sum(size for size in sizes if size > LARGE_SIGNATURE)
        self._package.limits.check("signatures_size", self._size)
        self._package.limits.check("large_signatures_size", self._large_size)

    def _load(self, signature: Signature, contents: Contents) -> Signature:
        if signature.path not in contents.files:
            signature.problem = "the manifest names this signature file, but it is not in the package"
            return signature
        return self._parse(signature, partial(contents.read, signature.path, "signature_size"))

    def _parse(self, signature: Signature, read: Callable[[], bytes]) -> Signature:
        try:
            signature.parsed = _signature_parser()(read(), self._package.limits)
        except (FormatError, DamagedArchive) as error:
            signature.problem = error.message
        except LimitExceeded as error:
            error.path = signature.path
            raise
        return signature

    def _certificates_in(self, contents: Contents, name: str | None) -> list[tuple[Certificate, str | None]]:
        if name is None or name not in contents.files:
            return []
        if (contents, name) not in self._certificate_files:
            require(*CMS_LIBRARIES)
            from ..crypto.certificates import load_certificates

            self._spend([contents.files[name].size])
            loaded = []
            try:
                loaded = load_certificates(contents.read(name, "signature_size"), name, contents.limits)
            except (FormatError, DamagedArchive) as error:
                self.unreadable_certificates[name] = error.message
            self._certificate_files[contents, name] = loaded
        return [(certificate, name) for certificate in self._certificate_files[contents, name]]

    def _certificates_for(self, signature: Signature, parsed: SignedData) -> list[tuple[Certificate, str | None]]:
        package, wrapper = self._package, self._package.wrapper
        found: list[tuple[Certificate, str | None]] = [(certificate, None) for certificate in parsed.certificates]
        if signature.scope != PACKAGE:
            found += self._certificates_in(package.contents, signature.own_certificate)
            found += self._certificates_in(package.contents, package.certificate_place)
        if wrapper is not None:
            found += self._certificates_in(wrapper.contents, wrapper.certificate)
        if signature.scope == ARTIFACT and self.of_manifest is not None and self.of_manifest.parsed is not None:
            found += [(certificate, package.manifest_path) for certificate in self.of_manifest.parsed.certificates]
        return found + [(certificate, None) for certificate in self._also]

    def certificates_in(self, name: str | None) -> list[Certificate]:
        return [certificate for certificate, _name in self._certificates_in(self._package.contents, name)]

    def claimed_signer(self, signature: Signature) -> Signer | None:
        """Who the signature says made it. That proves nothing."""
        if signature.parsed is None:
            return None
        info = signature.parsed.signers[0]
        at_hand = self._certificates_for(signature, signature.parsed)
        return next((Signer(each, info.algorithm, origin) for each, origin in at_hand if info.names(each)), None)

    def check(self, signature: Signature, digest_of: DigestOf) -> None:
        """Every signer must match. Sets `verified`, or else `problem`."""
        parsed = signature.parsed
        if parsed is None:
            return
        at_hand = self._certificates_for(signature, parsed)
        signers = []
        for info in parsed.signers:
            named = [Signer(each, info.algorithm, origin) for each, origin in at_hand if info.names(each)]
            digest = digest_of(info.algorithm)
            if parsed.attached is not None and digest != new_hash(info.algorithm, parsed.attached).digest():
                digest = None
            signer = next((each for each in named if digest and info.is_by(each.certificate, digest)), None)
            if signer is None:
                signature.problem = _explain(signature, info, named, digest)
                signature.signers = tuple(named[:1])
                return
            signers.append(signer)
        signature.verified, signature.problem, signature.signers = True, None, tuple(signers)
        signature.chain = tuple(certificate for certificate, _origin in at_hand)

    def check_manifest(self) -> None:
        signature, block = self.of_manifest, self._package.manifest.signature
        if signature is None or signature.parsed is None or block is None:
            return
        first_problem = None
        for content in _signed_forms(block, signature.parsed.attached):
            self.check(signature, partial(_digest, content))
            if signature.verified:
                return
            first_problem = first_problem or signature.problem
        signature.problem = first_problem
        info = signature.parsed.signers[0]
        as_mail = block.signed.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")
        if as_mail != block.signed and info.content_digest == _digest(as_mail, info.algorithm):
            signature.problem = "it was made over CRLF line ends, which the manifest lacks (openssl cms needs -binary)"


def _digest(content: bytes, algorithm: str) -> bytes:
    return new_hash(algorithm, content).digest()


def _signed_forms(block: SignatureBlock, attached: bytes | None) -> Iterator[bytes]:
    """The bytes before the block, with or without their last line end; or an attached copy of the same text."""
    yield block.signed
    for line_end in (b"\r\n", b"\n"):
        if block.signed.endswith(line_end):
            yield block.signed[: -len(line_end)]
    if attached is not None and _without_line_ends(attached) == _without_line_ends(block.signed):
        yield attached


def _without_line_ends(data: bytes) -> tuple[str, str]:
    decoded = decode(data)
    return decoded.encoding, "\n".join(split_lines(decoded.text)).rstrip("\n")


def _explain(signature: Signature, info: SignerInfo, named: list[Signer], digest: bytes | None) -> str:
    if digest is None or info.content_digest not in (None, digest):
        return f"it was made over other content than that of {signature.covers}"
    if not named:
        return "the signer's certificate is neither in the signature nor in a certificate file"
    return f"it does not match {signature.covers} and the key of {named[0].certificate.subject}"
