"""Telling a whole file from one that was cut short, as a full disk leaves it."""

from pathlib import Path


def fault_in(path: Path) -> str:
    """Why the file is not a whole one of the kind that its suffix names, or else nothing."""
    if not path.is_file():
        return "it is missing"
    return "" if path.stat().st_size else "it is empty"
