"""Runs atheris on each reader. usage: python -m tests.fuzz [--seconds N] [TARGET ...]

Inputs and findings are kept in build/fuzz. Turn each finding into a test.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["plugins"]):
    from tests.fuzz.all_targets import TARGETS, seeds

from tests.support.modules import CHECKOUT
from tests.support.pki import Pki

WORK = CHECKOUT / "build/fuzz"


def fuzz(target, seconds):
    limits = [f"-max_total_time={seconds}", "-timeout=5", "-rss_limit_mb=1024", "-max_len=16384", "-verbosity=0", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], str(WORK / target), f"-artifact_prefix={WORK}/{target}-", *limits], TARGETS[target])
    atheris.Fuzz()


def plant_seeds():
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for target, samples in seeds(Pki(Path(folder))).items():
            (WORK / target).mkdir(parents=True, exist_ok=True)
            for number, sample in enumerate(samples):
                (WORK / target / f"seed-{number}").write_bytes(sample)
        os.chdir(CHECKOUT)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--worker", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("targets", nargs="*", default=list(TARGETS))
    options = parser.parse_args()
    if options.worker:
        fuzz(options.targets[0], options.seconds)
    plant_seeds()
    # libFuzzer ends its process, so each target gets one.
    worker = [sys.executable, "-m", "tests.fuzz", "--worker", f"--seconds={options.seconds}"]
    failed = [target for target in options.targets if subprocess.call([*worker, target])]
    sys.exit(f"findings in {WORK} for: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
