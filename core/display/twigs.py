"""The twigs that foliage units are drawn as, modelled at true scale from the floras' descriptions.

Each is built in metres along +z, and then scaled to a box 1 long and 1 wide, which a unit's own length
and width restore. Vertex colours are near 1 and multiply the unit's colour.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..base.arrays import UP, Floats, Ints, roll_facing, spherical, unit
from ..base.constants import GOLDEN_ANGLE
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, sheet, spokes
from ..plant.elements import Organ
from ..species.entries import LEAF_SHAPES
from ..species.reading import species_drawn_as
from . import blossoms, chamise_twigs, juniper_twigs, leafy_twigs
from .twig_parts import BLADE, NEEDLE, Detail, Unit, grey

VARIANTS = 6  # of leafy twig; as many again of flower or fruit follow them


def _leaf(detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """An ovate leaf on a short stalk, folded at its pale midrib and curled a little."""
    rows, across = {
        Detail.FINE: (12, [-1, -0.55, -0.07, 0, 0.07, 0.55, 1]),
        Detail.COARSE: (5, [-1, 0, 1]),
    }.get(detail, (3, [-1, 1]))
    along, side = np.meshgrid(np.linspace(0, 1, rows), np.array(across, float), indexing="ij")
    blade = ((along - 0.08) / 0.92).clip(0) if detail == Detail.FINE else along
    x = side * np.maximum(np.sin(np.pi * blade**0.85).clip(0) ** 0.7, 0.05 * (along < 0.5)) / 2
    fold, curl, twist = rng.between("leaf", -0.3, 0.6, np.arange(3))
    y = fold * np.abs(x) + curl * along * (1 - along) + 0.5 * twist * x * along
    triangles = sheet(rows, len(across))
    rib = (side == 0) * (detail == Detail.FINE) * 0.7 + 0.15 * side**4
    colours = 1 + rib.reshape(-1, 1) * np.array([1, 0.7, 0.4])
    return Mesh(np.stack([x, y, along], axis=2).reshape(-1, 3), triangles, colours), 1, 1


def _lobed_leaf(detail: Detail, rng: KeyedRandom) -> Mesh:
    """Five pointed lobes, as a fan from the top of the stalk."""
    half = {
        Detail.FINE: [(0, 1), (11, 0.76), (17, 0.8), (24, 0.5), (36, 0.78), (48, 0.88),
                      (62, 0.66), (76, 0.42), (100, 0.55), (135, 0.3), (172, 0.1)],
        Detail.COARSE: [(0, 1), (24, 0.55), (48, 0.88), (100, 0.5)],
    }.get(detail, [(40, 0.95)])  # fmt: skip
    angle, reach = np.array([(-a, r) for a, r in reversed(half) if a] + half, float).T
    x, z = (np.append(0, reach * wave(np.radians(angle))) for wave in (np.sin, np.cos))
    fold, curl = rng.between("leaf", 0, 0.35, np.arange(2))
    fan = np.arange(1, len(angle))
    vertices = np.stack([0.75 * x, fold * np.abs(x) - curl * z**2, 0.25 + 0.75 * z], axis=1)
    shade = np.append(1.25, 0.8 + 0.25 * reach)
    return Mesh(vertices, np.stack([0 * fan, fan, fan + 1], axis=1), grey(shade))


def _spray(lobed: bool, detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """Five leaves that stand out around a shoot, as broad as a quarter of the square on its width."""
    leaf = _lobed_leaf(detail, rng) if lobed else _leaf(detail, rng)[0]
    leaf = leaf if lobed or detail != Detail.FLAT else BLADE
    index = np.arange(5)
    out = spherical(
        rng.between("tilt", 0.9, 1.75, index),
        GOLDEN_ANGLE * index + rng.normal("turn", index) * 0.3,
    )
    size = (0.33 if lobed else 0.37) * rng.between("size", 0.75, 1.2, index)
    start = np.outer(0.2 + 0.18 * index, UP) + 0.1 * out
    roll = roll_facing(out, np.tile(UP, (5, 1))) + rng.normal("roll", index) * 0.6
    return spokes(leaf, start, out * size[:, None], size * (1 if lobed else 0.55), roll), 1, 1


def _pine_shoot(detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """Pairs of needles 6 cm long, all round 7 cm of a shoot that is drawn as wood."""
    count, part, thick = {
        Detail.FINE: (76, NEEDLE, 0.0018),
        Detail.COARSE: (26, BLADE, 0.005),
        Detail.FLAT: (9, BLADE, 0.014),
    }[detail]
    index = np.arange(count)
    pair = index // 2 if detail == Detail.FINE else index
    heading = spherical(rng.between("tilt", 0.65, 1.1, pair), GOLDEN_ANGLE * pair)
    heading = unit(heading + 0.11 * rng.vectors("splay", index))
    reach = heading * rng.between("length", 0.052, 0.07, pair)[:, None]
    start = np.outer(0.07 * pair / pair[-1] - 0.015, UP)
    return spokes(part, start, reach, np.full(count, thick), 1.0 * index), 0.07, 0.11


Maker = Callable[[Detail, KeyedRandom], tuple[Mesh, float, float]]
# Of the models that have no species file.
_MAKERS: dict[str, tuple[Maker, ...]] = {
    "broadleaf": (_leaf, _leaf),
    "deciduous": (partial(_spray, False),) * 2,
    "maple": (partial(_spray, True),) * 2,
    "pine": (_pine_shoot, _pine_shoot),
}
# By the shapes that a species' file may name. Each takes the file's `Unit` first.
_LEAVES = {
    **{shape: partial(leafy_twigs.leafy_twig, shape) for shape in LEAF_SHAPES},
    "scales": juniper_twigs.cords,
    "bundles": chamise_twigs.needles,
    "grass": leafy_twigs.grass_blade,
}
_BLOSSOMS = {
    "berry-cones": juniper_twigs.cones,
    "panicle": chamise_twigs.panicle,
    "spike": blossoms.spike,
    "berries": blossoms.berries,
    "acorns": blossoms.acorns,
    "cone": partial(blossoms.cone, False),
    "hanging-cone": partial(blossoms.cone, True),
}


def _makers(foliage_type: str) -> tuple[Maker, ...]:
    if not (species := species_drawn_as(foliage_type)):
        return _MAKERS[foliage_type]
    shapes = _LEAVES[species["leaves.shape"]], _BLOSSOMS[species["blossom.shape"]]
    return tuple(partial(shape, Unit.of(species)) for shape in shapes)


@cache
def twigs(species: str, detail: Detail) -> tuple[Mesh, ...]:
    """The twigs of a foliage type, in the order of `twig_number`."""
    made = (make(detail, KeyedRandom(n)) for make in _makers(species) for n in range(VARIANTS))
    return tuple(
        replace(mesh, vertices=mesh.vertices / [width, width, length])
        for mesh, length, width in made
    )


def twig_number(organ: Ints, roll: Floats) -> Ints:
    """Which twig draws each unit. The roll is random, so its low digits choose the variant."""
    return (roll * 1000).astype(np.int32) % VARIANTS + VARIANTS * (organ != Organ.LEAVES)
