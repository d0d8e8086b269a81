"""A small real output of FDS; tests/data/README.md says how it was made."""

import shutil
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "data" / "fds-run"


def copied(folder):
    return Path(shutil.copytree(FOLDER, folder, copy_function=shutil.copyfile))


def cut_off(folder, share):
    """Leave a share of each binary file, as when FDS is stopped while it writes."""
    for path in (*folder.glob("*.s3d"), *folder.glob("*.prt5")):
        data = path.read_bytes()
        path.write_bytes(data[: int(share * len(data))])
