"""Who signed a package, which root vouches for them, and when. Each fingerprint says whose it is."""

from __future__ import annotations

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from .html_elements import add, definitions, note_rest
from .model import ACCEPTED, REJECTED, UNTRUSTED
from .wording import Row, counted, signature_state, stamp_words

_SIGNER, _ROOT, _STAMP_ROOT = "Signer's fingerprint", "Root's fingerprint", "Stamp root's fingerprint"
_STATE_STYLES = {"trusted": ACCEPTED, "not trusted": UNTRUSTED, "invalid": REJECTED}
_MOST_SIGNERS = 20


def add_signers(section: Element, signers: Sequence[Row]) -> None:
    add(section, "h3", "Signed by")
    if not signers:
        add(section, "p", "No signature was found.")
    groups = _grouped(signers)
    for group in groups[:_MOST_SIGNERS]:
        _signer(add(section, "div", style="signer"), group)
    note_rest(section, len(groups) - _MOST_SIGNERS)


def _grouped(signers: Sequence[Row]) -> list[list[Row]]:
    """One signer usually signs the wrapper, the manifest and every artifact, and is shown once."""
    groups: dict[tuple[object, ...], list[Row]] = {}
    for signer in signers:
        groups.setdefault((signer["fingerprint"], signer["verified"], signer["trusted"]), []).append(signer)
    return list(groups.values())


def _signer(card: Element, group: list[Row]) -> None:
    signer, root = group[0], group[0]["root"] or {}
    heading = add(card, "p", style="who")
    state = signature_state(signer)
    add(heading, "span", state, f"badge {_STATE_STYLES[state]}")
    add(heading, "strong", signer["subject"] or "unknown")
    rows = [
        ("Covers", ", ".join(map(_covered, group))),
        (_SIGNER, signer["fingerprint"]),
        ("Valid until", str(signer["not_after"] or "")[:10]),
        ("Issued by", signer["issuer"]),
        ("Your root", root.get("subject")),
        (_ROOT, root.get("fingerprint")),
    ]
    stamped = [each for each in group if each["timestamp"]]
    rows += ((f"Time stamp ({each['scope']})", stamp_words(each["timestamp"])) for each in stamped)
    stamp_root: Row = next(filter(None, (each["timestamp"]["root"] for each in stamped)), {})
    rows += [("Stamp's root", stamp_root.get("subject")), (_STAMP_ROOT, stamp_root.get("fingerprint"))]
    definitions(card, rows, digests=(_SIGNER, _ROOT, _STAMP_ROOT))


def _covered(signer: Row) -> str:
    return counted(signer["count"], "artifact") if signer["scope"] == "artifact" else f"the {signer['scope']}"
