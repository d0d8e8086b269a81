"""Legacy binary VTK, for ParaView: the elements as lines, or the voxel fields."""

import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import Values
from ..scene.scene import Scene
from .balance import Balance
from .csv import element_columns
from .format import Format
from .gridded import (
    CELL,
    CELL_Z,
    FUEL,
    GROUND,
    OFFSET,
    ORIGIN,
    check_elements,
    gridded,
    placed,
)
from .local_frame import double_precision, is_far

_HEAD = b"# vtk DataFile Version 3.0\nShrubwright fuel, in metres and kilograms\nBINARY\n"
_TYPES = {"int": ">i4", "float": ">f4", "double": ">f8"}
_KINDS = {1: 1, 2: 3}  # VTK's numbers for a vertex and a line
_FIELDS = {  # the type of each of `element_columns` that is written
    "dry_mass_kg": "double",
    "radius_m": "float",
    "moisture": "float",
    "order": "int",
    "dead": "int",
    "foliage": "int",
    "plant": "int",
    "surface_m2": "double",
}


def _scalars(name: str, kind: str) -> bytes:
    return f"\nSCALARS {name} {kind} 1\nLOOKUP_TABLE default\n".encode()


def _connect(file: BinaryIO, count: int, corners: int) -> None:
    """Make the points into vertices or lines, ready for the fields of each."""
    cells = np.full((count, 1 + corners), corners, dtype=">i4")
    cells[:, 1:] = np.arange(corners * count, dtype=np.int32).reshape(-1, corners)
    file.write(f"\nCELLS {count} {cells.size}\n".encode())
    file.write(cells.data)
    file.write(
        f"\nCELL_TYPES {count}\n".encode() + np.full(count, _KINDS[corners], ">i4").tobytes()
    )
    file.write(f"\nCELL_DATA {count}".encode())


def write_elements(
    path: Path, start: Floats, end: Floats | None, fields: Mapping[str, Floats]
) -> None:
    """Lines, or without ends vertices, and their fields."""
    points = start if end is None else np.hstack([start, end]).reshape(-1, 3)
    kind = "double" if is_far(points) else "float"
    with path.open("wb") as file:
        file.write(_HEAD + f"DATASET UNSTRUCTURED_GRID\nPOINTS {len(points)} {kind}\n".encode())
        file.write(points.astype(_TYPES[kind]).tobytes())
        _connect(file, len(start), len(points) // len(start))
        for name, values in fields.items():
            file.write(_scalars(name, "float") + values.astype(">f4").tobytes())
        file.write(b"\n")


def _lines(scene: Scene, file: BinaryIO, folder: Path) -> list[str]:
    """The file lists field after field, so each is gathered on disk and memory holds one plant."""
    check_elements(scene)
    count, mass = scene.elements, 0.0
    of_points = "double" if is_far(*scene.bounds) else "float"
    file.write(f"DATASET UNSTRUCTURED_GRID\nPOINTS {2 * count} {of_points}\n".encode())
    with ExitStack() as stack:
        spools = {name: stack.enter_context(TemporaryFile(dir=folder)) for name in _FIELDS}
        for number in range(len(scene)):
            columns = element_columns(scene, number)
            mass += columns["dry_mass_kg"].sum()
            file.write(columns["ends"].astype(_TYPES[of_points]).tobytes())
            for name, kind in _FIELDS.items():
                spools[name].write(columns[name].astype(_TYPES[kind]).tobytes())
        _connect(file, count, 2)
        for name, kind in _FIELDS.items():
            file.write(_scalars(name, kind))
            spools[name].seek(0)
            shutil.copyfileobj(spools[name], file)
    return [f"{count:,} lines", *Balance(scene).of_elements(mass)]


def _fields(scene: Scene, file: BinaryIO, options: Values) -> list[str]:
    voxels, balance = gridded(scene, options)
    low, high = voxels.span
    layout = {
        "DIMENSIONS": high - low + 1,
        "ORIGIN": voxels.origin + low * voxels.cell,
        "SPACING": voxels.cell,
    }
    file.write(b"DATASET STRUCTURED_POINTS\n")
    for name, numbers in layout.items():
        file.write(f"{name} {' '.join(map(repr, numbers.tolist()))}\n".encode())
    file.write(f"CELL_DATA {(high - low).prod()}".encode())

    def per_volume(values: Floats) -> Floats:
        return voxels.dense(values / voxels.cell_volume, low, high)

    def put(name: str, values: Floats, kind: str = "float") -> None:
        file.write(_scalars(name, kind))
        file.write(values.astype(_TYPES[kind]).data)

    density = per_volume(voxels.dry_mass)
    put("bulk_density_kg_m3", density, "double")
    put("moisture", per_volume(voxels.water) / np.where(density > 0, density, 1))
    put("surface_area_m2_m3", per_volume(voxels.area))
    for number in np.unique(voxels.kind).tolist():
        put(voxels.classes[number].name, per_volume(voxels.dry_mass * (voxels.kind == number)))
    shape = " x ".join(map(str, high - low))
    return [f"{shape} cells", *balance.of_voxels(voxels)]


def _write(scene: Scene, path: Path, options: Values) -> list[str]:
    if path.suffix in (".vtu", ".vti", ".vtp"):
        raise ShrubError(f"ParaView would read a {path.suffix} file as XML; end the name with .vtk")
    if options["cell"] is None and (
        options["cell_z"] or options["origin"] or options["fuel"] != "all"
    ):
        raise ShrubError("cell_z, origin and fuel apply to voxels; give a cell as well")
    scene = placed(scene, options)
    with path.open("wb") as file:
        file.write(_HEAD)
        lines = (
            _fields(scene, file, options) if options["cell"] else _lines(scene, file, path.parent)
        )
        file.write(b"\n")
    return lines


_CELL = replace(CELL, help="Edge of a cell of the voxel fields; auto writes the elements as lines")
VTK = Format(
    "vtk", "VTK", "Elements or voxel fields, for ParaView", (".vtk",), _write,
    (_CELL, CELL_Z, ORIGIN, OFFSET, FUEL, GROUND), reach=double_precision,
)  # fmt: skip
