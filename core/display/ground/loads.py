"""Reading the local loads of a stand's layers quickly, at very many places."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from ...base.arrays import Floats
from ...geometry.terrain import cell_centres
from ...scene.ground_pattern import GroundPattern
from ...scene.surface_fuel import SurfaceLayer

_EDGES = (0.125, 0.25, 0.375, 0.5)  # m, of the cells of a map; a coarser one would blur crowns
_MOST_CELLS = 45_000


def local_load(layers: Sequence[SurfaceLayer], places: Floats) -> Floats:
    """The sum of `load_at` of one stand's layers, but to the nearest cell of a map of their pattern.

    It does not fall to 0 off the ground, since pieces that lie there are dropped later.
    """
    pattern = layers[0].pattern
    if pattern is None:
        return np.full(len(places), sum(layer.load for layer in layers))
    relative = _reader(pattern)(places, {layer.lies_as for layer in layers})
    return np.sum([layer.load * relative[layer.lies_as] for layer in layers], axis=0)


@lru_cache(maxsize=1)
def _reader(pattern: GroundPattern) -> Callable[[Floats, set[str]], dict[str, Floats]]:
    """A function like the pattern's `relative_loads`, for some of its kinds."""
    low, high = (corner[:2] for corner in pattern.ground.bounds)
    least = math.sqrt(float(np.prod(high - low)) / _MOST_CELLS)
    edge = next((edge for edge in _EDGES if edge >= least), None)
    if edge is None:
        return lambda places, _: pattern.relative_loads(places)
    corner = edge * np.floor(low / edge)  # so that cells stay put if the ground's edge moves
    columns, lines = (np.floor((high - corner) / edge).astype(int) + 1).tolist()
    maps = pattern.relative_loads(cell_centres(corner, edge, (lines, columns)))

    def read(places: Floats, kinds: set[str]) -> dict[str, Floats]:
        column = ((places[:, 0] - corner[0]) / edge).astype(np.intp).clip(0, columns - 1)
        line = ((places[:, 1] - corner[1]) / edge).astype(np.intp).clip(0, lines - 1)
        return {kind: maps[kind].take(line * columns + column) for kind in kinds}

    return read
