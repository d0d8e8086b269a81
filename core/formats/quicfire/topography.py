"""The height of the ground under each column of QUIC-Fire's grid."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats
from ...base.parameters import Values
from ...scene.scene import Scene
from ..gridded import placed
from .grid import Grid

TOPO_FILE = "topo.dat"
_LEVEL = 1e-3  # m of relief, under which ground is flat


@dataclass(frozen=True, eq=False)
class Topography:
    heights: Floats | None  # (ny, nx) m over the lowest column; None for level ground
    base: float  # m; the z of that column in the scene
    notes: list[str]

    @property
    def relief(self) -> float:
        return 0.0 if self.heights is None else float(self.heights.max())


def topography_of(scene: Scene, grid: Grid, options: Values) -> Topography:
    """Of the scene as it came, before its plants were set down on the grid's floor."""
    scene = placed(scene, {"offset": options["offset"]})
    heights, on_terrain = _heights(scene, grid)
    base, relief = float(heights.min()), float(np.ptp(heights))
    notes = [] if options["ground"] == "keep" else _feet_off_the_ground(scene, grid)
    if relief < _LEVEL:
        return Topography(None, base, notes)
    if options["ground"] != "follow":
        note = (
            f"the terrain's relief of {relief:.3g} m is left out, since ground is "
            f"{options['ground']}; ground=follow writes it"
        )
        return Topography(None, base, [note, *notes])
    notes.insert(
        0, f"{TOPO_FILE} has {relief:.3g} m of relief, over its lowest cell at z = {base:.3f} m"
    )
    if beyond := np.count_nonzero(~on_terrain):
        notes.append(f"{beyond:,} columns lie beyond the terrain, and have the height of its edge")
    return Topography(heights - base, base, notes)


def _heights(scene: Scene, grid: Grid) -> tuple[Floats, Bools]:
    """The ground's z at the centre of each column, and whether the terrain reaches there."""
    nx, ny, _ = grid.shape.tolist()
    if scene.ground.is_flat:
        return np.full((1, 1), scene.ground.bounds[0][2]), np.ones((1, 1), bool)
    return scene.ground.heights_on_grid(grid.corner, grid.cell[:2], (ny, nx))


def _feet_off_the_ground(scene: Scene, grid: Grid) -> list[str]:
    """A line on plants that no terrain carries, as single shrubs at several heights are."""
    gaps = np.abs(
        np.nan_to_num(scene.position[:, 2] - scene.ground.height_at(scene.position[:, :2]))
    )
    if not (count := np.count_nonzero(gaps > grid.cell[2])):
        return []
    return [
        f"{count:,} of the plants stood up to {gaps.max():.3g} m off the ground, and are set down "
        "on it; a stand's terrain gives topography"
    ]
