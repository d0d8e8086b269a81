"""Juniper's foliage unit and its cones. Each has the measured surface of a unit's mass."""

from dataclasses import replace

import numpy as np

from ..base.arrays import UP, Floats, expand, frames, lengths, spherical, unit
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, join, spindle, spokes, tubes
from .twig_parts import BLADE, CLUB, Detail, Unit, grey, with_area

_CORD = 0.0019  # m thick, before it is fitted to the unit's area
_SCALE = 0.0019  # m along a cord from one pair of scales to the next
# Tints of cones: chalky, still green, and turning brown.
_RIPENESS = ((1, 1, 1), (0.85, 0.95, 0.72), (1.05, 1.03, 1), (0.82, 0.72, 0.75), (0.9, 0.93, 0.95))
_CONE = 0.005  # m in radius, likewise


def cords(own: Unit, detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """A cord with stubby side cords, each sheathed in crosswise pairs of plump scales."""
    side = np.arange(5)
    along = 0.1 + 0.72 * (side + rng.between("place", 0.1, 0.9, side)) / len(side)
    turn = GOLDEN_ANGLE * side + rng.normal("turn", side) * 0.4
    reach = spherical(rng.between("tilt", 0.45, 1.05, side), turn)
    reach *= (own.length * (0.62 - 0.42 * along) * rng.between("length", 0.55, 1.4, side))[:, None]
    start = np.outer(np.append(0, along) * own.length, UP)
    reach = np.concatenate([[own.length * UP], reach])
    # The lowest side cords fork again.
    fork = np.arange(1, 3)
    aside = unit(unit(reach[fork]) + 0.8 * unit(rng.vectors("fork", fork)))
    start = np.concatenate([start, start[fork] + 0.4 * reach[fork]])
    reach = np.concatenate([reach, 0.5 * lengths(reach[fork])[:, None] * aside])

    def simple(thicker: float) -> Mesh:
        part, count = (CLUB, 6) if detail == Detail.COARSE else (BLADE, 4)
        widths = np.full(count, thicker * _CORD)
        return spokes(part, start[:count], reach[:count], widths, GOLDEN_ANGLE * np.arange(count))

    def scaly(thicker: float) -> Mesh:
        return _scaly(start, reach, thicker * _CORD / 2, rng)

    area = own.area / 2 if detail == Detail.FLAT else own.area  # a flat leaf shows two sides
    return with_area(scaly if detail == Detail.FINE else simple, area), own.length, own.width


def _scaly(start: Floats, reach: Floats, radius: float, rng: KeyedRandom) -> Mesh:
    """Stubby cords. Each pair of scales rises on two opposite sides, and laps over the next."""
    pairs = np.maximum(np.rint(lengths(reach) / _SCALE), 2).astype(np.intp)
    cord, ring = expand(2 * pairs + 1)
    pair, is_swell = np.divmod(ring, 2)
    t = (pair + 0.76 * is_swell) / pairs[cord]
    bend = 0.18 * UP + 0.12 * rng.vectors("bend", np.arange(len(start)))
    points = start[cord] + reach[cord] * t[:, None]
    points += (bend * lengths(reach)[:, None])[cord] * (t * (t - 1 + 0.6 * (cord > 0)))[:, None]
    is_scale = (pair[:, None] + np.arange(4)) % 2  # two opposite sides, and then the other two
    swollen = is_scale * is_swell[:, None]
    plump = rng.between("plump", 0.9, 1.1, cord[:, None], pair[:, None], np.arange(4))
    radii = (
        radius
        * (0.85 + 0.44 * swollen * plump + 0.03 * is_swell[:, None])
        * np.minimum(1.05, 0.72 + 0.22 * (1 - t) * pairs[cord])[:, None]
    )
    radii[t == 1] = 0.12 * radius
    shade = (0.46 + 0.74 * swollen + 0.18 * is_swell[:, None]) * plump
    shade[t == 1] = 1.2
    fresh = np.outer(t**3 * rng.between("fresh", 0.2, 1.2, cord), [0.45, 0.35, 0.1])
    colours = grey(shade) * (1 + fresh)[:, None]
    browned = (rng.uniform("brown tip", cord) < 0.09) & (pair >= pairs[cord] - 1)
    colours[browned] *= [1.35, 0.75, 0.7]
    return tubes(points, 2 * pairs + 1, radii, colours, 4)


def cones(own: Unit, detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """Two or three berry-like cones that touch, with a chalky bloom and the tips of their scales."""
    index = np.arange(2 + rng.seed % 2)
    rings, sides = {Detail.FINE: (17, 24), Detail.COARSE: (4, 5), Detail.FLAT: (3, 3)}[detail]
    arc = np.linspace(0, np.pi, rings)
    ball = spindle(sides, [(-1.1 * np.cos(angle), np.sin(angle), 1.0) for angle in arc])
    out = spherical(rng.between("tilt", 0.7, 1.5, index), 2 * np.pi * index / len(index))

    def make(larger: float) -> Mesh:
        parts = []
        for number, size in enumerate(larger * _CONE * rng.between("size", 0.72, 1.15, index)):
            of_cone = KeyedRandom(10 * rng.seed + number)
            cone = _knobbly(ball, of_cone) if detail == Detail.FINE else ball
            heading = out[number : number + 1]
            centre = (0.3 + 0.17 * number) * own.length * UP + 1.2 * size * heading
            parts.append(cone.copies(frames(heading, np.zeros(1)) * size, centre))
        if detail == Detail.FINE:
            stalk = _scaly(np.zeros((1, 3)), 0.85 * own.length * UP[None], 0.5 * _CORD, rng)
            parts.append(replace(stalk, colours=stalk.colours * [0.46, 0.44, 0.14]))
        return join(parts)

    return with_area(make, own.area), own.length, own.blossom_width


def _knobbly(ball: Mesh, rng: KeyedRandom) -> Mesh:
    """A ball of radius 1, made uneven, with a few small horns and its bloom rubbed in patches."""
    outward = unit(ball.vertices)
    horns = unit(rng.vectors("horn", np.arange(5)) + 0.6 * UP)
    nearest = (outward @ horns.T).argmax(axis=0)
    swell = 1 + 0.045 * rng.noise("lumps", 0.9 * outward)
    swell += 0.17 * np.exp(90 * (outward @ outward[nearest].T - 1)).sum(axis=1)
    rubbed = 0.7 * rng.noise("bloom", 1.5 * outward) + 0.5 * rng.noise("specks", 6 * outward)
    ripeness = np.array(_RIPENESS[rng.seed * 7 % len(_RIPENESS)])
    colours = ripeness * (1 - np.outer((rubbed + 0.1).clip(0, 1), [0.45, 0.43, 0.55]))
    colours[nearest] *= [0.7, 0.55, 0.4]
    return Mesh(ball.vertices * swell[:, None], ball.triangles, colours)
