"""Reads CMS and PKCS#7 signatures (RFC 5652 clause 5), and checks them against a digest. Trust is judged elsewhere."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import FormatError
from ..streams.digests import new_hash
from ..streams.limits import Limits
from . import ber, pem
from .algorithms import Scheme, read_digest_algorithm, read_scheme, signature_matches
from .certificates import Certificate, from_der

_MOST_ATTRIBUTES = 64


class SignerInfo(NamedTuple):
    identifier: bytes  # one of Certificate.identifiers
    algorithm: str
    scheme: Scheme
    signature: bytes
    # With signed attributes, the key signed their digest, and one of them states the content's.
    attributes_digest: bytes | None
    content_digest: bytes | None

    def names(self, certificate: Certificate) -> bool:
        return self.identifier in certificate.identifiers

    def is_by(self, certificate: Certificate, digest: bytes) -> bool:
        """Whether the holder of `certificate` signed the content that has this digest."""
        if self.attributes_digest is not None and self.content_digest != digest:
            return False
        return signature_matches(certificate, self.scheme, self.algorithm, self.attributes_digest or digest, self.signature)


class SignedData(NamedTuple):
    signers: list[SignerInfo]  # never empty
    certificates: list[Certificate]
    attached: bytes | None
    is_pem: bool

    @property
    def algorithms(self) -> set[str]:
        return {signer.algorithm for signer in self.signers}

    def made_by(self, identifiers: Iterable[bytes]) -> bool:
        return {signer.identifier for signer in self.signers} <= set(identifiers)


def parse_signature(data: bytes, limits: Limits) -> SignedData:
    is_pem = not pem.looks_like_der(data)
    if is_pem:
        found = [block for block in pem.blocks(data) if block.label in pem.CMS_LABELS]
        if len(found) != 1:
            raise FormatError("the file holds several CMS blocks" if found else "this is no CMS signature, in PEM or in DER")
        data = found[0].der()
    fields = _signed_data_fields(data)
    encapsulated = fields[2].children(ber.SEQUENCE)
    if not encapsulated or encapsulated[0].oid() != ber.DATA:
        raise FormatError("the signature is over another content type than data")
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
        [_signer(node) for node in signers],
        [from_der(node.encoded) for node in embedded if node.tag == ber.SEQUENCE],
        attached[0] if attached else None,
        is_pem,
    )


def _signed_data_fields(data: bytes) -> list[ber.Node]:
    top = ber.nodes(data, 0)
    if not top or data[len(top[0].encoded) :].strip():
        raise ber.malformed()
    content_info = top[0].children(ber.SEQUENCE)
    if len(content_info) != 2 or content_info[0].oid() != ber.SIGNED_DATA:
        raise FormatError("the CMS structure is not SignedData, so it is not a signature")
    content = content_info[1].children(ber.CONTEXT_0)
    fields = content[0].children(ber.SEQUENCE) if len(content) == 1 else []
    if not 4 <= len(fields) <= 6:
        raise ber.malformed()
    return fields


def _signer(node: ber.Node) -> SignerInfo:
    fields = node.children(ber.SEQUENCE)
    attributes = fields.pop(3) if len(fields) > 3 and fields[3].tag == ber.CONTEXT_0 else None
    if not 5 <= len(fields) <= 6:
        raise ber.malformed()
    identifier = ber.encode(fields[1].tag, fields[1].contents)
    algorithm, scheme = read_digest_algorithm(fields[2]), read_scheme(fields[3])
    if scheme.digest not in (None, algorithm):
        raise FormatError("the signer names two different digest algorithms")
    if attributes is None:
        return SignerInfo(identifier, algorithm, scheme, ber.octets(fields[4]), None, None)
    signed = new_hash(algorithm, ber.encode(ber.SET, attributes.contents)).digest()
    return SignerInfo(identifier, algorithm, scheme, ber.octets(fields[4]), signed, _stated_digest(attributes))


def _stated_digest(attributes: ber.Node) -> bytes:
    """RFC 5652 clause 11: one content type, which is that of the content, and one message digest."""
    values: dict[str, list[ber.Node]] = {ber.CONTENT_TYPE: [], ber.MESSAGE_DIGEST: []}
    listed = attributes.children(ber.CONTEXT_0, _MOST_ATTRIBUTES)
    for attribute in listed:
        parts = attribute.children(ber.SEQUENCE)
        if len(parts) != 2 or len(listed) > _MOST_ATTRIBUTES:
            raise ber.malformed()
        kind = parts[0].oid()
        if kind in values:
            values[kind] += parts[1].children(ber.SET)
    if [value.oid() for value in values[ber.CONTENT_TYPE]] != [ber.DATA]:
        raise FormatError("the signed attributes do not state the content type data exactly once")
    if len(values[ber.MESSAGE_DIGEST]) != 1:
        raise FormatError("the signed attributes do not state exactly one message digest")
    return values[ber.MESSAGE_DIGEST][0].expect(ber.OCTETS).contents
