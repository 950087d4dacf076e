"""Reads the trust policy that a task's options give."""

from __future__ import annotations

from datetime import datetime, timezone
from typing import NamedTuple

from ..crypto.certificates import load_certificates, load_crls
from ..crypto.trust import TrustPolicy
from ..dependencies import CMS_LIBRARIES, require
from ..errors import UsageError
from ..formats.dates import parse_option
from ..streams.limits import Limits
from .certificate_files import load_all


class TrustOptions(NamedTuple):
    trusted_roots: list[str] | None
    trusted_roots_content: str | None
    crls: list[str] | None
    at_time: str | None
    allowed_signers: object


def load_trust_policy(options: TrustOptions, limits: Limits) -> TrustPolicy:
    if options.trusted_roots or options.trusted_roots_content or options.crls:
        require(*CMS_LIBRARIES, "pyOpenSSL")
    roots = load_all(options.trusted_roots, load_certificates)
    if options.trusted_roots_content:
        roots += load_certificates(options.trusted_roots_content.encode(), "trusted_roots_content")
    moment = parse_option(options.at_time, "at_time") if options.at_time else datetime.now(timezone.utc)
    return TrustPolicy(roots, load_all(options.crls, load_crls), moment, _allowed_signers(options.allowed_signers), limits)


def _allowed_signers(given: object) -> list[str]:
    """Ansible would split a single subject at its commas, and each part would then allow a signer."""
    entries = [] if given is None else given if isinstance(given, list) else [given]
    if not all(isinstance(entry, str) for entry in entries):
        raise UsageError("allowed_signers holds something that is not text", "Give a list of quoted subjects or fingerprints.")
    return list(map(str, entries))
