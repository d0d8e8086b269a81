"""Sharing the fuel of a plant's sprays among the cells of a grid, without expanding them into a plant.

Each kind's elements are cut once into pieces that are shorter than a cell. Such a piece crosses at most
one plane along each axis, so its four parts have a closed form. The result is that of `strands.py`,
which walks any line from cell to cell, at a fraction of the cost.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, expand, rows
from ..plant.elements import Elements
from ..plant.scaling import radius_scale, side_scale
from ..plant.size_classes import FINE_LIMIT
from ..plant.sprays import Spray, Sprays
from ..scene.scene import Scene
from .classes import wood_class
from .strands import CellFuel

_PIECES_AT_ONCE = 12_000  # so that they stay in the processor's cache
_MOST_CELLS = 2**23  # in a copy's box. Places are in single precision, which counts exactly so far
_SPECK = 1e-3  # of a piece; less than this is not put into the next cell
_FOLIAGE = 0
_LIVE_TWIGS, _DEAD_TWIGS = wood_class(np.zeros(2), np.array([False, True])).tolist()


class Placement(NamedTuple):
    """One copy of a plant, on a grid."""

    matrix: Floats  # 3x3, from the plant as grown to the copy, in metres
    shift: Floats  # its foot, in cells
    cell: Floats  # the three edges
    wood_factor: float
    foliage_factor: float
    live_moisture: float
    leaf_area_per_kg: float


def placement_of(scene: Scene, number: int, shift: Floats, cell: Floats) -> Placement:
    """That of one plant of a scene, whose foot is `shift` cells from the grid's corner."""
    variant, measured = scene.variants[scene.variant[number]], float(scene.moisture[number])
    own = variant.sprays.live_moisture if variant.sprays else math.nan
    return Placement(
        scene.matrix[number],
        shift,
        cell,
        scene.wood_factor[number],
        scene.foliage_factor[number],
        own if math.isnan(measured) else measured,
        variant.traits.leaf_area_per_kg,
    )


def suits(sprays: Sprays, placed: Placement) -> bool:
    """Whether the copy's twigs are all still of the finest class, and the cells are not too small."""
    stretches = np.linalg.svd(placed.matrix, compute_uv=False)
    largest = float(sprays.size.max())
    radius = largest * max(spray.twigs.radius.max() for spray in sprays.kinds)
    radius *= radius_scale(placed.wood_factor, stretches.min())
    edge = placed.cell.min()
    is_thin = radius < min(0.999 * FINE_LIMIT / 2, edge / 3)
    return bool(is_thin and _box(sprays, placed)[1].prod(dtype=float) < _MOST_CELLS)


def _box(sprays: Sprays, placed: Placement) -> tuple[Ints, Ints]:
    """The lowest cell of a box around the copy, and the box's size in cells."""
    to_cells = placed.matrix / placed.cell[:, None]
    low, high = sprays.bounds
    middle, half = to_cells @ (low + high) / 2 + placed.shift, np.abs(to_cells) @ (high - low) / 2
    first = np.floor(middle - half).astype(np.intp) - 1
    return first, np.floor(middle + half).astype(np.intp) + 2 - first


def with_sprays(of_limbs: CellFuel, sprays: Sprays, placed: Placement) -> CellFuel:
    """The fuel of a copy that `suits`, from that of its limbs. No class is in a cell twice."""
    index, kind, sums = of_limbs
    thick = np.flatnonzero((kind != _LIVE_TWIGS) & (kind != _DEAD_TWIGS))
    parts = [(rows(index, thick), kind[thick], sums.take(thick, axis=1))]
    parts += _fine_fuel(of_limbs, sprays, placed)
    index, kind, sums = zip(*parts, strict=True)
    return np.concatenate(index), np.concatenate(kind), np.concatenate(sums, axis=1)


