"""Single modules, start-up included."""

import os

from tests.support import images, trees
from tests.support.charts import gzipped

from . import inputs
from .measure import Module, Shell, compared, interleave, table


class Modules:
    def __init__(self, pki, rounds, size):
        self._pki, self._rounds, self._size = pki, rounds, size
        self._signer = pki.issue("Benchmark", pki.root)
        table("Work", "Time", "Compared with", "Ratio", "Target")

    def _sign(self, src, dest, **options):
        return Module("sign", src=src, dest=dest, **{"remove": [dest], "changed": True, **options}, **self._signer.signing)

    def _verify(self, path):
        return Module("verify", path=path, strict=True, **self._pki.trust)

    def image(self):
        """Each job clears what no later one needs, so the disk holds three copies at most."""
        source, size = inputs.with_noise("image", self._size), inputs.label(self._size)
        digest = Shell("openssl dgst -sha256 image/disk0.img")
        build = Module("build", src=source, dest="image.csar", remove=["image.csar", "signed.csar"], changed=True)
        sign, wrap = self._sign("image.csar", "signed.csar", remove=["signed.zip"]), self._sign("image.csar", "signed.zip", option=2)
        verify, unwrap = self._verify("signed.csar"), self._verify("signed.zip")
        interleave(self._rounds, digest, build, wrap, unwrap, sign, verify)
        for work, job in (
            (f"`csar_build`, {size} incompressible image", build),
            ("`csar_sign`, option 1", sign),
            ("`csar_sign`, option 2", wrap),
            ("`csar_verify`, option 1", verify),
            ("`csar_verify`, option 2", unwrap),
        ):
            compared(work, job.seconds, "the hash", digest.seconds)

    def four(self):
        Module("build", src=inputs.with_noise("four", *[self._size // 4] * 4), dest="four.csar")()
        self._sign("four.csar", "signed.csar")()
        digest, verify = Shell("openssl dgst -sha256 four/*.img"), self._verify("signed.csar")
        interleave(self._rounds, digest, verify)
        compared(f"`csar_verify`, four {inputs.label(self._size // 4)} images", verify.seconds, "the hash", digest.seconds)

    def compressible(self):
        source = inputs.with_binaries("binaries", self._size // 4)
        plain = Shell("zip -qr plain.zip binaries", ["plain.zip"])()
        for mode in ("auto", "fast"):
            build = Module("build", src=source, dest="ours.csar", remove=["ours.csar"], compression=mode)
            interleave(min(self._rounds, 3), build)
            size = os.path.getsize("ours.csar") / os.path.getsize("plain.zip")
            work = f"`csar_build`, {inputs.label(self._size // 4)} compressible image, `{mode}` ({size:.2f}x the size)"
            compared(work, build.seconds, "`zip -r`", plain.seconds)

    def containers(self):
        """Each archive against the same bytes behind a block of zeros, which are not looked into."""
        layer = b"".join(os.urandom(1 << 15) + bytes(1 << 15) for _block in range(2048))
        docker = images.by_skopeo("docker-archive", layer, layer[1:])
        for name, data in {"a Docker archive": docker, "a Docker archive in gzip": gzipped(docker)}.items():
            jobs = []
            for folder, content in (("checked", data), ("opaque", bytes(512) + data)):
                source = trees.write({**trees.tree(), "image": content}, folder)
                Module("build", src=source, dest=f"{folder}.csar", compression="store", sign=self._signer.signing)()
                jobs.append(self._verify(f"{folder}.csar"))
            interleave(self._rounds, *jobs)
            compared(f"`csar_verify`, {name} of {inputs.label(2 * len(layer))}", jobs[0].seconds, "an opaque file", jobs[1].seconds)

    def tuning(self):
        """Against a run without `tune_for_one_task`."""
        Module("build", src=inputs.with_small_files("many", 10_000), dest="signed.csar", sign=self._signer.signing)()
        without = "import plugins.module_utils._ansible as task; task.tune_for_one_task = lambda: None"
        jobs = [Module("verify", path="signed.csar", prelude=prelude, **self._pki.trust) for prelude in ("", without)]
        interleave(self._rounds, *jobs)
        compared("`csar_verify`, 10,000 files, collecting garbage seldom", jobs[0].seconds, "without", jobs[1].seconds)
