"""Patches of litter. Each is about 1 across, with the soil at z = 0."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import UP, Floats, frames, spherical
from ...base.keyed_random import KeyedRandom
from ...geometry.meshes import Mesh, join, spindle, spokes
from .shapes import blend, in_disc, mound
from .sticks import DEAD_WOOD

MAT = (0.066, 0.047, 0.033)
MAT_AREA = 0.5  # that the solid part of a mat covers
MAT_HEIGHT = 0.03
_FRESH_NEEDLES = (0.2, 0.13, 0.072)
_FRESH_LEAVES = (0.3, 0.19, 0.095)
_WEATHERED = (0.085, 0.07, 0.055)
_MAT_RADIUS = math.sqrt(MAT_AREA / math.pi)
_LOOSE_WIDTH = 1.35  # loose pieces lie beyond the mat, and hide its edge
_RIM_POINTS = 40

# Both are 1 long and lie along y. The leaf is folded along its midrib.
_NEEDLE = Mesh(
    np.array([[-0.06, -0.5, 0], [0.06, -0.5, 0], [0, 0.5, 0]]),
    np.array([[0, 1, 2]]),
    np.ones((3, 3)),
)
_LEAF = Mesh(
    np.array([[0, -0.5, 0], [0.32, 0, 0.12], [0, 0.5, 0], [-0.32, 0, 0.12]]),
    np.array([[0, 1, 2], [0, 2, 3]]),
    np.ones((4, 3)),
)


def needles(rng: KeyedRandom) -> Mesh:
    """Loose needles and scaly shoots, from rusty brown to grey."""
    return _strewn(rng, _NEEDLE, 1500, 0.068, _FRESH_NEEDLES)


def leaves(rng: KeyedRandom) -> Mesh:
    """Loose, curled leaves, from tan to grey."""
    return _strewn(rng, _LEAF, 650, 0.038, _FRESH_LEAVES)


def _strewn(
    rng: KeyedRandom, piece: Mesh, count: int, length: float, fresh: tuple[float, ...]
) -> Mesh:
    index = np.arange(count)
    facing = spherical(rng.between("tilt", 0, 0.45, index), rng.between("dip", 0, math.tau, index))
    turned = frames(facing, rng.between("way", 0, math.tau, index))
    size = length * rng.between("length", 0.5, 1.5, index)
    colours = blend(_WEATHERED, fresh, rng.uniform("age", index))
    colours[rng.uniform("bleached", index) < 0.12] = DEAD_WOOD
    places = _LOOSE_WIDTH * in_disc(rng, count) + 0.005 * UP
    return piece.copies(turned * size[:, None, None], places, colours)


def matted(rng: KeyedRandom, loose: Mesh) -> Mesh:
    """A low, dark mound of duff with a ragged rim, and the loose litter on and around it."""
    bearing = math.tau * np.arange(_RIM_POINTS) / _RIM_POINTS
    around = np.column_stack([np.cos(bearing), np.sin(bearing), 0 * bearing])
    ragged = 0.12 * rng.noise("lobes", 1.5 * around) + 0.07 * rng.normal("rim", range(_RIM_POINTS))
    duff = mound(_MAT_RADIUS * (1 + ragged), MAT_HEIGHT, MAT)
    on_top = loose.vertices + np.outer(_mound_height(loose.vertices), UP)
    return join([duff, replace(loose, vertices=on_top)])


def _mound_height(points: Floats) -> Floats:
    return MAT_HEIGHT * (1 - np.hypot(points[:, 0], points[:, 1]) / _MAT_RADIUS).clip(0)


def mat_sketch() -> Mesh:
    """A few triangles that stand for a mat in the viewport."""
    return mound(_MAT_RADIUS * np.array([1.3, 1, 1.25, 1.1, 0.95, 1.2]), MAT_HEIGHT, MAT)


def loose_sketch() -> Mesh:
    """A few triangles that stand for loose litter in the viewport."""
    return _strewn(KeyedRandom(0), _LEAF, 3, 0.14, _FRESH_NEEDLES)


def twigs(rng: KeyedRandom) -> Mesh:
    """Fallen twigs and bits of foliage that are round, and so bear a close look."""
    index = np.arange(600)
    twig = spindle(3, [(0, 0, 1), (0.1, 1, 1), (1, 0, 1)])
    length = 0.017 * (rng.uniform("length", index) + 0.01) ** -0.5
    lying = spherical(
        rng.between("tilt", 1.15, 1.62, index), rng.between("way", 0, math.tau, index)
    )
    reach = lying * length[:, None]
    start = in_disc(rng, len(index)) + 0.008 * UP
    made = spokes(twig, start, reach, rng.between("width", 0.001, 0.003, index), 1.0 * index)
    colours = blend(_WEATHERED, _FRESH_NEEDLES, rng.uniform("age", index))
    colours[rng.uniform("bleached", index) < 0.3] = DEAD_WOOD
    return replace(made, colours=np.repeat(colours, len(twig.vertices), axis=0))
