"""The outlines of cards, and their places in an atlas. Each function takes all the cards at once."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...base.arrays import Bools, Floats, Ints, expand, offsets

_BEARINGS = 48  # in which a side of a triangle may face
_LEAST_ANGLE = 2  # of a triangle, in steps between those
_ANGLES = 2 * np.pi * np.arange(_BEARINGS) / _BEARINGS
_OUTWARD = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_POINTS_AT_ONCE = 2048  # so that their reaches stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Rows:
    """The texels that each of some convex outlines touches, as a run in each row of its tile."""

    heights: Ints  # of each tile
    first: Ints  # of each row of each tile in turn
    stop: Ints  # the texel after its last


@cache
def _triples() -> tuple[Ints, Floats]:
    """Each three bearings whose sides close a triangle, and a matrix with a column for each.

    Reaches times that matrix are in proportion to the square root of each triangle's area.
    """
    first, second, third = np.ogrid[:_BEARINGS, :_BEARINGS, :_BEARINGS]
    triples = np.argwhere((first < second) & (second < third))
    opposite = (triples[:, [2, 0, 1]] - triples[:, [1, 2, 0]]) % _BEARINGS
    closes = (opposite <= _BEARINGS // 2 - _LEAST_ANGLE).all(axis=1)
    triples = triples[closes]
    sines = np.sin(_ANGLES[opposite[closes]])
    weights = np.zeros((_BEARINGS, len(triples)), np.float32)
    weights[triples.T, np.arange(len(triples))] = sines.T / np.sqrt(sines.prod(axis=1))
    return triples, weights


def reaches(points: Floats) -> Floats:
    """How far (2, n) points reach in each bearing."""
    outward = _OUTWARD.astype(np.float32)
    firsts = range(0, points.shape[1], _POINTS_AT_ONCE)
    found = [(outward @ points[:, first : first + _POINTS_AT_ONCE]).max(axis=1) for first in firsts]
    return np.max(found, axis=0).astype(float)


def least_triangles(reach: Floats) -> Floats:
    """(n, 3, 2): the corners of the smallest triangle around each row of reaches, anticlockwise."""
    triples, weights = _triples()
    sides = triples[np.argmin(reach.astype(np.float32) @ weights, axis=1)]
    pairs = sides[:, [[0, 1], [1, 2], [2, 0]]]
    distances = reach[np.arange(len(reach))[:, None, None], pairs]
    return np.linalg.solve(_OUTWARD[pairs], distances[..., None])[..., 0]


def rectangles(reach: Floats) -> Floats:
    """(n, 4, 2): the corners of the upright rectangle around each row of reaches, anticlockwise."""
    right, top, left, bottom = (reach[:, :: _BEARINGS // 4] * [1, 1, -1, -1]).T
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]]).transpose(2, 0, 1)


def plan_areas(outlines: Floats) -> Floats:
    """The area within each anticlockwise outline."""
    sides = _sides(outlines)
    return (outlines[..., 0] * sides[..., 1] - outlines[..., 1] * sides[..., 0]).sum(axis=1) / 2


def _sides(outlines: Floats) -> Floats:
    """The vector from each corner to the next."""
    return np.roll(outlines, -1, axis=1) - outlines


def on_their_sides(outlines: Floats) -> Floats:
    """(n, 2, 2) rotations, for row vectors, that lay each outline's longest side along the bottom."""
    sides = _sides(outlines)
    length = np.hypot(sides[..., 0], sides[..., 1])
    cos, sin = sides[np.arange(len(sides)), length.argmax(axis=1)].T / length.max(axis=1)
    return np.array([[cos, -sin], [sin, cos]]).transpose(2, 0, 1)


def rows_within(outlines: Floats) -> Rows:
    """The texels whose middles are within one texel of each side of their outline.

    The outlines are in texels, and lie from (1, 1) up in their tiles.
    """
    widths, heights = np.ceil(outlines.max(axis=1)).astype(np.intp).T + 1
    tile, row = expand(heights)
    x, y = outlines.T.take(tile, axis=2)
    across, up = _sides(outlines).T.take(tile, axis=2)
    is_level: Bools = np.abs(up) < 1e-9
    crossing = x + (across * (row + 0.5 - y) + np.hypot(across, up)) / np.where(is_level, 1, up)
    left = np.where((up < 0) & ~is_level, crossing, -np.inf).max(axis=0)
    right = np.where((up > 0) & ~is_level, crossing, np.inf).min(axis=0)
    first = np.ceil(left - 0.5).clip(0, widths[tile] - 1).astype(np.intp)
    stop = np.ceil(right - 0.5).clip(first + 1, widths[tile]).astype(np.intp)
    return Rows(heights, first, stop)


def shelved(runs: Rows, order: Ints, side: int) -> Ints | None:
    """The corner of each tile in the atlas, in texels, or None if they do not all fit.

    They fill shelves in the given `order`. Each slides left until it meets the one before.
    """
    corners = np.zeros((len(order), 2), np.intp)
    filled = np.zeros(side, np.intp)  # how far each row of the atlas is taken
    starts = offsets(runs.heights)
    widths = np.maximum.reduceat(runs.stop, starts)
    shelf = top = 0
    for number, start, height, width in np.stack(
        [order, starts[order], runs.heights[order], widths[order]], axis=1
    ).tolist():
        own = slice(start, start + height)
        for y in (shelf, top):
            if y + height > side or width > side:
                return None
            x = max(0, int((filled[y : y + height] - runs.first[own]).max()))
            if x + width <= side:
                break
        corners[number] = x, y
        filled[y : y + height] = x + runs.stop[own]
        shelf = y
        top = max(top, y + height)
    return corners


def owners(runs: Rows, corners: Ints, side: int) -> Ints:
    """For each texel of the atlas, row by row, the number of its card, or else -1."""
    tile, row = expand(runs.heights)
    start = (corners[tile, 1] + row) * side + corners[tile, 0]
    steps = np.zeros(side * side + 1, np.int16)
    steps[start + runs.first] = tile + 1
    steps[start + runs.stop] -= (tile + 1).astype(np.int16)
    return np.cumsum(steps[:-1], dtype=np.int16) - 1
