"""QUIC-Fire's grid, whose layers follow the ground, and a scene's fuel on it."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints, bounds
from ...base.errors import ShrubError
from ...base.parameters import Values
from ...fuel.voxels import MAX_CELLS, Voxels
from ...scene.scene import Scene
from ..balance import Balance
from ..gridded import cell_of, gridded, placed, triple

_FARTHEST_FLOOR = (
    100.0  # m from the ground; beyond it the z of an origin cannot mean the first layer
)
_WIDE, _WIDE_CELL = 10.0, 0.5  # m; the automatic cell of a wide plot, as in the other formats
_SLIVER = 1e-6  # of a cell, which is rounding


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells from index `low` up to `high` of a lattice."""

    origin: Floats  # m, of the lattice
    cell: Floats  # (3,) m
    low: Ints
    high: Ints

    @property
    def shape(self) -> Ints:
        """nx, ny and nz."""
        return self.high - self.low

    @property
    def corner(self) -> Floats:
        """The south-west corner of the first layer, in the scene's metres."""
        return self.origin + self.low * self.cell

    @property
    def size(self) -> Floats:
        return self.shape * self.cell


@dataclass(frozen=True, eq=False)
class GriddedFuel:
    scene: Scene  # as it lies on the grid
    grid: Grid
    voxels: Voxels
    balance: Balance
    notes: list[str]

    @property
    def map_corner(self) -> Floats:
        """The (x, y) of the grid's south-west corner on the map of a survey, or else in the scene."""
        return self.grid.corner[:2] + self.scene.origin[:2]

    @property
    def first_layer(self) -> Floats:
        """(ny, nx) dry kg in each cell that lies on the ground."""
        nx, ny, _ = self.grid.shape
        lowest = self.voxels.subset(self.voxels.index[:, 2] == self.grid.low[2])
        top = np.append(self.grid.high[:2], self.grid.low[2] + 1)
        return lowest.dense(lowest.dry_mass, self.grid.low, top).reshape(ny, nx)


def fuel_on_grid(scene: Scene, options: Values) -> GriddedFuel:
    """On the user's own `cells`, or else on a grid that holds the plot and all of the fuel."""
    scene = placed(scene, {**options, "ground": "keep" if options["ground"] == "keep" else "flat"})
    plot = bounds(*(np.array(own.bounds) for own in scene.plots)) if scene.plots else None
    if plot and (plot[1] - plot[0]).max() > _WIDE:
        options = {**options, "cell": options["cell"] or _WIDE_CELL}
    origin, notes = _lattice_origin(scene, plot, options)
    fuel_only = {"fuel": options["fuel"]}
    voxels, balance = gridded(scene, fuel_only, cell_of(scene, options), origin.tolist())
    if options["cells"]:
        low, high = np.zeros(3, np.intp), _counts(options)
    else:
        low, high = (np.array(corner) for corner in voxels.span)
        low[2], high[2] = 0, max(high[2], 1)  # the first layer lies on the ground
        if plot:
            notes += _widen_to_plot(low, high, plot, voxels)
    if (cells := np.prod(high - low, dtype=float)) > MAX_CELLS:
        raise ShrubError(
            f"the grid has {cells:,.0f} cells, over the limit of {MAX_CELLS:,}; use fewer and larger ones"
        )
    voxels = balance.drop(voxels, voxels.index[:, 2] >= low[2], "below the ground of the grid")
    inside = np.logical_and.reduce((voxels.index >= low) & (voxels.index < high), axis=1)
    voxels = balance.drop(voxels, inside, "outside the grid")
    return GriddedFuel(scene, Grid(origin, voxels.cell, low, high), voxels, balance, notes)


def _counts(options: Values) -> Ints:
    counts = np.array(triple(options, "cells"))
    if (counts < 1).any() or (counts % 1).any():
        raise ShrubError(
            f"cells {options['cells']!r} are not whole and above zero; write 200,100,8"
        )
    return counts.astype(np.intp)


def _lattice_origin(
    scene: Scene, plot: tuple[Floats, Floats] | None, options: Values
) -> tuple[Floats, list[str]]:
    """The user's origin, or else the plot's corner. An elevation makes no empty layers under the fuel."""
    origin = np.array(triple(options, "origin"))
    if plot and not (options["origin"] or options["cells"]):
        origin[:2] = plot[0][:2]
    ground = float(scene.position[:, 2].min())
    gap = ground - origin[2]
    if abs(gap) > _FARTHEST_FLOOR:
        origin[2] = ground
        note = "the z of the origin is passed over, since the first layer lies on the ground"
        return origin, [note] * bool(options["origin"])
    note = f"the plants' feet are {gap:.3g} m above the grid's ground; give the origin a z of {ground:.6g}"
    return origin, [note] * bool(gap >= cell_of(scene, options)[2])


def _widen_to_plot(low: Ints, high: Ints, plot: tuple[Floats, Floats], voxels: Voxels) -> list[str]:
    """Make the fuel's indices `low` and `high` hold the plot too. Returns a line if the fuel overhangs."""
    first, last = ((corner - voxels.origin)[:2] / voxels.cell[:2] for corner in plot)
    first, last = np.floor(first + _SLIVER), np.ceil(last - _SLIVER)
    low[:2] = np.minimum(low[:2], first)
    high[:2] = np.maximum(high[:2], last)
    if np.array_equal((high - low)[:2], last - first):
        return []
    x, y = (high - low)[:2] * voxels.cell[:2]
    return [f"the grid is {x:g} by {y:g} m, to hold the fuel that overhangs the plot"]
