"""The table of writers. A new format is one module and one entry in FORMATS."""

from pathlib import Path

from ..base.errors import ShrubError, unknown
from ..base.files import PathLike
from ..scene.scene import Vegetation
from .assets.glb import GLB
from .assets.usd import USD
from .csv import CSV
from .fds import FDS
from .format import Format
from .openfoam import OPENFOAM
from .quicfire import QUICFIRE
from .stl import STL
from .through_blender import BLEND, FBX
from .treeqsm import TREEQSM
from .vtk import VTK

FORMATS: dict[str, Format] = {
    entry.name: entry
    for entry in (FDS, QUICFIRE, OPENFOAM, STL, VTK, CSV, TREEQSM, GLB, USD, FBX, BLEND)
}


def choose(name: str | None, path: PathLike) -> Format:
    """The format called `name`, or without a name the one that the path's suffix stands for."""
    if name is not None:
        if name.strip().lower() not in FORMATS:
            raise unknown("format", name, FORMATS)
        return FORMATS[name.strip().lower()]
    for entry in FORMATS.values():
        if Path(path).suffix.lower() in entry.suffixes:
            return entry
    raise ShrubError(f"the name {path} does not tell the format; give one of: {', '.join(FORMATS)}")


def export(
    plant: Vegetation, path: PathLike, format: str | None = None, **options: object
) -> list[str]:
    """Write a plant or stand, in `format` or else by the path's suffix. Returns lines on the result.

    An existing file is replaced only by a complete new one.
    """
    return choose(format, path).save(plant, path, options)
