"""Laying a scene out for a wind: the block, its ground, and the fuel in its cells."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...base.parameters import Values
from ...base.units import rounded_up
from ...fire.weather import Wind
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from ..balance import Balance
from ..gridded import cell_of, gridded, triple
from .block import PAD, Block, plan_axes, turning, upright_axis
from .canopy import Canopy
from .ground import ground_heights, level_of

MAX_BLOCK_CELLS = 20_000_000
_HEADROOM = 1.5  # the least height of the block, over that at which the wind is given
_HANGING = 0.01  # of its area; with more below its foot, a plant hangs and does not stand


@dataclass(frozen=True, eq=False)
class Layout:
    block: Block
    canopy: Canopy
    voxels: Voxels  # in the wind's coordinates
    balance: Balance
    notes: list[str]


def lay_out(scene: Scene, wind: Wind, options: Values) -> Layout:
    turn = turning(wind.towards)
    is_turned = not np.array_equal(turn, np.eye(3))
    turned = scene.transformed(np.column_stack([turn.T, np.zeros(3)])) if is_turned else scene
    cell = np.array(cell_of(scene, options))
    _check_size(turned, cell)
    origin, level = np.array(triple(options, "origin")) @ turn, level_of(scene)
    notes = []
    if origin[2] and (level is None or abs(math.remainder(level - origin[2], cell[2])) > 1e-9):
        notes.append("the Z of origin has no effect, since the layers of cells start at the ground")
    if level is not None:
        origin[2] = level
    voxels, balance = gridded(turned, options, tuple(cell), tuple(origin))
    balance.scene = scene  # whose map coordinates are those of the files

    low, high = voxels.span
    tallest = float(scene.heights.max())
    x, y = plan_axes(origin + (low - PAD) * cell, cell, high - low + 2 * PAD, tallest)
    if level is None:
        ground, lines = ground_heights(turned, x, y)
        notes += lines
    else:
        hangs = voxels.area[voxels.index[:, 2] < 0].sum() > _HANGING * voxels.area.sum()
        if hangs and not scene.plots and not scene.surface_fuel:
            level += low[2] * cell[2]
        ground = np.full((len(y) + 1, len(x) + 1), level)
    # The core holds the bare wood too, which may stand higher than any fuel that is kept.
    canopy = Canopy.of(turned, voxels, ground[y.core, x.core], tallest)
    if canopy.raised:
        notes.append(f"{canopy.raised:.3g} m2 of leaf area was in the ground, and now lies on it")
    obstacle = tallest + float(np.ptp(ground))
    z = upright_axis(cell[2], len(canopy.density), obstacle, _HEADROOM * wind.height)
    return Layout(Block(x, y, z, ground, turn), canopy, voxels, balance, notes)


def _cells(scene: Scene, cell: Floats) -> int:
    """About how many cells the block has, before any work is done."""
    low, high = scene.fuel_bounds
    tallest = float(scene.heights.max())
    counts = np.ceil((high - low) / cell).astype(np.intp) + 2 * PAD
    x, y = plan_axes(low, cell, counts, tallest)
    z = upright_axis(cell[2], math.ceil(tallest / cell[2]) + PAD, high[2] - low[2], 0.0)
    return len(x) * len(y) * len(z)


def _check_size(scene: Scene, cell: Floats) -> None:
    if (cells := _cells(scene, cell)) > MAX_BLOCK_CELLS:
        larger = rounded_up(1.05 * cell.min())
        while _cells(scene, np.maximum(cell, larger)) > MAX_BLOCK_CELLS:
            larger = rounded_up(1.1 * larger)
        raise ShrubError(
            f"a cell of {cell.min():g} m makes a block of {cells:,} cells, over the limit of "
            f"{MAX_BLOCK_CELLS:,}; a cell of {larger:g} m would fit"
        )
