"""Coloured points spread over the surface of a tuft, from which its cards are fitted and painted.

Most triangles of a twig are smaller than a texel, so points draw it as well as a rasteriser would.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...base.arrays import Floats, Ints, fraction, lengths, offsets, rows, unit
from .parts import ALPHA_CUTOFF, Part, to_linear
from .tufts import Shape, Tufts

# Steps that leave any leading run of points evenly spread in three dimensions (Roberts 2018).
_STEPS = 1.2207440846057596 ** -np.arange(1.0, 4)
_ARRAYS = ("position", "normal", "colour", "piece")
_FEW_COPIES = 8  # a tuft of fewer is divided into the pieces of its kinds, and not only its copies
_KEPT_POINTS = (256, 1024, 4096)  # so many points of a mesh are kept for the next spray that has it


@dataclass(frozen=True, eq=False)
class Samples:
    """Points that each stand for about the same area.

    The vectors are (3, n) in single precision, since numpy is several times slower on rows of three.
    """

    position: Floats
    normal: Floats
    colour: Floats
    piece: Ints  # the leaf, twig or spray that it is on, which goes whole onto one card
    area: float = 0.0  # m2, that each point stands for

    def __len__(self) -> int:
        return len(self.piece)

    def subset(self, chosen: Ints) -> "Samples":
        return replace(self, **{name: getattr(self, name).take(chosen, -1) for name in _ARRAYS})


def sample(shape: Shape, count: int, by_leaf: bool = False) -> Samples:
    """About `count` points on a shape, less those on the clear parts of its textures.

    The pieces of a tuft are its copies, or if `by_leaf` the separate parts of each copy.
    """
    points = _of_part(shape, count) if isinstance(shape, Part) else _of_tufts(shape, count, by_leaf)
    return replace(points, area=shape.area / count)


def _of_part(part: Part, count: int) -> Samples:
    """The first `count` of the mesh's endless run of points."""
    enough = next((kept for kept in _KEPT_POINTS if kept >= count), None)
    points, solid = _kept_run(part, enough) if enough else _run(part, count)
    return points.subset(solid[solid < count])


def _run(part: Part, count: int) -> tuple[Samples, Ints]:
    """So many points on a mesh, and the numbers of those that its texture does not cut out."""
    draws = fraction(np.outer(_STEPS, np.arange(count) + 0.5))
    running = np.cumsum(lengths(part.facing))
    face = np.searchsorted(running[:-1], draws[0] * running[-1])
    root = np.sqrt(draws[1])
    shares = np.array([1 - root, root * (1 - draws[2]), root * draws[2]], np.float32)
    corners = rows(part.triangles, face).T

    def between(values: Floats) -> Floats:
        return np.einsum("kn,jkn->jn", shares, _by_axis(values).take(corners, axis=1))

    colour = between(part.tint)
    solid = np.arange(count)
    if texture := part.surface.texture:
        pixels = texture.at(between(part.uv).T)
        colour *= to_linear(pixels[:, :3]).T
        if texture.has_alpha:
            solid = np.flatnonzero(pixels[:, 3] > 255 * ALPHA_CUTOFF)
    else:
        colour *= np.array(part.surface.colour, np.float32)[:, None]
    normal = _by_axis(unit(1e9 * part.facing)).take(face, axis=1)
    return Samples(between(part.vertices), normal, colour, part.islands[corners[0]]), solid


_kept_run = lru_cache(maxsize=128)(_run)


def _of_tufts(tufts: Tufts, count: int, by_leaf: bool) -> Samples:
    """Each copy takes a leading run of its kind's points, as long as its share of the area."""
    running = np.rint(count * np.cumsum(tufts.areas) / max(tufts.area, 1e-300))
    counts = np.diff(running, prepend=0).astype(np.intp)
    pools: list[Samples] = []
    first = np.zeros(len(tufts), np.intp)  # of each copy's points, in the pools laid end to end
    for kind, own in tufts.by_kind():
        most = max(int(counts[own].max()), 1)
        pool = sample(kind, most)
        if isinstance(kind, Tufts):  # whose points lie copy by copy, and so not evenly in any run
            pool = pool.subset(np.argsort(fraction(np.arange(len(pool)) * _STEPS[0])))
        counts[own] = counts[own] * len(pool) // most
        first[own] = sum(map(len, pools))
        pools.append(pool)

    def of_copy(values: Floats) -> Floats:
        return _by_axis(values).repeat(counts, axis=-1)

    arrays = {name: np.hstack([getattr(pool, name) for pool in pools]) for name in _ARRAYS}
    pooled = replace(pools[0], **arrays)
    points = pooled.subset(np.arange(counts.sum()) + np.repeat(first - offsets(counts), counts))
    position = np.einsum("jin,jn->in", of_copy(tufts.matrix), points.position)
    position += of_copy(tufts.origin)
    # Scaled up, since the square of a cofactor of a thin twig is too small for single precision.
    normal = np.einsum("jin,jn->in", of_copy(1e6 * tufts.cofactors), points.normal)
    normal /= np.sqrt(np.einsum("in,in->n", normal, normal)).clip(1e-12)
    piece = np.repeat(np.arange(len(tufts)), counts)
    if by_leaf or len(tufts) < _FEW_COPIES:
        piece += len(tufts) * points.piece
    return Samples(position, normal, points.colour * of_copy(tufts.tint), piece)


def _by_axis(values: Floats) -> Floats:
    """An array with a row for each thing, transposed and in single precision."""
    return np.ascontiguousarray(values.T, np.float32)
