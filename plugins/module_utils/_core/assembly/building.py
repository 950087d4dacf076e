"""One build: plan, judge the plan, compare it with the output, write."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ..errors import ArchiveError, FormatError, UsageError
from ..formats.secret_variables import clear_cloud_secrets, clear_secrets
from ..package.descriptors import beside, is_remote, locate
from ..package.evidence import check_artifact_signatures
from ..package.opening import Delivery
from ..package.package import Package
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..rules import judge, signatures
from ..rules.findings import Finding, Strictness
from ..rules.rule import ERROR, SHALL, WARNING, Problem
from ..rules.source import SECRET_VARIABLE
from ..streams.atomic import WriteOptions
from ..streams.digests import new_hash
from ..streams.limits import Limits
from ..streams.sinks import Differs, Sink
from ..streams.source import CHUNK
from ..zip.deflate import Compression
from .diff import package_diff
from .draft import Draft
from .image_checksums import Image, ImageChecksums, claimed_in, placeholder
from .metadata import current_date
from .output import WOULD_WRITE, keep_output, previous_output, replace_output
from .packing import Packer, survey_file
from .pipeline import Pipeline
from .reuse import ReusingPacker
from .sealing import SealedFile, matches_state, save_state
from .signatory import as_before
from .signing import Signing, SigningOrder
from .signing_plan import SigningPlan
from .tree_origin import TreeOrigin

_WORTH_A_GLANCE = 64 * CHUNK


class _SourceSurvey(Survey):
    """Also looks for our own secrets, which only a build can have packed by accident."""

    def __init__(self, algorithm: str) -> None:
        super().__init__([algorithm])
        self.secrets: list[Problem] = []

    def take(self, name: str, data: bytes) -> None:
        super().take(name, data)
        for secret in (*clear_secrets(data), *clear_cloud_secrets(name, data)):
            self.secrets.append(SECRET_VARIABLE(f"{name} gives {secret} a clear value", name))


class _Attempt(NamedTuple):
    """One way through the pipeline."""

    origin: TreeOrigin
    pipeline: Pipeline
    signing: Signing | None
    survey: _SourceSurvey


class Build:
    """Making it judges the plan, before gigabytes are read."""

    def __init__(self, draft: Draft, dest: str) -> None:
        self.draft = draft
        self._dest = dest
        self._request = request = draft.request
        self._compression = Compression(request.compression)
        self._planned = self._plan()
        self._checksums = ImageChecksums(draft.tree, self._planned) if request.update_checksums else None
        self._declare(placeholder)
        self._problems = [*draft.tree.problems, *draft.problems, *map(draft.placed, judge.check_structure(self._planned, request.nfvo))]
        self._findings = self._refuse_errors(self._problems)

    def _plan(self) -> Package:
        unknown = new_hash(self._request.digest).digest()
        return self.draft.package(self.draft.render(lambda _name: unknown, current_date()))

    def _declare(self, hex_of: Callable[[Image], str]) -> None:
        """With `update_checksums`, give the packed descriptors these checksums."""
        if self._checksums is not None:
            self._checksums.write(hex_of)
            self._planned = self._plan()

    def absent_paths(self) -> Iterator[str]:
        """Where the descriptors expect a file that the package lacks."""
        descriptors = self._planned.descriptors
        for reference in (*descriptors.imports, *descriptors.artifacts):
            if not is_remote(reference) and locate(self._planned.contents, reference) is None:
                yield from (beside(reference), reference.target)

    def run(self, order: SigningOrder | None, limits: Limits, options: WriteOptions) -> dict[str, Any]:
        """With `order`, the output is its `dest`, and is signed."""
        output = order.dest if order else self._dest
        if order is not None:
            self._refuse_signing_errors(order.check_certificates())
        with previous_output(output, limits) as previous:
            current = previous and self._find_current(previous, order)
            if previous is not None and current is not None:
                attempt, checksum = current
                self._judge(attempt, order, previous.package)
                result = keep_output(previous, checksum, options)
            else:
                # Where only the signing differs, the date and the ciphertexts stay, as they would with csar_sign.
                same_content = previous if order and previous and self._find_current(previous, None, inside=True) else None
                attempt, result = self._make(same_content, order, output, options)
                if options.diff:
                    after = attempt.signing.signed_package() if attempt.signing else attempt.origin.package
                    result["diff"] = package_diff(
                        output, previous and previous.package, after, order and order.identity.certificate.subject
                    )
        result.update(attempt.signing.result() if attempt.signing else {})
        metadata = self.draft.dated_metadata(attempt.origin.date)
        return {**result, "dest": output, "kind": self.draft.kind.name, "metadata": metadata, "findings": self._findings}

    def _new_survey(self) -> _SourceSurvey:
        survey = _SourceSurvey(self._request.digest)
        survey.want_images(self._planned)
        survey.want_signed(Signatures(self._planned).of_artifacts)
        return survey

    def _attempt(self, packer: Packer, survey: _SourceSurvey, reused: Delivery | None, order: SigningOrder | None) -> _Attempt:
        date = reused.package.metadata.get(self.draft.kind.date_name) if reused else None
        origin = TreeOrigin(self.draft, self._planned, packer, date or current_date())
        if order is None:
            return _Attempt(origin, Pipeline(origin), None, survey)
        found = Signatures(self._planned, also=order.identity.certificates)
        signing = Signing(order, self._planned, found, reused and reused.package)
        return _Attempt(origin, Pipeline(origin, signing.plan, signing.wrapping), signing, survey)

    def _find_current(self, previous: Delivery, order: SigningOrder | None, *, inside: bool = False) -> tuple[_Attempt, str] | None:
        """Write against the old output, and return its checksum if nothing differs. `inside` looks past a wrapper."""
        try:
            claimed = claimed_in(previous.package) if self._checksums else placeholder
            self._declare(claimed)
            if not self._passes_a_glance(previous):
                return None
            survey = self._new_survey()
            attempt = self._attempt(ReusingPacker(survey, self._compression, previous.archive), survey, previous, order)
            pipeline = attempt.pipeline
            if order is None and previous.package.manifest.signature is not None:
                signatory = as_before(previous.package, self._request.nfvo)
                pipeline = Pipeline(attempt.origin, SigningPlan(self._planned, Signatures(self._planned), signatory, previous.package))
            checksum = pipeline.compare(previous.archive if inside else previous.outer or previous.archive)
        except (Differs, ArchiveError, FormatError):
            return None
        except UsageError:
            if order is not None:
                raise
            return None  # this tree cannot be signed as the old output was
        if any(claimed(image) != _hex(image, survey) for image in (self._checksums.images if self._checksums else ())):
            return None
        return (attempt, checksum) if matches_state(self._dest, self.draft.tree, survey, self._request.digest) else None

    def _passes_a_glance(self, previous: Delivery) -> bool:
        """Compare what is quick to compare, so that a changed script does not cost a pass over the images."""
        files, old = self.draft.tree.files, previous.archive
        if sum(file.size for file in files.values() if file.size > CHUNK) < _WORTH_A_GLANCE:
            return True
        if any(value and previous.package.metadata.get(name.lower()) != value for name, value in self.draft.metadata.items()):
            return False
        # Signing may have replaced these.
        artifacts = [name for name in Signatures(self._planned, of_artifacts=False).index.artifacts if name in files]
        if any(name not in old.files or old.files[name].size != files[name].size for name in artifacts):
            return False
        small = (name for name in artifacts if files[name].size <= CHUNK and not isinstance(files[name], SealedFile))
        return all(files[name].read() == old.read(name) for name in small)

    def _make(
        self, reused: Delivery | None, order: SigningOrder | None, output: str, options: WriteOptions
    ) -> tuple[_Attempt, dict[str, Any]]:
        survey, tree = self._new_survey(), self.draft.tree
        fresh = Packer(survey, self._compression, os.path.dirname(output))
        with ReusingPacker(survey, self._compression, reused.archive) if reused else fresh as packer:
            if self._checksums is not None and reused is None:  # the descriptors are written before the images
                for name in {image.member for image in self._checksums.images}:
                    if tree.files[name].size > CHUNK and not options.check_mode:
                        packer.prepare(name, tree.files[name])
                    else:
                        survey_file(name, tree.files[name], survey)
                self._declare(lambda image: _hex(image, survey))
            attempt = self._attempt(packer, survey, reused, order)
            if options.check_mode:
                attempt.pipeline.seal()
                self._judge(attempt, order)
                return attempt, dict(WOULD_WRITE)

            def write(sink: Sink) -> None:
                attempt.pipeline.write(sink)
                self._judge(attempt, order)

            result = replace_output(output, tree.root, options, write)
        save_state(self._dest, tree, survey, self._request.digest)
        return attempt, result

    def _judge(self, attempt: _Attempt, order: SigningOrder | None, written: Package | None = None) -> None:
        """Raises, and so discards the output, if the files or the signed package break a rule. `written` saves parsing that again."""
        survey, signing = attempt.survey, attempt.signing
        of_artifacts = list(judge.check_artifacts(self._planned, survey, ERROR))
        self._findings = self._refuse_errors(
            [*self._problems, *survey.secrets, *_check_third_parties(self._planned, survey), *of_artifacts]
        )
        if order is not None and signing is not None:
            problems = [*order.check_certificates(), *of_artifacts, *signing.check_earlier_signatures(survey)]
            findings = self._refuse_signing_errors([*problems, *signing.check_output(written or signing.signed_package())])
            said = {_gist(finding) for finding in self._findings}
            self._findings += [finding for finding in findings if _gist(finding) not in said]

    def _refuse_errors(self, problems: list[Problem]) -> list[Finding]:
        strictness = Strictness(self._request.ignore, strict=True)
        return strictness.refuse_errors(map(_as_in_a_build, problems), self.draft.kind, f"{self._dest} was not built")

    def _refuse_signing_errors(self, problems: list[Problem]) -> list[Finding]:
        return Strictness(self._request.ignore).refuse_errors(problems, self.draft.kind, f"{self._dest} was not signed")


def _hex(image: Image, survey: Survey) -> str:
    return (survey.digest(image.hashed, image.algorithm) or b"").hex()


def _check_third_parties(planned: Package, survey: Survey) -> list[Problem]:
    """Third parties' signatures in the tree are checked, but a build does not answer for them; signing refuses bad ones."""
    found = Signatures(planned)
    check_artifact_signatures(planned, found, survey, found.of_artifacts)
    return [problem._replace(level=WARNING) for problem in signatures.check_matches(found.of_artifacts)]


def _as_in_a_build(problem: Problem) -> Problem:
    """A build judges as `strict` does, but a later rule must not stop a tree that built before."""
    return problem._replace(level=WARNING) if problem.level in (SHALL, ERROR) and not problem.rule.stops_build else problem


def _gist(finding: Finding) -> tuple[str | None, ...]:
    return finding["rule"], finding["path"], finding["message"]
