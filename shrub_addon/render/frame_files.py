"""The names of a sequence's pictures, and of the report beside one. This module does not load bpy."""

import re
from pathlib import Path

from .pass_files import PASS_SUFFIXES, camera_path, pass_path

_LAST_HASHES = re.compile(r"#+(?=[^#]*$)")


def numbered(path: Path, number: int) -> Path:
    """The picture of a frame: `a_0007.png` for `a.png`, and as in Blender `a007.png` for `a###.png`."""
    if hashes := _LAST_HASHES.search(path.stem):
        before, after = path.stem[: hashes.start()], path.stem[hashes.end() :]
        return path.with_stem(f"{before}{number:0{len(hashes[0])}d}{after}")
    return path.with_stem(f"{path.stem}_{number:04d}")


def report_path(picture: Path) -> Path:
    """The file of a picture's fuel report: `a.report.json` for `a.png`."""
    return picture.with_name(f"{picture.stem}.report.json")


def files_beside(picture: Path) -> list[Path]:
    """Every file that may go with a picture: its passes, its camera and its fuel report."""
    passes = [pass_path(picture, name) for name in PASS_SUFFIXES]
    return [*passes, camera_path(picture), report_path(picture)]
