"""csar_sign: check the key, plan, judge the plan, compare it with `dest`, write."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..assembly.archive_origin import ArchiveOrigin
from ..assembly.diff import package_diff
from ..assembly.output import WOULD_WRITE, keep_output, previous_output, replace_output
from ..assembly.pipeline import Pipeline
from ..assembly.signatory import SigningStyle
from ..assembly.signing import Signing, SigningOrder
from ..assembly.signing_plan import manifest_algorithm
from ..crypto.keys import Identity
from ..errors import UsageError
from ..formats.dates import parse_option
from ..package.kinds import Kind
from ..package.opening import Delivery, naming_the_package, open_delivery
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..rules import files, judge, manifest, meta, signatures
from ..rules.findings import Finding, Strictness
from ..rules.rule import ERROR, Problem
from ..streams.atomic import WriteOptions, resolve_destination
from ..streams.digests import checksum
from ..streams.limits import Limits
from ..streams.sinks import Differs, Sink
from ..streams.source import FileSource
from .key_options import KeyOptions, SignerOptions, open_identity


class SignRequest(NamedTuple):
    """The options of csar_sign that say what to sign."""

    src: str
    dest: str | None
    nfvo: str
    ignore: list[str] | None
    limits: dict[str, Any] | None


class StyleOptions(NamedTuple):
    """The options that say how to sign."""

    option: int | None
    certificate_placement: str
    sign_artifacts: bool
    signing_time: str | None

    def option_for(self, kind: Kind | None) -> int:
        return self.option or (kind.default_option if kind else 1)

    def style(self, nfvo: str) -> SigningStyle:
        signing_time = parse_option(self.signing_time, "signing_time") if self.signing_time else None
        return SigningStyle(self.certificate_placement, self.sign_artifacts, signing_time, nfvo)


def sign(request: SignRequest, style: StyleOptions, key: KeyOptions, signer: SignerOptions, options: WriteOptions) -> dict[str, Any]:
    with open_identity(key, signer, check_mode=options.check_mode) as identity:
        return sign_as(identity, request, style, options)


def sign_as(identity: Identity, request: SignRequest, style: StyleOptions, options: WriteOptions) -> dict[str, Any]:
    limits = Limits.overriding(request.limits)
    with FileSource(request.src) as source, naming_the_package(request.src):
        delivery = open_delivery(source, limits)
        option = style.option_for(delivery.package.kind)
        dest = resolve_destination(request.dest or _default_dest(delivery, option))
        order = SigningOrder(identity, style.style(request.nfvo), option, dest)
        with previous_output(dest, limits) as previous:
            return _Sign(order, Strictness(request.ignore), delivery, previous).run(options)


def _default_dest(delivery: Delivery, option: int) -> str:
    path = delivery.source.path
    if delivery.outer is not None:
        raise UsageError("src is a wrapper already", "Set dest, and option: 2 for a new wrapper.", path=path)
    if option == 2 and path.lower().endswith(".zip"):
        raise UsageError("the wrapper would take the name of src", "Set dest to another file.", path=path)
    return path if option == 1 else os.path.splitext(path)[0] + ".zip"


def _check_input(delivery: Delivery, found: Signatures) -> Iterator[Problem]:
    """What signing would hide: it rewrites the manifest, lists every file and replaces the signatures."""
    package = delivery.package
    if package.manifest_path is None:
        raise UsageError("the package has no manifest to sign", "Build it with csar_build.", path=package.file_name)
    for problem in (*meta.check_text(package), *manifest.check_text(package), *files.check_listing(package)):
        if problem.rule is files.UNLISTED or (problem.level is ERROR and problem.rule not in (files.NO_DIGEST, files.WEAK)):
            yield problem
    found.check_manifest()
    if found.of_package is not None:
        found.check(found.of_package, lambda algorithm: bytes.fromhex(checksum(delivery.archive.source, algorithm)))
    yield from signatures.check_matches([found.of_package, found.of_manifest], signatures.REPLACED_INVALID)


class _Sign:
    """The plan is made from the digests that the manifest declares. They are proved while the files are copied."""

    def __init__(self, order: SigningOrder, strictness: Strictness, delivery: Delivery, previous: Delivery | None) -> None:
        self._order = order
        self._strictness = strictness
        self._delivery = delivery
        self._previous = previous
        package = delivery.package
        found = Signatures(package, also=order.identity.certificates)
        self._problems = [*order.check_certificates(), *_check_input(delivery, found)]
        self._findings = self._refuse_errors()
        self._survey = Survey([manifest_algorithm(package)])
        self._survey.want_listed(package)
        self._survey.want_images(package)
        self._survey.want_signed(found.of_artifacts)
        self._signing = signing = Signing(order, package, found, previous and previous.package)
        self._pipeline = Pipeline(ArchiveOrigin(delivery, self._survey), signing.plan, signing.wrapping)
        self._pipeline.seal()
        self._signed = signing.signed_package()
        self._problems += signing.check_output(self._signed)
        self._refuse_errors()

    def _refuse_errors(self) -> list[Finding]:
        headline = f"{self._delivery.source.path} was not signed"
        return self._strictness.refuse_errors(self._problems, self._delivery.package.kind, headline)

    def run(self, options: WriteOptions) -> dict[str, Any]:
        dest, before = self._order.dest, self._previous and self._previous.package
        result = self._keep(options)
        if result is None:
            result = self._rehearse() if options.check_mode else replace_output(dest, self._delivery.source.path, options, self._write)
            if options.diff:
                result["diff"] = package_diff(dest, before, self._signed, self._order.identity.certificate.subject)
        return {**result, **self._signing.result(), "dest": dest, "findings": self._findings}

    def _keep(self, options: WriteOptions) -> dict[str, Any] | None:
        previous = self._previous
        # The manifest lists every digest, so comparing it first saves a pass over the images.
        if previous is None or previous.package.manifest.signature != self._signed.manifest.signature:
            return None
        try:
            current = self._pipeline.compare(previous.outer or previous.archive)
        except Differs:
            return None
        self._prove()
        return keep_output(previous, current, options)

    def _rehearse(self) -> dict[str, Any]:
        self._survey.read_all(self._delivery.archive)
        self._prove()
        return dict(WOULD_WRITE)

    def _write(self, sink: Sink) -> None:
        try:
            self._pipeline.write(sink)
        except Differs:  # a member with a wrong CRC does this, and the rules name it
            self._prove()
            raise
        self._prove()

    def _prove(self) -> None:
        """Raises, and so discards the output, unless every file had the digest that was signed."""
        self._problems += judge.check_content(self._delivery.package, self._survey)
        self._problems += self._signing.check_earlier_signatures(self._survey)
        self._findings = self._refuse_errors()
        self._delivery.source.ensure_unchanged()
