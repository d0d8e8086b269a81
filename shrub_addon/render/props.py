"""Bushes and trees for the background. Each is about 1 across, with the soil at z = 0.

A function makes a different mesh for each `rng`. Colours are linear reflectances.
"""

import math

import numpy as np

from ...core.base.arrays import UP, Floats, frames, lengths, spherical, unit
from ...core.base.keyed_random import KeyedRandom
from ...core.display.ground.shapes import ball, blend
from ...core.geometry.meshes import Mesh, join, spindle, spokes

_SAGE = (0.29, 0.285, 0.205)
_DRY_SAGE = (0.27, 0.215, 0.14)
_CONIFER = (0.07, 0.069, 0.032)
_DRY_CONIFER = (0.1, 0.085, 0.04)

_SHARD = Mesh(
    np.array([[-0.5, 0, 0], [0.5, 0, 0.2], [0, 0, 1]]), np.array([[0, 1, 2]]), np.ones((3, 3))
)


def sagebrush(rng: KeyedRandom) -> Mesh:
    """A low, ragged, grey-green bush on dark stems."""
    index = np.arange(46)
    heading = spherical(
        1.4 * rng.uniform("tilt", index) ** 0.6, rng.between("way", 0, math.tau, index)
    )
    lobes = heading * rng.between("reach", 0.25, 0.55, index)[:, None] * [1, 1, 1.1]
    stem = spindle(3, [(0, 0, 0.1), (0.05, 1, 0.1), (1.2, 0, 0.2)])
    stems = spokes(stem, 0 * lobes, lobes, np.full(len(index), 0.011), 1.0 * index)
    colours = blend(_SAGE, _DRY_SAGE, rng.uniform("dry", index) ** 3)
    return join([stems, _leafy_lobes(rng, lobes, colours, 0.042, 0.034, 150)])


def far_tree(rng: KeyedRandom) -> Mesh:
    """A dark, lumpy juniper or pinyon, which is only fit to be seen from afar."""
    index = np.arange(40)
    rise = rng.uniform("rise", index) ** 1.3
    outwards = spherical(np.full(len(index), np.pi / 2), rng.between("way", 0, math.tau, index))
    spread = 0.42 * np.sqrt(1 - rise**1.4) * rng.between("reach", 0.6, 1.1, index)
    lobes = outwards * spread[:, None] + np.outer(0.1 + 0.75 * rise, UP)
    colours = blend(_CONIFER, _DRY_CONIFER, rng.uniform("dry", index) ** 2)
    # A solid heart stops rays early, and keeps the crown opaque with few leaves.
    heart = ball(5).copies(np.diag([0.28, 0.28, 0.4])[None], 0.33 * UP[None], 0.5 * colours[:1])
    return join([heart, _leafy_lobes(rng, lobes, colours, 0.05, 0.09, 40)])


def _leafy_lobes(
    rng: KeyedRandom, centres: Floats, colours: Floats, radius: float, leaf: float, leaves: int
) -> Mesh:
    """A cloud of `leaves` triangles, each `leaf` long, about each of the centres."""
    index = np.arange(leaves * len(centres))
    lobe = index // leaves
    points = centres[lobe] + radius * rng.vectors("leaf place", index) * [1, 1, 1.25]
    heading = unit(rng.vectors("leaf heading", index) + unit(points) + 0.7 * UP)
    inner = np.clip(lengths(points) / 0.45, 0.5, 1)[:, None]
    turned = frames(heading, rng.between("leaf roll", 0, math.tau, index)) * leaf * [0.55, 1, 1]
    return _SHARD.copies(turned, points, colours[lobe] * inner)
