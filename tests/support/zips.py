"""Reads and makes zips with the standard library, and forges those that it would refuse to write."""

import hashlib
import io
import re
import struct
import zipfile
import zlib
from pathlib import Path


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def members(archive):
    with zipfile.ZipFile(io.BytesIO(archive) if isinstance(archive, bytes) else archive) as opened:
        return {info.filename: opened.read(info) for info in opened.infolist() if not info.is_dir()}


def zip_bytes(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            if content is not None:
                archive.writestr(name, content)
    return buffer.getvalue()


def write_zip(path, files, method=zipfile.ZIP_DEFLATED):
    Path(path).write_bytes(zip_bytes(files, method))
    return path


def edit(path, changes):
    """Zip the package again with files changed, added or (None) removed. The manifest is left as it is."""
    return write_zip(path, {**members(path), **changes})


def block(name, content, algorithm="SHA-256"):
    digest = hashlib.new(algorithm.replace("-", "").lower(), as_bytes(content)).hexdigest()
    return f"Source: {name}\nAlgorithm: {algorithm}\nHash: {digest}\n\n"


def relisted(files, manifest="main.mf", algorithm="SHA-256"):
    """The files, with a manifest that keeps its metadata and lists exactly them."""
    head = re.split(r"(?m)^Source: ", as_bytes(files[manifest]).decode())[0]
    blocks = "".join(block(name, content, algorithm) for name, content in files.items() if name != manifest and content is not None)
    return {**files, manifest: (head + blocks).encode()}


class Forged:
    """One member. `local` and `central` override fields of the two headers."""

    def __init__(self, name, data=b"", *, packed=None, before=b"", local=None, central=None, **both):
        self.packed = data if packed is None else packed
        self.before = before
        fields = {"name": as_bytes(name), "flags": 0, "method": 0 if packed is None else 8, "crc": zlib.crc32(data), "extra": b""}
        fields.update({"size": len(data), "packed_size": len(self.packed), "mode": 0o100644, "dos": 0, **both})
        self.local, self.central = {**fields, **(local or {})}, {**fields, **(central or {})}


def _common(fields):
    sizes = (fields["crc"], fields["packed_size"], fields["size"], len(fields["name"]), len(fields["extra"]))
    return struct.pack("<HHHHHIIIHH", 20, fields["flags"], fields["method"], 0, 0x21, *sizes)


def forge(entries, *, disk=0):
    body, directory = b"", b""
    for entry in entries:
        body += entry.before
        offset, central = entry.central.get("offset", len(body)), entry.central
        body += b"PK\x03\x04" + _common(entry.local) + entry.local["name"] + entry.local["extra"] + entry.packed
        directory += (
            b"PK\x01\x02\x14\x03" + _common(central) + struct.pack("<HHHII", 0, 0, 0, central["mode"] << 16 | central["dos"], offset)
        )
        directory += central["name"] + central["extra"]
    return body + directory + struct.pack("<4sHHHHIIH", b"PK\x05\x06", disk, disk, len(entries), len(entries), len(directory), len(body), 0)


def deflated(data):
    compressor = zlib.compressobj(9, zlib.DEFLATED, -15)
    return compressor.compress(data) + compressor.flush()
