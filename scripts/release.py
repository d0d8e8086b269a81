"""Running a measurement on release 0.1.0, which is taken from this clone's history."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from scaling import ONE_THREAD

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "a1dc5de"


@contextmanager
def release_folder() -> Iterator[str | None]:
    """A temporary folder that holds the release as the package shrubwright, or None without git's help."""
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", RELEASE], capture_output=True, check=False
    )
    if archive.returncode:
        print(f"this part is left out, since this is no clone with the commit {RELEASE}")
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(Path(folder, "shrubwright"), filter="data")
        yield folder


def figures_of(script: str, arguments: Sequence[object], packages: str = "") -> list[float]:
    """The numbers after RESULT from a script's process, which looks for shrubwright first in `packages`."""
    environment = os.environ | ONE_THREAD | ({"PYTHONPATH": packages} if packages else {})
    command = [sys.executable, script, *map(str, arguments)]
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    return [float(word) for word in output.stdout.partition("RESULT")[2].splitlines()[0].split()]
