"""csar_build: plan, judge the plan, compare it with `dest`, write."""

from __future__ import annotations

import os
from contextlib import closing
from typing import Any

from ..assembly.diff import package_diff
from ..assembly.draft import Draft
from ..assembly.freshness import checksum_if_current
from ..assembly.metadata import current_date
from ..assembly.output import in_writing_order, previous_output, write_directories
from ..assembly.packing import pack_file, survey_file
from ..assembly.request import BuildRequest
from ..assembly.scan import scan
from ..assembly.sealing import save_state, state_path
from ..package.evidence import check_artifact_signatures
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..rules import signatures
from ..rules.findings import Finding, Strictness
from ..rules.judge import check_artifacts, check_structure
from ..rules.rule import ERROR, SHALL, WARNING, Problem
from ..streams.atomic import WriteOptions, clear_leftovers, replacing, resolve_destination
from ..streams.digests import new_hash
from ..streams.limits import Limits
from ..streams.sinks import FileSink
from ..zip.deflate import Compression
from ..zip.writer import ZipWriter, pack


def build(request: BuildRequest, options: WriteOptions) -> dict[str, Any]:
    return _Build(request, options).run()


def _outputs(dest: str) -> list[str]:
    wrapper = os.path.splitext(dest)[0] + ".zip"
    return [dest, state_path(dest), dest + ".sha256", wrapper, wrapper + ".sha256"]


def _as_in_a_build(problem: Problem) -> Problem:
    """A build judges as `strict` does, but a later rule must not stop a tree that built before."""
    return problem._replace(level=WARNING) if problem.level is SHALL and not problem.rule.stops_build else problem


class _Build:
    def __init__(self, request: BuildRequest, options: WriteOptions) -> None:
        self._options = options
        self._algorithm = request.digest
        self._dest = resolve_destination(request.dest)
        self._strictness = Strictness(request.ignore, strict=True)
        self._compression = Compression(request.compression)
        self._draft = draft = Draft(request, scan(request, _outputs(self._dest)), os.path.basename(request.dest))
        self._date = current_date()
        self._placeholder = new_hash(request.digest).digest()
        self._planned = draft.package(draft.render(lambda _name: self._placeholder, self._date))
        self._problems = [*draft.problems, *check_structure(self._planned, request.nfvo)]
        self._signatures = Signatures(self._planned)

    def run(self) -> dict[str, Any]:
        self._refuse_errors()  # before gigabytes are read
        result: dict[str, Any] = {"dest": self._dest, "kind": self._draft.kind.name, "checksum": None, "size": None}
        with previous_output(self._dest, Limits()) as previous:
            survey = self._new_survey()
            checksum = previous and checksum_if_current(previous, self._draft, self._planned, survey, self._compression)
            if previous is not None and checksum:
                self._date = previous.package.metadata[self._draft.kind.date_name]
                result.update(findings=self._judge_content(survey), checksum=checksum, size=previous.source.size)
                result["changed"] = self._options.set_attributes(self._dest)
                if not self._options.check_mode:
                    clear_leftovers(self._dest)
            else:
                survey = self._new_survey()
                result.update(self._rehearse(survey) if self._options.check_mode else self._write(survey), changed=True)
                if self._options.diff:
                    result["diff"] = package_diff(self._dest, previous and previous.package, self._draft.package(self._render(survey)))
        return {**result, "metadata": self._draft.dated_metadata(self._date)}

    def _new_survey(self) -> Survey:
        survey = Survey([self._algorithm])
        survey.want_images(self._planned)
        survey.want_signed(self._signatures.of_artifacts)
        return survey

    def _render(self, survey: Survey) -> dict[str, bytes]:
        digests = survey.digests(self._algorithm)
        return self._draft.render(lambda name: digests.get(name, self._placeholder), self._date)

    def _refuse_errors(self) -> list[Finding]:
        return self._strictness.refuse_errors(map(_as_in_a_build, self._problems), self._draft.kind, f"{self._dest} was not built")

    def _judge_content(self, survey: Survey) -> list[Finding]:
        """Third parties' signatures in the tree are checked, but a build does not answer for them; sign refuses bad ones."""
        check_artifact_signatures(self._planned, self._signatures, survey, self._signatures.of_artifacts)
        self._problems += [problem._replace(level=WARNING) for problem in signatures.check_matches(self._signatures.of_artifacts)]
        self._problems += check_artifacts(self._planned, survey, ERROR)
        return self._refuse_errors()

    def _rehearse(self, survey: Survey) -> dict[str, Any]:
        for name, file in self._draft.tree.files.items():
            survey_file(name, file, survey)
        return {"findings": self._judge_content(survey)}

    def _write(self, survey: Survey) -> dict[str, Any]:
        tree = self._draft.tree
        with replacing(self._dest, self._options) as output, closing(FileSink(output)) as sink:
            writer = ZipWriter(sink)
            write_directories(writer, self._planned.contents.directories)
            for name in in_writing_order(tree.files, self._planned):
                pack_file(writer, name, tree.files[name], survey, self._compression)
            findings = self._judge_content(survey)
            for name, data in self._render(survey).items():
                writer.add(*pack(name, data, self._compression))
            writer.finish()
            checksum = sink.finish().hex()
        save_state(self._dest, tree, survey, self._algorithm)
        return {"findings": findings, "checksum": checksum, "size": sink.position}
