"""Splits a file of certificates or CRLs into its items, and notices when it is cut short."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import FormatError
from . import ber, pem

CERTIFICATE, TRUSTED_CERTIFICATE, CRL, BUNDLE, OTHER = "certificate", "trusted certificate", "CRL", "bundle", "other"
_BY_LABEL = {
    "CERTIFICATE": CERTIFICATE,
    "X509 CERTIFICATE": CERTIFICATE,
    "TRUSTED CERTIFICATE": TRUSTED_CERTIFICATE,
    "X509 CRL": CRL,
    "CRL": CRL,
    **dict.fromkeys(pem.CMS_LABELS, BUNDLE),
}
_TIMES = (ber.UTC_TIME, ber.GENERALIZED_TIME)
_MOST_IN_A_BUNDLE = 10_000


class NothingFound(FormatError):
    """The file is whole, but holds nothing of the kind that was asked for."""


@contextmanager
def reading(origin: str, hint: str) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        error.path, error.hint = origin, error.hint or hint
        raise


def items(data: bytes, *, whole: bool = True) -> list[tuple[str, bytes]]:
    """The kind and the DER of each item. Unless `whole`, a PEM block that has lost an end is passed over."""
    if pem.looks_like_der(data):
        return [(_kind_of_der(data), data)]
    if whole and (data in (b"0", b"0\x81", b"0\x82", b"0\x83") or pem.is_cut_short(data)):
        raise FormatError("the file is cut short or damaged")
    return [(_BY_LABEL[block.label], block.der()) for block in pem.blocks(data) if block.label in _BY_LABEL]


def _kind_of_der(data: bytes) -> str:
    try:
        top = ber.nodes(data, 0)[0]
        parts = top.children(ber.SEQUENCE)
        signed = parts[0].children(ber.SEQUENCE) if parts and parts[0].tag == ber.SEQUENCE else []
    except FormatError as error:
        raise FormatError("the file is cut short or damaged") from error
    if len(top.encoded) < len(data.rstrip()):
        raise FormatError("more data follows the first DER value", "Give one item in each DER file, or use PEM.")
    if parts and parts[0].encoded == ber.encode_oid(ber.SIGNED_DATA):
        return BUNDLE
    if any(field.tag in _TIMES for field in signed):
        return CRL
    return CERTIFICATE if len(signed) > 4 else OTHER  # a certificate request has four fields, and a key fewer


def bundled(der: bytes, tag: int) -> list[bytes]:
    """The certificates (tag 0) or the CRLs (tag 1) of a PKCS#7 bundle."""
    found = [node for field in ber.signed_data_fields(der) if field.tag == tag for node in field.children(tag, _MOST_IN_A_BUNDLE)]
    if len(found) > _MOST_IN_A_BUNDLE:
        raise FormatError(f"the bundle holds more than {_MOST_IN_A_BUNDLE:,} items")
    return [node.encoded for node in found if node.tag == ber.SEQUENCE]
