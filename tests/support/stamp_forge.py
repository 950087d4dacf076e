"""Time stamps that say whatever a test needs, encoded by asn1crypto's typed classes, which the product does not use."""

import hashlib

from asn1crypto import cms, core, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from . import judges, zips
from .packages import built
from .pki import DER, days, key_usage
from .time_stamps import CONTEXT_0, SET, constructed, signature_value, signed_data, with_tokens

STAMPING = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])


def authority(pki, issuer, *, valid=(-400, 365), **options):
    options = {"extensions": [key_usage("digital_signature")], "critical": [STAMPING], **options}
    return pki.issue("Stamps", issuer, valid=valid, **options)


def token(value, holder, moment, *, imprint="sha256", digest="sha256", key=None, binds=None, embed=True, **fields):
    """`value` is the signature to stamp; `binds` is the holder whose certificate the token names by its digest."""
    stated = {"hash_algorithm": {"algorithm": imprint}, "hashed_message": hashlib.new(imprint, value).digest()}
    statement = tsp.TSTInfo(
        {"version": "v1", "policy": "1.2.3.4", "message_imprint": stated, "serial_number": 7, "gen_time": moment, **fields}
    )
    own = asn1_x509.Certificate.load(holder.certificate.public_bytes(DER))
    bound = {"certs": [{"cert_hash": bytes.fromhex((binds or holder).fingerprint)}]}
    attributes = cms.CMSAttributes(
        [
            {"type": "content_type", "values": ["tst_info"]},
            {"type": "message_digest", "values": [hashlib.new(digest, statement.dump()).digest()]},
            *([] if binds is False else [{"type": "signing_certificate_v2", "values": [bound]}]),
        ]
    )
    signer = {
        "version": "v1",
        "sid": {"issuer_and_serial_number": {"issuer": own.issuer, "serial_number": own.serial_number}},
        "digest_algorithm": {"algorithm": digest},
        "signed_attrs": attributes,
        "signature_algorithm": {"algorithm": f"{digest}_ecdsa"},
        "signature": (key or holder.key).sign(attributes.dump(), ec.ECDSA(getattr(hashes, digest.upper())())),
    }
    content = {"content_type": "tst_info", "content": core.ParsableOctetString(statement.dump())}
    certificates = sorted(each.certificate.public_bytes(DER) for each in (holder, *holder.intermediates))
    return signed_data(
        cms.CMSVersion("v3").dump(),
        cms.DigestAlgorithms([{"algorithm": digest}]).dump(),
        cms.EncapsulatedContentInfo(content).dump(),
        *[constructed(CONTEXT_0, *certificates)] * embed,
        constructed(SET, cms.SignerInfo(signer).dump()),
    )


def stamp_manifest(path, *makers):
    """Attach tokens to the manifest's signature. Each maker is given the signature's value."""
    text, marker, rest = zips.members(path)["main.mf"].partition(b"-----BEGIN CMS-----")
    return zips.edit(path, {"main.mf": text + with_made_tokens(marker + rest, *makers)})


def with_made_tokens(signature, *makers):
    return with_tokens(signature, *(make(signature_value(signature)) for make in makers))


def dated(holder, day, **options):
    return lambda value: token(value, holder, days(day), **options)


def signed_in_the_past(signer, files=None):
    """main.csar, signed by openssl, which does not mind that the certificate has expired."""
    unsigned = zips.relisted({**zips.members(built()), **(files or {})})
    return zips.write_zip("main.csar", judges.signed_by_openssl(unsigned, signer))
