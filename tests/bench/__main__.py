"""The benchmark. It needs Linux, zip, unzip, openssl, and room in build/ for three times --gib or twice --most-gib."""

import argparse
import contextlib
import os
import tempfile
from pathlib import Path

from tests.support.modules import CHECKOUT
from tests.support.pki import Pki

from .inputs import GIB
from .limits import limits
from .measure import noting_stolen_time
from .memory import deflated, stored
from .speed import Speed
from .start_up import start_up

SPEED_PARTS = ("image", "four", "compressible", "small")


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
    parser.add_argument("--gib", type=float, default=2, help="size of the image")
    parser.add_argument("--most-gib", type=float, default=20, help="size of the second image in the memory parts")
    parser.add_argument("parts", nargs="*", default=[*SPEED_PARTS, "start-up", "limits", "memory-deflated", "memory-stored"])
    options = parser.parse_args()
    size, most = int(options.gib * GIB), int(options.most_gib * GIB)
    other_parts = {
        "start-up": start_up,
        "limits": lambda _pki: limits(),
        "memory-deflated": lambda pki: deflated(pki, size, most),
        "memory-stored": lambda pki: stored(pki, size, most),
    }
    with scratch() as folder:
        pki = Pki(folder)
        speed = Speed(pki, options.rounds, size) if set(options.parts) & set(SPEED_PARTS) else None
        for part in options.parts:
            with scratch(), noting_stolen_time(part):
                getattr(speed, part)() if part in SPEED_PARTS else other_parts[part](pki)


if __name__ == "__main__":
    main()
