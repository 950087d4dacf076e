"""Peak memory of every module, for two sizes of image."""

import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from . import inputs
from .inputs import MIB
from .measure import Module, row, table


class _Discard(BaseHTTPRequestHandler):
    """A repository that remembers only the sizes of what it is sent."""

    def do_PUT(self):
        left = self.server.sizes[self.path] = int(self.headers["Content-Length"])
        while left:
            left -= len(self.rfile.read(min(left, MIB)))
        self.do_HEAD()

    def do_HEAD(self):
        self.send_response(200 if self.path in self.server.sizes else 404)
        self.send_header("Content-Length", str(self.server.sizes.get(self.path, 0)))
        self.end_headers()

    do_GET = do_HEAD

    def log_message(self, *_arguments):
        pass


def _deflated_jobs(pki, size):
    return {
        "Build": Module("build", src=inputs.with_hole("hole", size), dest="a.csar", compression="fast"),
        "Sign": Module("sign", src="a.csar", **pki.ec.signing),
        "Verify": Module("verify", path="a.csar", **pki.trust),
        "Facts": Module("facts", path="a.csar"),
    }


def _stored_peaks(pki, size):
    """Each job clears what no later one needs, so the disk holds two copies at most."""
    source = inputs.with_hole("hole", size)
    encrypt = [{"path": "disk0.img", "recipients": [pki.recipient.path]}]
    with HTTPServer(("127.0.0.1", 0), _Discard) as server:
        server.sizes = {}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        jobs = {
            "Build": Module("build", src=source, dest="a.csar", compression="store"),
            "Build with `sign`": Module("build", src=source, dest="a.csar", compression="store", sign=pki.ec.signing, remove=["a.csar"]),
            "Build, encrypting": Module("build", src=source, dest="a.csar", encrypt=encrypt, remove=["a.csar"]),
            "Sign, option 2": Module("sign", src="a.csar", option=2, **pki.ec.signing),
            "Verify": Module("verify", path="a.zip", get_checksum=True, remove=["a.csar"], **pki.trust),
            "Facts": Module("facts", path="a.zip"),
            "Extract, decrypting": Module("extract", src="a.zip", dest="out", **pki.trust, **pki.recipient.keys),
            "Publish to a directory": Module("publish", src="a.zip", dest="out", remove=["out"]),
            "Upload": Module(
                "publish", src="a.zip", dest=f"http://127.0.0.1:{server.server_port}", api="http", use_proxy=False, remove=["out"]
            ),
        }
        peaks = {work: job().peak_mib for work, job in jobs.items()}
        server.shutdown()
    os.remove("a.zip")
    return peaks


def deflated(pki, *sizes):
    """The image is a hole, so this needs almost no disk."""
    _print("deflated", sizes, [{work: job().peak_mib for work, job in _deflated_jobs(pki, size).items()} for size in sizes])


def stored(pki, *sizes):
    _print("stored", sizes, [_stored_peaks(pki, size) for size in sizes])


def many_files(pki):
    source = inputs.with_small_files("many", 100_000)
    signing = {"src": source, "dest": "one.csar", "sign": pki.ec.signing}
    jobs = {
        "Build": Module("build", src=source, dest="a.csar"),
        "Sign": Module("sign", src="a.csar", dest="b.csar", **pki.ec.signing),
        "Build with `sign`": Module("build", **signing),
        "The same with nothing to change": Module("build", **signing, changed=False),
        "Verify": Module("verify", path="one.csar", **pki.trust),
    }
    table("100,000 files (target: 250 MiB)", "Peak memory", "Time")
    for work, job in jobs.items():
        row(work, f"{job().peak_mib} MiB" + ", **missed**" * (job.peak_mib > 250), f"{job.seconds:.0f} s")


def _print(form, sizes, columns):
    table(f"Peak memory, image {form} (target: 100 MiB)", *map(inputs.label, sizes))
    for work in columns[0]:
        row(work, *(f"{peaks[work]} MiB" for peaks in columns))
