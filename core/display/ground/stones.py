"""Gravel and rocks. Each mesh is about 1 across, with the soil at z = 0."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import UP, frames, spherical, unit
from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import Mesh, spindle
from .shapes import ball, blend, in_disc, mound

STONE = (0.3, 0.235, 0.165)  # the soil's own parent rock
# The ground that one mesh hides from above, measured on the meshes.
GRAVEL_AREA = 0.105
ROCK_AREA = 0.65
_COLOURS = np.array(
    [
        STONE,
        (0.25, 0.19, 0.135),
        (0.36, 0.3, 0.23),
        (0.215, 0.185, 0.15),  # grey limestone
        (0.2, 0.135, 0.088),  # stained by iron
        (0.115, 0.095, 0.08),  # desert varnish
        (0.38, 0.325, 0.25),  # caliche
    ]
)
_LICHEN = (0.13, 0.115, 0.095)


def gravel(rng: KeyedRandom) -> Mesh:
    """A patch of angular, half-buried stones, of which a few are large and most are small."""
    index = np.arange(260)
    chip = spindle(4, [(-0.7, 0, 0.7), (-0.1, 1, 0.85), (0.42, 0.75, 1), (0.48, 0, 1)])
    radius = 0.0075 * (rng.uniform("size", index) + 0.015) ** -0.45
    shape = radius[:, None] * rng.between("shape", 0.55, 1.4, index[:, None], np.arange(3))
    tilted = spherical(rng.between("tilt", 0, 0.7, index), rng.between("dip", 0, math.tau, index))
    kind = (rng.uniform("kind", index) ** 1.4 * len(_COLOURS)).astype(int)
    stones = chip.copies(
        frames(tilted, rng.between("roll", 0, math.tau, index)) * shape[:, None],
        in_disc(rng, len(index)),
        _COLOURS[kind] * rng.between("tone", 0.8, 1.15, index)[:, None],
    )
    chipped = rng.vectors("chipped", np.arange(len(stones.vertices)))
    chipped *= 0.11 * np.repeat(radius, len(chip.vertices))[:, None]
    return replace(stones, vertices=stones.vertices + chipped)


def gravel_sketch() -> Mesh:
    """Three stones that stand for a patch of gravel in the viewport."""
    stone = mound(np.full(3, 0.05), 0.03, STONE)
    return stone.copies(np.tile(np.eye(3), (3, 1, 1)), in_disc(KeyedRandom(0), 3))


def rock(rng: KeyedRandom, rings: int = 20) -> Mesh:
    """A ball cut by random planes of fracture, then roughened and blotched with lichen."""
    whole, cuts = ball(rings), np.arange(18)
    facing = whole.vertices @ unit(rng.vectors("fracture", cuts)).T
    to_cut = rng.between("depth", 0.3, 0.52, cuts) / np.maximum(facing, 1e-6)
    points = whole.vertices * np.minimum(to_cut.min(axis=1), 0.65)[:, None]
    points *= 1 + 0.03 * rng.noise("lumps", 5 * points)[:, None]
    points += 0.005 * rng.vectors("pits", np.arange(len(points)))
    blotches = np.clip(0.5 * rng.noise("lichen", 6 * points), 0, 0.8)
    own = tuple(_COLOURS[int(4 * rng.uniform("kind")[0])])
    return Mesh(
        points * [1.2, 0.9, 0.7] + 0.06 * UP, whole.triangles, blend(own, _LICHEN, blotches)
    )


def rock_sketch() -> Mesh:
    """A few triangles that stand for a rock in the viewport."""
    return mound(np.array([0.6, 0.45, 0.52, 0.58, 0.42]), 0.33, STONE)
