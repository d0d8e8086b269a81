"""The passes that a picture may have, and the names of their files. This module does not load bpy."""

from pathlib import Path

PASS_SUFFIXES = {"depth": ".exr", "normal": ".exr", "class": ".png", "plant": ".png"}


def pass_path(picture: Path, name: str) -> Path:
    """The file of a picture's pass: `a.depth.exr` for `a.png`."""
    return picture.with_name(f"{picture.stem}.{name}{PASS_SUFFIXES[name]}")


def camera_path(picture: Path) -> Path:
    """The file of a picture's camera: `a.json` for `a.png`."""
    return picture.with_suffix(".json")
