"""Finds a package's signatures and checks each against what it covers. Whom to trust is decided above."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, Optional

from ..crypto.unsupported import UnsupportedAlgorithm
from ..errors import CsarError, DamagedArchive
from ..formats.manifest import SignatureBlock
from ..streams.digests import new_hash
from ..text import decode, split_lines
from . import signing_slips
from .contents import Contents
from .package import Package
from .signature_files import SignatureFiles, Unreadable, first_bytes
from .signature_names import ArtifactSignature, SignatureIndex

if TYPE_CHECKING:  # cryptography is slow to load, and an unsigned package does without it
    from ..crypto.certificates import Certificate
    from ..crypto.signed_data import SignedData, SignerInfo

PACKAGE, MANIFEST, ARTIFACT = "package", "manifest", "artifact"
_MOST_NAMESAKES = 4  # certificates tried for one signer: a stranger can give dozens one identifier, each with a slow key

# Algorithm -> the content's digest, or None if the content could not be read.
DigestOf = Callable[[str], Optional[bytes]]


class Signer(NamedTuple):
    """One signer of a signature, with the certificate that it names."""

    certificate: Certificate
    info: SignerInfo
    found_in: str | None  # the certificate's file; None if the signature embeds it


@dataclass
class Signature:
    """One signature in a package, and what has been found out about it."""

    scope: str
    path: str
    covers: str
    own_certificate: str | None = None
    external: bool = False  # `covers` is a URI, even if a file has that name
    parsed: SignedData | None = None
    problem: str | None = None
    remedy: str = ""  # if the problem is a known slip
    uncheckable: bool = False  # the problem is an algorithm that we lack
    verified: bool = False
    signers: tuple[Signer, ...] = ()
    chain: tuple[Certificate, ...] = ()  # every certificate at hand, to build a path from

    @property
    def algorithms(self) -> set[str]:
        return self.parsed.algorithms if self.parsed else set()


class Signatures:
    """Parses them at once, since they say which digests are needed; `check` follows when those are known."""

    def __init__(self, package: Package, *, of_artifacts: bool = True, also: Sequence[Certificate] = ()) -> None:
        """`also` are certificates from outside the package, for a signer that checks its own earlier signatures."""
        self._package = package
        self._also = also
        self._reader = SignatureFiles(package.limits)
        self.unreadable_certificates: dict[str, CsarError] = {}
        self.of_package: Signature | None = None
        self.of_manifest: Signature | None = None
        self.of_artifacts: list[Signature] = []
        wrapper, block, path = package.wrapper, package.manifest.signature, package.manifest_path
        if wrapper is not None and wrapper.signature is not None:
            self.of_package = self._load_of_package(Signature(PACKAGE, wrapper.signature, wrapper.package), wrapper.contents)
        if block is not None and path is not None:
            self.of_manifest = _parsed(Signature(MANIFEST, path, path), partial(self._reader.parse, path, block.armored))
        if of_artifacts:
            self._reader.spend(package.contents, (each.path for each in self.index.signatures))
            self.of_artifacts = [self._load(each, each.artifact) for each in self.index.signatures if each.artifact is not None]

    @cached_property
    def index(self) -> SignatureIndex:
        return SignatureIndex(self._package, self._reader)

    def __iter__(self) -> Iterator[Signature]:
        yield from filter(None, (self.of_package, self.of_manifest))
        yield from self.of_artifacts

    @property
    def primary(self) -> Signature | None:
        """The one that vouches for the whole. A wrapper without its signature has none: it was stripped."""
        return self.of_package if self._package.wrapper is not None else self.of_manifest

    def _load_of_package(self, signature: Signature, contents: Contents) -> Signature:
        name, size = signature.path, contents.files[signature.path].size
        slip = signing_slips.wrong_form(first_bytes(contents, name), size)
        if slip is None or size <= contents.limits.signature_size:  # S/MIME holds the whole package
            _parsed(signature, lambda: self._reader.parse(name, contents.read(name, "signature_size")))
        if slip is not None and signature.parsed is None and not signature.uncheckable:
            signature.problem, signature.remedy = slip, signing_slips.REMEDY
        return signature

    def _load(self, found: ArtifactSignature, artifact: str) -> Signature:
        contents = self._package.contents
        signature = Signature(ARTIFACT, found.path, artifact, found.certificate, found.external)
        if found.path not in contents.files:
            signature.problem = "the manifest names this signature file, but it is not in the package"
            return signature
        return _parsed(signature, partial(self._reader.artifact_signature, contents, found.path))

    def _certificates_in(self, contents: Contents, name: str | None) -> list[tuple[Certificate, str | None]]:
        if name is None or name not in contents.files:
            return []
        held = self._reader.certificates(contents, name)
        if isinstance(held, Unreadable):
            self.unreadable_certificates[name] = held
            return []
        return [(certificate, name) for certificate in held]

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
        return next((Signer(each, info, origin) for each, origin in at_hand if info.names(each)), None)

    def check(self, signature: Signature, digest_of: DigestOf) -> None:
        """Every signer must match. Sets `verified`, or else `problem`."""
        parsed = signature.parsed
        if parsed is None:
            return
        at_hand = self._certificates_for(signature, parsed)
        signers = []
        for info in parsed.signers:
            named = [Signer(each, info, origin) for each, origin in at_hand if info.names(each)][:_MOST_NAMESAKES]
            digest = digest_of(info.algorithm)
            if parsed.attached is not None and digest != new_hash(info.algorithm, parsed.attached).digest():
                digest = None
            try:
                signer = next((each for each in named if digest and info.is_by(each.certificate, digest)), None)
                if not named and digest is not None and info.content_digest in (None, digest):
                    self._blame_unusable_certificate(signature)
            except UnsupportedAlgorithm as error:
                signature.problem, signature.uncheckable = error.message, True
                return
            if signer is None:
                signature.problem = _explain(signature, info, named, digest)
                signature.signers = tuple(named[:1])
                return
            signers.append(signer)
        signature.verified, signature.problem, signature.signers = True, None, tuple(signers)
        signature.chain = tuple(certificate for certificate, _origin in at_hand)

    def _blame_unusable_certificate(self, signature: Signature) -> None:
        """The signer's certificate may be there after all, with a key that we cannot read."""
        wrapper = self._package.wrapper
        for name in (signature.own_certificate, self._package.certificate_place, wrapper.certificate if wrapper else None):
            error = self.unreadable_certificates.get(name or "")
            if isinstance(error, UnsupportedAlgorithm):
                raise UnsupportedAlgorithm(error.message)

    def check_package(self, digest_of: DigestOf) -> None:
        """The wrapper's signature. If it does not match, the CSAR is read again to see whether text mode is why."""
        signature, wrapper = self.of_package, self._package.wrapper
        if signature is None or signature.parsed is None or wrapper is None:
            return
        self.check(signature, digest_of)
        info = signature.parsed.signers[0]
        if signature.verified or signature.uncheckable or info.content_digest == digest_of(info.algorithm):
            return
        with suppress(DamagedArchive):
            for digest in signing_slips.text_mode_digests(wrapper.contents.container.chunks(wrapper.package), info.algorithm):
                if any(signer.info.is_by(signer.certificate, digest) for signer in signature.signers):
                    signature.problem, signature.remedy = signing_slips.TEXT_MODE, signing_slips.REMEDY

    def check_manifest(self) -> None:
        signature, block = self.of_manifest, self._package.manifest.signature
        if signature is None or signature.parsed is None or block is None:
            return
        first_problem = None
        for content in _signed_forms(block, signature.parsed.attached):
            self.check(signature, partial(_digest, content))
            if signature.verified or signature.uncheckable:
                return
            first_problem = first_problem or signature.problem
        signature.problem = first_problem
        info = signature.parsed.signers[0]
        as_mail = block.signed.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n")
        if as_mail != block.signed and info.content_digest == _digest(as_mail, info.algorithm):
            signature.problem = "it was made over CRLF line ends, which the manifest lacks (openssl cms needs -binary)"
            signature.remedy = signing_slips.REMEDY


def _parsed(signature: Signature, parse: Callable[[], SignedData]) -> Signature:
    try:
        signature.parsed = parse()
    except Unreadable as error:
        signature.problem, signature.uncheckable = error.message, isinstance(error, UnsupportedAlgorithm)
    return signature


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
