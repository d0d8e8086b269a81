"""Foliage units of needles, broad leaves or grass, from the figures in a species' file.

A unit has as many true-sized leaves as give it the measured surface of its mass. Coarser ones have
fewer and wider leaves, with the same surface.
"""

from dataclasses import replace

import numpy as np

from ..base.arrays import UP, Floats, roll_facing, spherical, unit
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, sheet, spokes, tubes
from .palmate import palmate_leaf
from .twig_parts import BLADE, Detail, Unit, grey, tinted, with_area

_MOST_LEAVES = {Detail.FINE: 160, Detail.COARSE: 18, Detail.FLAT: 6}  # on one unit
# Half a leaf's outline: shares of its length from the stalk's foot, and of its half width.
# fmt: off
_OUTLINES = {
    "oval": [(0, 0.05), (0.14, 0.07), (0.21, 0.55), (0.35, 0.9), (0.52, 1), (0.7, 0.88), (0.86, 0.55),
             (0.95, 0.2), (1, 0)],
    "toothed": [(0, 0.05), (0.1, 0.06), (0.15, 0.55), (0.33, 1), (0.35, 0.7), (0.55, 1.12), (0.56, 0.74),
                (0.76, 1), (0.75, 0.62), (0.92, 0.62), (0.89, 0.32), (1, 0)],
    "lobed": [(0, 0.03), (0.1, 0.04), (0.2, 0.4), (0.3, 0.52), (0.34, 0.18), (0.45, 0.85), (0.56, 1),
              (0.58, 0.22), (0.72, 0.8), (0.81, 0.78), (0.8, 0.22), (0.93, 0.3), (1, 0)],
    "flat-needles": [(0, 0.35), (0.25, 1), (0.88, 0.95), (1, 0.3)],
}
_WEDGE = [(1, 0.84), (0.75, 0.96), (0.36, 0.86), (0, 1)]  # half widths and lengths, round its teeth
# fmt: on
_DIAMOND = Mesh(
    np.array([[0, 0, 0], [0.5, 0.08, 0.55], [0, 0, 1], [-0.5, 0.08, 0.55]]),
    np.array([[0, 1, 2], [0, 2, 3]]),
    grey(np.array([0.8, 1, 1.1, 1])),
)
_WITHERED = (1.28, 1.12, 1.1)  # the tint of a dry blade
_YELLOWING = np.array([0.55, 0.22, -0.15])  # added to the tint of an old leaf


def leafy_twig(
    shape: str, own: Unit, detail: Detail, rng: KeyedRandom
) -> tuple[Mesh, float, float]:
    """Leaves of one shape in a spiral along a twig, which is drawn as wood. Their faces look forward."""
    true_leaf = _leaf(shape, own, rng)
    is_round = shape == "needles"
    sized = replace(
        true_leaf, vertices=true_leaf.vertices * [own.leaf_width, own.leaf_width, own.leaf_length]
    )
    true_count = max(round(own.area / (sized.area * (1 if is_round else 2))), 1)
    count = min(true_count, _MOST_LEAVES[detail])
    is_narrow = own.leaf_length > 3 * own.leaf_width
    simple = BLADE if is_narrow or detail == Detail.FLAT else _DIAMOND
    leaf = true_leaf if detail == Detail.FINE else simple

    index = np.arange(count)
    node, place = np.divmod(index, own.cluster)
    along = (node + rng.between("place", 0.2, 1, node)) / (node[-1] + 1)
    tilt = own.leaf_angle * rng.between("tilt", 0.7, 1.25, node)
    heading = spherical(tilt, GOLDEN_ANGLE * node + rng.between("turn", 0, 0.7, node))
    splay, lesser = (0.16, 1) if is_round else (0.4, 0.8)  # the needles of a bundle are alike
    heading = unit(heading + splay * (place > 0)[:, None] * rng.vectors("splay", index))
    size = rng.between("size", *((0.85, 1.12) if is_narrow else (0.72, 1.2)), index)
    size *= np.where(place > 0, lesser, 1) / np.where(place > 0, lesser, 1).mean()
    roll = roll_facing(heading, np.tile(UP, (count, 1))) + 0.45 * rng.normal("swivel", index)
    old = np.outer(rng.uniform("old", index) ** (14 if is_narrow else 7), _YELLOWING)
    tints = grey(rng.between("shade", 0.85, 1.15, index)) * (1 + old)

    def make(wider: float) -> Mesh:
        longer = 1 if is_narrow else wider
        reach = heading * (longer * own.leaf_length * size)[:, None]
        start = np.outer(along * own.length, UP)
        return tinted(spokes(leaf, start, reach, wider * own.leaf_width * size, roll), tints)

    is_solid = is_round and detail == Detail.FINE  # or else it shows two sides
    return with_area(make, own.area if is_solid else own.area / 2), own.length, own.width


