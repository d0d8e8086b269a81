"""Flowers and fruit that take the place of a leafy tip.

Each has the surface of the unit that it replaces, but for woody cones, which are few and have their true size.
"""

import numpy as np

from ..base.arrays import UP, Floats, roll_facing, spherical, unit
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, join, spindle, spokes
from .twig_parts import BLADE, CLUB, NEEDLE, Detail, Unit, ball, grey, tinted, with_area

Blossom = tuple[Mesh, float, float]  # and the length and width of its unit
_STALK = 0.001  # m thick
_BERRY = 0.0045  # m in radius, before it is fitted to the unit's area; and so for an acorn
_ACORN = 0.006
# Douglas-fir's, which ends in three points.
_BRACT = Mesh(
    np.array(
        [[0, 0, 0], [-0.5, 0, 0.8], [-0.1, 0, 0.66], [0, 0, 1], [0.1, 0, 0.66], [0.5, 0, 0.8]]
    ),
    np.array([[0, 1, 2], [0, 2, 4], [2, 3, 4], [0, 4, 5]]),
    np.ones((6, 3)),
)
_CUP_TINT = (1.05, 1.3, 3.2)


def spike(own: Unit, detail: Detail, rng: KeyedRandom) -> Blossom:
    """A slender, nodding stalk whose upper part is set closely with spikelets or small heads."""
    index = np.arange({Detail.FINE: 26, Detail.COARSE: 7, Detail.FLAT: 3}[detail])
    length = own.blossom_length * float(rng.between("length", 0.8, 1.05, 0)[0])
    head = min(0.75 * length, max(0.13, 0.4 * length))
    nod = rng.vectors("nod", [0])[0] * [0.04, 0.04, 0]

    def on_stalk(along: Floats) -> Floats:
        return np.asarray(length * (np.outer(along, UP) + np.outer(along**2, nod)), dtype=float)

    axis = on_stalk(np.linspace(0, 1, 4))
    start = on_stalk(1 - head / length * (1 - index / len(index)))
    heading = spherical(rng.between("tilt", 0.15, 0.5, index), GOLDEN_ANGLE * index)
    reach: Floats = (
        heading * (head * (0.13 + 1 / len(index)) * (1 - 0.6 * index / len(index)))[:, None]
    )
    stalk = spokes(CLUB, axis[:-1], 1.15 * np.diff(axis, axis=0), np.full(3, _STALK), np.zeros(3))
    part, sides = (NEEDLE, 1) if detail == Detail.FINE else (BLADE, 2)

    def make(wider: float) -> Mesh:
        heads = spokes(part, start, reach, np.full(len(index), 0.002 * wider), 1.0 * index)
        return join([stalk, tinted(heads, grey(rng.between("shade", 0.8, 1.2, index)))])

    return with_area(make, max(own.area / sides, 1.3 * stalk.area)), own.length, own.blossom_width


def berries(own: Unit, detail: Detail, rng: KeyedRandom) -> Blossom:
    """A close cluster of round berries, of uneven ripeness."""
    most = {Detail.FINE: 14, Detail.COARSE: 5, Detail.FLAT: 2}[detail]
    index = np.arange(np.clip(round(own.area / (4 * np.pi * _BERRY**2)), 1, most))
    out = spherical(np.arccos(1 - 1.5 * (index + 0.5) / len(index)), GOLDEN_ANGLE * index)
    tints = 1 + np.outer(rng.between("ripe", -1, 1, index), [0.1, 0.35, 0.1])

    def make(larger: float) -> Mesh:
        radius = larger * _BERRY * rng.between("size", 0.8, 1.1, index)
        centre = 0.45 * own.length * UP + out * radius.max() * 0.8 * np.sqrt(len(index))
        return tinted(
            spokes(ball(detail), centre, out * radius[:, None], radius, 0 * radius), tints
        )

    return with_area(make, own.area), own.length, own.blossom_width


def acorns(own: Unit, detail: Detail, rng: KeyedRandom) -> Blossom:
    """Three or four acorns, each in a shallow, knobbly cup."""
    index = np.arange(3 + rng.seed % 2)
    out = spherical(rng.between("tilt", 0.6, 1.3, index), 2 * np.pi * index / len(index))
    foot = np.outer(own.length * (0.1 + 0.22 * index), UP)

    def make(larger: float) -> Mesh:
        radius = larger * _ACORN * rng.between("size", 0.85, 1.1, index)
        reach = out * radius[:, None]
        nuts = spokes(ball(detail, 1.7), foot + 2 * reach, reach, radius, 0 * radius)
        cups = spokes(ball(detail, 0.85), foot + reach, reach, 1.13 * radius, 0 * radius)
        return join([nuts, tinted(cups, _CUP_TINT)])

    return with_area(make, own.area), own.length, own.blossom_width


def cone(hangs: bool, own: Unit, detail: Detail, rng: KeyedRandom) -> Blossom:
    """A woody cone with its scales in spirals. One that `hangs` is slender, with bracts, and points to -y."""
    longer = 2.6 if hangs else 1.15
    axis = unit(np.array([[0, -1, 0.25]])) if hangs else UP[None]
    index = np.arange(44)
    polar = np.arccos(1 - 1.85 * (index + 0.5) / len(index))
    on_core = spherical(polar, GOLDEN_ANGLE * index)
    flare = unit(on_core * [1, 1, 0.3] + (1.5 if hangs else 0.45) * UP)
    scale = spindle(4, [(0, 0, 0.35), (0.72, 0.5, 0.8), (1, 0, 1.25)])
    parts = [tinted(ball(detail, longer), (0.55,) * 3 if detail == Detail.FINE else (1,) * 3)]
    if detail == Detail.FINE:
        start, each = on_core * [0.7, 0.7, 0.8 * longer], np.ones(len(index))
        parts.append(
            spokes(
                scale, start, (0.85 if hangs else 1.05) * flare, 0.75 * each, GOLDEN_ANGLE * index
            )
        )
        if hangs:
            bracts = spokes(_BRACT, start, 1.9 * flare, 0.5 * each, roll_facing(flare, on_core))
            parts.append(tinted(bracts, (1.7, 1.7, 1.3)))
    whole = join(parts)

    radius = rng.between("size", 0.85, 1.1, 0) * own.blossom_length / (2 * longer + 0.5)
    centre = 0.3 * own.length * UP + longer * radius * axis
    return spokes(whole, centre, radius * axis, radius, np.zeros(1)), own.length, own.blossom_width
