"""Choosing places on the ground, so many to the square metre, by a rule that is keyed by place.

The plane is cut into square cells. Each has an endless, well spread sequence of places, and its
k-th place is taken if the density there asks for more than k in the cell. So a higher density only
adds places, and a change of the ground or its fuel in one spot changes no place elsewhere.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints, fraction
from ...base.constants import PLASTIC_RATIO
from ...base.keyed_random import KeyedRandom
from ...geometry.terrain import Terrain

MAX_PIECES = 30_000  # of one layer, on average; beyond that each piece stands for several
_MOST_CELLS = 40_000
_MOST_TRIED = 1_000_000  # places, which only fuel that is heaped on a few spots would reach
_STEP = np.array([1 / PLASTIC_RATIO, 1 / PLASTIC_RATIO**2])

Density = Callable[[Floats], Floats]  # pieces on a square metre, at (n, 2) places


@dataclass(frozen=True, eq=False)
class Strewn:
    """The places that were taken."""

    places: Floats  # (n, 2)
    keys: Ints  # for further keyed draws; a place keeps its key whatever else changes
    density: Floats  # that was asked for at each
    stands_for: int  # how many pieces each place stands for

    def __len__(self) -> int:
        return len(self.keys)


def _doubled_to(ratio: float) -> int:
    """The least power of two that is at least `ratio`, so that a small change seldom alters it."""
    return 2 ** math.ceil(math.log2(max(ratio, 1)))


def strew(rng: KeyedRandom, name: str, ground: Terrain, density: Density, mean: float) -> Strewn:
    """Places in the rectangle round the ground. `mean` is about the mean of the density."""
    low, high = (corner[:2] for corner in ground.bounds)
    area = float(np.prod(high - low))
    stands_for = _doubled_to(mean * area / MAX_PIECES)
    edge = _doubled_to(math.sqrt(area / _MOST_CELLS))  # m
    first, last = (np.floor(corner / edge).astype(np.int64) for corner in (low, high))
    x, y = np.mgrid[first[0] : last[0] + 1, first[1] : last[1] + 1].reshape(2, -1)
    corners = np.column_stack([x, y])
    starts = rng.uniform(f"{name} start", x[:, None], y[:, None], np.arange(2))
    head_start = rng.uniform(f"{name} count", x, y)
    in_a_cell = edge**2 / stands_for  # places for each unit of density

    found = []
    tried, wanted = 0, max(math.ceil(mean * in_a_cell), 1)
    while tried < wanted:  # until the densest spot that was met has all its places
        turn = np.arange(tried, wanted)
        places = edge * (corners + fraction(starts + turn[:, None, None] * _STEP)).reshape(-1, 2)
        asked = density(places)
        is_taken = (turn[:, None] + head_start).ravel() < asked * in_a_cell
        step, cell = np.divmod(np.flatnonzero(is_taken), len(x))
        keys = (x[cell] << 42) + (y[cell] << 21) + turn[step]
        found.append((places[is_taken], keys, asked[is_taken]))
        tried = wanted
        wanted = min(math.ceil(asked.max() * in_a_cell), _MOST_TRIED // len(x))
    places, keys, asked = (np.concatenate(column) for column in zip(*found, strict=True))
    return Strewn(places, keys, asked, stands_for)
