"""Coloured points spread over the surface of a tuft, from which its cards are fitted and painted.

Most triangles of a twig are smaller than a texel, so points draw it as well as a rasteriser would.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Ints, expand, fraction, lengths, rows, unit
from .parts import ALPHA_CUTOFF, Part, to_linear
from .tufts import Shape, Tufts

# Steps that leave any leading run of points evenly spread in three dimensions (Roberts 2018).
_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4)
_COLUMNS = ("position", "normal", "colour", "piece")
_FEW_COPIES = 8  # a tuft of fewer is divided into the pieces of its kinds, and not only its copies


@dataclass(frozen=True, eq=False)
class Samples:
    """A row for each point. Each stands for about the same area."""

    position: Floats
    normal: Floats
    colour: Floats
    piece: Ints  # the leaf, twig or spray that it is on, which goes whole onto one card
    area: float = 0.0  # m2, that each point stands for

    def __len__(self) -> int:
        return len(self.piece)

    def subset(self, chosen: Ints) -> "Samples":
        return replace(self, **{name: rows(getattr(self, name), chosen) for name in _COLUMNS})


def sample(shape: Shape, count: int) -> Samples:
    """About `count` points on a shape, less those on the clear parts of its textures."""
    points = _of_part(shape, count) if isinstance(shape, Part) else _of_tufts(shape, count)
    return replace(points, area=shape.area / count)


def _of_part(part: Part, count: int) -> Samples:
    draws = fraction(np.outer(np.arange(count) + 0.5, _STEPS))
    running = np.cumsum(lengths(part.facing))
    face = np.searchsorted(running[:-1], draws[:, 0] * running[-1])
    root = np.sqrt(draws[:, 1])
    shares = np.stack([1 - root, root * (1 - draws[:, 2]), root * draws[:, 2]], axis=1)
    corners = part.triangles[face]

    def between(values: Floats) -> Floats:
        return np.einsum("nk,nkj->nj", shares, values[corners]).astype(np.float32)

    colour, solid = between(part.tint), np.arange(count)
    if texture := part.surface.texture:
        pixels = texture.at(between(part.uv))
        colour *= to_linear(pixels[:, :3])
        if texture.has_alpha:
            solid = np.flatnonzero(pixels[:, 3] > 255 * ALPHA_CUTOFF)
    else:
        colour *= part.surface.colour
    normal = unit(1e9 * part.facing)[face].astype(np.float32)
    piece = _islands(part)[corners[:, 0]]
    return Samples(between(part.vertices), normal, colour, piece).subset(solid)


def _islands(part: Part) -> Ints:
    """For each vertex, the lowest number of any vertex that triangles join it to."""
    island = np.arange(len(part.vertices))
    while True:
        lower = island.copy()
        np.minimum.at(lower, island[part.triangles], island[part.triangles].min(axis=1)[:, None])
        lower = lower[lower[island]]
        if np.array_equal(lower, island):
            return island
        island = lower


def _of_tufts(tufts: Tufts, count: int) -> Samples:
    running = np.rint(count * np.cumsum(tufts.areas) / max(tufts.area, 1e-300))
    counts = np.diff(running, prepend=0).astype(np.intp)
    made = []
    for kind, own in tufts.by_kind():
        most = max(int(counts[own].max()), 1)
        pool = sample(kind, most)
        if isinstance(kind, Tufts):  # whose points lie copy by copy, and so not evenly in any run
            pool = pool.subset(np.argsort(fraction(np.arange(len(pool)) * _STEPS[0])))
        which, place = expand(counts[own] * len(pool) // most)
        copy, points = own[which], pool.subset(place)
        position = _times(tufts.matrix, copy, points.position) + _rows32(tufts.origin, copy)
        normal = unit(1e6 * _times(tufts.cofactors, copy, points.normal)).astype(np.float32)
        piece = copy + len(tufts) * points.piece if len(tufts) < _FEW_COPIES else copy
        made.append(Samples(position, normal, points.colour * _rows32(tufts.tint, copy), piece))
    columns = ([getattr(own, name) for own in made] for name in _COLUMNS)
    position, normal, colour, piece = map(np.concatenate, columns)
    return Samples(position, normal, colour, piece)


def _rows32(array: Floats, index: Ints) -> Floats:
    return rows(array.astype(np.float32), index)


def _times(matrices: Floats, index: Ints, vectors: Floats) -> Floats:
    """Each vector times the matrix of its `index`."""
    return np.einsum("nij,nj->ni", _rows32(matrices, index), vectors)
