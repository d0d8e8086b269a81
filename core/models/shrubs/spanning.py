"""Stretching limbs until the sprays on them span a crown exactly. The sprays keep their shape."""

import numpy as np

from ...base.arrays import Floats, Ints

_ROUNDS = 8  # the sprays at the edge settle in two or three
_LEAST_SCALE = 0.05
_CLEARANCE = 0.002  # m between a spray and the ground


def spanning(
    points: Floats, bearer: Ints, extents: Floats, diameter: float, height: float
) -> Floats:
    """The points, stretched about the origin. Any that would put its spray underground is raised.

    `extents` is (2, n, 3): the low and high corner of the spray on each of the points `bearer`.
    """
    low, high = np.zeros((2, 3, len(points) + 1))
    low[:, bearer], high[:, bearer] = extents[0].T, extents[1].T
    places = np.append(points.T, np.zeros((3, 1)), axis=1)  # the foot counts too
    wide = _scale(places[:2], low[:2], high[:2], diameter)
    low[2, :-1] = np.inf  # height is measured from the foot alone
    tall = _scale(places[2:], low[2:], high[2:], height)
    stretched = points * [wide, wide, tall]
    stretched[bearer, 2] = np.maximum(stretched[bearer, 2], _CLEARANCE - extents[0, :, 2])
    return stretched


def _scale(places: Floats, low: Floats, high: Floats, span: float) -> float:
    """The factor on `places` at which the mean extent along their axes is `span` (Newton's method)."""
    scale, axes = 1.0, np.arange(len(places))
    for _ in range(_ROUNDS):
        first = axes, (scale * places + low).argmin(axis=1)
        last = axes, (scale * places + high).argmax(axis=1)
        apart = float((places[last] - places[first]).mean())
        overhang = float((high[last] - low[first]).mean())
        before, scale = scale, max((span - overhang) / max(apart, 1e-9), _LEAST_SCALE)
        if scale == before or apart < 1e-9:
            return before
    return scale
