"""Chamise's foliage unit and its panicle. Each has the measured surface of a unit's mass."""

from dataclasses import replace

import numpy as np

from ..base.arrays import UP, expand, lengths, spherical, unit
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, join, spokes
from .twig_parts import BLADE, NEEDLE, Detail, Unit, with_area

_NEEDLE = 0.001  # m thick, before it is fitted to the unit's area
_FLOWER = 0.0042  # m across, likewise


def needles(own: Unit, detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """Tight bundles of needles 5 to 11 mm long, every 3.5 mm along a twig that is drawn as wood."""
    bundles, each, part = {
        Detail.FINE: (14, 7, NEEDLE),
        Detail.COARSE: (11, 3, BLADE),
        Detail.FLAT: (8, 1, BLADE),
    }[detail]
    bundle, needle = expand(np.full(bundles, each))
    index = np.arange(len(bundle))
    outward = spherical(rng.between("tilt", 0.5, 0.95, bundle), GOLDEN_ANGLE * bundle)
    start = np.outer((bundle + rng.uniform("place", bundle)) / bundles * own.length, UP)
    heading = unit(outward + 0.56 * unit(rng.vectors("splay", index)))
    size = rng.between("bundle", 0.0075, 0.0115, bundle) * (1 - 0.04 * needle)
    shade = np.repeat(rng.between("shade", 0.8, 1.2, index), len(part.vertices))
    yellow = np.repeat(rng.uniform("yellow", bundle) ** 4, len(part.vertices))

    def make(thicker: float) -> Mesh:
        widths = np.full(len(index), thicker * _NEEDLE)
        mesh = spokes(part, start + 0.0006 * outward, heading * size[:, None], widths, 1.0 * index)
        colours = mesh.colours * shade[:, None] * (1 + np.outer(yellow, [0.7, 0.3, 0]))
        return replace(mesh, colours=colours)

    area = own.area if detail == Detail.FINE else own.area / 2  # a flat leaf shows two sides
    return with_area(make, area), own.length, own.width


def panicle(own: Unit, detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """A loose spire of slender spikes, set with five-petalled flowers 4 mm across and their buds."""
    side = np.arange({Detail.FINE: 11, Detail.COARSE: 8, Detail.FLAT: 4}[detail])
    along = 0.62 * (side + rng.uniform("place", side)) / len(side)
    reach = spherical(rng.between("tilt", 0.4, 0.75, side), GOLDEN_ANGLE * side)
    reach *= (own.blossom_length * (0.42 - 0.52 * along) * rng.between("length", 0.7, 1.2, side))[
        :, None
    ]
    start = np.outer(np.append(0, along) * own.blossom_length, UP)
    reach = np.concatenate([[own.blossom_length * UP], reach])
    spikes = np.arange(len(start))

    def simple(wider: float) -> Mesh:
        widths = np.full(len(start), wider * _FLOWER)
        return spokes(BLADE, start, reach, widths, GOLDEN_ANGLE * spikes)

    stalks = spokes(NEEDLE, start, reach, np.full(len(start), 0.0009), 1.0 * spikes)
    stalks = replace(stalks, colours=stalks.colours * [0.42, 0.33, 0.13])
    counts = (lengths(reach) / 0.0021).astype(np.intp) + 1
    spike, place = expand(counts)
    index = np.arange(len(spike))
    out = (place + 1) / counts[spike]
    facing = unit(rng.vectors("facing", index) + 0.4 * UP)
    at = start[spike] + reach[spike] * (0.3 + 0.7 * out)[:, None] + 0.0011 * facing
    opened = rng.between("open", 0.7, 1.2, index) * (1 - 0.55 * out**4)  # the last are buds

    along_panicle = np.append(1, along)
    spent = (along_panicle[spike] + 0.25 * rng.uniform("spent", index) < 0.1 * (rng.seed % 3))[
        :, None
    ]  # the lowest spikes turn to rust
    tints = np.repeat(np.where(spent, [0.8, 0.62, 0.42], 1), len(_FIVE_PETALS.vertices), axis=0)

    def flowering(wider: float) -> Mesh:
        flowers = spokes(_FIVE_PETALS, at, 0.0011 * facing, wider * _FLOWER * opened, 1.0 * index)
        return join([stalks, replace(flowers, colours=flowers.colours * tints)])

    make, area = (flowering, own.area) if detail == Detail.FINE else (simple, own.area / 2)
    return with_area(make, area), own.length, own.blossom_width


def _five_petals() -> Mesh:
    """An open flower 1 across and 1 deep: round petals, a yellow-green eye and a brush of stamens."""
    petal = np.arange(5)
    turn = 2 * np.pi * (petal[:, None] + [-0.4, 0, 0.4]).ravel() / 5
    out = np.tile([0.38, 0.5, 0.38], 5)
    rim = np.stack([out * np.cos(turn), out * np.sin(turn), 2 * out], axis=1)
    corners = 3 * petal[:, None] + [1, 2, 2, 3]
    triangles = np.column_stack([np.zeros(10, int), corners.reshape(-1, 2)])
    colours = np.array([[0.65, 0.6, 0.25]] + [[1.05, 1.05, 1.1]] * 15)
    petals = Mesh(np.concatenate([np.zeros((1, 3)), rim]), triangles, colours)
    reach = spherical(np.full(5, 0.2), 2 * np.pi * (petal + 0.5) / 5) * 2.1
    return join([petals, spokes(BLADE, np.zeros((5, 3)), reach, np.full(5, 0.06), 1.0 * petal)])


_FIVE_PETALS = _five_petals()
