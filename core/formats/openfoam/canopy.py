"""The fuel in the cells of a block's core, whose layers are counted from the ground up."""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Bools, Floats
from ...fuel.classes import FuelClass
from ...fuel.layer_cells import layers_in_plan
from ...fuel.table import layer_amounts
from ...fuel.voxels import Voxels
from ...scene.scene import Scene
from .block import PAD

# With a leaf's area taken as half its surface, this gives the drag of FDS's vegetation particles.
DRAG_COEFFICIENT = 0.7
_ROUNDING = 1e-6  # of a cell


@dataclass(frozen=True, eq=False)
class SurfaceZone:
    """The layers of surface fuel that are equally many cells deep, as one porous zone."""

    depth: int  # cells
    columns: Bools  # (ny, nx), where they lie
    drag: float  # 1/m; the drag coefficient times their mean area density

    @property
    def name(self) -> str:
        return f"surface{self.depth}"


@dataclass(frozen=True, eq=False)
class Canopy:
    """Leaf area is half of the fuel's surface."""

    density: Floats  # (nz, ny, nx), m2 of leaf area in a m3
    zones: list[SurfaceZone]
    of_plants: float  # m2 of leaf area
    raised: float  # m2 of that, which was over a cell deep in the ground

    @classmethod
    def of(cls, scene: Scene, voxels: Voxels, ground: Floats, least: float) -> "Canopy":
        """`ground` has the heights of the core's nodes, which reach PAD cells past the voxels.

        The layers reach as far past the fuel, and past a height of `least` metres.
        """
        under_cells = (ground[1:, 1:] + ground[1:, :-1] + ground[:-1, 1:] + ground[:-1, :-1]) / 4
        plants = voxels.subset(~voxels.is_surface)
        corner = voxels.span[0][:2] - PAD
        x, y = (plants.index[:, :2] - corner).T
        floor = (under_cells[y, x] - voxels.origin[2]) / voxels.cell[2]
        bottom = (plants.index[:, 2] - floor).round(6)  # of each voxel, in cells over the ground
        raised = float(plants.area[bottom <= -2].sum()) / 2
        bottom = bottom.clip(0)

        kept = _kept(voxels)
        layers = [own for own in scene.surface_fuel if FuelClass.of_layer(own) in kept]
        deepest = max([least, *(own.depth for own in layers)])
        highest = max(bottom.max(initial=0) + 1, deepest / voxels.cell[2])
        area = np.zeros((math.ceil(highest) + PAD, *under_cells.shape))
        # A voxel is level and a cell follows the ground, so it is shared by the two that it overlaps.
        lower = bottom.astype(np.intp)
        np.add.at(area, (lower, y, x), plants.area / 2 * (lower + 1 - bottom))
        np.add.at(area, (lower + 1, y, x), plants.area / 2 * (bottom - lower))

        by_depth: dict[int, Floats] = {}
        for layer, pieces in layers_in_plan(layers, voxels.origin, voxels.cell):
            in_plan = np.zeros(under_cells.shape)
            x, y = (pieces.column - corner).T
            np.add.at(in_plan, (y, x), pieces.share * layer_amounts(layer)[2] / 2)
            depth = max(layer.depth / voxels.cell[2], _ROUNDING)
            shares = (depth - np.arange(math.ceil(depth))).clip(max=1) / depth
            area[: len(shares)] += shares[:, None, None] * in_plan
            cells = max(round(depth), 1)
            by_depth[cells] = by_depth.get(cells, 0.0) + in_plan
        zones = [_zone(cells, own, voxels.cell_volume) for cells, own in sorted(by_depth.items())]
        return cls(area / voxels.cell_volume, zones, float(plants.area.sum()) / 2, raised)

    def marking(self, zone: SurfaceZone) -> Floats:
        """1 in each cell of the zone and 0 in the others, flat."""
        is_low = np.arange(len(self.density)) < zone.depth
        return (is_low[:, None, None] & zone.columns).astype(float).ravel()


def _kept(voxels: Voxels) -> list[FuelClass]:
    """The classes that the `fuel` option has left in the voxels."""
    return [voxels.classes[number] for number in np.flatnonzero(np.bincount(voxels.kind))]


def _zone(depth: int, leaf_area: Floats, cell_volume: float) -> SurfaceZone:
    """`leaf_area` is the m2 in each column of cells."""
    columns = leaf_area > 0
    volume = int(columns.sum()) * depth * cell_volume
    return SurfaceZone(depth, columns, DRAG_COEFFICIENT * float(leaf_area.sum()) / volume)
