"""Whether `dest` already holds what a build would write, perhaps signed in place since. Only content counts."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from ..errors import ArchiveError
from ..formats import tosca_meta
from ..package.opening import Delivery
from ..package.package import Package
from ..package.signatures import Signatures
from ..package.survey import Survey
from ..rules.files import check_digests
from ..streams.digests import hex_digest
from ..streams.sinks import Differs
from ..streams.source import CHUNK, BytesSource, Source, read_chunks
from ..streams.threads import Workers
from ..zip.deflate import Compression
from ..zip.names import folders_of
from ..zip.reader import ZipArchive
from ..zip.writer import has_our_framing
from .draft import Draft
from .packing import survey_file
from .sealing import SealedFile, matches_state
from .signer_files import files_of_signer, package_signer


def checksum_if_current(previous: Delivery, draft: Draft, planned: Package, survey: Survey, compression: Compression) -> str | None:
    """`planned` is the draft with placeholder digests. If `dest` is current, `survey` ends up with every file's digest."""
    try:
        if previous.outer is not None or not has_our_framing(previous.archive):
            return None
        replaced, added = _signers_changes(previous.package, planned)
        _compare_names(previous.archive, draft, planned, replaced, added)
        with Workers(1) as background:
            whole = background.submit(hex_digest, background.stoppable(read_chunks(previous.source)), previous.source.size)
            for name, file in sorted(draft.tree.files.items(), key=lambda item: item[1].size):
                if name in replaced:
                    survey_file(name, file, survey)
                else:
                    _compare_file(previous.archive, draft, name, survey, compression)
            _compare_generated(previous, draft, survey, replaced | added)
            _expect(not survey.damaged and matches_state(previous.source.path, draft.tree, survey, draft.request.digest))
            return whole.result()
    except (Differs, ArchiveError):
        return None


def _expect(condition: object) -> None:
    if not condition:
        raise Differs


def _signers_changes(package: Package, planned: Package) -> tuple[set[str], set[str]]:
    """The files of the plan that signing took out, and the files of `dest` that signing put in."""
    if package.manifest.signature is None:
        return set(), set()
    signatures = Signatures(package)
    signer = package_signer(signatures)
    replaced = files_of_signer(planned, Signatures(planned), signer)
    added = files_of_signer(package, signatures, signer)
    if planned.certificate_place in planned.contents.files and planned.certificate_place not in replaced:
        # A third party relied on it, so signing moved it beside that party's artifacts.
        certificate = planned.contents.read(planned.certificate_place, "signature_size")
        siblings = {signature.own_certificate or "" for signature in signatures.of_artifacts} & package.contents.files.keys()
        added |= {name for name in siblings - planned.contents.files.keys() if package.contents.read(name, "signature_size") == certificate}
        replaced.add(planned.certificate_place)
    return replaced, added


def _compare_names(archive: ZipArchive, draft: Draft, planned: Package, replaced: set[str], added: set[str]) -> None:
    _expect(archive.files.keys() - added == planned.contents.files.keys() - replaced)
    _expect(set(archive.directory_entries) == planned.contents.directories | folders_of(added))
    for name, file in draft.tree.files.items():
        _expect(name in replaced or (archive.files[name].size, archive.files[name].executable) == (file.size, file.executable))


def _compare_file(archive: ZipArchive, draft: Draft, name: str, survey: Survey, compression: Compression) -> None:
    file, member = draft.tree.files[name], archive.files[name]
    if isinstance(file, SealedFile):
        survey_file(name, file, survey)
        survey.read(name, member.size, archive.chunks(name))
        _expect(name not in survey.damaged)
        return
    with file.open() as opened:
        source: Source = BytesSource(opened.read(0, file.size)) if file.size <= CHUNK else opened
        _expect(compression.choose(source) == (member.method, member.compression_flags))
        survey.read(name, member.size, _same_as(source, archive.chunks(name)))
    _expect(name not in survey.damaged)


def _same_as(source: Source, chunks: Iterable[bytes]) -> Iterator[bytes]:
    offset = 0
    for chunk in chunks:
        _expect(source.read(offset, len(chunk)) == chunk)
        offset += len(chunk)
        yield chunk


def _compare_generated(previous: Delivery, draft: Draft, survey: Survey, signers_files: set[str]) -> None:
    package = previous.package
    generated = draft.render(survey.digests(draft.request.digest).__getitem__, package.metadata.get(draft.kind.date_name, ""))
    if package.manifest.signature is None:
        _expect(all(previous.archive.read(name) == data for name, data in generated.items()))
        return
    _expect(_unsigned_view(package, signers_files) == _unsigned_view(draft.package(generated), signers_files))
    rest = Survey([draft.request.digest])
    rest.read_all(previous.archive, (signers_files | generated.keys()) & previous.archive.files.keys())
    _expect(not any(check_digests(package, rest)))


def _unsigned_view(package: Package, signers_files: Collection[str]) -> object:
    """All that TOSCA.meta and the manifest say, less what signing changes in them."""
    manifest, meta = package.manifest, package.meta
    entries = {
        entry.source: (
            None if entry.source == package.meta_path else entry.digest,
            entry.compute_image_id,
            entry.storage_image_id,
            None if entry.signature in signers_files else entry.signature,
        )
        for entry in manifest.entries
        if entry.source not in signers_files
    }
    groups = [manifest.metadata, [tag for tag in (manifest.vnfsr, manifest.vnfd) if tag], *(each.lines for each in manifest.sets.values())]
    if meta is not None:
        groups += [meta.without(tosca_meta.CERTIFICATE), *(block.pairs for block in meta.blocks if block.name not in signers_files)]
    return entries, [[pair[:2] for pair in group] for group in groups], list(manifest.sets), manifest.private_sections
