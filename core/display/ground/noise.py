"""Smooth random fields in plan, for patches and hills. Places are (n, 2) arrays in metres."""

from functools import cache

import numpy as np

from ...base.arrays import Floats
from ...base.constants import GOLDEN_ANGLE
from ...base.keyed_random import KeyedRandom

_LATTICE = 128  # random values a side, after which one octave of noise repeats


def ramp(values: Floats, start: float, end: float) -> Floats:
    """A smooth step from 0, where the values are `start`, to 1 where they are `end`."""
    share = np.clip((values - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


@cache
def _lattice() -> Floats:
    index = np.arange(_LATTICE + 1) % _LATTICE
    return KeyedRandom(0).between("lattice", -1, 1, index[:, None], index).ravel()


def noise(purpose: str, places: Floats, width: float, octaves: int = 1) -> Floats:
    """Fractal value noise between about -1 and 1, whose largest bumps are `width` metres across.

    `KeyedRandom.noise` is a sum of six waves, whose stripes would show over so wide a view.
    """
    values, total = _lattice(), np.zeros(len(places))
    shifts = KeyedRandom(0).between(purpose, 0, _LATTICE, np.arange(octaves))
    for octave, shift in enumerate(shifts):
        turn = shift + GOLDEN_ANGLE * octave  # so that no two lattices line up
        cos, sin = np.array([np.cos(turn), np.sin(turn)]) * 2**octave / width
        x = cos * places[:, 0] - sin * places[:, 1] + shift
        y = sin * places[:, 0] + cos * places[:, 1] + 7 * shift
        column, row = np.floor(x), np.floor(y)
        across, along = ramp(x - column, 0, 1), ramp(y - row, 0, 1)
        near = row.astype(int) % _LATTICE * (_LATTICE + 1) + column.astype(int) % _LATTICE
        far = near + _LATTICE + 1
        front = values[near] * (1 - across) + values[near + 1] * across
        back = values[far] * (1 - across) + values[far + 1] * across
        total += (front + (back - front) * along) * 0.55**octave
    return total
