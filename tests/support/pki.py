"""A throwaway PKI: a root, an intermediate, and whatever signers and CRLs a test asks for."""

import functools
import ipaddress
import itertools
from datetime import datetime, timedelta, timezone

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa

PEM, DER = serialization.Encoding.PEM, serialization.Encoding.DER
_USAGES = (
    "digital_signature",
    "content_commitment",
    "key_encipherment",
    "data_encipherment",
    "key_agreement",
    "key_cert_sign",
    "crl_sign",
    "encipher_only",
    "decipher_only",
)


def days(count):
    return datetime.now(timezone.utc) + timedelta(days=count)


def key_usage(*allowed):
    return x509.KeyUsage(**{usage: usage in allowed for usage in _USAGES})


def key_bytes(key, encoding=PEM, form=serialization.PrivateFormat.PKCS8, passphrase=None):
    protection = serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
    return key.private_bytes(encoding, form, protection)


class Holder:
    def __init__(self, stem, key, certificate, issuer):
        self.key, self.certificate, self.issuer = key, certificate, issuer
        self.key_path, self.path = stem.with_suffix(".key"), stem.with_suffix(".pem")
        self.key_path.write_bytes(key_bytes(key))
        self.path.write_bytes(certificate.public_bytes(PEM))
        self.subject = certificate.subject.rfc4514_string()
        self.fingerprint = certificate.fingerprint(hashes.SHA256()).hex()

    @property
    def intermediates(self):
        return [self.issuer, *self.issuer.intermediates] if self.issuer and self.issuer.issuer else []

    @property
    def keys(self):
        return {"private_key": self.key_path, "certificate": self.path}

    @property
    def signing(self):
        """Options for csar_sign."""
        return {**self.keys, "chain": [holder.path for holder in self.intermediates]}


class Pki:
    def __init__(self, folder):
        self.folder = folder
        self._numbers = itertools.count()
        self.root = self.issue("Root", None, ca=True)
        self.intermediate = self.issue("Issuing", self.root, ca=True)
        self.ec = self.issue("Release EC", self.intermediate)
        self.foreign_root = self.issue("Foreign Root", None, ca=True)
        self.foreign = self.issue("Stranger", self.foreign_root)
        self.trust = {"trusted_roots": [self.root.path]}

    @functools.cached_property
    def rsa(self):
        return self.issue("Release RSA", self.intermediate, bits=2048)

    @functools.cached_property
    def recipient(self):
        return self.issue("Operator", self.root, bits=2048, extensions=[key_usage("key_encipherment")])

    @functools.cached_property
    def tls(self):
        names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
        return self.issue("Server", self.root, extensions=[names])

    def issue(self, name, issuer, *, ca=False, bits=None, valid=(-30, 365), extensions=None, critical=(), key=None):
        """`critical` are further extensions, which are marked so. `key` certifies an existing key again."""
        key = key or (rsa.generate_private_key(65537, bits) if bits else ec.generate_private_key(ec.SECP256R1()))
        subject = x509.Name.from_rfc4514_string(f"CN={name},O=Test")
        signing_key = issuer.key if issuer else key
        builder = x509.CertificateBuilder(
            issuer.certificate.subject if issuer else subject, subject, key.public_key(), x509.random_serial_number()
        )
        builder = builder.not_valid_before(days(valid[0] - 400 * ca)).not_valid_after(days(valid[1]))
        builder = builder.add_extension(x509.BasicConstraints(ca, None), critical=True)
        if extensions is None:
            code_signing = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.CODE_SIGNING])
            extensions = [key_usage("key_cert_sign", "crl_sign")] if ca else [key_usage("digital_signature"), code_signing]
        identifiers = [
            x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signing_key.public_key()),
        ]
        for extension in (*extensions, *identifiers):
            builder = builder.add_extension(extension, critical=False)
        for extension in critical:
            builder = builder.add_extension(extension, critical=True)
        return Holder(self.folder / f"holder{next(self._numbers)}", key, builder.sign(signing_key, hashes.SHA256()), issuer)

    def crl(self, issuer, revoked=(), *, due=7, issued=-20, key=None, encoding=PEM, extensions=(), critical=(), name=None):
        """Each of `revoked` is a holder, or a tuple of one and the extensions of its entry."""
        builder = x509.CertificateRevocationListBuilder().issuer_name(name or issuer.certificate.subject)
        builder = builder.last_update(days(issued)).next_update(days(due))
        for each in revoked:
            holder, *details = each if isinstance(each, tuple) else (each,)
            entry = x509.RevokedCertificateBuilder(holder.certificate.serial_number, days(-1))
            for detail in details:
                entry = entry.add_extension(detail, critical=not isinstance(detail, x509.CRLReason))
            builder = builder.add_revoked_certificate(entry.build())
        for extension in (*extensions, *critical):
            builder = builder.add_extension(extension, critical=extension in critical)
        path = self.folder / f"list{next(self._numbers)}.crl"
        path.write_bytes(builder.sign(key or issuer.key, hashes.SHA256()).public_bytes(encoding))
        return path
