"""The signatures that SDC verifies: the wrapper's, and a companion NAME.cms beside NAME.EXT.

It verifies neither the manifest's signature nor a NAME.EXT.sig.cms. Whom it trusts is its operator's matter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from ..crypto import pem
from ..dependencies import CMS_LIBRARIES, require
from ..errors import DamagedArchive, FormatError
from ..formats import tosca_meta
from ..package.contents import Contents
from ..package.package import Package
from ..package.signatures import MANIFEST, PACKAGE, Signature
from ..streams.digests import new_hash
from .onap_meta import SdcMeta
from .onap_rules import SIGNATURE
from .onap_text import split_extension
from .rule import Problem

if TYPE_CHECKING:  # cryptography is slow to load, and an unsigned package does without it
    from ..crypto.certificates import Certificate
    from ..crypto.signed_data import SignerInfo

_COMPANION_HINT = "Name a third party's signature NAME.EXT.sig.cms, which SDC leaves alone, or sign with certificate_placement: embedded."


class _Verifier:
    """Looks for a signer as SDC does: in the certificate file if there is one, and only otherwise in the signature."""

    def __init__(self, contents: Contents, certificate_path: str | None) -> None:
        self._contents = contents
        self.certificate_path = certificate_path
        self._size = 0

    @cached_property
    def _from_file(self) -> list[Certificate]:
        from ..crypto.certificates import load_certificates

        path = self.certificate_path or ""
        data = self._contents.read(path, "signature_size")
        if not any(block.label in ("CERTIFICATE", "X509 CERTIFICATE") for block in pem.blocks(data)):
            raise FormatError(f"{path} holds no certificate as PEM")
        return load_certificates(data, path, self._contents.limits)

    def first_signer(self, path: str) -> tuple[SignerInfo, Certificate]:
        """Raises FormatError with the reason why SDC would not get as far as the content."""
        require(*CMS_LIBRARIES)
        from ..crypto.signed_data import parse_signature

        self._size += self._contents.files[path].size
        self._contents.limits.check("signatures_size", self._size, path)
        data = self._contents.read(path, "signature_size")
        if [block.label for block in pem.blocks(data)[:1]] not in (["CMS"], ["PKCS7"]):
            raise FormatError("it reads a signature only as PEM, with the label CMS or PKCS7")
        parsed = parse_signature(data, self._contents.limits)
        signer = parsed.signers[0]
        candidates = self._from_file if self.certificate_path else parsed.certificates
        certificate = next(filter(signer.names, candidates), None)
        if certificate is None:
            raise FormatError(f"no certificate in {self.certificate_path or 'the signature'} matches its signer")
        if certificate.self_signed:
            raise FormatError("its signer's certificate is self-signed")
        return signer, certificate


def check_wrapper(package: Package, found: Sequence[Signature]) -> Iterator[Problem]:
    wrapper = package.wrapper
    if wrapper is None or wrapper.signature is None:
        return
    by_scope = {signature.scope: signature for signature in found}
    refusal = f"SDC could not validate the wrapper's signature {wrapper.signature}"
    if PACKAGE not in by_scope:  # a plan: the wrapper will be signed by whoever signed the manifest
        if MANIFEST in by_scope and any(signer.certificate.self_signed for signer in by_scope[MANIFEST].signers):
            yield SIGNATURE(f"{refusal}: its signer's certificate is self-signed", wrapper.signature)
        return
    try:
        _Verifier(wrapper.contents, wrapper.certificate).first_signer(wrapper.signature)
    except (FormatError, DamagedArchive) as error:
        yield SIGNATURE(f"{refusal}: {error.message}", wrapper.signature)
        return
    signature = by_scope[PACKAGE]
    if signature.problem and signature.parsed and len(signature.parsed.signers) == 1:  # SDC ignores further signers
        yield SIGNATURE(f"{refusal}: {signature.problem}", wrapper.signature)


def _companions(contents: Contents, meta: SdcMeta) -> Iterator[tuple[str, str]]:
    """Each artifact with its companion. SDC looks for them only if the package has a certificate."""
    bases = {name.removesuffix(".cms") for name in contents.files if name.endswith(".cms")}
    if bases and meta.value(tosca_meta.CERTIFICATE) in contents.files:
        for name in contents.files:
            base, extension = split_extension(name)
            if base in bases and extension != "cms":
                yield name, base + ".cms"


def _refuse_companion(verifier: _Verifier, artifact: str, companion: str, cause: str) -> Problem:
    refusal = f"SDC could not validate the signature {companion} of {artifact} with the certificate {verifier.certificate_path}"
    return SIGNATURE(f"{refusal}: {cause}", companion, hint=_COMPANION_HINT)


def check_companions(contents: Contents, meta: SdcMeta) -> Iterator[Problem]:
    """All that can be told without reading the artifacts."""
    verifier = _Verifier(contents, meta.value(tosca_meta.CERTIFICATE))
    for artifact, companion in _companions(contents, meta):
        try:
            verifier.first_signer(companion)
        except (FormatError, DamagedArchive) as error:
            yield _refuse_companion(verifier, artifact, companion, error.message)


def check_companion_digests(contents: Contents, meta: SdcMeta) -> Iterator[Problem]:
    """Reads those artifacts again, since no specification pairs the two names and so no other rule wants the digest."""
    verifier = _Verifier(contents, meta.value(tosca_meta.CERTIFICATE))
    for artifact, companion in _companions(contents, meta):
        with suppress(FormatError, DamagedArchive):  # check_companions or another rule says so
            signer, certificate = verifier.first_signer(companion)
            digest = new_hash(signer.algorithm)
            for chunk in contents.container.chunks(artifact):
                digest.update(chunk)
            if not signer.is_by(certificate, digest.digest()):
                yield _refuse_companion(verifier, artifact, companion, "it does not match the artifact")
