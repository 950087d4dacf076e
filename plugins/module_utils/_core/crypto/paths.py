"""Certificate paths, as OpenSSL builds and judges them. The system's store is never read."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timezone
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ..errors import FormatError
from .certificates import Certificate, from_der
from .doubts import Doubt, Objection

with suppress(ImportError):
    from OpenSSL import crypto

if TYPE_CHECKING:
    from cryptography.x509 import CertificateRevocationList

# X509_V_FLAG_*, of which pyOpenSSL names only some.
_CRL_CHECK, _EXTENDED_CRL_SUPPORT, _PARTIAL_CHAIN, _NO_CHECK_TIME = 0x4, 0x1000, 0x80000, 0x200000
# X509_V_ERR_*
_NOT_YET_VALID, _EXPIRED, REVOKED = 9, 10, 23
_MOST_ABOVE = 10  # a stranger's certificates can form a chain of any length


class Outcome(NamedTuple):
    """OpenSSL's answer: the path from the certificate to its anchor, or else an error."""

    path: list[Certificate]
    code: int = 0
    reason: str = ""


def validate(
    certificate: Certificate,
    intermediates: Iterable[Certificate],
    anchors: Iterable[Certificate],
    moment: datetime | None,
    crls: Iterable[CertificateRevocationList] | None = None,
) -> Outcome:
    """Without `moment`, no date is looked at. With `crls`, they must cover the certificate and not list it."""
    flags = _PARTIAL_CHAIN  # whatever the operator lists is an anchor
    try:
        store = crypto.X509Store()
        if moment is None:
            flags |= _NO_CHECK_TIME
        else:
            store.set_time(moment.astimezone(timezone.utc))
        if crls is not None:
            flags |= _CRL_CHECK | _EXTENDED_CRL_SUPPORT
        store.set_flags(flags)
        for anchor in anchors:
            store.add_cert(_for_openssl(anchor))
        for crl in crls or ():
            store.add_crl(crl)
        context = crypto.X509StoreContext(store, _for_openssl(certificate), list(map(_for_openssl, intermediates)))
        return Outcome([from_der(crypto.dump_certificate(crypto.FILETYPE_ASN1, each)) for each in context.get_verified_chain()])
    except crypto.X509StoreContextError as error:
        return Outcome([], error.errors[0], str(error))
    except (crypto.Error, FormatError):
        return Outcome([], -1, "OpenSSL cannot read a certificate or a CRL")


@lru_cache(maxsize=256)
def _for_openssl(certificate: Certificate) -> crypto.X509:
    return crypto.load_certificate(crypto.FILETYPE_ASN1, certificate.der)


def find_path(
    certificate: Certificate, intermediates: Sequence[Certificate], roots: Sequence[Certificate], moment: datetime
) -> tuple[list[Certificate], list[Objection]]:
    """The path to a root, and what is wrong with it. One that is out of date is returned too, to be looked up in CRLs."""
    if not roots:
        return [], [(Doubt.UNANCHORED, f"no trusted root is given, so nothing vouches for {certificate.subject}")]
    outcome = validate(certificate, intermediates, roots, moment)
    objections = []
    if outcome.code in (_NOT_YET_VALID, _EXPIRED):
        fallback, outcome = outcome.reason, validate(certificate, intermediates, roots, None)
        reasons = [each.validity_problem(moment) for each in outcome.path]
        objections = [(Doubt.EXPIRED, reason) for reason in [*filter(None, reasons)] or [fallback]]
    if not outcome.path:
        return [], [(Doubt.UNANCHORED, f"{certificate.subject} does not chain to a trusted root ({outcome.reason})")]
    return outcome.path, [*objections, *_weaknesses(outcome.path)]


def _weaknesses(path: list[Certificate]) -> Iterator[Objection]:
    """The anchor's own signature does not matter: it is trusted for being listed."""
    for certificate, issuer in zip(path, path[1:]):
        for reason in filter(None, (certificate.weak_signature(), issuer.weak_key())):
            yield Doubt.WEAK, reason


def continued(path: list[Certificate], candidates: Sequence[Certificate]) -> list[Certificate]:
    """The path, and above it those of the candidates that issued its end."""
    links = list(path)
    for _step in range(_MOST_ABOVE):
        keys = [link.public_key for link in links]
        issuers = (each for each in candidates if each.public_key not in keys and links[-1].is_issued_by(each))
        above = next(issuers, None)
        if above is None:
            break
        links.append(above)
    return links
