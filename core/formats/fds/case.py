"""An FDS case around the fuel: its mesh, ground, wind, igniter and outputs."""

from itertools import pairwise

import numpy as np

from ...base.arrays import Bools, Ints
from ...base.parameters import Values
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from ..gridded import domain
from .namelists import namelist
from .outputs import output_lines

_FROM_THE_WEST = 270.0  # degrees clockwise from north, which is +Y; so the wind blows along +X
_IGNITER = ((0.0, 0.0), (1.0, 1.0), (9.0, 1.0), (10.0, 0.0))  # seconds, and share of its heat


def _smooth(count: int) -> int:
    """The next count whose factors are 2, 3 and 5, which FDS's pressure solver wants."""
    rest = count
    for factor in (2, 3, 5):
        while rest % factor == 0:
            rest //= factor
    return count if rest == 1 else _smooth(count + 1)


def _ground(scene: Scene, voxels: Voxels, low: Ints, high: Ints) -> Ints:
    """(ny, nx) solid cells in each column. They stop under any fuel, which FDS would else lose."""
    nx, ny = (high - low)[:2].tolist()
    if scene.ground.is_flat:
        return np.zeros((ny, nx), dtype=np.intp)
    corner = voxels.origin + low * voxels.cell
    heights, _ = scene.ground.heights_on_grid(corner, voxels.cell[:2], (ny, nx))
    solid = np.rint((heights - corner[2]) / voxels.cell[2])
    solid = solid.clip(0, high[2] - low[2] - 1).astype(np.intp)
    x, y, z = (voxels.index - low).T
    np.minimum.at(solid, (y, x), z)
    return solid


def floating(scene: Scene, tolerance: float) -> list[str]:
    """A line on the plants whose feet are over `tolerance` metres above the case's ground."""
    gap = np.nan_to_num(scene.position[:, 2] - scene.ground.height_at(scene.position[:, :2]))
    line = (
        f"the feet of {np.count_nonzero(gap > tolerance)} of the plants are up to {gap.max():.3g} m "
        "above the case's ground, since only a stand brings its terrain; "
        "ground=flat sets them down"
    )
    return [line] if gap.max() > tolerance else []


def _igniter(scene: Scene, voxels: Voxels, low: Ints, high: Ints) -> Bools:
    """(ny, nx): a square under a single plant, or a strip inside a stand's upwind edge."""
    first, last = (corner[:2] - low[:2] for corner in voxels.span)
    if len(scene) == 1 and not scene.surface_fuel:
        inset = (last - first) // 4
        first, last = first + inset, last - inset
    else:
        last = np.array([first[0] + np.ceil(scene.diameters.mean() / voxels.cell[0]), last[1]], int)
    burning = np.zeros((high - low)[1::-1].tolist(), dtype=bool)
    burning[first[1] : last[1], first[0] : last[0]] = True
    return burning


def case(name: str, scene: Scene, voxels: Voxels, options: Values) -> tuple[str, str]:
    """All of the case but its fuel, and the mesh's size in words."""
    low, high = domain(scene, voxels, options["wind"])
    counts = np.array([_smooth(count) for count in (high - low).tolist()])
    low = low - (counts - (high - low)) // 2 * [1, 1, 0]
    high = low + counts

    def box(*sides: int) -> list[float]:
        index = np.reshape(sides, (3, 2)).T + low
        return (voxels.origin + index * voxels.cell).T.ravel().tolist()

    nx, ny, nz = counts.tolist()
    text = namelist("HEAD", CHID=name, TITLE="Shrubwright fuel")
    text += namelist("MESH", IJK=counts, XB=box(0, nx, 0, ny, 0, nz))
    text += namelist("TIME", T_END=options["duration"])
    text += output_lines(options["duration"], len(voxels))
    if options["wind"]:
        # The open sides hold this wind. FDS would add the VEL of an inlet to it, and so double it.
        text += namelist("WIND", SPEED=options["wind"], DIRECTION=_FROM_THE_WEST)
    for side in ("XMIN", "XMAX", "YMIN", "YMAX", "ZMAX"):
        text += namelist("VENT", DB=side, SURF_ID="OPEN")
    middle = box(0, 0, ny // 2, 0, 0, 0)[2]
    text += namelist("SLCF", PBY=middle, QUANTITY="TEMPERATURE", VECTOR=True)

    solid, burning = _ground(scene, voxels, low, high), np.zeros((ny, nx), dtype=bool)
    if options["igniter"]:
        burning = _igniter(scene, voxels, low, high)
        text += namelist(
            "SURF", ID="igniter", HRRPUA=options["igniter"], RAMP_Q="igniter", COLOR="RED"
        )
        text += "".join(namelist("RAMP", ID="igniter", T=t, F=f) for t, f in _IGNITER)
    for x0, x1, y0, y1, code in _rectangles(2 * solid + burning):
        top, burns = divmod(code, 2)
        if top:
            faces = ["igniter" if burns else "INERT", "INERT", "INERT"]
            text += namelist("OBST", XB=box(x0, x1, y0, y1, 0, top), SURF_IDS=faces)
        else:
            text += namelist("VENT", XB=box(x0, x1, y0, y1, 0, 0), SURF_ID="igniter")
    return text, f"{nx} x {ny} x {nz}"


def _rectangles(codes: Ints) -> list[tuple[int, int, int, int, int]]:
    """(x0, x1, y0, y1, code) of rectangles of one code that cover all of the map but its zeros."""
    found, open_ = [], {}
    for y, row in enumerate([*codes, np.zeros_like(codes[0])]):
        cuts = np.flatnonzero(np.diff(row, prepend=-1, append=-1)).tolist()
        runs = [(a, b, int(row[a])) for a, b in pairwise(cuts) if row[a]]
        going_on = {run: open_.pop(run, y) for run in runs}
        found += [(a, b, first, y, code) for (a, b, code), first in open_.items()]
        open_ = going_on
    return found
