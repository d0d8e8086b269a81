"""Convex hulls with numpy alone.

Two sieves first drop the points that are plainly inside, which is nearly all of a plant. The rest are
gift-wrapped a whole front at a time: every open edge finds its next point in one matrix product.
"""

import numpy as np

from ..base.arrays import Bools, Floats, Ints, bounds, cross, frames, rows, spherical, unit
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom

_TURNS = frames(
    unit(np.array([[0, 0, 1.0], [1, 1, 1], [-1, 1, 1], [1, -1, 1], [-1, -1, 1], [1, 0.1, 0]])),
    np.array([0, 0.3, 0.9, 1.4, 2.0, 0.8]),
)
_DIRECTIONS = spherical(np.arccos(np.linspace(-1, 1, 50)), GOLDEN_ANGLE * np.arange(50)).astype(
    np.float32
)
_FEW = 600  # points, which are wrapped without a second sieve
_MARGIN = 1e-5  # of the box; far more than single precision loses
_PAIRS_AT_ONCE = 30_000  # so that they stay in the processor's cache


def hull_volume(points: Floats) -> float:
    """Volume of the convex hull of (n, 3) points; 0 if they lie in a plane."""
    a, b, c = (points[corner] - points[:1] for corner in convex_hull(points).T)
    return max(float(np.einsum("ij,ij->", a, np.cross(b, c))) / 6, 0.0)


def convex_hull(points: Floats) -> Ints:
    """(m, 3) point numbers of the hull's triangles, anticlockwise seen from outside."""
    if len(points) < 4:
        return np.zeros((0, 3), dtype=np.intp)
    low, high = bounds(points)
    if (high - low).min() <= 1e-12 * (high - low).max():
        return np.zeros((0, 3), dtype=np.intp)
    kept = np.flatnonzero(_may_be_outside(points, low, high))
    rest = (rows(points, kept) - (low + high) / 2) / (high - low)
    if len(kept) > _FEW:
        outside = _outside_rough_hull(rest)
        kept, rest = kept[outside], rest[outside]
    return kept[_wrapped(rest)]


def _wrapped(points: Floats) -> Ints:
    """The hull of points in a box about 1 across."""
    # Wrapping needs no four points in a plane, so they are shaken a little, and more if it tears.
    for shake in 10.0 ** np.arange(-8, -2):
        noise = (
            KeyedRandom(0).uniform(f"shake {shake}", np.arange(points.size)).reshape(-1, 3) - 0.5
        )
        if (triangles := _wrap(points + shake * noise)) is not None:
            return triangles
    raise ArithmeticError("the convex hull did not close")


def _outside_rough_hull(points: Floats) -> Bools:
    """False for points well inside the hull of the few that lie furthest in some directions."""
    by_axis = np.append(points.T, np.ones((1, len(points))), axis=0).astype(np.float32)
    corners = rows(points, np.unique((_DIRECTIONS @ by_axis[:3]).argmax(axis=1)))
    if len(corners) < 4:
        return np.ones(len(points), bool)
    a, b, c = (rows(corners, corner) for corner in _wrapped(corners).T)
    normals = unit(cross(b - a, c - a))
    planes = np.column_stack([normals, -np.einsum("ij,ij->i", normals, a)]).astype(np.float32)
    step = _PAIRS_AT_ONCE * 4 // len(planes)
    chunks = (by_axis[:, first : first + step] for first in range(0, len(points), step))
    return np.concatenate([(planes @ chunk).max(axis=0) > -_MARGIN for chunk in chunks])


