"""Measuring a crown in cubes and layers, for a plant that is held as sprays, without expanding it."""

import numpy as np

from ..base.arrays import Floats
from ..plant.sprays import Sprays

_UNITS_A_CUBE = 2.5  # cubes are counted by points only if they are so many foliage units long
_POINTS_AT_ONCE = 12_000  # so that they stay in the processor's cache
_MOST_CUBES = 2**24  # whose numbers single precision holds


def is_fine_for(sprays: Sprays, edge: float) -> bool:
    """Whether the sprays' elements are short enough for cubes and layers of this edge."""
    parts = [part for kind in sprays.kinds for part in (kind.twigs, kind.foliage) if len(part)]
    usual = float(np.mean(sprays.kinds[0].foliage.length) * sprays.size.mean())
    longest = max(part.length.max() for part in parts) * sprays.size.max()
    cubes = (_corners(sprays, edge)[1] + 1).prod()
    return usual * _UNITS_A_CUBE < edge and longest < edge and cubes < _MOST_CUBES


def _corners(sprays: Sprays, edge: float) -> tuple[Floats, Floats]:
    """The lowest cube of a box around the plant, and the box's size in cubes."""
    low, high = (np.floor(corner / edge) for corner in sprays.bounds)
    return low - 1, high - low + 3


def occupied_cubes(sprays: Sprays, edge: float) -> int:
    """How many cubes hold the end of a unit or a twig, or a point of a limb.

    That misses the cubes whose corners are only clipped, which are under 3% of them.
    """
    low, shape = _corners(sprays, edge)
    strides = np.array([1, shape[0], shape[0] * shape[1]], np.float32)
    occupied = np.zeros(int(shape.prod()), bool)
    limbs = sprays.limbs
    samples = 2 + int(4 * limbs.length.mean() / edge)
    for share in np.linspace(0, 1, samples, endpoint=False):
        points = (limbs.start + share * (limbs.end - limbs.start)) / edge
        occupied[((np.floor(points) - low) @ strides).astype(np.intp)] = True
    moves = np.concatenate([sprays.matrix / edge, (sprays.origin / edge - low)[..., None]], axis=2)
    moves = moves.astype(np.float32)
    for kind, own in sprays.by_kind():
        ends = np.concatenate([kind.twigs.end, kind.foliage.end])
        points = np.append(ends.T, np.ones((1, len(ends))), axis=0).astype(np.float32)
        copies = 1 + _POINTS_AT_ONCE // len(ends)
        for first in range(own.start, own.stop, copies):
            by_axis = moves[first : min(first + copies, own.stop)].transpose(1, 0, 2).reshape(-1, 4)
            cubes = (by_axis @ points).astype(np.int32).reshape(3, -1)
            occupied[cubes[0] + int(strides[1]) * cubes[1] + int(strides[2]) * cubes[2]] = True
    return int(np.count_nonzero(occupied))


def spray_layers(
    sprays: Sprays, with_twigs: bool, floor: float, depth: float, count: int
) -> Floats:
    """Dry kg of the sprays' foliage, and of their twigs if asked, in `count` layers above `floor`."""
    whole, upper = np.zeros((2, count + 2))
    upward = (sprays.matrix[:, 2] / depth).astype(np.float32)
    heights = ((sprays.origin[:, 2] - floor) / depth).astype(np.float32)
    for kind, own in sprays.by_kind():
        for part, power in ((kind.foliage, 2), (kind.twigs, 3))[: 1 + with_twigs]:
            copies = 1 + _POINTS_AT_ONCE // max(len(part), 1)
            middles = (part.start + part.end).T.astype(np.float32) / 2
            halves = (part.end - part.start).T.astype(np.float32) / 2
            for first in range(own.start, own.stop, copies):
                some = slice(first, min(first + copies, own.stop))
                half = np.abs(upward[some] @ halves) + 1e-9
                top = upward[some] @ middles + half + heights[some, None]
                whole_layers = np.floor(top)
                layer = whole_layers.astype(np.intp).ravel()
                mass = np.outer(sprays.size[some] ** power, part.dry_mass)
                whole += np.bincount(layer, mass.ravel(), count + 2)
                mass *= np.minimum((top - whole_layers) / (2 * half), 1)
                upper += np.bincount(layer, mass.ravel(), count + 2)
    # An element is shorter than a layer is deep, so the rest of it lies in the layer below its top.
    own_layer = np.arange(count + 2)
    in_own, in_below = own_layer.clip(0, count - 1), (own_layer - 1).clip(0, count - 1)
    return (np.bincount(in_own, upper) + np.bincount(in_below, whole - upper)).astype(float)
