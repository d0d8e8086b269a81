"""A small, sunlit picture of a plant, for an asset browser. It needs no renderer."""

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Ints, bounds, frames, unit
from .parts import to_srgb
from .samples import sample
from .tufts import Tufts

_POINTS_PER_PIXEL = 16
_FINER = 2  # points are drawn on a grid with so many cells to a pixel's side
_SUN = unit(np.array([[0.55, -0.5, 0.67]]))  # towards it
_TILT = np.radians(12)  # of the view, below the level
_SUNLIGHT, _SKYLIGHT = 1.5, 0.5
_SHADE_DEPTH = 0.12  # of the plant's size, over which sunlight fades behind the first leaf


def preview(whole: Tufts, side: int) -> NDArray[np.uint8]:
    """(side, side, 4) sRGB pixels with alpha, from the bottom row up, of the plant seen from -y."""
    points = sample(whole, _POINTS_PER_PIXEL * side**2)
    _, behind = _projected(points.position.T, frames(_SUN, np.zeros(1))[0], side // 2)
    facing = 0.4 + 0.6 * np.abs(_SUN[0] @ points.normal)
    light = _SKYLIGHT + _SUNLIGHT * facing * np.exp(-behind / _SHADE_DEPTH)

    cos, sin, fine = np.cos(_TILT), np.sin(_TILT), _FINER * side
    view = np.array([[1, 0, 0], [0, sin, -cos], [0, cos, sin]])
    cell, behind = _projected(points.position.T, view, fine)
    front = behind == 0
    picture = np.zeros((fine * fine, 4))
    picture[cell[front], :3] = points.colour.T[front] * light[front, None]
    picture[cell[front], 3] = 1
    picture = picture.reshape(side, _FINER, side, _FINER, 4).mean(axis=(1, 3))
    cover = picture[..., 3:]
    alpha = np.rint(255 * np.sqrt(cover)).astype(np.uint8)  # fine twigs would be lost on grey
    return np.dstack([to_srgb(picture[..., :3] / cover.clip(1e-9)), alpha])


def _projected(points: Floats, frame: Floats, side: int) -> tuple[Ints, Floats]:
    """Each point's cell in a view along a frame's z, and how far it is behind that cell's first."""
    seen = points @ frame
    low, high = bounds(seen)
    seen = (seen - (low + high) / 2) / (1.04 * max((high - low)[:2].max(), 1e-9)) + 0.5
    cell = (seen[:, 1] * side).astype(np.intp) * side + (seen[:, 0] * side).astype(np.intp)
    first = np.full(side * side, -np.inf)
    np.maximum.at(first, cell, seen[:, 2])
    return cell, first[cell] - seen[:, 2]
