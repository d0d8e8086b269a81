"""Sharing the layers of surface fuel among the cells of a grid."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Ints, expand
from ..geometry.plan_areas import overlaps
from ..geometry.terrain import Terrain
from ..scene.ground_pattern import GroundPattern
from ..scene.surface_fuel import SurfaceLayer
from .strands import NUDGE

_PROBES_ACROSS = 5  # the pattern's grain, where a cell is too wide for its centre to stand for it
_MOST_PROBES = 2_000_000  # on one ground
_FEWEST_IN_A_CELL = 4  # with fewer probes, a cell's centre is the better guess


class Pieces(NamedTuple):
    """A row for each piece of a layer that is on one face of its ground and in one column of cells."""

    column: Ints  # (n, 2) x and y
    share: Floats  # of the layer's mass; none is zero
    height: Floats  # m, of the face under the column's centre, kept within the face's own range


def layers_in_plan(
    layers: Sequence[SurfaceLayer], origin: Floats, cell: Floats
) -> Iterator[tuple[SurfaceLayer, Pieces]]:
    """Each layer with its pieces, whose shares follow its pattern and sum to 1."""

    @lru_cache(maxsize=1)  # the layers of one stand follow one another, and share both
    def cut_up(ground: Terrain, pattern: GroundPattern | None) -> tuple[Pieces, dict[str, Floats]]:
        pieces = _even_pieces(ground, origin, cell)
        return pieces, _mean_loads(pattern, pieces.column, origin, cell) if pattern else {}

    for layer in layers:
        pieces, loads = cut_up(layer.ground, layer.pattern)
        if loads and (mass := pieces.share * loads[layer.lies_as]).any():
            kept = mass > 0
            pieces = Pieces(pieces.column[kept], mass[kept] / mass.sum(), pieces.height[kept])
        yield layer, pieces


def layers_in_cells(
    layers: Sequence[SurfaceLayer], origin: Floats, cell: Floats
) -> Iterator[tuple[SurfaceLayer, Ints, Floats]]:
    """Each layer, the (n, 3) cells that it fills from the ground to its depth, and its share in each.

    A cell may be listed more than once. A layer that is thinner than a cell keeps all its mass.
    """
    for layer, (column, share, height) in layers_in_plan(layers, origin, cell):
        bottom = (height - origin[2]) / cell[2] + NUDGE
        top = bottom + max(layer.depth / cell[2] - 2 * NUDGE, NUDGE)
        first = np.floor(bottom).astype(np.intp)
        piece, place = expand(np.floor(top).astype(np.intp) - first + 1)
        z = first[piece] + place
        filled = np.minimum(top[piece], z + 1) - np.maximum(bottom[piece], z)
        index = np.column_stack([column[piece], z])
        yield layer, index, share[piece] * filled / (top - bottom)[piece]


def _even_pieces(ground: Terrain, origin: Floats, cell: Floats) -> Pieces:
    """The pieces of a layer that lies evenly."""
    corners = ground.vertices[ground.triangles]
    found = overlaps((corners[:, :, :2] - origin[:2]) / cell[:2])
    face, column, area = map(np.concatenate, zip(*found, strict=True))
    if not len(area):  # all of the ground is a speck in one cell
        face, area = np.zeros(1, np.intp), np.ones(1)
        column = np.floor((corners[:1, 0, :2] - origin[:2]) / cell[:2]).astype(np.intp)
    normal = ground.normals[face]
    away = origin[:2] + (column + 0.5) * cell[:2] - corners[face, 0, :2]
    rise = -np.einsum("ij,ij->i", normal[:, :2], away) / np.maximum(normal[:, 2], 1e-300)
    lowest, highest = corners[:, :, 2].min(axis=1), corners[:, :, 2].max(axis=1)
    height = (corners[face, 0, 2] + rise).clip(lowest[face], highest[face])
    return Pieces(column, area / area.sum(), height)


def _mean_loads(
    pattern: GroundPattern, columns: Ints, origin: Floats, cell: Floats
) -> dict[str, Floats]:
    """The pattern's relative loads, each as its mean over the ground in each of (n, 2) columns.

    The means are of probes that cover the ground. A column that has none takes the load at its centre.
    """
    low = columns.min(axis=0)
    shape = columns.max(axis=0) - low + 1

    def numbered(some: Ints) -> Ints:
        return (some - low).clip(0, shape - 1) @ np.array([1, shape[0]])

    numbers, first, of_piece = np.unique(numbered(columns), return_index=True, return_inverse=True)
    count = min(int(pattern.ground.area * (_PROBES_ACROSS / pattern.grain) ** 2), _MOST_PROBES)
    is_coarse = count >= _FEWEST_IN_A_CELL * len(numbers)
    probes = pattern.ground.probes(count) if is_coarse else np.zeros((0, 2))
    under_probes = numbered(np.floor((probes - origin[:2]) / cell[:2]).astype(np.intp))
    owner = np.searchsorted(numbers, under_probes).clip(max=len(numbers) - 1)
    missed = np.flatnonzero(np.bincount(owner, minlength=len(numbers)) == 0)
    centres = origin[:2] + (columns[first[missed]] + 0.5) * cell[:2]
    loads = pattern.relative_loads(np.concatenate([probes, centres]))
    owner = np.concatenate([owner, missed])
    counts = np.bincount(owner)
    return {name: (np.bincount(owner, own) / counts)[of_piece] for name, own in loads.items()}
