"""An OpenFOAM case: thick stems as a wall, crowns as a porous zone, and the rest as an area density."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.errors import ShrubError
from ...base.parameters import Values
from ...base.units import rounded_up
from ...fire.weather import WIND
from ...plant.size_classes import FINE_LIMIT
from ...scene.scene import Scene
from ..format import Format
from ..gridded import FUEL, GRID_OPTIONS, GROUND, domain, gridded, placed
from ..solids.crowns import crowns
from ..solids.stems import NoWoodError, Stems, stems
from ..stl import MIN_DIAMETER, describe, write_stl
from .dictionaries import write_dictionary, write_field
from .flow import write_controls, write_flow
from .meshing import write_block, write_snappy

MAX_BLOCK_CELLS = 20_000_000
MAX_LEVEL = 7
# With a leaf's area taken as half its surface, this gives the drag of FDS's vegetation particles.
_DRAG_COEFFICIENT = 0.7
_CELLS_ACROSS = 2  # the thinnest stem. In larger cells snappyHexMesh loses it without a word
_NOT_IN_ZONE = "the surface fuel is in the area density, and not in the porous zone of the crowns"
_ALLRUN = """#!/bin/sh -e
# snappyHexMesh renumbers the cells, so the area density is kept on a copy of the block, and mapped.
cd "$(dirname "$0")"
blockMesh
snappyHexMesh -overwrite
checkMesh
blockMesh -case canopy
mapFieldsPar canopy -sourceTime 0 -mapMethod cellVolumeWeight
"""


def _write_stems(wood: Stems, folder: Path, cell: float, floor: float) -> int:
    """Returns how often the cells must be halved for them."""
    level = max(0, math.ceil(math.log2(_CELLS_ACROSS * cell / wood.diameter)))
    if level > MAX_LEVEL:
        raise ShrubError(
            f"stems of {wood.diameter:g} m need cells halved {level} times, over the limit of "
            f"{MAX_LEVEL}; use a smaller cell or a larger min_diameter"
        )
    # Feet on the floor are pushed through it, so that no sliver of air is left under them.
    points = wood.solid.vertices.copy()
    points[points[:, 2] < floor + 1e-6, 2] -= wood.diameter / 2
    write_stl(replace(wood.solid, vertices=points), folder / "stems.stl")
    return level


def _write(scene: Scene, case: Path, options: Values) -> list[str]:
    scene = placed(scene, options)
    voxels, balance = gridded(scene, options, most_cells=MAX_BLOCK_CELLS)
    low, high = domain(scene, voxels, options["wind"])
    corners, zone = voxels.origin + np.array([low, high]) * voxels.cell, crowns(scene)
    (surfaces := case / "constant/triSurface").mkdir(parents=True)
    write_stl(zone, surfaces / "crown.stl")
    finest_meshed = rounded_up(_CELLS_ACROSS * voxels.cell.max() / 2**MAX_LEVEL)
    try:
        wood = stems(scene, options["min_diameter"], max(FINE_LIMIT, finest_meshed))
    except NoWoodError:
        if options["min_diameter"]:
            raise
        wood = None
    level = _write_stems(wood, surfaces, voxels.cell.max(), corners[0, 2]) if wood else None
    write_snappy(case, level, corners[1] - 0.4137 * voxels.cell)

    density = voxels.dense(voxels.area / 2 / voxels.cell_volume, low, high)
    patches = {'".*"': {"type": "zeroGradient"}}
    for folder, values in ((case, 0.0), (case / "canopy", density)):
        write_controls(folder)
        write_block(folder, corners[0], corners[1], high - low)
        # Releases of atmPlantCanopyUSource differ in the names that they read.
        for area, coefficient in (("leafAreaDensity", "plantCd"), ("LAD", "Cd")):
            write_field(folder / "0" / area, "0 -1 0", values, patches)
            write_field(folder / "0" / coefficient, "0 0 0", _DRAG_COEFFICIENT, patches)
    write_dictionary(case / "system/mapFieldsDict", {"patchMap": [], "cuttingPatches": []})
    leaf_area = float(voxels.area.sum()) / 2
    on_ground = voxels.is_surface
    of_crowns = float(voxels.area[~on_ground].sum()) / 2
    drag = _DRAG_COEFFICIENT * of_crowns / float(zone.volumes.sum())
    write_flow(case, options["wind"], float(scene.heights.max()), drag)
    (case / "Allrun").write_text(_ALLRUN, encoding="ascii", newline="\n")
    (case / "Allrun").chmod(0o755)
    in_stems = 0.0
    if wood and options["fuel"] == "fine" and wood.diameter >= FINE_LIMIT:
        in_stems = wood.dry_mass
        written = float(voxels.dry_mass[~on_ground].sum()) + in_stems
        between = f"wood from 6.35 mm up to the stems' {wood.diameter:g} m"
        balance.left_out = {between: max(scene.dry_mass - written, 0)}
    uneven = np.ptp(scene.position[:, 2]) > 1e-3
    return [
        f"{' x '.join(map(str, high - low))} cells; mesh with ./Allrun",
        f"stems, in cells halved {level} times: {describe(wood)}"
        if wood
        else "no wood is thick enough for stems",
        f"area density: {leaf_area:.6g} m2, as half of the fuel's surface",
        *balance.of_voxels(voxels, in_stems),
        *([_NOT_IN_ZONE] if on_ground.any() else []),
        *(
            ["the plants stand at different heights, but the case's ground is flat"]
            if uneven
            else []
        ),
    ]


_WIND = replace(WIND, default=3.0, limits=(0.01, 50), usual=(0.5, 15))
OPENFOAM = Format(
    "openfoam", "OpenFOAM", "A case with stems, a porous crown and leaf area density", (), _write,
    (*GRID_OPTIONS, MIN_DIAMETER, replace(FUEL, default="fine"), replace(GROUND, default="flat"), _WIND),
)  # fmt: skip
