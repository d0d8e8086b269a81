"""The fuel table on a grid: the dry mass, water and surface of each class in each cell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np

from ..base.arrays import Bools, Floats, Ints, bounds
from ..base.errors import ShrubError
from ..base.units import rounded_up
from ..scene.scene import Scene, Vegetation, scene_of
from .classes import PLANT_CLASSES, FuelClass, element_fuel
from .layer_cells import layers_in_cells
from .spray_cells import placement_of, suits, with_sprays
from .strands import CellFuel, Strands, renumbered, summed
from .table import fuel_table, layer_amounts

MAX_CELLS = 100_000_000  # in the box around the fuel
MAX_VOXELS = 20_000_000  # that hold fuel, counting each class; estimated before any work


@dataclass(frozen=True, eq=False)
class Voxels:
    """One row for each class in each cell that holds any of it."""

    origin: Floats  # the low corner of cell (0, 0, 0)
    cell: Floats  # its three edges
    classes: tuple[FuelClass, ...]
    index: Ints  # (n, 3)
    kind: Ints  # into `classes`
    dry_mass: Floats
    water: Floats
    area: Floats

    def __len__(self) -> int:
        return len(self.kind)

    @property
    def cell_volume(self) -> float:
        return float(self.cell.prod())

    @property
    def centres(self) -> Floats:
        return self.origin + (self.index + 0.5) * self.cell

    @property
    def solid(self) -> Floats:
        """The volume of the material itself."""
        return self.dry_mass / np.array([entry.density for entry in self.classes])[self.kind]

    @property
    def is_surface(self) -> Bools:
        """Whether each row is of the surface fuel, and not of a plant."""
        return np.array([entry.is_surface for entry in self.classes])[self.kind]

    @property
    def is_fine(self) -> Bools:
        """Whether each row burns in a flaming front."""
        return np.array([entry.is_fine for entry in self.classes])[self.kind]

    @cached_property
    def span(self) -> tuple[Ints, Ints]:
        """The lowest index along each axis, and one past the highest."""
        low, high = bounds(self.index.astype(float))
        return low.astype(np.intp), high.astype(np.intp) + 1

    def subset(self, keep: Bools) -> "Voxels":
        columns = ("index", "kind", "dry_mass", "water", "area")
        return replace(self, **{name: getattr(self, name)[keep] for name in columns})

    def scaled(self, factor: Floats) -> "Voxels":
        """With the fuel in each row multiplied by its own factor."""
        amounts = ("dry_mass", "water", "area")
        return replace(self, **{name: getattr(self, name) * factor for name in amounts})

    def by_cell(self) -> tuple[Ints, Floats]:
        """The index of each occupied cell, and its dry bulk density over all classes."""
        low, high = self.span
        keys, group = np.unique(_number(self.index - low, high - low), return_inverse=True)
        index = np.stack(np.unravel_index(keys, tuple((high - low)[::-1]))[::-1], axis=1) + low
        return index, np.bincount(group, self.dry_mass) / self.cell_volume

    def dense(self, values: Floats, low: Ints, high: Ints) -> Floats:
        """The sum of `values` in each cell from `low` up to `high`, flat, with x varying fastest."""
        number = _number(self.index - low, high - low)
        return np.bincount(number, values, math.prod((high - low).tolist())).astype(
            float, copy=False
        )


def _number(index: Ints, shape: Ints) -> Ints:
    return (index[:, 2] * shape[1] + index[:, 1]) * shape[0] + index[:, 0]


def _excess(scene: Scene, cell: Floats, air: Floats, most: int) -> str:
    """How a grid of these cells would pass a limit, or nothing if it would not."""
    low, high = scene.fuel_bounds
    if (cells := np.ceil((high - low + air) / cell + 1).prod()) > most:
        return f"a grid of {cells:,.0f} cells, over the limit of {most:,}"
    edge = cell.prod() ** (1 / 3)
    length = np.array([own.length_of_elements for own in scene.variants])
    volume = np.array([own.pooled_wood.volume.sum() for own in scene.variants])
    crossed = 1.5 * length[scene.variant] * np.cbrt(scene.volume_scales) / edge
    filled = 2 * volume[scene.variant] * scene.wood_factor / edge**3
    boxes = (scene.diameters / edge + 1) ** 2 * (scene.heights / edge + 1)
    voxels = np.minimum(crossed + filled, boxes).sum()
    for layer in scene.surface_fuel:
        deep = math.ceil(layer.depth / cell[2]) + (not layer.ground.is_flat)
        voxels += deep * layer.ground.area / cell[:2].prod()
    if voxels > MAX_VOXELS:
        return f"about {voxels:,.0f} voxels of fuel, over the limit of {MAX_VOXELS:,}"
    return ""


def check_grid(scene: Scene, cell: Floats, air: Floats, most: int) -> None:
    """Refuse a grid of over `most` cells around the fuel and the extra metres of `air`."""
    if excess := _excess(scene, cell, air, most):
        larger = rounded_up(1.05 * cell.min())
        while _excess(scene, np.maximum(cell, larger), air, most):
            larger = rounded_up(1.1 * larger)
        raise ShrubError(
            f"a cell of {cell.min():g} m makes {excess}; a cell of {larger:g} m would fit"
        )


def voxelise(
    vegetation: Vegetation, cell: float | Sequence[float], origin: Sequence[float] = (0, 0, 0)
) -> Voxels:
    """The fuel of the plants and of the ground, in cells with edges `cell` and a corner at `origin`."""
    scene, corner = scene_of(vegetation), np.array(origin, dtype=float)
    edges = np.broadcast_to(np.array(cell, dtype=float), 3)
    if not (np.isfinite([edges, corner]).all() and edges.min() >= 1e-4):
        raise ShrubError(
            f"cell {cell} or origin {origin} is out of range; use cells of 0.001 m or more"
        )
    check_grid(scene, edges, np.zeros(3), MAX_CELLS)
    table = fuel_table(scene)
    classes = [entry for own in table.classes_of_species for entry in own]
    parts = list(_of_plants(scene, corner, edges))
    classes += table.surface
    for layer, index, share in layers_in_cells(scene.surface_fuel, corner, edges):
        kind = np.full(len(share), classes.index(FuelClass.of_layer(layer)))
        parts.append((index, kind, np.outer(layer_amounts(layer)[:3], share)))
    index, kind, sums = parts[0] if len(parts) == 1 else _merged(parts, len(classes))
    used, kind = renumbered(kind)
    return Voxels(corner, edges, tuple(classes[number] for number in used), index, kind, *sums)


def _of_plants(scene: Scene, corner: Floats, edges: Floats) -> Iterator[CellFuel]:
    """The fuel of each plant, with its classes numbered species by species."""
    species, thicker = fuel_table(scene).species, scene.radius_scales
    for variant, own in scene.copies():
        strands_of = cache(partial(Strands.of, edge=float(edges.min() / thicker[own].max())))
        sprays, limbs_alone = variant.sprays, cache(variant.limbs_alone)
        for number in own.tolist():
            shift = (scene.position[number] - corner) / edges
            placed = placement_of(scene, number, shift, edges)
            # Sprays have a quicker way, which leaves only the limbs to be walked.
            walked = limbs_alone() if sprays and suits(sprays, placed) else variant
            fuel = element_fuel(scene, number, walked)
            cells = strands_of(walked).in_cells(fuel, placed.matrix / edges[:, None], shift)
            if sprays and walked is not variant:
                cells = with_sprays(cells, sprays, placed)
            index, kind, sums = cells
            yield index, kind + len(PLANT_CLASSES) * species[number], sums


def _merged(parts: list[CellFuel], classes: int) -> CellFuel:
    """One row for each class in each cell, where crowns overlap. It empties `parts`, to save memory."""
    low, high = (
        corner.astype(np.intp) for corner in bounds(*(own[0].astype(float) for own in parts))
    )
    shape = high + 1 - low
    key = np.concatenate([_number(index - low, shape) * classes + kind for index, kind, _ in parts])
    amounts = np.concatenate([sums for _, _, sums in parts], axis=1)
    parts.clear()
    key, sums = summed(key, amounts, int(shape.prod()) * classes)
    z, y, x, kind = np.unravel_index(key, (*shape[::-1], classes))
    return np.stack([x, y, z], axis=1) + low, kind, sums
