"""One package on about one screen: what the playbook `inspect` prints."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ..package.kinds import KINDS
from ..package.product import Product
from ..rules.findings import count, describe_finding
from ..text import printable
from . import changes as change_words
from . import wording
from .wording import Row

_LONGEST_LINE = 200
_LABEL_WIDTH = 10
_MOST_FLAVOURS = 3
_MOST_VDUS = 10  # in all flavours together
_MOST_ITEMS = 4
_MOST_FINDINGS = 5
_MOST_DETAILS = 8
_WIDEST_NAME = 24
# Without roots this says only what the verdict line says already.
_ABOUT_ROOTS = ("trust.untrusted",)


def inspection_lines(result: Mapping[str, Any], *, roots_given: bool) -> list[str]:
    """`result` is one of csar_verify, with `facts` and perhaps `changes`."""
    facts = result.get("facts") or {}
    sections: dict[str, Iterable[str]] = {
        "Package": _package(result, facts),
        "Verdict": _verdict(result, roots_given),
        "Signer": _signer(result),
        "Deploys": _deploys(facts),
        "Findings": _findings(result, roots_given),
        "Changes": _changes(result.get("changes")),
    }
    lines = []
    for label, section in sections.items():
        for index, line in enumerate(section):
            lines.append(printable(f"{'' if index else label:<{_LABEL_WIDTH}}{line}", _LONGEST_LINE))
    return lines


def _package(result: Row, facts: Row) -> Iterator[str]:
    product, kind = Product.of(facts), KINDS.get(facts.get("kind") or "")
    if product.name:
        yield " ".join(filter(None, (product.name, product.release, product.provider and f"from {product.provider}")))
    if result.get("path"):
        yield result["path"]
    if facts:
        files = facts["files"]
        title = f"{kind.title}, {kind.specification} {facts['edition']}" if kind else "Not an ETSI package"
        yield f"{title}; {wording.counted(len(files), 'file')}, {wording.size(sum(file['size'] for file in files))}"
    if product.id:
        yield f"descriptor id {product.id}"


def _verdict(result: Row, roots_given: bool) -> Iterator[str]:
    if not result.get("valid") and not result.get("findings"):
        yield f"NOT VERIFIED: {result.get('msg') or 'the package could not be read'}"
        return
    errors = [each for each in result["findings"] if roots_given or each["rule"] not in _ABOUT_ROOTS]
    if count(errors, "error"):
        yield "REJECTED: do not onboard this package. The findings say why."
    if result.get("trusted"):
        yield f"{'' if result['valid'] else 'But it is '}TRUSTED: a signature that chains to your roots covers every file."
    elif not roots_given:
        yield "NOT VERIFIED: no trusted roots were given, so anyone could have made this package."
        yield "All that is shown is its own claim. Set inspect_trusted_roots to check who signed it."
    else:
        yield "NOT TRUSTED: no signature that chains to your roots covers every file."


def _signer(result: Row) -> Iterator[str]:
    signatures = result.get("signatures") or ()
    whole = [signature for signature in signatures if signature["scope"] != "artifact"]
    if not whole:
        if result.get("kind") or signatures:
            yield "Only single artifacts are signed." if signatures else "The package is not signed."
        return
    signature, signer = whole[0], whole[0]["signer"] or {}
    state = "trusted" if signature["trusted"] else "a claim, not trusted" if signature["verified"] else "INVALID signature"
    yield f"({state}) {signer.get('subject') or 'unknown'}"
    if signer:
        yield f"signer's SHA-256 {signer['fingerprint']}"
    if signature.get("root"):
        yield f"root {signature['root']['subject']}"
    if signature.get("timestamp"):
        yield f"time stamp {wording.stamp_words(signature['timestamp'])}"


def _deploys(facts: Row) -> Iterator[str]:
    deploys = facts.get("deploys")
    yield from (f"! {problem}" for problem in (facts.get("problems") or [])[-_MOST_ITEMS:])
    if deploys is None:
        return
    flavours = [flavour for flavour in deploys["flavours"] if flavour["vdus"]]
    shown = flavours[:_MOST_FLAVOURS]
    for flavour in shown:
        yield from _flavour(flavour, _MOST_VDUS // len(shown))
    if flavours[_MOST_FLAVOURS:]:
        yield f"and {wording.counted(len(flavours) - _MOST_FLAVOURS, 'more flavour')}"
    yield from _listed("chart", [wording.chart_words(chart) for chart in deploys["charts"]])
    yield from _listed("image", [_image(image) for image in deploys["images"]])
    yield from _listed("requires", [wording.required_words(each) for each in deploys["requires"]])
    if not (flavours or deploys["charts"] or deploys["images"] or deploys["requires"]):
        yield "No VDU, chart, image or other descriptor was found in it."


def _image(image: Row) -> str:
    return " ".join(filter(None, (image["name"], image["version"], f"({wording.image_place(image)})")))


def _flavour(flavour: Row, most: int) -> Iterator[str]:
    vdus = flavour["vdus"]
    vcpus, memory, storage = (wording.flavour_total(vdus, field) for field in ("vcpus", "memory", "storage"))
    totals = {"vCPUs": vcpus, "memory": memory, "storage": storage}
    known = [f"{name} {amount}" for name, amount in totals.items() if amount != wording.OPEN]
    title = f"flavour {flavour['id']}: " if flavour["id"] else ""
    yield f"{title}{', '.join([wording.counted(len(vdus), 'VDU'), *known])}"
    rows = [
        (
            printable(vdu["name"] or wording.OPEN, _WIDEST_NAME),
            f"x {wording.instances(vdu)}",
            f"{wording.number(vdu['vcpus'])} vCPU",
            f"{wording.size(vdu['memory'])} memory",
            f"{wording.size(vdu['storage'])} storage",
        )
        for vdu in vdus[:most]
    ]
    widths = [max(map(len, column)) for column in zip(*rows)]
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip()
    if vdus[most:]:
        yield f"  and {len(vdus) - most:,} more"


def _listed(label: str, items: Sequence[str]) -> Iterator[str]:
    yield from (f"{label} {item}" for item in items[:_MOST_ITEMS])
    if items[_MOST_ITEMS:]:
        yield f"  and {len(items) - _MOST_ITEMS:,} more"


def _findings(result: Row, roots_given: bool) -> Iterator[str]:
    """One line for each rule, so that none crowds out the others."""
    findings = [each for each in result.get("findings") or () if each["severity"] in ("error", "warning")]
    findings = [each for each in findings if roots_given or each["rule"] not in _ABOUT_ROOTS]
    first_of_rule: dict[str, Any] = {}
    for finding in findings:
        first_of_rule.setdefault(finding["rule"], finding)
    shown = list(first_of_rule.values())[:_MOST_FINDINGS]
    for finding in shown:
        cause = wording.without_long_digests(describe_finding(finding))
        yield f"{finding['severity']} {finding['rule']}: {cause}"
    hidden = count(findings, "error", "warning") - len(shown)
    if hidden:
        yield f"and {hidden:,} more"
    if result.get("intact") and not findings:
        yield "No errors and no warnings."


def _changes(changes: Row | None) -> Iterator[str]:
    if not changes:
        return
    yield change_words.headline(changes)
    yield from change_words.alert_lines(changes)[:_MOST_DETAILS]
    details = list(change_words.detail_lines(changes))
    yield from details[:_MOST_DETAILS]
    if details[_MOST_DETAILS:]:
        yield "- and more, which csar_diff lists"
