"""A time-stamp authority on `openssl ts`, to call directly or over loopback."""

import tempfile
from pathlib import Path

from asn1crypto import cms, parser, pem
from cryptography import x509
from cryptography.hazmat.primitives import hashes

from . import judges, trees
from .pki import Holder, key_usage
from .web_server import Reply, WebServer

SEQUENCE, SET, CONTEXT_0, CONTEXT_1 = 0x30, 0x31, 0xA0, 0xA1
_TST_INFO = "1.2.840.113549.1.9.16.1.4"
_CONFIGURATION = """\
[tsa]
default_tsa = authority
[authority]
serial = serial
signer_cert = {certificate}
signer_key = {key}
signer_digest = sha256
default_policy = 2.999.1
digests = sha1, sha256, sha384, sha512
ess_cert_id_alg = sha256
"""


def issue_authority(pki, issuer, name="Time Stamps", **options):
    """A holder whose only purpose is time stamping, marked critical as RFC 3161 wants."""
    draft = pki.issue(name, issuer, extensions=[key_usage("digital_signature")], **options)
    old = draft.certificate
    builder = x509.CertificateBuilder(
        old.issuer, old.subject, old.public_key(), old.serial_number, old.not_valid_before_utc, old.not_valid_after_utc, [*old.extensions]
    )
    builder = builder.add_extension(x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]), critical=True)
    return Holder(draft.path, draft.key, builder.sign(issuer.key, hashes.SHA256()), issuer)


def _chain(holder):
    return b"".join(each.path.read_bytes() for each in holder.intermediates)


def reply_to(query, authority, settings=""):
    """openssl's TimeStampResp. `settings` are further lines of its configuration."""
    configuration = _CONFIGURATION.format(certificate=authority.path, key=authority.key_path) + settings
    files = {"tsa.cnf": configuration, "serial": "01\n", "query": query, "chain": _chain(authority)}
    chain = ["-chain", "chain"] if authority.intermediates else []
    with tempfile.TemporaryDirectory() as folder:
        trees.write(files, folder)
        return judges.call("openssl", "ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query", *chain, cwd=folder)


def token_for(data, authority, *, digest="sha256", certificates=True, settings=""):
    """The bare token over `data`, made by openssl alone."""
    query = judges.call("openssl", "ts", "-query", f"-{digest}", *["-cert"] * certificates, input=data)
    return children(reply_to(query, authority, settings))[1]


def reissued(token, signer, **fields):
    """The token with other fields of TSTInfo, such as gen_time, signed by any holder: `openssl ts` does neither."""
    info = cms.ContentInfo.load(token)["content"]["encap_content_info"]["content"].parsed
    for name, value in fields.items():
        info[name] = value
    options = ["-nodetach", "-cades", "-nosmimecap", "-econtent_type", _TST_INFO]
    return judges.openssl_sign(info.dump(force=True), signer, *options, form="DER")


def _load(signature):
    return cms.ContentInfo.load(pem.unarmor(signature)[2] if pem.detect(signature) else signature)


def signature_value(signature):
    """The bytes of a CMS signature that a stamp is over."""
    return _load(signature)["content"]["signer_infos"][0]["signature"].native


def children(der):
    """Signatures are taken apart and put together by hand here.

    asn1crypto's `dump` takes a length that ends in the byte 0x80 for an open one, and encodes that value again at
    every level above it. Around a nested token that takes minutes, and the length of an ECDSA signature is random.
    """
    rest, found = parser.parse(der)[4], []
    while rest:
        size = parser.peek(rest)
        found.append(rest[:size])
        rest = rest[size:]
    return found


def constructed(tag, *children):
    return parser.emit(tag >> 6, 1, tag & 0x1F, b"".join(children))


def signed_data(*fields):
    return constructed(SEQUENCE, cms.ContentType("signed_data").dump(), constructed(CONTEXT_0, constructed(SEQUENCE, *fields)))


def _fields(signature):
    der = pem.unarmor(signature)[2] if pem.detect(signature) else signature
    return children(children(children(der)[1])[0])


def tokens_in(signature):
    last = children(children(_fields(signature)[-1])[0])[-1]
    attributes = children(last) if last[0] == CONTEXT_1 else []
    return [token for attribute in attributes for token in children(children(attribute)[1])]


def with_tokens(signature, *tokens):
    """The CMS signature as PEM, with these tokens in place of its own."""
    *fields, signers = _fields(signature)
    signer = [field for field in children(children(signers)[0]) if field[0] != CONTEXT_1]
    if tokens:
        name = cms.CMSAttributeType("signature_time_stamp_token").dump()
        signer.append(constructed(CONTEXT_1, constructed(SEQUENCE, name, constructed(SET, *sorted(tokens)))))
    return pem.armor("CMS", signed_data(*fields, constructed(SET, constructed(SEQUENCE, *signer))))


def openssl_verify_stamp(signature, root):
    """openssl judges the one stamp of a CMS signature."""
    (token,) = tokens_in(signature)
    files = {"token": token, "data": signature_value(signature), "root": Path(root).read_bytes()}
    with tempfile.TemporaryDirectory() as folder:
        trees.write(files, folder)
        judges.call("openssl", "ts", "-verify", "-token_in", "-in", "token", "-data", "data", "-CAfile", "root", cwd=folder)


class TimeStampServer(WebServer):
    """The authority over HTTP. Set `alter_query` or `alter_reply` to make it misbehave."""

    def __init__(self, authority, **options):
        super().__init__(**options)
        self.authority = authority
        self.settings = ""
        self.alter_query = self.alter_reply = lambda data: data

    def handle(self, request):
        if request.headers["Content-Type"] != "application/timestamp-query":
            return Reply(415)
        reply = reply_to(self.alter_query(request.body), self.authority, self.settings)
        return Reply(200, self.alter_reply(reply), {"Content-Type": "application/timestamp-reply"})
