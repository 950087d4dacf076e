"""csar_sign: check the key, plan, judge the plan, compare it with `dest`, write."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime, timezone
from typing import Any, NamedTuple

from ..assembly.diff import package_diff
from ..assembly.output import previous_output
from ..assembly.repacking import Repacker
from ..assembly.signing_plan import SigningPlan, SigningStyle, manifest_algorithm
from ..crypto.keys import Identity
from ..errors import ArchiveError, UsageError
from ..formats.dates import parse_option
from ..package.contents import Contents, NoFiles, Overlay
from ..package.evidence import check_artifact_signatures
from ..package.opening import Delivery, naming_the_package, open_delivery
from ..package.package import Package
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..package.wrapper import Wrapper
from ..rules import consumers, files, judge, manifest, meta, signatures, trust
from ..rules.findings import Finding, Strictness
from ..rules.rule import ERROR, Problem
from ..streams.atomic import WriteOptions, clear_leftovers, replacing, resolve_destination
from ..streams.digests import checksum
from ..streams.limits import Limits
from ..streams.sinks import ComparingSink, Differs, FileSink, Sink
from ..streams.source import FileSource
from ..zip.names import stem
from .key_options import KeyOptions, SignerOptions, open_identity


class SignRequest(NamedTuple):
    src: str
    dest: str | None
    option: int | None
    certificate_placement: str
    sign_artifacts: bool
    signing_time: str | None
    nfvo: str
    ignore: list[str] | None
    limits: dict[str, Any] | None


def sign(request: SignRequest, key: KeyOptions, signer: SignerOptions, options: WriteOptions) -> dict[str, Any]:
    limits = Limits.overriding(request.limits)
    with open_identity(key, signer) as identity, FileSource(request.src) as source, naming_the_package(request.src):
        delivery = open_delivery(source, limits)
        option = request.option or (delivery.package.kind.default_option if delivery.package.kind else 1)
        dest = resolve_destination(request.dest or _default_dest(delivery, option))
        with previous_output(dest, limits) as previous:
            return _Signing(request, identity, delivery, previous, dest, option).run(options)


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


class _Signing:
    def __init__(
        self, request: SignRequest, identity: Identity, delivery: Delivery, previous: Delivery | None, dest: str, option: int
    ) -> None:
        self._identity = identity
        self._delivery = delivery
        self._previous = previous
        self._dest = dest
        self._strictness = Strictness(request.ignore)
        package = delivery.package
        self._found = Signatures(package, also=identity.certificates)
        self._problems = [
            *trust.check_own_certificates(identity.certificates, datetime.now(timezone.utc)),
            *_check_input(delivery, self._found),
        ]
        self._refuse_errors()
        self._survey = Survey([manifest_algorithm(package)])
        self._survey.want_listed(package)
        self._survey.want_images(package)
        self._survey.want_signed(self._found.of_artifacts)
        signing_time = parse_option(request.signing_time, "signing_time") if request.signing_time else None
        style = SigningStyle(request.certificate_placement, request.sign_artifacts, signing_time, request.nfvo)
        self._plan = SigningPlan(package, self._found, identity, style, self._survey, previous and previous.package)
        self._signed = self._signed_package(option)
        made = Signatures(self._signed, of_artifacts=False)
        made.check_manifest()
        self._problems += judge.check_structure(self._signed, request.nfvo)
        self._problems += signatures.check_form(self._signed, made.index)
        self._problems += signatures.check_matches([made.of_manifest])
        self._problems += consumers.check_signing_for(request.nfvo, self._signed, filter(None, [made.of_manifest]))
        self._refuse_errors()
        self._repacker = Repacker(delivery.archive, self._plan, self._signed, self._survey)

    def _signed_package(self, option: int) -> Package:
        """The output as the rules will see it. In the wrapper, the CSAR and its signature are only names so far."""
        package, plan = self._delivery.package, self._plan
        if option == 1:
            return Package(plan.contents, os.path.basename(self._dest))
        base = stem(package.file_name)
        names = [base + (".zip" if package.is_snapshot else ".csar"), base + ".cms", *([base + ".cert"] if plan.certificate_file else [])]
        outer = Contents(Overlay(NoFiles(), dict(zip(names, (b"", b"", plan.certificate_file or b"")))), package.limits)
        return Package(
            plan.contents, names[0], Wrapper(os.path.basename(self._dest), outer, names[0], names[1], next(iter(names[2:]), None))
        )

    def _refuse_errors(self) -> list[Finding]:
        return self._strictness.refuse_errors(self._problems, self._delivery.package.kind, f"{self._delivery.source.path} was not signed")

    def run(self, options: WriteOptions) -> dict[str, Any]:
        result: dict[str, Any] = {"dest": self._dest, "signer": self._identity.certificate.summary()}
        if self._previous is not None and self._may_be_current(self._previous.package):
            with suppress(Differs), closing(ComparingSink(self._previous.source)) as comparing:
                result.update(self._emit(comparing))
                if not options.check_mode:
                    clear_leftovers(self._dest)
                return {**result, "changed": options.set_attributes(self._dest)}
        if options.check_mode:
            with closing(Sink()) as nowhere:
                result.update(self._emit(nowhere), checksum=None, size=None)
        else:
            with replacing(self._dest, options) as output, closing(FileSink(output)) as sink:
                result.update(self._emit(sink))
        if options.diff:
            before = self._previous and self._previous.package
            result["diff"] = package_diff(self._dest, before, self._signed, (_signer_of(before), self._identity.certificate.subject))
        return {**result, "changed": True}

    def _may_be_current(self, previous: Package) -> bool:
        """The manifest lists every digest, so comparing it first saves a pass over the images."""
        ours, theirs = self._signed.manifest.signature, previous.manifest.signature
        return ours == theirs and previous.security_option == self._signed.security_option

    def _emit(self, sink: Sink) -> dict[str, Any]:
        """Raises, and so discards the output, unless every file had the digest that was signed."""
        if self._signed.wrapper is None:
            self._repacker.write_csar(sink)
        else:
            self._repacker.write_wrapper(sink, self._previous_wrapper_signature())
        package = self._delivery.package
        # A signed manifest or wrapper has vouched for the old signer's artifact signatures already.
        replaced = [] if package.security_option else [each for each in self._found.of_artifacts if each.path in self._plan.removed]
        check_artifact_signatures(package, self._found, self._survey, [*self._plan.kept, *replaced])
        self._problems += [*judge.check_content(package, self._survey), *signatures.check_matches(self._plan.kept)]
        self._problems += signatures.check_matches(replaced, signatures.REPLACED_INVALID)
        findings = self._refuse_errors()
        self._delivery.source.ensure_unchanged()
        return {"checksum": sink.finish().hex(), "size": sink.position, "findings": findings}

    def _previous_wrapper_signature(self) -> bytes | None:
        wrapper = self._previous.package.wrapper if self._previous else None
        with suppress(ArchiveError):
            return wrapper.contents.read(wrapper.signature, "signature_size") if wrapper and wrapper.signature else None
        return None


def _signer_of(package: Package | None) -> str | None:
    with suppress(ArchiveError):
        found = package and Signatures(package, of_artifacts=False)
        signer = found.claimed_signer(found.primary) if found and found.primary else None
        return signer.certificate.subject if signer else None
    return None
