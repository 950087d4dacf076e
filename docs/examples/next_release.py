"""Makes the source tree of the cloud-native example's release 1.1, for `make demo`. usage: next_release.py FOLDER"""

import shutil
import sys
from pathlib import Path

CHANGES = {
    "Definitions/relay.yaml": {
        "2b7e8a40-91c6-4f0d-b3a5-5d1c6e9f7a28": "8c41d5f2-6a07-4e93-a1be-37f90c2d4b65",  # each release has an id of its own
        'descriptor_version: "1.0"': 'descriptor_version: "1.1"',
        "2.4": "2.5",
        "256 MiB": "512 MiB",
    },
    "Files/Helm/relay/Chart.yaml": {"1.0.0": "1.1.0", "2.4": "2.5"},
    "Files/Helm/relay/values.yaml": {"256Mi": "512Mi"},
    "Files/ChangeLog.txt": {"1.0:": "1.1: Longer queues, which need more memory.\n1.0:"},
}


def main(folder: Path) -> None:
    shutil.copytree(Path(__file__).with_name("cnf"), folder, dirs_exist_ok=True)
    for name, changes in CHANGES.items():
        text = (folder / name).read_text()
        for old, new in changes.items():
            text = text.replace(old, new)
        (folder / name).write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
