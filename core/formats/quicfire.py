"""The four fuel files of QUIC-Fire and FIRETEC, and a note of their grid."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import Parameter, Values
from ..fuel.classes import FuelClass
from ..fuel.voxels import MAX_CELLS, Voxels
from ..scene.scene import Scene
from ..scene.surface_fuel import mean_depth
from .format import Format
from .gridded import CELL, CELL_Z, FUEL, GROUND, OFFSET, ORIGIN, gridded, placed, triple

_CELLS = Parameter(
    "cells", "Cells", str, "", "NX,NY,NZ of your own grid, which then starts at the origin"
)


def record(payload: bytes) -> bytes:
    """A record of a Fortran sequential file."""
    size = len(payload).to_bytes(4, "little")
    return size + payload + size


def _classes(voxels: Voxels) -> dict[str, dict[str, float]]:
    """What the files hold of each class. They mix the classes, so only this note can tell."""
    amounts = {"dry_mass_kg": voxels.dry_mass, "water_kg": voxels.water, "surface_m2": voxels.area}
    return {
        voxels.classes[number].name: {
            **{name: float(own[voxels.kind == number].sum()) for name, own in amounts.items()},
            "density_kg_m3": voxels.classes[number].density,
        }
        for number in np.unique(voxels.kind).tolist()
    }


def _depths(scene: Scene, voxels: Voxels) -> Floats:
    """How deep each row's fuel is in its cell: a plant's fills it, and surface fuel has its own depth."""
    height = float(voxels.cell[2])
    depths = []
    for entry in voxels.classes:
        layers = [own for own in scene.surface_fuel if FuelClass.of_layer(own) == entry]
        depths.append(min(mean_depth(layers), height) if layers else height)
    return np.array(depths)[voxels.kind]


def _write(scene: Scene, folder: Path, options: Values) -> list[str]:
    scene = placed(scene, options)
    voxels, balance = gridded(scene, options)
    if options["cells"]:
        counts = np.array(triple(options, "cells"))
        if (counts < 1).any() or (counts % 1).any():
            raise ShrubError(
                f"cells {options['cells']!r} are not whole and above zero; write 200,100,8"
            )
        low, high = np.zeros(3, np.intp), counts.astype(np.intp)
    else:
        low, high = (np.array(corner) for corner in voxels.span)
        low[2], high[2] = 0, max(high[2], 1)  # the first layer lies on the ground
    if (cells := np.prod(high - low, dtype=float)) > MAX_CELLS:
        raise ShrubError(
            f"the grid has {cells:,.0f} cells, over the limit of {MAX_CELLS:,}; use fewer and larger ones"
        )
    voxels = balance.drop(voxels, voxels.index[:, 2] >= low[2], "below the ground of the grid")
    inside = np.logical_and.reduce((voxels.index >= low) & (voxels.index < high), axis=1)
    voxels = balance.drop(voxels, inside, "outside the grid")

    def put(name: str, values: Floats) -> None:
        (folder / f"trees{name}.dat").write_bytes(record(values.astype("<f4").tobytes()))

    def ratio(above: Floats, below: Floats) -> Floats:
        amounts = voxels.dense(below, low, high)
        return voxels.dense(above, low, high) / np.where(amounts > 0, amounts, 1)

    density = voxels.dense(voxels.dry_mass / voxels.cell_volume, low, high)
    (nx, ny, nz), (dx, dy, dz) = (high - low).tolist(), voxels.cell.tolist()
    put("rhof", density)
    put("moist", ratio(voxels.water, voxels.dry_mass))
    put("ss", ratio(2 * voxels.solid, voxels.area))  # the radius that keeps the cell's surface area
    on_ground = voxels.dry_mass * (voxels.index[:, 2] == low[2])
    put("fueldepth", ratio(on_ground * _depths(scene, voxels), on_ground))
    x, y, z = (voxels.origin + low * voxels.cell).tolist()
    note = {
        **{"nx": nx, "ny": ny, "nz": nz, "dx": dx, "dy": dy, "dz": dz},
        "origin_m": [x, y, z],
        "map_origin_m": [x + scene.origin[0], y + scene.origin[1]],
        "fuel": options["fuel"],
        "classes": _classes(voxels),
        "layout": "One Fortran record of little-endian float32; x varies fastest, then y, then z.",
        "values": "rhof: dry kg/m3; moist: water over dry mass; ss: 2 x volume / surface, in m; fueldepth: m.",
        "quicfire": "Use fuel flag 3 on exactly this grid, else 4. Turn the size scale file on.",
        "firetec": "The layers are of equal depth, so set aa1 = 1.",
    }
    (folder / "grid.json").write_text(json.dumps(note, indent=2) + "\n", encoding="ascii")
    return [f"nx = {nx}, ny = {ny}, nz = {nz}; see grid.json", *balance.of_voxels(voxels)]


QUICFIRE = Format(
    "quicfire", "QUIC-Fire", "The trees*.dat files of QUIC-Fire and FIRETEC", (), _write,
    (CELL, CELL_Z, ORIGIN, OFFSET, _CELLS, replace(FUEL, default="fine"), replace(GROUND, default="flat")),
)  # fmt: skip
