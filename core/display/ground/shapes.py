"""What the meshes of the ground cover have in common. Colours are linear reflectances."""

import math

import numpy as np

from ...base.arrays import Floats, spherical
from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import Mesh, spindle

Colour = tuple[float, ...]


def blend(first: Colour, second: Colour, share: Floats) -> Floats:
    """(n, 3) colours, each so far from the first to the second."""
    return np.outer(1 - share, first) + np.outer(share, second)


def level(bearing: Floats) -> Floats:
    """(n, 3) level unit vectors, at so many radians from +x."""
    return spherical(np.full(len(bearing), np.pi / 2), bearing)


def in_disc(rng: KeyedRandom, count: int) -> Floats:
    """(count, 3) points on a level disc 1 across. They thin outwards, so that discs merge."""
    index = np.arange(count)
    outwards = level(rng.between("bearing", 0, math.tau, index))
    return 0.5 * outwards * rng.uniform("radius", index)[:, None] ** 0.6


def ball(rings: int) -> Mesh:
    """A sphere of radius 1."""
    angles = np.linspace(0, np.pi, rings)
    return spindle(2 * rings - 3, [(-np.cos(angle), np.sin(angle), 1) for angle in angles])


def mound(radii: Floats, height: float, colour: Colour) -> Mesh:
    """A fan of triangles from a raised middle to a rim at z = 0, at these distances all round."""
    index = np.arange(len(radii))
    rim = level(math.tau * index / len(radii)) * radii[:, None]
    triangles = np.column_stack([index, np.roll(index, -1), np.full(len(radii), len(radii))])
    return Mesh(np.vstack([rim, [0, 0, height]]), triangles, np.tile(colour, (len(radii) + 1, 1)))
