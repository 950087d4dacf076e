"""What the fuzzer and the property tests feed. Each target says whether the input was accepted; only a foreign error escapes."""

import contextlib
import functools
from pathlib import Path

from plugins.module_utils._core.crypto import pem
from plugins.module_utils._core.crypto.certificates import SIGNING_PURPOSES, format_time, load_certificates
from plugins.module_utils._core.crypto.crls import load_crls
from plugins.module_utils._core.crypto.decryption import EncryptedArtifact
from plugins.module_utils._core.crypto.signed_data import parse_signature
from plugins.module_utils._core.crypto.stamp_token import parse_stamp_token
from plugins.module_utils._core.errors import CsarError
from plugins.module_utils._core.operations.describe import facts_of
from plugins.module_utils._core.package.contents import Contents, NoFiles, Overlay
from plugins.module_utils._core.package.package import Package
from plugins.module_utils._core.rules import judge
from plugins.module_utils._core.streams.limits import Limits
from plugins.module_utils._core.streams.source import BytesSource
from plugins.module_utils._core.zip.reader import ZipArchive
from tests.support import judges, stamp_forge, time_stamps, trees, zips
from tests.support.packages import META, built, signed
from tests.support.pki import DER, days

LIMITS = Limits(total_size=1 << 24)
STAMPED = b"the value of a signature"
MAIN = "Definitions/main.yaml"
PACKAGE = {
    **{name: zips.as_bytes(content) for name, content in trees.tree().items()},
    META: b"Entry-Definitions: Definitions/main.yaml\nETSI-Entry-Manifest: main.mf\n",
    "main.mf": b"metadata:\nvnf_product_name: Router\n",
}


def only_our_errors(read):
    @functools.wraps(read)
    def target(data):
        with contextlib.suppress(CsarError):
            read(data)
            return True
        return False

    return target


@only_our_errors
def read_zip(data):
    archive = ZipArchive(BytesSource(data), LIMITS)
    for name in archive.files:
        content, in_place = archive.read(name), archive.open_in_place(name)
        assert in_place.read(0, in_place.size) == content


def read_as(name):
    """The file's reader, and then every rule that looks at what it gave."""

    @only_our_errors
    def read(data):
        package = Package(Contents(Overlay(NoFiles(), {**PACKAGE, name: data}), LIMITS), "main.csar")
        list(judge.check_structure(package, "onap"))
        facts_of(package)

    return read


@only_our_errors
def read_cms(data):
    with contextlib.suppress(CsarError):
        EncryptedArtifact([data])
        return
    signature = parse_signature(data, LIMITS)
    for signer in signature.signers:
        signer.stamp_tokens()
    for certificate in signature.certificates:
        certificate.summary(), certificate.weak_key(), certificate.weak_signature(), certificate.usage_problem()
        for signer in signature.signers:
            signer.is_by(certificate, signer.content_digest or bytes(32))


@only_our_errors
def read_stamp(data):
    token = parse_stamp_token(data, LIMITS)
    format_time(token.time)
    token.authority_for(STAMPED).stamping_problem()


@only_our_errors
def read_trust_file(data):
    with contextlib.suppress(CsarError):
        load_crls(data, "file")
        return
    load_certificates(data, "file", purposes=SIGNING_PURPOSES)


TARGETS = {
    "zip": read_zip,
    "manifest": read_as("main.mf"),
    "meta": read_as(META),
    "descriptor": read_as(MAIN),
    "cms": read_cms,
    "stamp": read_stamp,
    "trust": read_trust_file,
}


def seeds(pki):
    """Good input for each target. Writes into the working directory."""
    external = [{"uri": "https://images.invalid/a.img", "hash": "0" * 64}]
    package = built(non_mano_artifact_sets={"prv.acme.a": ["Scripts"]}, external_artifacts=external)
    unsigned = Path(package).read_bytes()
    files = zips.members(signed(pki.ec, package, certificate_placement="embedded"))
    styles = ((), ("-noattr", "-keyid"), ("-stream", "-nodetach"), ("-keyopt", "rsa_padding_mode:pss"))
    authority = stamp_forge.authority(pki, pki.root)
    return {
        "zip": [unsigned, judges.call("zip", "-qr", "-", "Scripts", cwd="src"), judges.call("zip", "-q", "-", "-", input=b"Zip64")],
        "manifest": [
            files["main.mf"],
            zips.members(unsigned)["main.mf"],
            b"metadata:\nvnf_snapshot_id: 1\n\nVnfsr: a\nSource: a\nComputeImageId: 1\n",
        ],
        "meta": [files[META], files[META] + b'Other-Definitions: "a b.yaml"\n\nName: main.mf\nAlgorithm: SHA-256\nHash: 00\n'],
        "descriptor": [trees.with_image("../a.img", "0" * 64).encode(), (trees.EXAMPLE / "Definitions/router.yaml").read_bytes()],
        "stamp": [
            time_stamps.token_for(STAMPED, authority, settings="accuracy = secs:1, millisecs:5\ness_cert_id_alg = sha1\n"),
            stamp_forge.token(STAMPED, authority, days(0), extensions=[{"extn_id": "1.2.3", "extn_value": b""}]),
        ],
        "trust": [
            pki.crl(pki.root, [pki.ec], encoding=DER).read_bytes(),
            pki.root.certificate.public_bytes(DER),
            judges.call("openssl", "x509", "-in", pki.root.path, "-addtrust", "codeSigning", "-addreject", "serverAuth"),
            judges.call("openssl", "crl2pkcs7", "-in", pki.crl(pki.root), "-certfile", pki.root.path, "-outform", "DER"),
        ],
        "cms": [
            pem.blocks(stamp_forge.with_made_tokens(judges.openssl_sign("text", pki.ec), stamp_forge.dated(authority, 0)))[0].der(),
            pem.blocks(files["main.mf"])[0].der(),
            *(judges.openssl_sign("text", pki.rsa, *style, form="DER") for style in styles),
            judges.call("openssl", "cms", "-encrypt", "-aes-256-gcm", "-stream", "-outform", "DER", pki.rsa.path, input=b"text"),
        ],
    }
