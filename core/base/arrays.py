"""Array types, and the few whole-array idioms that every part of the core uses."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Size = Any  # a float for one plant, or Floats for many

UP = np.array([0.0, 0.0, 1.0])
TINY = 1e-12  # a length, in metres, that counts as none
_WIDE = 256


def lengths(vectors: Floats) -> Floats:
    """Length of each row of an (n, 3) array."""
    squares = np.einsum("ij,ij->i", vectors, vectors).astype(float, copy=False)
    return np.sqrt(squares, out=squares)


def unit(vectors: Floats) -> Floats:
    """Each row scaled to length 1. A zero row stays zero."""
    return vectors / np.maximum(lengths(vectors), TINY)[:, None]


def cross(a: Floats, b: Floats) -> Floats:
    """`np.cross` of (n, 3) arrays, without its overhead on small ones."""
    return a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]]


def fraction(values: Floats) -> Floats:
    """`values % 1`, ten times as fast."""
    whole = np.floor(values)
    return np.subtract(values, whole, out=whole)


def rows(array: NDArray[Any], index: Ints) -> NDArray[Any]:
    """`array[index]` for 2-D arrays, which `take` gathers several times faster."""
    return array.take(index, axis=0)


def bounds(*clouds: Floats) -> tuple[Floats, Floats]:
    """Low and high corner of some (n, 3) arrays.

    numpy is slow along rows of three, so most points are first taken as rows of many.
    """
    few = []
    for points in clouds:
        if (whole := len(points) // _WIDE * _WIDE) > 0:
            wide = points[:whole].reshape(-1, 3 * _WIDE)
            few += [wide.min(axis=0).reshape(-1, 3), wide.max(axis=0).reshape(-1, 3)]
        few.append(points[whole:])
    columns = np.concatenate(few).T.copy()
    return columns.min(axis=1), columns.max(axis=1)


def offsets(counts: Ints) -> Ints:
    """Where each group starts when groups of these sizes lie end to end."""
    return np.cumsum(counts) - counts


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes laid end to end: each item's group, and its place in the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - offsets(counts)[group]


def batches(sizes: Ints, most: int) -> list[slice]:
    """Runs of consecutive groups that hold about `most` items each, to bound the memory of `expand`."""
    cuts = [0, *(np.flatnonzero(np.diff(np.cumsum(sizes) // most)) + 1).tolist(), len(sizes)]
    return [slice(start, stop) for start, stop in pairwise(cuts)]


def frames(heading: Floats, roll: Floats) -> Floats:
    """(n, 3, 3) rotations: `roll` radians about z, then z the shortest way onto the unit `heading`."""
    x, y, z = heading.T
    reversed_ = z < -1 + 1e-9
    k = 1 / np.where(reversed_, 1.0, 1 + z)
    first = np.stack([1 - k * x * x, -k * x * y, -x], axis=1)
    second = np.stack([-k * x * y, np.where(reversed_, -1.0, 1 - k * y * y), -y], axis=1)
    cos, sin = np.cos(roll)[:, None], np.sin(roll)[:, None]
    return np.stack([cos * first + sin * second, cos * second - sin * first, heading], axis=2)


def rotated(vectors: Floats, about: Floats, angle: Any) -> Floats:
    """Each row turned right-handed about a unit axis, by radians (Rodrigues' formula)."""
    (x, y, z), (a, b, c), cos, sin = vectors.T, about.T, np.cos(angle), np.sin(angle)
    along = (a * x + b * y + c * z) * (1 - cos)
    turned = ((x, a, b * z - c * y), (y, b, c * x - a * z), (z, c, a * y - b * x))
    return np.stack(
        [own * cos + across * sin + axis * along for own, axis, across in turned], axis=1
    )


def roll_facing(heading: Floats, normal: Floats) -> Floats:
    """The roll, from 0 to 2 pi, at which the y axis of `frames` comes nearest to `normal`."""
    x, y = np.einsum("ni,nij->jn", normal, frames(heading, np.zeros(len(heading))))[:2]
    return np.arctan2(-x, y) % (2 * np.pi)


def corner_weights(dx: Floats, dy: Floats) -> Floats:
    """From the (n, 3) offsets of triangles' corners from a point: its barycentric weights in plan.

    They sum to twice the triangle's signed area, and are of one sign if the point is inside.
    """
    return dx[:, [1, 2, 0]] * dy[:, [2, 0, 1]] - dx[:, [2, 0, 1]] * dy[:, [1, 2, 0]]


def spherical(tilt: Floats, azimuth: Floats) -> Floats:
    """Unit vectors at `tilt` from vertical and `azimuth` from +x, both in radians."""
    return np.stack(
        [np.sin(tilt) * np.cos(azimuth), np.sin(tilt) * np.sin(azimuth), np.cos(tilt)], axis=1
    )


def lerp(low: float, high: float, share: float) -> float:
    """Linear interpolation: `low` at share 0, and `high` at share 1."""
    return low + (high - low) * share
