"""Keeping Blender's own messages out of a command's output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ...core import ShrubError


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
