"""The cells that QUIC-Fire lights: as its own rectangle or ring where one fits, or else as a list."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ...base.arrays import Floats, Ints, bounds
from ...base.errors import ShrubError
from ...base.parameters import Values
from ...fire.ignition import Ignition, is_upwind_edge
from ...fire.weather import downwind
from .grid import Grid, GriddedFuel

LIST_FILE = "ignite.dat"
_UPWIND = (
    0.4  # of the fuel's length, from its middle to where a wind-driven fire starts; as in a burn
)
_LEAST_RING = 4  # cells across; a smaller ring is listed, since it might hold no cell's centre
_EDGE = 1e-6  # of a cell; a point on the grid's edge is inside it


class Shape(IntEnum):
    """QUIC-Fire's ignition flags."""

    RECTANGLE = 1
    RING = 3
    LISTED = 7


@dataclass(frozen=True, eq=False)
class Lighting:
    shape: Shape
    metres: dict[str, float]  # the numbers that follow the flag, from the grid's corner
    cells: Ints  # (n, 2) x and y, from 0
    notes: list[str]

    @property
    def listing(self) -> str:
        """FIRETEC's aerial ignition: the x and y of each cell, from 1, and the second it is lit."""
        head = f"igntype=4\n&aeriallist\nnaerial={len(self.cells)}\ntargettemp=1000.0\nramprate=172.0\n/\n"
        return head + "".join(f"{x + 1} {y + 1} 0.0\n" for x, y in self.cells.tolist())


def lighting_of(fuel: GriddedFuel, options: Values) -> Lighting:
    grid, on_ground = fuel.grid, fuel.first_layer
    ignition = _ignition(fuel, on_ground, options)
    points = ignition.points(float(grid.cell[0]) / 4)
    in_cells = (points - grid.corner)[:, :2] / grid.cell[:2]
    inside = ((in_cells > -_EDGE) & (in_cells < grid.shape[:2] + _EDGE)).all(axis=1)
    if not inside.any():
        (x0, y0, _), (x1, y1, _) = grid.corner, grid.corner + grid.size
        raise ShrubError(
            f"the ignition is off the grid; put it within x {x0:.10g} to {x1:.10g} "
            f"and y {y0:.10g} to {y1:.10g}"
        )
    cells = np.floor(in_cells[inside] + _EDGE).clip(0, grid.shape[:2] - 1).astype(np.intp)
    cells = np.unique(cells, axis=0)
    count = f"{len(cells):,} cell{'s' * (len(cells) > 1)}"
    notes = [f"ignition: a {ignition.shape} of {count}, lit at the start"]
    if not inside.all() and not is_upwind_edge(options["ignite"]):
        notes.append(f"{1 - inside.mean():.0%} of the ignition is off the grid, and is left out")
    if not np.isnan(ignition.ends[:, 2]).all():
        notes.append("the ignition's z has no effect, since QUIC-Fire is given its place in plan")
    if not on_ground[cells[:, 1], cells[:, 0]].any():
        notes.append("the first layer has no fuel at the ignition; move it, or add surface fuel")
    return Lighting(*_shape_of(ignition, cells, grid, bool(inside.all())), cells, notes)


def _ignition(fuel: GriddedFuel, on_ground: Floats, options: Values) -> Ignition:
    """By default in the fuelled cell nearest to the fuel's middle, or in a wind to its upwind side."""
    grid, along = fuel.grid, downwind(options)
    columns = np.argwhere(on_ground > 0)[:, ::-1]
    if not len(columns):  # all of the fuel is in crowns
        columns = (fuel.voxels.index - grid.low)[:, :2]
    places = grid.corner[:2] + (columns + 0.5) * grid.cell[:2]
    low, high = places.min(axis=0), places.max(axis=0)
    wanted = (low + high) / 2
    if options["wind"] or is_upwind_edge(options["ignite"]):
        length = ((high - low) / np.maximum(np.abs(along), 1e-9)).min()
        wanted -= _UPWIND * length * along
    nearest = places[((places - wanted) ** 2).sum(axis=1).argmin()]
    return Ignition.of(options["ignite"], np.append(nearest, np.nan), places, along)


def _shape_of(
    ignition: Ignition, cells: Ints, grid: Grid, is_whole: bool
) -> tuple[Shape, dict[str, float]]:
    cell = float(grid.cell[0])
    low, high = bounds(cells.astype(float))
    if (high - low + 1).prod() == len(cells):
        return Shape.RECTANGLE, _box(low * cell, (high - low + 1) * cell)
    if ignition.shape == "ring" and is_whole and ignition.diameter >= _LEAST_RING * cell:
        across = np.full(2, ignition.diameter + cell)  # the ring is one cell wide, about its circle
        corner = (ignition.ends[0] - grid.corner)[:2] - across / 2
        if (corner >= 0).all() and (corner + across <= grid.size[:2]).all():
            return Shape.RING, _box(corner, across) | {"width of the ring": cell}
    return Shape.LISTED, {}


def _box(corner: Floats, size: Floats) -> dict[str, float]:
    names = ("west edge", "south edge", "length along x", "length along y")
    return dict(zip(names, [*corner.tolist(), *size.tolist()], strict=True))
