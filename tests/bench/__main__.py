"""The benchmark. It needs Linux, zip, unzip, openssl, and 45 GB free in build/.

usage: python -m tests.bench [--rounds N] [PART ...]
"""

import argparse
import contextlib
import os
import tempfile
from pathlib import Path

from tests.support.modules import CHECKOUT
from tests.support.pki import Pki

from .memory import memory
from .speed import Speed
from .start_up import start_up

SPEED_PARTS = ("image", "four", "compressible", "small")
OTHER_PARTS = {"start-up": start_up, "memory": memory}


@contextlib.contextmanager
def scratch():
    (CHECKOUT / "build").mkdir(exist_ok=True)
    before = os.getcwd()
    with tempfile.TemporaryDirectory(dir=CHECKOUT / "build") as folder:
        os.chdir(folder)
        try:
            yield Path(folder)
        finally:
            os.chdir(before)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("parts", nargs="*", default=[*SPEED_PARTS, *OTHER_PARTS])
    options = parser.parse_args()
    with scratch() as folder:
        pki = Pki(folder)
        speed = Speed(pki, options.rounds) if set(options.parts) & set(SPEED_PARTS) else None
        for part in options.parts:
            with scratch():
                getattr(speed, part)() if part in SPEED_PARTS else OTHER_PARTS[part](pki)


if __name__ == "__main__":
    main()
