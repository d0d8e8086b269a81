"""Keeping Blender's own messages out of a command's output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core import ShrubError
from ...core.base.whole_files import NotWritten, not_written


@contextmanager
def quiet() -> Iterator[None]:
    """Drop what Blender prints on standard output, which is kept for the command's own results."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def silent(task: str) -> Iterator[None]:
    """Blender prints nothing meanwhile, and its failures become ours."""
    try:
        with quiet():
            yield
    except RuntimeError as error:
        raise ShrubError(f"Blender could not {task}: {str(error).strip()}") from None


def refused_by_blender(path: Path, error: Exception) -> NotWritten:
    """Our error for a scratch file that Blender failed to write. An add-on's failure is a traceback."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    causes = [line for line in lines if "Error" in line and "Traceback" not in line]
    words = (causes or lines or ["it failed"])[0].removeprefix("Error: ")
    return not_written(path, f"Blender says {words!r}")