def _may_be_outside(points: Floats, low: Floats, high: Floats) -> Bools:
    """False for points with another point in each of the eight octants around them."""
    cells = int(np.clip(np.sqrt(len(points)) * 0.8, 8, 96))
    scale = (cells - 1e-6) / np.maximum(high - low, 1e-300)
    x, y = (((points[:, axis] - low[axis]) * scale[axis]).astype(np.intp) for axis in range(2))
    column, z = x * cells + y, np.ascontiguousarray(points[:, 2])
    tops = np.full((2, cells * cells), -np.inf)  # of z and of -z, in each column
    np.maximum.at(tops[0], column, z)
    np.maximum.at(tops[1], column, -z)
    tops = tops.reshape(2, cells, cells)
    roof = np.full_like(tops, np.inf)
    for i, j in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        best = np.maximum.accumulate(np.maximum.accumulate(tops[:, ::i, ::j], axis=1), axis=2)
        side = roof[:, ::i, ::j]
        side[:, 0], side[:, :, 0] = -np.inf, -np.inf
        np.minimum(side[:, 1:, 1:], best[:, :-1, :-1], out=side[:, 1:, 1:])
    return (z > roof[0].ravel()[column]) | (-z > roof[1].ravel()[column])


def _wrap(points: Floats) -> Ints | None:
    """The hull of points in general position, or None if rounding tore it."""
    count = len(points)
    front, normal = _first_edges(points)
    lifted = np.concatenate([points, np.ones((count, 1))], axis=1).T.copy()
    triangles: list[tuple[int, int, int]] = []
    face_of: dict[tuple[int, int], int] = {}  # the third corner of the face that holds each edge
    while len(front):
        batches = range(0, len(front), size := max(1, _PAIRS_AT_ONCE // count))
        apex = np.concatenate(
            [_pivot(points, lifted, front[i : i + size], normal[i : i + size]) for i in batches]
        )
        fresh = []
        for (a, b), c in zip(front.tolist(), apex.tolist(), strict=True):
            if face_of.get((a, b)) == c:
                continue
            if (a, b) in face_of or (b, c) in face_of or (c, a) in face_of:
                return None
            face_of[a, b], face_of[b, c], face_of[c, a] = c, a, b
            fresh.append((a, b, c))
        triangles += fresh
        opened = [
            (q, p, r)
            for a, b, c in fresh
            for p, q, r in ((a, b, c), (b, c, a), (c, a, b))
            if (q, p) not in face_of
        ]
        corners = np.array(opened, dtype=np.intp).reshape(-1, 3)
        front, origin = corners[:, :2], points[corners[:, 1]]
        normal = unit(cross(points[corners[:, 0]] - origin, points[corners[:, 2]] - origin))
    return np.array(triangles)


def _first_edges(points: Floats) -> tuple[Ints, Floats]:
    """Edges of the hull on several sides, to wrap from at once, each with the normal of a plane on it.

    On each side a plane touches the furthest point, and rolls about a line until it meets a second.
    """
    ahead, out = (np.concatenate([_TURNS, -_TURNS])[..., axis] for axis in (0, 2))
    sides = np.arange(len(out))
    height, onward = out @ points.T, ahead @ points.T
    first = height.argmax(axis=1)
    depth = np.maximum(height[sides, first, None] - height, 1e-30)
    onward -= onward[sides, first, None]
    cotangent = onward / depth
    cotangent[sides, first] = -np.inf
    second = cotangent.argmax(axis=1)
    normal = unit(out * onward[sides, second, None] + ahead * depth[sides, second, None])
    return np.stack([first, second], axis=1), normal


def _pivot(points: Floats, lifted: Floats, edges: Ints, normal: Floats) -> Ints:
    """Fold each face's plane over its open edge until it meets a point."""
    origin = points[edges[:, 0]]
    onward = cross(normal, unit(points[edges[:, 1]] - origin))

    def distances(direction: Floats) -> Floats:
        offset = np.einsum("ij,ij->i", direction, origin)[:, None]
        return np.concatenate([direction, -offset], axis=1) @ lifted

    depth, ahead = distances(-normal), distances(onward)
    np.maximum(depth, 1e-30, out=depth)
    ahead /= depth  # the cotangent of the fold
    ahead[np.arange(len(edges))[:, None], edges] = -np.inf
    return np.argmax(ahead, axis=1)
