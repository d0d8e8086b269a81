"""The share of each cell that is inside a GEOM.

Vertical lines are drawn through each column of cells. Along a line, a triangle that faces up makes
all below it solid, and one that faces down takes that back.
"""

from collections.abc import Iterator

import numpy as np

from ....base.arrays import Floats, Ints

_LINES = 2_000_000  # through all columns together, and crossings worked on at once; chosen
_LINES_ALONG_A_CELL = (2, 20)  # the fewest and the most
_NUDGE = (1.3e-7, 0.7e-7)  # of a cell in x and y, so that no line runs through an edge


def pairs(first: Ints, end: Ints) -> tuple[Ints, Ints]:
    """Every index in each of n boxes of indices, given as (n, axes): its box, and the index."""
    shape = (end - first).clip(0)
    sizes = shape.prod(axis=1)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    rest = np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]
    index = first[owner]
    for axis in range(first.shape[1]):
        rest, within = np.divmod(rest, shape[owner, axis])
        index[:, axis] += within
    return owner, index


def batches(first: Ints, end: Ints) -> Iterator[Ints]:
    """The numbers of the boxes that are not empty, in runs whose `pairs` fit in memory."""
    sizes = (end - first).clip(0).prod(axis=1)
    used = np.flatnonzero(sizes)
    if len(used):
        yield from np.split(used, np.flatnonzero(np.diff(np.cumsum(sizes[used]) // _LINES)) + 1)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _crossings(triangles: Floats, lines: list[Floats]) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Where the lines meet the triangles: the (n, 2) lines, the heights, and 1 for up or -1 for down."""
    low, high = triangles.min(axis=1), triangles.max(axis=1)
    first = np.column_stack([np.searchsorted(lines[axis], low[:, axis]) for axis in (0, 1)])
    end = np.column_stack([np.searchsorted(lines[axis], high[:, axis]) for axis in (0, 1)])
    corner = triangles[:, 0]
    side, other = triangles[:, 1] - corner, triangles[:, 2] - corner
    area = _cross(side, other)
    end[area == 0] = 0
    for batch in batches(first, end):
        owner, line = pairs(first[batch], end[batch])
        own = batch[owner]
        point = np.column_stack([lines[0][line[:, 0]], lines[1][line[:, 1]]]) - corner[own, :2]
        u, v = _cross(point, other[own]) / area[own], _cross(side[own], point) / area[own]
        hit = (u >= 0) & (v >= 0) & (u + v < 1)
        height = corner[own, 2] + u * side[own, 2] + v * other[own, 2]
        yield line[hit], height[hit], np.sign(area[own[hit]])


def solid_shares(bodies: list[Floats], faces: list[Floats]) -> Floats:
    """The solid share of each cell of the grid that has these faces along its three axes."""
    nx, ny, nz = (len(own) - 1 for own in faces)
    each = int(np.clip(np.sqrt(_LINES / (nx * ny)), *_LINES_ALONG_A_CELL))
    lines: list[Floats] = [
        np.interp((np.arange(count * each) + 0.5) / each + nudge, np.arange(count + 1), own)
        for count, nudge, own in zip((nx, ny), _NUDGE, faces, strict=False)
    ]
    # At each face, the change in the solid share from the cell above it to the cell below it.
    steps = np.zeros((nx, ny, nz + 1))
    for line, height, sign in _crossings(np.concatenate(bodies), lines):
        level = np.interp(height, faces[2], np.arange(nz + 1))
        layer = np.minimum(level.astype(np.intp), nz - 1)
        x, y = (line // each).T
        np.add.at(steps, (x, y, layer + 1), sign * (level - layer))
        np.add.at(steps, (x, y, layer), sign * (1 - level + layer))
    return (np.cumsum(steps[..., :0:-1], axis=2)[..., ::-1] / each**2).clip(0, 1)
