"""Whole runs of ansible-playbook, as a user waits for them, interleaved with their baselines."""

import os
import shutil
from pathlib import Path

from tests.support import trees, zips
from tests.support.modules import CHECKOUT, run
from tests.support.playbooks import Ansible, release_variables

from . import inputs, vendor_script
from .measure import Job, Module, Shell, compared, interleave, table


class Playbook(Job):
    def __init__(self, ansible, name, /, *, remove=(), changed=None, **variables):
        super().__init__(remove)
        self._ansible, self._name, self._variables, self._changed = ansible, name, variables, changed

    def run(self):
        play = self._ansible.run(self._name, **self._variables)
        assert self._changed in (None, play.changed), play.output


class Playbooks:
    def __init__(self, pki, rounds, size):
        self._pki, self._rounds, self._size = pki, rounds, size
        self._signer = pki.issue("Benchmark", pki.root)
        self._ansible = Ansible.with_checkout(Path("ansible").resolve())
        del self._ansible.environment["ANSIBLE_PIPELINING"]  # as Ansible comes
        self._ping = self._ansible.playbook([{"ansible.builtin.ping": {}}]).resolve()
        table("Work", "Time", "Compared with", "Ratio", "Target")

    def _empty(self):
        return Playbook(self._ansible, self._ping)

    def _release(self, source, **more):
        variables = release_variables(self._pki, self._signer, source)
        return Playbook(self._ansible, "nfv.csar.release", **variables, release_publish_dest="published", **more)

    def _preflight(self, packages):
        variables = {"preflight_packages": packages, "preflight_trusted_roots": self._pki.root.path}
        return Playbook(self._ansible, "nfv.csar.preflight", remove=["reports"], **variables)

    def large(self):
        """Each job removes its own last output first. A virtual machine may be slow to give memory that it has not just freed."""
        source, size = inputs.with_noise("image", self._size), inputs.label(self._size)
        empty, digest = self._empty(), Shell("openssl dgst -sha256 image/disk0.img")
        copy = Shell("dd if=image/disk0.img of=copy bs=1M conv=fsync status=none", ["copy"])
        alone = Module("build", src=source, dest="alone.csar", sign=self._signer.signing, remove=["alone.csar"], changed=True)
        release, again = self._release(source, remove=["dist", "published"], changed=2), self._release(source, changed=0)
        preflight = self._preflight("published")
        interleave(self._rounds, empty, digest, copy, alone, release, again, preflight)
        floor = max(("the floor (`dd`)", copy.seconds), ("the floor (the hash)", digest.seconds), key=lambda each: each[1])
        compared(f"`release`, {size} image, less empty", release.seconds - empty.seconds, *floor, 4.5)
        compared("The same with nothing to change, less empty", again.seconds - empty.seconds, "the hash", digest.seconds, 4)
        compared("`preflight` of that package, less empty", preflight.seconds - empty.seconds, "the hash", digest.seconds, 2)
        compared(f"`csar_build` with `sign`, alone (peak {alone.peak_mib} MiB)", alone.seconds, *floor, 1.75)
        made = ["copy", "alone.csar", "dist", "published", "script-src", "script.mf", "script.csar", "script-out"]
        script, check = Shell(vendor_script.release(source, self._signer), made), Shell(vendor_script.check(self._pki.root))
        publish = Shell(vendor_script.PUBLISH, ["script-out"])
        interleave(1, script, check, publish)
        compared("`release`, whole", release.seconds, "the script", script.seconds + check.seconds + publish.seconds)
        compared("`preflight`, whole", preflight.seconds, "the script", check.seconds)

    def tiny(self):
        empty, release = self._empty(), self._release(trees.EXAMPLE, remove=["dist", "published"], changed=2)
        preflight = self._preflight("published")
        interleave(3 * self._rounds, empty, release, preflight)
        compared("`release` of a small package", release.seconds, "empty", empty.seconds, 3)
        compared("`preflight` of one small package", preflight.seconds, "empty", empty.seconds, 2.5)

    def hundred(self):
        """CSAR_CORPUS has ETSI's type files, which this project may not ship."""
        files = trees.read(Path(CHECKOUT, os.environ["CSAR_CORPUS"], "sources/practical_vnf"))
        files.update({"Files/ChangeLog.txt": "1.0\n", "Files/Licenses/LICENSE.txt": "Apache-2.0\n"})
        identifier = run("build", src=trees.write(files), dest="first.csar")["metadata"]["vnfd_id"].encode()
        for number in range(100):
            own = identifier[:-3] + b"%03d" % number
            source = trees.write({name: zips.as_bytes(data).replace(identifier, own) for name, data in files.items()})
            run("build", src=source, dest=f"incoming/{number}.csar", sign=self._signer.signing)
        empty, preflight = self._empty(), self._preflight("incoming")
        interleave(self._rounds, empty, preflight)
        compared("`preflight` of 100 small packages", preflight.seconds, "empty", empty.seconds, 12)

    def files(self):
        Module("build", src=inputs.with_small_files("many", 10_000), dest="incoming/many.csar", sign=self._signer.signing)()
        shutil.rmtree("many")
        verify, preflight = Module("verify", path="incoming/many.csar", **self._pki.trust), self._preflight("incoming")
        interleave(self._rounds, verify, preflight)
        compared("`preflight` of a package of 10,000 files", preflight.seconds, "`csar_verify` alone", verify.seconds, 3)
