"""Times whole processes, interleaved, and prints rows of a Markdown table."""

import contextlib
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

from tests.support import modules

# ru_maxrss would include what the benchmark itself held when it forked.
_RECORD_PEAK = (
    "import atexit; atexit.register(lambda: open('peak', 'w').write(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]))"
)


class Job:
    def __init__(self, remove=()):
        self.times = []
        self._remove = remove

    def __call__(self):
        subprocess.run(["rm", "-rf", "--", *self._remove], check=True)
        os.sync()
        start = time.perf_counter()
        self.run()
        self.times.append(time.perf_counter() - start)
        return self

    @property
    def seconds(self):
        return statistics.median(self.times)


class Shell(Job):
    def __init__(self, script, remove=()):
        super().__init__(remove)
        self._script = script

    def run(self):
        subprocess.run(["bash", "-ec", self._script], check=True, stdout=subprocess.DEVNULL)


class Module(Job):
    def __init__(self, name, /, *, remove=(), changed=None, failed=False, prelude="", **arguments):
        super().__init__(remove)
        self.name, self._arguments, self._changed, self._failed = name, arguments, changed, failed
        self._prelude, self.peak_mib = prelude, 0

    def run(self):
        result = modules.finish(
            modules.start(self.name, prelude=f"{_RECORD_PEAK}\n{self._prelude}", env={"PYTHONDONTWRITEBYTECODE": ""}, **self._arguments)
        )
        assert result.get("failed", False) == self._failed and self._changed in (None, result.get("changed")), result.get("msg")
        self.peak_mib = max(self.peak_mib, int(Path("peak").read_text()) // 1024)


def interleave(rounds, *jobs):
    for _round in range(rounds):
        for job in jobs:
            job()


@contextlib.contextmanager
def noting_stolen_time(part):
    """On a shared host, this says how far to believe the rows."""

    def ticks():
        user, nice, system, _idle, _waiting, irq, softirq, stolen = map(int, Path("/proc/stat").read_text().split()[1:9])
        return stolen, user + nice + system + irq + softirq + stolen

    before = ticks()
    yield
    stolen, wanted = (after - start for after, start in zip(ticks(), before))
    print(f"{part}: the hypervisor withheld {stolen / wanted:.0%} of the processor time asked for", file=sys.stderr)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def table(*headings):
    print()
    row(*headings)
    row(*["---"] * len(headings))


def compared(work, seconds, label, reference, target=None):
    ratio = seconds / reference
    goal = "" if target is None else f"{target}x" + ", **missed**" * (ratio > target)
    row(work, f"{seconds:.2f} s", f"{label}, {reference:.2f} s", f"{ratio:.2f}x", goal)
