"""The cases of the rules on digests, signatures and signers."""

from tests.support import judges, stamp_forge
from tests.support.packages import META, built, signed

from .subjects import (
    MANIFEST,
    SCRIPT,
    SNAPSHOT,
    VNF,
    Case,
    Subject,
    by_openssl,
    files,
    instead,
    option,
    rename,
    sealed,
    signed_instead,
    swap,
    unreachable,
    with_crls,
    with_external,
    wrapped,
    wrapped_and_signed,
)


def stamped(pki):
    """Its signer expired ten days ago, and it was stamped ten days before that."""
    path = stamp_forge.signed_in_the_past(pki.issue("Old", pki.root, valid=(-30, -10)))
    stamp_forge.stamp_manifest(path, stamp_forge.dated(stamp_forge.authority(pki, pki.root), -20))
    return Subject(pki, path, timestamp_roots=[pki.root.path], crls=[pki.crl(pki.root)])


def stamped_instead(make):
    return lambda subject: stamp_forge.stamp_manifest(subject.path, make(subject.pki))


def signed_with_sha3(subject):
    return {f"{SCRIPT}.sig.cms": judges.openssl_sign(subject.files[SCRIPT], subject.pki.rsa, "-md", "sha3-256")}


CASES = {
    "certificate.location": Case(sealed(), swap(META, "ETSI-Entry-Certificate.*\n", "")),
    "certificate.malformed": Case(sealed(), files({"main.cert": "no certificate"})),
    "certificate.mismatch": Case(sealed(), files(lambda subject: {f"{SCRIPT}.cert": subject.pki.foreign.path.read_bytes()})),
    "certificate.missing": Case(with_external, swap(MANIFEST, "(Source: https.*\n)", r"\1Certificate: absent.cert\n")),
    "digest.algorithm": Case(VNF, swap(MANIFEST, "SHA-256", "SHA256")),
    "digest.mismatch": Case(VNF, files({SCRIPT: "changed"})),
    "digest.unusable": Case(VNF, swap(MANIFEST, "SHA-256", "CRC-7")),
    "digest.weak": Case(by_openssl, signed_instead(lambda pki: pki.ec, algorithm="MD5")),
    "external.option-2": Case(with_external, instead(wrapped)),
    "external.unchecked": Case(with_external, option(external_files={})),
    "external.unreachable": Case(with_external, unreachable),
    "file.missing": Case(VNF, files({SCRIPT: None})),
    "file.no-digest": Case(VNF, swap(MANIFEST, "Algorithm.*\nHash.*\n", "")),
    "file.unlisted": Case(VNF, files({"added": ""})),
    "signature.artifact-unsigned": Case(sealed(), files({f"{SCRIPT}.sig.cms": None})),
    "signature.invalid": Case(sealed(), swap(MANIFEST, "Acme", "Evil")),
    "signature.manifest-unsigned": Case(sealed(2), instead(lambda subject: wrapped_and_signed(Subject(subject.pki, "main.csar")))),
    "signature.missing": Case(sealed(2), files({"main.cms": None})),
    "signature.naming": Case(sealed(), rename(f"{SCRIPT}.sig.cms", "Scripts/install.sig.cms")),
    "signature.orphan": Case(sealed(), rename(f"{SCRIPT}.sig.cms", "nothing.sig.cms")),
    "signature.replaced-invalid": Case(
        lambda pki: Subject(pki, signed(pki.ec), "sign", **pki.ec.signing), swap(MANIFEST, "Router", "Rooter")
    ),
    "signature.snapshot-unwrapped": Case(
        lambda pki: Subject(pki, signed(pki.ec, SNAPSHOT(pki).path)), instead(lambda subject: signed(subject.pki.ec, "main.csar", option=1))
    ),
    "signature.unsupported": Case(sealed(), files(signed_with_sha3)),
    "timestamp.authority-expired": Case(
        stamped, stamped_instead(lambda pki: stamp_forge.dated(stamp_forge.authority(pki, pki.root, valid=(-30, -5)), -20))
    ),
    "timestamp.invalid": Case(stamped, stamped_instead(lambda pki: stamp_forge.dated(pki.ec, -20, key=pki.foreign.key))),
    "timestamp.untrusted": Case(stamped, option(timestamp_roots=lambda pki: [pki.foreign_root.path])),
    "trust.crl-after-expiry": Case(stamped, option(crls=lambda pki: [pki.crl(pki.root, issued=-1)])),
    "trust.crl-missing": Case(with_crls, option(crls=lambda pki: [pki.crl(pki.root)])),
    "trust.crl-unusable": Case(with_crls, option(crls=lambda pki: [pki.crl(pki.root, due=-1)])),
    "trust.expired": Case(sealed(), option(at_time="2199-01-01T00:00:00Z")),
    "trust.expiring": Case(
        lambda pki: Subject(pki, built(), "sign", **pki.ec.signing),
        lambda subject: subject.options.update(subject.pki.issue("Soon", subject.pki.root, valid=(-1, 10)).signing),
    ),
    "trust.key-usage": Case(by_openssl, signed_instead(lambda pki: pki.recipient)),
    "trust.revoked": Case(with_crls, option(crls=lambda pki: [pki.crl(pki.intermediate, [pki.ec])])),
    "trust.signer-not-allowed": Case(sealed(allowed_signers=["CN=Release EC,O=Test"]), option(allowed_signers=["CN=Other"])),
    "trust.untrusted": Case(by_openssl, signed_instead(lambda pki: pki.foreign)),
    "trust.weak": Case(by_openssl, signed_instead(lambda pki: pki.ec, "-md", "sha1")),
    "wrapper.extra-file": Case(sealed(2), files({"README": ""})),
    "wrapper.naming": Case(sealed(2), rename("main.cms", "other.cms")),
}
