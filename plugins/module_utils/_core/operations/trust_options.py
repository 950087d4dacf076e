"""Reads the trust policy that a task's options give."""

from __future__ import annotations

from datetime import datetime, timezone
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from ..crypto.certificates import SIGNING_PURPOSES, STAMPING_PURPOSES, load_certificates
from ..crypto.trust import TrustPolicy
from ..dependencies import CMS_LIBRARIES, require
from ..errors import UsageError
from ..formats.dates import parse_option
from ..streams.limits import Limits
from .certificate_files import load_all

if TYPE_CHECKING:
    from ..crypto.revocation import Revocation


class TrustOptions(NamedTuple):
    """The options that say whom the operator trusts."""

    trusted_roots: list[str] | None
    trusted_roots_content: str | None
    crls: list[str] | None
    at_time: str | None
    allowed_signers: object
    timestamp_roots: list[str] | None = None


def load_trust_policy(options: TrustOptions, limits: Limits) -> TrustPolicy:
    if options.trusted_roots or options.trusted_roots_content or options.crls or options.timestamp_roots:
        require(*CMS_LIBRARIES, "pyOpenSSL")
    load_roots = partial(load_certificates, purposes=SIGNING_PURPOSES)
    roots = load_all(options.trusted_roots, load_roots)
    if options.trusted_roots_content:
        roots += load_roots(options.trusted_roots_content.encode(), "trusted_roots_content")
    moment = parse_option(options.at_time, "at_time") if options.at_time else datetime.now(timezone.utc)
    stamp_roots = load_all(options.timestamp_roots, partial(load_certificates, purposes=STAMPING_PURPOSES))
    revocation = _revocation(options.crls, moment) if options.crls else None
    return TrustPolicy(roots, stamp_roots, revocation, moment, _allowed_signers(options.allowed_signers), limits)


def _revocation(paths: list[str], moment: datetime) -> Revocation:
    from ..crypto.crls import load_crls
    from ..crypto.revocation import Revocation

    return Revocation(load_all(paths, load_crls, of_crls=True), moment)


def _allowed_signers(given: object) -> list[str]:
    """Ansible would split a single subject at its commas, and each part would then allow a signer."""
    entries = [] if given is None else given if isinstance(given, list) else [given]
    if not all(isinstance(entry, str) for entry in entries):
        raise UsageError("allowed_signers holds something that is not text", "Give a list of quoted subjects or fingerprints.")
    return list(map(str, entries))
