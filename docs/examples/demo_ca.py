"""Makes a throwaway root and a signer for `make demo`. usage: demo_ca.py FOLDER"""

from __future__ import annotations

import os
import sys
from datetime import datetime, timedelta, timezone
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

ROOT = x509.Name.from_rfc4514_string("CN=Demo Root,O=Example")
SIGNER = x509.Name.from_rfc4514_string("CN=Demo Release,O=Example")


def certify(subject: x509.Name, key: ec.EllipticCurvePrivateKey, root_key: ec.EllipticCurvePrivateKey) -> bytes:
    now = datetime.now(timezone.utc)
    builder = x509.CertificateBuilder(ROOT, subject, key.public_key(), x509.random_serial_number())
    builder = builder.not_valid_before(now - timedelta(hours=1)).not_valid_after(now + timedelta(days=365))
    builder = builder.add_extension(x509.BasicConstraints(ca=subject == ROOT, path_length=None), critical=True)
    return builder.sign(root_key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)


def main(folder: Path) -> None:
    os.umask(0o077)
    folder.mkdir(parents=True, exist_ok=True)
    root_key, key = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1())
    private = key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "release.key").write_bytes(private)
    (folder / "release.pem").write_bytes(certify(SIGNER, key, root_key))
    (folder / "root.pem").write_bytes(certify(ROOT, root_key, root_key))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
