"""Reads CMS and PKCS#7 signatures (RFC 5652 clause 5), and checks them against a digest. Trust is judged elsewhere."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ..errors import FormatError
from ..streams.digests import new_hash
from ..streams.limits import Limits
from . import ber, pem
from .algorithms import Scheme, read_digest_algorithm, read_scheme, signature_matches
from .certificates import Certificate, from_der

_MOST_ATTRIBUTES = 64
_CONTENT_TYPES = {ber.DATA: "data", ber.TST_INFO: "TSTInfo"}


class SignerInfo(NamedTuple):
    """One signer's part of a CMS signature."""

    identifier: bytes  # one of Certificate.identifiers
    algorithm: str
    scheme: Scheme
    signature: bytes
    # With signed attributes, the key signed their digest, and one of them states the content's.
    attributes_digest: bytes | None
    content_digest: bytes | None
    unsigned_attributes: bytes = b""  # not parsed: anyone can change them, so they cannot spoil the signature
    signed_attributes: bytes = b""  # kept for time stamps only, as a package may hold 200,000 signatures

    def stamp_tokens(self) -> list[bytes]:
        """The RFC 3161 tokens attached to this signature, unchecked. Raises FormatError."""
        return [value.encoded for value in attribute_values(self.unsigned_attributes).get(ber.TIME_STAMP, ())]

    def names(self, certificate: Certificate) -> bool:
        return self.identifier in certificate.identifiers

    def is_by(self, certificate: Certificate, digest: bytes) -> bool:
        """Whether the holder of `certificate` signed the content that has this digest."""
        if self.attributes_digest is not None and self.content_digest != digest:
            return False
        return signature_matches(certificate, self.scheme, self.algorithm, self.attributes_digest or digest, self.signature)


class SignedData(NamedTuple):
    """A CMS signature as it was read. Nothing in it has been checked."""

    signers: list[SignerInfo]  # never empty
    certificates: list[Certificate]
    attached: bytes | None

    @property
    def algorithms(self) -> set[str]:
        return {signer.algorithm for signer in self.signers}

    def made_by(self, identifiers: Iterable[bytes]) -> bool:
        return {signer.identifier for signer in self.signers} <= set(identifiers)


def parse_signature(data: bytes, limits: Limits) -> SignedData:
    if not pem.looks_like_der(data):
        found = [block for block in pem.blocks(data) if block.label in pem.CMS_LABELS]
        if len(found) != 1:
            raise FormatError("the file holds several CMS blocks" if found else "this is no CMS signature, in PEM or in DER")
        data = found[0].der()
    return parse_signed_data(data, limits, ber.DATA)


def parse_signed_data(der: bytes, limits: Limits, content_type: str) -> SignedData:
    fields = ber.signed_data_fields(der)
    encapsulated = fields[2].children(ber.SEQUENCE)
    if not encapsulated or encapsulated[0].oid() != content_type:
        raise FormatError(f"the signature is over another content type than {_CONTENT_TYPES[content_type]}")
    attached = [ber.octets(node) for explicit in encapsulated[1:] for node in explicit.children(ber.CONTEXT_0)]
    embedded = fields[3].children(ber.CONTEXT_0, limits.certificates) if fields[3].tag == ber.CONTEXT_0 else []
    limits.check("certificates", len(embedded))
    signers = fields[-1].children(ber.SET, limits.signers)
    limits.check("signers", len(signers))
    if not signers:
        raise FormatError("the CMS structure has no signer, so it is not a signature")
    if len(attached) > 1:
        raise ber.malformed()
    return SignedData(
        [_signer(node, content_type) for node in signers],
        [from_der(node.encoded) for node in embedded if node.tag == ber.SEQUENCE],
        attached[0] if attached else None,
    )


@lru_cache(maxsize=16)
def _shared(identifier: bytes) -> bytes:
    """One object for the many signatures of one signer."""
    return identifier


def _signer(node: ber.Node, content_type: str) -> SignerInfo:
    fields = node.children(ber.SEQUENCE)
    attributes = fields.pop(3) if len(fields) > 3 and fields[3].tag == ber.CONTEXT_0 else None
    if not 5 <= len(fields) <= 6:
        raise ber.malformed()
    identifier = _shared(ber.encode(fields[1].tag, fields[1].contents))
    algorithm, scheme = read_digest_algorithm(fields[2]), read_scheme(fields[3])
    if scheme.digest not in (None, algorithm):
        raise FormatError("the signer names two different digest algorithms")
    signature = ber.octets(fields[4])
    unsigned = fields[5].contents if len(fields) == 6 and fields[5].tag == ber.CONTEXT_1 else b""
    if attributes is None:
        return SignerInfo(identifier, algorithm, scheme, signature, None, None, unsigned)
    signed = new_hash(algorithm, ber.encode(ber.SET, attributes.contents)).digest()
    stated = _stated_digest(attribute_values(attributes.contents), content_type)
    kept = b"" if content_type == ber.DATA else attributes.contents
    return SignerInfo(identifier, algorithm, scheme, signature, signed, stated, unsigned, kept)


def attribute_values(attributes: bytes) -> dict[str, list[ber.Node]]:
    """The values of a signer's attributes, by type."""
    values: dict[str, list[ber.Node]] = {}
    listed = ber.nodes(attributes, _MOST_ATTRIBUTES)
    for attribute in listed:
        parts = attribute.children(ber.SEQUENCE)
        if len(parts) != 2 or len(listed) > _MOST_ATTRIBUTES:
            raise ber.malformed()
        values.setdefault(parts[0].oid(), []).extend(parts[1].children(ber.SET))
    return values


def _stated_digest(values: dict[str, list[ber.Node]], content_type: str) -> bytes:
    """RFC 5652 clause 11: one content type, which is that of the content, and one message digest."""
    if [value.oid() for value in values.get(ber.CONTENT_TYPE, ())] != [content_type]:
        name = _CONTENT_TYPES[content_type]
        raise FormatError(f"the signed attributes do not state the content type {name} exactly once")
    digests = values.get(ber.MESSAGE_DIGEST, [])
    if len(digests) != 1:
        raise FormatError("the signed attributes do not state exactly one message digest")
    return digests[0].expect(ber.OCTETS).contents
