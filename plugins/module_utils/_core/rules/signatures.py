"""Which signatures a package has, how they are named, and whether they match."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ..formats import tosca_meta
from ..package.chart_folders import ChartFolders
from ..package.package import Package
from ..package.signature_names import STEM_ONLY, SignatureIndex, naming_scheme
from ..package.signatures import ARTIFACT, Signature, Signatures
from .rule import ERROR, NO_CLAUSE, SHALL, WARNING, Level, Problem, Rule, clause
from .variants import variant

_OPTIONS = clause("5.1", sol010="5.1")
_ARTIFACTS = clause("5.4", sol010="5.4")
_CERTIFICATE = clause("4.3.6", sol007="4.3.5", sol010="5.2")
MISSING = Rule(
    "signature.missing",
    ERROR,
    _OPTIONS,
    "The package is not signed. A warning with `require_signature: false`.",
    "Ask the vendor for a signed package; if it is yours, sign it with csar_sign.",
)
INVALID = Rule(
    "signature.invalid",
    ERROR,
    clause("5.2", sol010="5.2"),
    "A signature is malformed, lacks its certificate, or does not match what it covers.",
    "Ask the vendor for a new copy; if the package is yours, build and sign it again.",
    waivable=False,
    breaks_integrity=True,
)
_ARTIFACT_INVALID = variant(INVALID, clauses=_ARTIFACTS)
UNSUPPORTED = Rule(
    "signature.unsupported",
    ERROR,
    NO_CLAUSE,
    "A signature uses an algorithm that cannot be checked here, so it is neither good nor known to be bad.",
    "Ask for a package that is signed with RSA or ECDSA, and with SHA-256, SHA-384 or SHA-512.",
    waivable=False,
    breaks_integrity=True,
)
REPLACED_INVALID = Rule(
    "signature.replaced-invalid",
    ERROR,
    NO_CLAUSE,
    "When signing: a signature that would be replaced does not match, so the package changed after it was signed.",
    "Build the package again; if you made the change yourself, waive this rule with ignore.",
)
MANIFEST_UNSIGNED = Rule(
    "signature.manifest-unsigned",
    SHALL,
    clause("5.1"),
    "Inside a wrapper, the manifest is not signed.",
    "Sign the manifest too, as csar_sign does.",
)
UNWRAPPED = Rule(
    "signature.snapshot-unwrapped",
    SHALL,
    clause(None, sol010="5.1"),
    "A snapshot package has only its manifest signed.",
    "Sign it with option 2.",
)
ARTIFACT_UNSIGNED = Rule(
    "signature.artifact-unsigned",
    SHALL,
    _ARTIFACTS,
    "An artifact has no signature of its own. Never more than a warning, except from SOL004 2.7.1 on.",
    "Sign the package with sign_artifacts: true.",
)
NAMING = Rule(
    "signature.naming",
    SHALL,
    _ARTIFACTS,
    "Signatures or certificates mix the two naming schemes, or are not named after their artifact.",
    "Name each NAME.EXT.sig.cms and NAME.EXT.cert, beside its artifact.",
)
ORPHAN = Rule(
    "signature.orphan",
    SHALL,
    _ARTIFACTS,
    "A signature file belongs to no file, or to one of several, so it is not checked.",
    "Name it NAME.EXT.sig.cms, beside its artifact.",
)
CERTIFICATE_LOCATION = Rule(
    "certificate.location",
    SHALL,
    _CERTIFICATE,
    "The package-wide certificate is not declared, or is not a `.cert` file.",
    "Name it NAME.cert, and declare it as ETSI-Entry-Certificate.",
)
CERTIFICATE_MALFORMED = Rule(
    "certificate.malformed", SHALL, _CERTIFICATE, "A certificate file holds no readable certificate.", "Give X.509 as PEM or DER."
)
CERTIFICATE_MISSING = Rule(
    "certificate.missing",
    SHALL,
    _ARTIFACTS,
    "The manifest names a certificate file that is not in the package.",
    "Add the file, or correct the Certificate line.",
    stops_build=False,
)
CERTIFICATE_MISMATCH = Rule(
    "certificate.mismatch",
    SHALL,
    _ARTIFACTS,
    "An artifact has a certificate of its own, which is not its signer's. The package-wide one serves only artifacts that have none.",
    "Put the signer's certificate in that file, or remove it.",
    stops_build=False,
)


def check_presence(package: Package, signatures: Signatures, *, required: bool) -> Iterator[Problem]:
    level = None if required else WARNING
    if signatures.primary is None and package.wrapper is not None:
        yield MISSING(f"the wrapper holds no signature of {package.wrapper.package}", package.wrapper.package, level=level)
    elif signatures.primary is None:
        yield MISSING("the package is not signed: no wrapper, and no signature in a manifest", package.manifest_path, level=level)


def check_form(package: Package, index: SignatureIndex) -> Iterator[Problem]:
    """Needs names only, so it can judge a package before that is written."""
    yield from _check_names(package, index)
    if package.security_option is None or package.edition is None:
        return
    if package.is_snapshot and package.security_option == 1:
        yield UNWRAPPED("a snapshot package must be signed as a whole, in a wrapper", package.manifest_path)
    if not package.is_snapshot and package.manifest.signature is None:
        level = None if package.edition.is_declared else WARNING
        yield MANIFEST_UNSIGNED("the manifest inside the wrapper is not signed", package.manifest_path, level=level)
    if not package.is_snapshot:  # SOL010 leaves it to the provider
        yield from _check_all_signed(package, index, None if package.edition.signs_every_artifact else WARNING)


def _check_all_signed(package: Package, index: SignatureIndex, level: Level | None) -> Iterator[Problem]:
    if not index.signatures:
        yield ARTIFACT_UNSIGNED("no artifact has a signature of its own", level=level)
        return
    signed_files = {signature.artifact for signature in index.signatures if not signature.external}
    signed_uris = {signature.artifact for signature in index.signatures if signature.external}
    unsigned = [name for name in index.artifacts if name not in signed_files]
    charts = ChartFolders(package.contents)
    for folder in dict.fromkeys(filter(None, map(charts.holding, unsigned))):
        message = f"the files of the unpacked chart {folder} have no signatures of their own, which would break it"
        hint = "The package's signature covers them. Packing the chart with helm package restores strict conformance."
        yield ARTIFACT_UNSIGNED(message, folder, level=level, hint=hint)
    loose = [name for name in unsigned if charts.holding(name) is None]
    for name in (*loose, *(entry.source for entry in package.external if entry.source not in signed_uris)):
        yield ARTIFACT_UNSIGNED(f"{name} has no signature of its own", name, level=level)


def _check_names(package: Package, index: SignatureIndex) -> Iterator[Problem]:
    first: dict[str, dict[str, str]] = {"signature": {}, "certificate": {}}
    for path, artifact, certificate, external in index.signatures:
        if artifact is None:
            yield ORPHAN(f"{path} is not named after exactly one file, so it was not checked", path)
        elif not external and artifact in package.contents.files:
            for what, name in (("signature", path), ("certificate", certificate)):
                if name is None or name == package.certificate_place:
                    continue
                scheme = naming_scheme(name, artifact)
                if scheme is not None:
                    first[what].setdefault(scheme, name)
                elif not name.startswith(artifact + "."):
                    yield NAMING(f"the {what} of {artifact} is not its sibling of the same name", name)
    for what, examples in first.items():
        if len(examples) > 1:
            mixed = " and ".join(f"{scheme} ({name})" for scheme, name in examples.items())
            yield NAMING(f"{what} files are named both {mixed}", examples[STEM_ONLY])
        elif package.is_snapshot and STEM_ONLY in examples:
            yield NAMING(f"in a snapshot package, a {what} file keeps its artifact's extension", examples[STEM_ONLY])


def check_matches(checked: Iterable[Signature | None], rule: Rule = INVALID) -> Iterator[Problem]:
    for signature in checked:
        if signature is None or signature.problem is None:
            continue
        if signature.uncheckable:
            named = UNSUPPORTED if rule is INVALID else rule
            yield named(f"the signature of {signature.covers} cannot be checked: {signature.problem}", signature.path)
        else:
            named = _ARTIFACT_INVALID if rule is INVALID and signature.scope == ARTIFACT else rule
            message = f"the signature of {signature.covers} is not valid: {signature.problem}"
            yield named(message, signature.path, hint=signature.remedy)


def check_certificates(package: Package, signatures: Signatures) -> Iterator[Problem]:
    for name, error in signatures.unreadable_certificates.items():
        yield CERTIFICATE_MALFORMED(error.message, name)
    yield from _check_own_certificates(package, signatures)
    place = package.certificate_place
    if any(signer.found_in == place for signature in signatures for signer in signature.signers) and place in package.contents.files:
        if package.meta is not None and package.declared(tosca_meta.CERTIFICATE) is None:
            yield CERTIFICATE_LOCATION("TOSCA.meta does not declare the signer's certificate", place)
        elif not place.endswith(".cert"):
            yield CERTIFICATE_LOCATION("the certificate file's name must end in .cert", place)


def _check_own_certificates(package: Package, signatures: Signatures) -> Iterator[Problem]:
    for entry in package.manifest.entries:
        if entry.certificate and package.contents.file(entry.certificate) is None:
            message = f"the certificate of {entry.source} is given as {entry.certificate}, which is not in the package"
            yield CERTIFICATE_MISSING(message, package.manifest_path, entry.line)
    for signature in signatures.of_artifacts:
        own = signature.own_certificate
        if own is not None and signature.verified and signatures.certificates_in(own):
            for signer in signature.signers:
                if signer.found_in not in (None, own):
                    message = f"{own} is not the certificate of {signer.certificate.subject}, who signed {signature.covers}"
                    yield CERTIFICATE_MISMATCH(message, own)
