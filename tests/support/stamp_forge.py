"""Time stamps that say whatever a test needs, encoded by asn1crypto's typed classes, which the product does not use."""

import hashlib

from asn1crypto import cms, core, pem, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec

from .pki import DER, key_usage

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
    chain = [asn1_x509.Certificate.load(each.certificate.public_bytes(DER)) for each in (holder, *holder.intermediates)]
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
        "sid": {"issuer_and_serial_number": {"issuer": chain[0].issuer, "serial_number": chain[0].serial_number}},
        "digest_algorithm": {"algorithm": digest},
        "signed_attrs": attributes,
        "signature_algorithm": {"algorithm": f"{digest}_ecdsa"},
        "signature": (key or holder.key).sign(attributes.dump(), ec.ECDSA(getattr(hashes, digest.upper())())),
    }
    signed = {
        "version": "v3",
        "digest_algorithms": [{"algorithm": digest}],
        "encap_content_info": {"content_type": "tst_info", "content": core.ParsableOctetString(statement.dump())},
        "certificates": chain if embed else None,
        "signer_infos": [signer],
    }
    return cms.ContentInfo({"content_type": "signed_data", "content": signed}).dump()


def _load(signature):
    return cms.ContentInfo.load(pem.unarmor(signature)[2])


def signature_value(signature):
    return _load(signature)["content"]["signer_infos"][0]["signature"].native


def with_tokens(signature, *tokens):
    """A PEM signature with these tokens in the unsigned attributes of its first signer."""
    whole = _load(signature)
    attributes = [{"type": "signature_time_stamp_token", "values": [cms.ContentInfo.load(each)]} for each in tokens]
    whole["content"]["signer_infos"][0]["unsigned_attrs"] = attributes
    return pem.armor("CMS", whole.dump())
