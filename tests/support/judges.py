"""Programs that we did not write."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from . import trees, zips

_PACKAGES = {
    "7z": "p7zip-full",
    "jar": "default-jdk-headless",
    "java": "default-jdk-headless",
    "nginx": "nginx-light",
    "setpriv": "util-linux",
    "softhsm2-util": "softhsm2",
    "ssh-keygen": "openssh-client",
    "sshd": "openssh-server",
    "sha256sum": "coreutils",
}


def need(program):
    found = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    if found is None:
        pytest.skip(f"needs the system package {_PACKAGES.get(program, program)}")
    return found


def call(program, *arguments, **options):
    done = subprocess.run([need(program), *map(os.fspath, arguments)], capture_output=True, timeout=600, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")
    return done.stdout


def openssl_sign(content, signer, *options, form="PEM"):
    chain = []
    with tempfile.NamedTemporaryFile() as bundle:
        if signer.intermediates and "-nocerts" not in options:
            Path(bundle.name).write_bytes(b"".join(holder.path.read_bytes() for holder in signer.intermediates))
            chain = ["-certfile", bundle.name]
        identity = ["-signer", signer.path, "-inkey", signer.key_path, *chain]
        return call("openssl", "cms", "-sign", "-binary", "-outform", form, *identity, *options, input=zips.as_bytes(content))


def openssl_verify(signature, content, certificates, root):
    with tempfile.TemporaryDirectory() as folder:
        # openssl cms takes no intermediates from -certfile, so a certificate file has its path checked apart.
        trees.write({"signature": signature, "content": content, "file": certificates, "roots": root.read_bytes()}, folder)
        if certificates:
            call("openssl", "verify", "-CAfile", "roots", "-untrusted", "file", "file", cwd=folder)
        source = ["-certfile", "file", "-noverify"] if certificates else ["-CAfile", "roots", "-purpose", "any"]
        call("openssl", "cms", "-verify", "-binary", "-inform", "PEM", "-in", "signature", "-content", "content", *source, cwd=folder)


def judge_signed(path, root):
    """unzip tests every archive and openssl every signature. Returns how many signatures there were."""
    call("unzip", "-t", path)
    files = zips.members(path)
    certificates = next((data for name, data in files.items() if name.endswith(".cert")), None)
    checks = [(data, files[name[: -len(".sig.cms")]]) for name, data in files.items() if name.endswith(".sig.cms")]
    count = 0
    for name, data in files.items():
        if name.endswith(".mf"):
            text, marker, rest = data.partition(b"-----BEGIN CMS-----")
            checks.append((marker + rest, text))
        elif name.endswith((".csar", ".zip")) and Path(name).stem + ".cms" in files:
            checks.append((files[Path(name).stem + ".cms"], data))
            with tempfile.TemporaryDirectory() as folder:
                count += judge_signed(trees.write({name: data}, folder) / name, root)
    for signature, content in checks:
        openssl_verify(signature, content, certificates, root)
    return count + len(checks)


def signed_by_openssl(files, signer, *options, manifest="main.mf"):
    return {**files, manifest: zips.as_bytes(files[manifest]) + openssl_sign(files[manifest], signer, *options)}
