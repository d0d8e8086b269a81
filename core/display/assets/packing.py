"""The outlines of cards, and their places in an atlas."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np

from ...base.arrays import Bools, Floats, Ints

_BEARINGS = 48  # in which a side of a triangle may face
_LEAST_ANGLE = 2  # of a triangle, in steps between those


@cache
def _triples() -> tuple[Floats, Ints, Floats]:
    """The bearings as unit vectors; each three whose sides close a triangle; the sines of its angles."""
    angles = 2 * np.pi * np.arange(_BEARINGS) / _BEARINGS
    triples = np.array(list(combinations(range(_BEARINGS), 3)))
    opposite = (triples[:, [2, 0, 1]] - triples[:, [1, 2, 0]]) % _BEARINGS
    closes = (opposite <= _BEARINGS // 2 - _LEAST_ANGLE).all(axis=1)
    outward = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return outward, triples[closes], np.sin(angles[opposite[closes]])


def reaches(points: Floats) -> Floats:
    """How far (n, 2) points reach in each bearing."""
    return (points @ _triples()[0].T.astype(np.float32)).max(axis=0).astype(float)


def least_triangle(reach: Floats) -> Floats:
    """The (3, 2) corners of the smallest triangle around points with this reach, anticlockwise."""
    outward, triples, sines = _triples()
    sides = triples[np.argmin((reach[triples] * sines).sum(axis=1) ** 2 / sines.prod(axis=1))]
    pairs = np.stack([sides, np.roll(sides, -1)], axis=1)
    return np.linalg.solve(outward[pairs], reach[pairs][..., None])[..., 0]


def rectangle(reach: Floats) -> Floats:
    """The (4, 2) corners of the upright rectangle around points with this reach, anticlockwise."""
    right, top, left, bottom = reach[:: _BEARINGS // 4] * [1, 1, -1, -1]
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def on_its_side(outline: Floats, is_flipped: bool) -> Floats:
    """The 2x2 rotation, for row vectors, that lays an outline's longest side along the bottom or top."""
    sides = np.roll(outline, -1, axis=0) - outline
    longest = sides[np.argmax(np.hypot(*sides.T))]
    cos, sin = longest / np.hypot(*longest) * (-1 if is_flipped else 1)
    return np.array([[cos, -sin], [sin, cos]])


def texels_within(outline: Floats) -> Bools:
    """The (height, width) texels that a convex outline touches. It is in texels, from (1, 1) up."""
    width, height = np.ceil(outline.max(axis=0)).astype(int) + 1
    y, x = np.ogrid[0.5:height, 0.5:width]
    within = np.ones((height, width), bool)
    for (x0, y0), (x1, y1) in zip(outline, np.roll(outline, -1, axis=0), strict=True):
        within &= (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) > -np.hypot(x1 - x0, y1 - y0)
    return within


def shelved(outlines: Sequence[Floats], side: int) -> Ints | None:
    """A corner in the atlas for each outline, in texels, or None if they do not all fit.

    They fill shelves in the order given. Each slides left until it meets the one before.
    """
    corners = np.zeros((len(outlines), 2), np.intp)
    filled = np.zeros(side, np.intp)  # how far each row of the atlas is taken
    shelf = top = 0
    for number, outline in enumerate(outlines):
        if outline.max() > side - 2:
            return None
        within = texels_within(outline)
        height, width = within.shape
        first, last = within.argmax(axis=1), width - within[:, ::-1].argmax(axis=1)
        for y in (shelf, top):
            if y + height > side:
                return None
            x = max(0, int((filled[y : y + height] - first).max()))
            if x + width <= side:
                break
        corners[number] = x, y
        filled[y : y + height] = x + last
        shelf, top = y, max(top, y + height)
    return corners


def plan_area(outline: Floats) -> float:
    """The area within an anticlockwise outline."""
    x, y = outline.T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
