"""The passes that a picture may have, and the names of their files. This module does not load bpy."""

from enum import IntEnum
from pathlib import Path

PASS_SUFFIXES = {"depth": ".exr", "normal": ".exr", "class": ".png", "plant": ".png"}


class PixelClass(IntEnum):
    """The values of the class pass. Users' data sets hold these numbers, so they never change."""

    NOTHING = 0
    FOLIAGE = 1  # with flowers and fruit, as it is weighed
    LIVE_WOOD = 2
    DEAD_WOOD = 3
    GROUND = 4  # with its stones
    OTHER = 5  # the user's own objects
    SURFACE_FUEL = 6  # grass, litter and fallen wood
    SCENERY = 7  # what grows or lies round a single plant for the look of it, and is not weighed


# Blue leaves the class as its remainder by 16, for readers that turn a palette into colours.
CLASS_COLOURS = {
    PixelClass.NOTHING: (0, 0, 0),
    PixelClass.FOLIAGE: (0, 158, 113),
    PixelClass.LIVE_WOOD: (213, 94, 2),
    PixelClass.DEAD_WOOD: (245, 245, 243),
    PixelClass.GROUND: (96, 84, 68),
    PixelClass.OTHER: (204, 121, 165),
    PixelClass.SURFACE_FUEL: (240, 228, 70),
    PixelClass.SCENERY: (86, 140, 199),
}


def pass_path(picture: Path, name: str) -> Path:
    """The file of a picture's pass: `a.depth.exr` for `a.png`."""
    return picture.with_name(f"{picture.stem}.{name}{PASS_SUFFIXES[name]}")


def camera_path(picture: Path) -> Path:
    """The file of a picture's camera: `a.json` for `a.png`."""
    return picture.with_suffix(".json")
