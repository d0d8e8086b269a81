"""One row for each woody cylinder and foliage unit, and a table of the surface fuel beside it."""

from pathlib import Path
from typing import Any

import numpy as np

from ..base.files import Replacement, read_text
from ..base.parameters import Values
from ..base.tables import write_rows
from ..fuel.classes import COUNTED, IS_DEAD, element_fuel
from ..fuel.layer_triangles import layers_in_triangles
from ..fuel.table import fuel_table, layer_amounts
from ..scene.scene import Scene
from .balance import Balance
from .format import Format
from .gridded import check_elements
from .local_frame import coordinate_pattern, double_precision

_HEADER = "plant,id,parent,kind,order,x0,y0,z0,x1,y1,z1,radius_m,dry_mass_kg,moisture,dead,branch,surface_m2"
_ROW = "{plant},%d,%d,{kind},%d" + ",{place}" * 6 + ",%.10g" * 3 + ",%d,%d,%.10g\n"
_SURFACE_SUFFIX = ".surface.csv"
_SURFACE_HEADER = "layer,x0,y0,z0,x1,y1,z1,x2,y2,z2,depth_m,dry_mass_kg,moisture,surface_m2"


def element_columns(scene: Scene, number: int) -> dict[str, Any]:
    """One plant's elements, wood before foliage, by the names of the CSV's columns."""
    plant, fuel = scene.plant(number), element_fuel(scene, number)
    wood, foliage = plant.wood, plant.foliage
    leaf_radius = np.full(len(foliage), 2 / plant.traits.leaf_surface_to_volume)
    return {
        "plant": np.full(len(fuel.kind), number),
        "id": np.arange(len(fuel.kind)),
        "parent": np.append(wood.parent, foliage.parent),
        "foliage": COUNTED["foliage"][fuel.kind],
        "order": np.append(wood.order, plant.at_bearers(wood.order, -1) + 1),
        "ends": np.concatenate([np.hstack([part.start, part.end]) for part in (wood, foliage)]),
        "radius_m": np.append(wood.radius, leaf_radius),
        "dry_mass_kg": fuel.dry_mass,
        "moisture": np.append(wood.moisture, foliage.moisture),
        "dead": IS_DEAD[fuel.kind],
        "branch": np.append(wood.branch, plant.at_bearers(wood.branch, -1)),
        "surface_m2": fuel.area,
    }


def _write(scene: Scene, path: Path, options: Values) -> list[str]:
    check_elements(scene)
    mass = 0.0
    place = coordinate_pattern(scene)
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(_HEADER + "\n")
        for number in range(len(scene)):
            columns = element_columns(scene, number)
            mass += columns["dry_mass_kg"].sum()
            leafy = columns.pop("foliage")
            del columns["plant"]  # it is in the row's pattern, which is quicker
            table = np.column_stack(list(columns.values()))
            write_rows(file, _ROW.format(plant=number, kind="wood", place=place), table[~leafy])
            write_rows(file, _ROW.format(plant=number, kind="foliage", place=place), table[leafy])
    balance = Balance(scene)
    return [f"{scene.elements:,} rows", *balance.of_plants(mass), *balance.of_origin()]


def _write_surface(scene: Scene, path: Path, files: Replacement) -> list[str]:
    """A row for each triangle that holds any of a layer. Without surface fuel there is no such file."""
    beside = path.with_name(path.name + _SURFACE_SUFFIX)
    if not scene.surface_fuel:
        if beside.is_file() and read_text(beside).startswith(_SURFACE_HEADER):
            files.remove(beside)  # it is of an earlier export
        return []
    with files.scratch_for(beside).open("w", encoding="ascii", newline="") as file:
        file.write(_SURFACE_HEADER + "\n")
        for layer, corners, share in layers_in_triangles(scene.surface_fuel):
            whole = layer_amounts(layer)
            fuel = (layer.depth, whole.dry_mass * share, layer.moisture, whole.area * share)
            table = np.column_stack([corners.reshape(-1, 9), *np.broadcast_arrays(*fuel)])
            write_rows(
                file, layer.name + f",{coordinate_pattern(scene)}" * 9 + ",%.10g" * 4 + "\n", table
            )
    mass = fuel_table(scene).surface_mass
    return [f"surface fuel {mass:.6g} kg, all written to {beside.name}"]


CSV = Format(
    "csv", "CSV", "A row for each woody cylinder and foliage unit", (".csv",), _write,
    beside=_write_surface, reach=double_precision,
)  # fmt: skip
