"""What the fuel formats share: their options, and putting a scene on their grid."""

import re
from collections.abc import Sequence

import numpy as np

from ..base.errors import ShrubError
from ..base.parameters import Parameter, Values
from ..fuel.classes import FOLIAGE
from ..fuel.voxels import Voxels, voxelise
from ..scene.scene import Scene
from .balance import Balance

MAX_ELEMENTS = 30_000_000  # in a file that lists them
# fmt: off
CELL = Parameter(
    "cell", "Cell", float, None, "Edge of a cell; auto is 0.1 m, or 0.5 m if the fuel spans over 10 m",
    limits=(0.001, 100), usual=(0.02, 2), unit="m",
)
CELL_Z = Parameter(
    "cell_z", "Cell Height", float, None, "Height of a cell; auto is its edge",
    limits=(0.001, 100), usual=(0.02, 2), unit="m",
)
ORIGIN = Parameter("origin", "Grid Origin", str, "", "X,Y,Z in metres of a corner of any one cell")
OFFSET = Parameter("offset", "Move By", str, "", "X,Y,Z in metres to move the plants by")
FUEL = Parameter(
    "fuel", "Fuel", str, "all", "Which fuel is put on the grid",
    choices={
        "all": "Foliage, all wood and the surface fuel",
        "fine": "Foliage, grass, litter, and standing and fallen wood under 6.35 mm",
        "foliage": "Foliage alone",
    },
)
GROUND = Parameter(
    "ground", "Ground", str, "keep", "What to do with the heights of the plants' feet",
    choices={"keep": "Plants stay where they are", "flat": "Every plant is set down at z = 0"},
)
# fmt: on
GRID_OPTIONS = (CELL, CELL_Z, ORIGIN, OFFSET)


def triple(options: Values, name: str) -> tuple[float, float, float]:
    """Three numbers in a text option. Commas are decimal if semicolons or spaces alone part them."""
    text = options[name].strip("()[] ") or "0,0,0"
    for pattern in (r"\s*;\s*", r"\s*,\s*", r"\s+", "x"):
        try:
            x, y, z = (float(part.replace(",", ".")) for part in re.split(pattern, text))
        except ValueError:
            continue
        if np.abs([x, y, z]).max() < 1e8:
            return x, y, z
    raise ShrubError(f"{name} {options[name]!r} is not three numbers; write it as 10,20,0")


def placed(scene: Scene, options: Values) -> Scene:
    """The scene where the options put it."""
    if options.get("ground") == "flat":
        scene = scene.flattened()
    offset = triple(options, "offset")
    return scene.transformed(np.column_stack([np.eye(3), offset])) if any(offset) else scene


def check_elements(scene: Scene) -> None:
    if scene.elements > MAX_ELEMENTS:
        raise ShrubError(
            f"these plants have {scene.elements:,} elements, over the limit of {MAX_ELEMENTS:,}; "
            "export a smaller stand, or voxels"
        )


def cell_of(scene: Scene, options: Values) -> tuple[float, float, float]:
    """The three edges of a cell in m, by the options or else by the scene's size."""
    low, high = scene.fuel_bounds
    is_wide = (len(scene) > 1 or scene.surface_fuel) and (high - low).max() > 10
    edge = options["cell"] or (0.5 if is_wide else 0.1)
    return edge, edge, options["cell_z"] or edge


def gridded(
    scene: Scene,
    options: Values,
    cell: Sequence[float] = (),
    origin: Sequence[float] = (),
) -> tuple[Voxels, Balance]:
    """The chosen fuel on the options' grid, unless another is given."""
    cell = cell or cell_of(scene, options)
    voxels = voxelise(scene, cell, origin or triple(options, "origin"))
    wanted = {
        "all": [True for _ in voxels.classes],
        "fine": [entry.is_fine for entry in voxels.classes],
        "foliage": [entry.part == FOLIAGE for entry in voxels.classes],
    }[options["fuel"]]
    balance = Balance(scene)
    why, why_surface = "wood of 6.35 mm or thicker", "that is not fine fuel; fuel=all writes it"
    if options["fuel"] == "foliage":
        why, why_surface = "wood", "that is not foliage"
    return balance.drop(voxels, np.array(wanted)[voxels.kind], why, why_surface), balance
