"""The benchmark. It needs Linux, zip, unzip, openssl, CSAR_CORPUS, and room in build/ for five times --gib or twice --most-gib."""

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
from .memory import deflated, many_files, stored
from .modules import Modules
from .playbooks import Playbooks
from .start_up import start_up

TIMED = {Playbooks: ("large", "tiny", "hundred", "files"), Modules: ("image", "four", "compressible", "containers", "tuning")}
OTHERS = ("start-up", "limits", "memory-deflated", "memory-stored", "memory-files")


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
    parser.add_argument("parts", nargs="*", default=[*TIMED[Playbooks], *TIMED[Modules], *OTHERS])
    options = parser.parse_args()
    size, most = int(options.gib * GIB), int(options.most_gib * GIB)
    other_parts = {
        "start-up": start_up,
        "limits": lambda _pki: limits(),
        "memory-deflated": lambda pki: deflated(pki, size, most),
        "memory-files": many_files,
        "memory-stored": lambda pki: stored(pki, size, most),
    }
    with scratch() as folder:
        pki = Pki(folder)
        for group, names in TIMED.items():
            chosen = [part for part in options.parts if part in names]
            timed = group(pki, options.rounds, size) if chosen else None
            for part in chosen:
                with scratch(), noting_stolen_time(part):
                    getattr(timed, part)()
        for part in filter(OTHERS.__contains__, options.parts):
            with scratch(), noting_stolen_time(part):
                other_parts[part](pki)


if __name__ == "__main__":
    main()
