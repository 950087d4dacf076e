"""Speed against the floors and against the vendor's script. Each module's start-up is taken off."""

import os

from . import inputs, vendor_script
from .inputs import MIB
from .measure import Module, Shell, interleave, row, table


class Speed:
    def __init__(self, pki, rounds, size):
        self._pki, self._rounds, self._size = pki, rounds, size
        self._signer = pki.issue("Benchmark", pki.root)
        tiny = inputs.with_noise("tiny", 2048)
        idle = [
            Module("build", src=tiny, dest="tiny.csar", remove=["tiny.csar"]),
            self._sign("tiny.csar", "tiny-signed.csar"),
            self._verify("tiny-signed.csar"),
            Module("facts", path="tiny-signed.csar"),
        ]
        interleave(7, *idle)
        self._start_up = {job.name: job.seconds for job in idle}
        table("Work", "Time", "Compared with", "Ratio", "Target")

    def _sign(self, src, dest, **options):
        return Module("sign", src=src, dest=dest, **{"remove": [dest], "changed": True, **options}, **self._signer.signing)

    def _verify(self, path):
        return Module("verify", path=path, strict=True, **self._pki.trust)

    def _net(self, *jobs):
        return sum(job.seconds - self._start_up[job.name] for job in jobs)

    def _at_most(self, work, seconds, label, reference, target):
        ratio = seconds / reference
        row(
            work,
            f"{seconds:.2f} s",
            f"{label}, {reference:.2f} s",
            f"{ratio:.2f}x",
            f"at most {target}x" + ", **missed**" * (ratio > target),
        )

    def _as_fast(self, work, seconds, label, reference, target=None):
        ratio = reference / seconds
        goal = "none" if target is None else f"at least {target}x" + ", **missed**" * (ratio < target)
        row(work, f"{seconds:.2f} s", f"{label}, {reference:.1f} s", f"{ratio:.1f}x as fast", goal)

    def image(self):
        """Each job clears what no later one needs, so the disk holds three copies at most."""
        source, size = inputs.with_noise("image", self._size), inputs.label(self._size)
        digest = Shell("openssl dgst -sha256 image/disk0.img")
        copy = Shell("dd if=image/disk0.img of=copy bs=1M conv=fsync status=none", ["image.csar", "signed.csar"])
        build = Module("build", src=source, dest="image.csar", remove=["copy"], changed=True)
        sign, wrap = self._sign("image.csar", "signed.csar", remove=["signed.zip"]), self._sign("image.csar", "signed.zip", option=2)
        verify, unwrap, facts = self._verify("signed.csar"), self._verify("signed.zip"), Module("facts", path="signed.csar")
        rebuild = Module("build", src=source, dest="image.csar", changed=False)
        resign = self._sign("signed.csar", "signed.csar", remove=[], changed=False)
        interleave(self._rounds, digest, copy, build, rebuild, wrap, unwrap, sign, verify, resign, facts)
        floor = ("floor (`dd`)", copy.seconds) if copy.seconds > digest.seconds else ("floor (`openssl dgst`)", digest.seconds)
        hashing = ("`openssl dgst`", digest.seconds)
        for work, job, reference, target in (
            (f"Build, {size} incompressible image", build, floor, 1.25),
            ("Sign it, option 1", sign, floor, 1.25),
            ("Sign it, option 2", wrap, floor, 1.5),
            ("Verify, option 1", verify, hashing, 1.15),
            ("Verify, option 2", unwrap, hashing, 1.5),
            ("Build with nothing to change", rebuild, hashing, 1.5),
            ("Sign with nothing to change", resign, hashing, 1.5),
        ):
            self._at_most(work, self._net(job), *reference, target)
        small = self._start_up["facts"]
        row(
            f"`csar_facts`, {size}, start-up included",
            f"{facts.seconds:.2f} s",
            f"2 KiB, {small:.2f} s",
            f"{facts.seconds / small:.2f}x",
            "the same",
        )
        release = Shell(vendor_script.release(source, self._signer), ["image.csar", "signed.csar"])()
        check = Shell(vendor_script.check(self._pki.root))()
        self._as_fast(f"Build and sign, {size}", self._net(build, sign), "the script", release.seconds)
        self._as_fast(f"Verify, {size}", self._net(verify), "the script", check.seconds)

    def four(self):
        Module("build", src=inputs.with_noise("four", *[self._size // 4] * 4), dest="four.csar")()
        self._sign("four.csar", "signed.csar")()
        digest, verify = Shell("openssl dgst -sha256 four/*.img"), self._verify("signed.csar")
        interleave(self._rounds, digest, verify)
        self._at_most(f"Verify, four {inputs.label(self._size // 4)} images", self._net(verify), "`openssl dgst`", digest.seconds, 0.7)

    def compressible(self):
        source = inputs.with_binaries("binaries", self._size // 2)
        plain = Shell("zip -qr plain.zip binaries", ["plain.zip"])
        builds = {
            mode: Module("build", src=source, dest=f"{mode}.csar", remove=[f"{mode}.csar"], compression=mode) for mode in ("auto", "fast")
        }
        interleave(min(self._rounds, 3), plain, *builds.values())
        for (mode, job), target in zip(builds.items(), (4, 10)):
            self._as_fast(
                f"Build, {inputs.label(self._size // 2)} compressible image, `{mode}`", self._net(job), "`zip -r`", plain.seconds, target
            )
            ours, theirs = os.path.getsize(f"{mode}.csar"), os.path.getsize("plain.zip")
            goal = "at most 1.12x" + ", **missed**" * (ours > 1.12 * theirs)
            row("Its size", f"{ours // MIB} MiB", f"`zip -r`, {theirs // MIB} MiB", f"{ours / theirs:.3f}x", goal)

    def small(self):
        chains = []
        for count in (10_000, 100_000):
            build = Module("build", src=inputs.with_small_files(f"small{count}", count), dest="small.csar", remove=["small.csar"])
            chains.append([build, self._sign("small.csar", "signed.csar"), self._verify("signed.csar")])
        interleave(min(self._rounds, 3), *chains[0], *chains[1])
        script = Shell(vendor_script.release("small10000", self._signer))().seconds + Shell(vendor_script.check(self._pki.root))().seconds
        self._as_fast("Build, sign and verify 10,000 small files", self._net(*chains[0]), "the script", script, 20)
        peak = max(job.peak_mib for job in chains[1])
        self._at_most(f"The same for 100,000 (peak {peak} MiB)", self._net(*chains[1]), "10,000", self._net(*chains[0]), 12)