def _fine_fuel(of_limbs: CellFuel, sprays: Sprays, placed: Placement) -> Iterator[CellFuel]:
    """The foliage, and the live and the dead wood of the finest class, in sprays and limbs alike."""
    to_cells = placed.matrix / placed.cell[:, None]
    low, shape = _box(sprays, placed)
    origins = sprays.origin @ to_cells.T + (placed.shift - low)
    # (3, sprays, 4): along each axis, the row that takes a kind's points into cells.
    moves = np.concatenate([to_cells @ sprays.matrix, origins[..., None]], axis=2)
    moves = np.ascontiguousarray(moves.transpose(1, 0, 2), np.float32)
    stretch = float(np.linalg.norm(to_cells, axis=1).max() * sprays.size.max())  # cells a metre
    strides = np.array([1, shape[0], shape[0] * shape[1]], np.float32)

    for kind in (_FOLIAGE, _LIVE_TWIGS, _DEAD_TWIGS):
        is_dead = kind == _DEAD_TWIGS
        # The dry mass in each cell, and for twigs their surface.
        grids = np.zeros((1 if kind == _FOLIAGE else 2, shape.prod()))
        if kind != _FOLIAGE:
            fine = np.flatnonzero(of_limbs[1] == kind)
            cell = (rows(of_limbs[0], fine) - low) @ strides.astype(np.intp)
            grids[:, cell] = of_limbs[2][::2, fine]
        for spray, own in sprays.by_kind():
            if spray.is_dead != is_dead:
                continue
            lines, element, share = _pieces(
                spray.foliage if kind == _FOLIAGE else spray.twigs, stretch
            )
            copies = 1 + _PIECES_AT_ONCE // len(element)
            for first in range(own.start, own.stop, copies):
                some = slice(first, min(first + copies, own.stop))
                amounts = _amounts(spray, kind, element, share, sprays, some, placed)
                for cell, pieces, part in _parts(lines, moves[:, some], strides):
                    for grid, amount in zip(grids, amounts, strict=True):
                        np.add.at(grid, cell, amount[pieces] * part)
        if len(cell := np.flatnonzero(grids[0] > 0)):
            mass = grids[0, cell]
            area = mass * placed.leaf_area_per_kg if kind == _FOLIAGE else grids[1, cell]
            water = mass * (sprays.dead_moisture if is_dead else placed.live_moisture)
            index = np.stack(np.unravel_index(cell, shape[::-1])[::-1]) + low[:, None]
            yield index.T, np.full(len(cell), kind), np.stack([mass, water, area])


def _pieces(part: Elements, cells_a_metre: float) -> tuple[Floats, Ints, Floats]:
    """(2, 4, n) starts and steps of pieces under a cell long, the element of each, and its share."""
    cuts = (1.001 * cells_a_metre * part.length).astype(np.intp) + 1
    element, place = expand(cuts)
    step = rows(part.end - part.start, element) / cuts[element, None]
    lines = np.zeros((2, 4, len(element)), np.float32)
    lines[0, :3] = (rows(part.start, element) + place[:, None] * step).T
    lines[0, 3] = 1  # a start is moved with its spray, and a step only turned
    lines[1, :3] = step.T
    return lines, element, 1 / cuts[element]


def _amounts(
    spray: Spray,
    kind: int,
    element: Ints,
    share: Floats,
    sprays: Sprays,
    some: slice,
    placed: Placement,
) -> list[Floats]:
    """For each piece in each of `some` copies: its dry mass, and for a twig its surface too."""
    size = sprays.size[some]
    if kind == _FOLIAGE:
        mass = spray.foliage.dry_mass[element] * share
        return [np.outer(placed.foliage_factor * size**2, mass).ravel()]
    twigs = spray.twigs
    mass = np.outer(placed.wood_factor * size**3, twigs.dry_mass[element] * share)
    area = np.outer(size**2, twigs.side_area[element] * share)
    if placed.wood_factor == 1 and (placed.matrix == np.eye(3)).all():
        return [mass.ravel(), area.ravel()]
    turned = (placed.matrix @ sprays.matrix[some] / size[:, None, None]).reshape(-1, 3)
    squares = (turned @ twigs.direction[element].T).reshape(len(size), 3, -1) ** 2
    longer = np.sqrt(squares[:, 0] + squares[:, 1] + squares[:, 2])
    return [mass.ravel(), (area * side_scale(placed.wood_factor, longer)).ravel()]


def _parts(
    lines: Floats, moves: Floats, strides: Floats
) -> Iterator[tuple[Ints, Ints | slice, Floats]]:
    """Each of the four parts of the pieces: its cells, which pieces have it, and its share of them."""
    start, step = (np.reshape(moves.reshape(-1, 4) @ own, (3, -1)) for own in lines)
    cell = np.floor(start)
    start -= cell
    onward = np.floor(start + step)  # -1, 0 or 1 along each axis
    # The share of a piece that lies before each axis's plane, which is all of it if none is crossed.
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = np.abs(((step > 0) - start) / step)
    crosses = crossing < 1 - _SPECK
    onward *= crosses
    x, y, z = crossing = np.fmax(np.fmin(crossing, 1), ~crosses)
    first = np.minimum(np.minimum(x, y), z)
    home = strides @ cell
    yield home.astype(np.intp), slice(None), first.astype(float)

    second = np.maximum(np.minimum(x, y), np.minimum(np.maximum(x, y), z))
    beyond = home + strides @ (onward * (crossing <= first))
    yield beyond.astype(np.intp), slice(None), np.subtract(second, first, dtype=float)

    few = np.flatnonzero(second < 1)  # that cross two planes or three
    crossing, onward, second = crossing.take(few, axis=1), onward.take(few, axis=1), second[few]
    third = crossing.max(axis=0, initial=0)
    beyond = home[few] + strides @ (onward * (crossing <= second))
    yield beyond.astype(np.intp), few, np.subtract(third, second, dtype=float)
    yield (home[few] + strides @ onward).astype(np.intp), few, np.subtract(1, third, dtype=float)
