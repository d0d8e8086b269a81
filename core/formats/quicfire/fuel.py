"""The four fuel files of QUIC-Fire and FIRETEC, and a note of their grid."""

import json
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.parameters import Values
from ...fuel.classes import FuelClass
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from ...scene.surface_fuel import mean_depth
from .grid import GriddedFuel
from .records import write_field
from .topography import TOPO_FILE, Topography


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


def write_fuel(fuel: GriddedFuel, ground: Topography, folder: Path, options: Values) -> None:
    scene, voxels, low, high = fuel.scene, fuel.voxels, fuel.grid.low, fuel.grid.high

    def put(name: str, values: Floats) -> None:
        write_field(folder / f"trees{name}.dat", values)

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
    note = {
        **{"nx": nx, "ny": ny, "nz": nz, "dx": dx, "dy": dy, "dz": dz},
        "origin_m": fuel.grid.corner.tolist(),
        "map_origin_m": fuel.map_corner.tolist(),
        "topography": None if ground.heights is None else TOPO_FILE,
        "lowest_ground_z_m": ground.base,
        "fuel": options["fuel"],
        "classes": _classes(voxels),
        "layout": "One Fortran record of little-endian float32; x varies fastest, then y, then z.",
        "values": "rhof: dry kg/m3; moist: water over dry mass; ss: 2 x volume / surface, in m; fueldepth: m.",
        "quicfire": "In a deck of your own, use fuel flag 4 with gridlist, and turn the size scale file on.",
        "firetec": "The layers are of equal depth, so set aa1 = 1.",
    }
    (folder / "grid.json").write_text(json.dumps(note, indent=2) + "\n", encoding="ascii")