def _leaf(shape: str, own: Unit, rng: KeyedRandom) -> Mesh:
    """One leaf, 1 long along z and 1 wide, with its upper side towards +y."""
    bow = own.leaf_curl * own.leaf_length / own.leaf_width  # in widths
    if shape == "needles":
        z = np.array([0, 0.45, 0.88, 1])
        axis = np.column_stack([0 * z, own.leaf_curl * z**2, z]) * own.leaf_length
        radii = own.leaf_width * np.array([[0.45], [0.58], [0.45], [0.02]])
        needle = tubes(axis, np.array([len(z)]), radii, grey(0.75 + 0.45 * z)[:, None], 3)
        return replace(
            needle, vertices=needle.vertices / [own.leaf_width, own.leaf_width, own.leaf_length]
        )
    if shape == "palmate":
        return palmate_leaf(bow, rng)
    if shape == "wedge":
        half = np.array(_WEDGE)
        x, z = np.concatenate([[(0, 0)], half, half[-2::-1] * [-1, 1]]).T
        fan = np.arange(1, len(x) - 1)
        vertices = np.column_stack([x / 2, bow * z**2 + 0.15 * x**2, z])
        return Mesh(vertices, np.column_stack([0 * fan, fan, fan + 1]), grey(0.8 + 0.3 * z))
    z, half_width = np.array(_OUTLINES[shape]).T[..., None]
    side = np.array([-1, 1] if shape == "flat-needles" else [-1, -0.08, 0, 0.08, 1])
    x = side * half_width / 2
    fold, wave = rng.between("leaf", 0.05, 0.4, np.arange(2))
    y = (
        bow * z**2
        + fold * np.abs(x)
        + wave * x * np.sin(9 * z) * (1.5 if shape == "toothed" else 0.4)
    )
    paler = 0.5 * (side == 0) + 0.12 * side**4 + 0.12 * z - 0.1  # the midrib and the margin
    vertices = np.stack(np.broadcast_arrays(x, y, z), axis=2).reshape(-1, 3)
    return Mesh(vertices, sheet(len(z), len(side)), 1 + paler.reshape(-1, 1) * [1, 0.8, 0.5])


def grass_blade(own: Unit, detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """One tapering blade that bows towards +y between the unit's ends, twists, and dries at its tip."""
    t = np.linspace(0, 1, {Detail.FINE: 10, Detail.COARSE: 4, Detail.FLAT: 3}[detail])
    bow, sway, twist, dry = rng.uniform("blade", np.arange(4))
    arch = own.leaf_curl * (0.3 + 1.4 * bow) * t**1.6 * (1 - t) * 5.6
    axis = own.length * np.column_stack([0.25 * (sway - 0.5) * t**2 * (1 - t), arch, t])
    turn = 5 * (twist - 0.5) * t
    across: Floats = (
        np.column_stack([np.cos(turn), np.sin(turn), 0 * t]) * (1 - t**3 * 0.9)[:, None]
    )
    colours = grey(0.6 + 0.6 * t**0.6) * (1 + np.outer(dry**2 * t**2, 0.7 * _YELLOWING + 0.12))

    if rng.seed % 3 == 0:  # a blade in three has withered
        colours = grey(0.6 + 0.6 * t**0.6) * _WITHERED

    def make(wider: float) -> Mesh:
        edges = axis[:, None] + np.array([[-0.5], [0.5]]) * wider * own.leaf_width * across[:, None]
        return Mesh(edges.reshape(-1, 3), sheet(len(t), 2), colours.repeat(2, axis=0))

    return with_area(make, own.area / 2), own.length, own.width
