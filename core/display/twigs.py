"""The twigs that foliage units are drawn as, modelled at true scale from the floras' descriptions.

Each is built in metres along +z, and then scaled to a box 1 long and 1 wide, which a unit's own length
and width restore. Vertex colours are near 1 and multiply the unit's colour.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from ..base.arrays import TINY, Floats, Ints
from ..base.keyed_random import KeyedRandom
from ..geometry.meshes import Mesh, sheet
from ..plant.elements import Foliage, Organ
from ..plant.materials import LEAF_FILL
from ..plant.plant import Plant, Traits
from ..species.entries import LEAF_SHAPES
from ..species.reading import species_drawn_as
from . import blossoms, chamise_twigs, juniper_twigs, leafy_twigs
from .tree_shoots import LEAVES as TREE_LEAVES
from .tree_shoots import ShootSet
from .twig_parts import Detail, Unit, with_area

VARIANTS = 6  # of leafy twig; as many again of flower or fruit follow them
_VARIETY = (
    0.5  # the range of the logarithm of surface, within which a tree's shoot is picked by chance
)
_SETS_KEPT = 16  # of trees' shoots, in memory
_USUAL_BREADTH = 0.6  # of a single leaf, over its length


def _leaf(detail: Detail, rng: KeyedRandom) -> tuple[Mesh, float, float]:
    """An ovate leaf on a short stalk, folded at its pale midrib and curled a little.

    It has the area that the models weigh it by, which is `LEAF_FILL` of its length times its width.
    """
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
    vertices = np.stack([x, y, along], axis=2).reshape(-1, 3)

    def make(wider: float) -> Mesh:
        return Mesh(vertices * [wider * _USUAL_BREADTH, _USUAL_BREADTH, 1], triangles, colours)

    return with_area(make, LEAF_FILL * _USUAL_BREADTH), 1, _USUAL_BREADTH


Maker = Callable[[Detail, KeyedRandom], tuple[Mesh, float, float]]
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
        return {"broadleaf": (_leaf, _leaf)}[foliage_type]
    shapes = _LEAVES[species["leaves.shape"]], _BLOSSOMS[species["blossom.shape"]]
    return tuple(partial(shape, Unit.of(species)) for shape in shapes)


@cache
def _fixed_twigs(foliage_type: str, detail: Detail) -> tuple[Mesh, ...]:
    makers = _makers(foliage_type)
    made = (make(detail, KeyedRandom(n)) for make in makers for n in range(VARIANTS))
    return tuple(
        replace(mesh, vertices=mesh.vertices / [width, width, length])
        for mesh, length, width in made
    )


@lru_cache(maxsize=_SETS_KEPT * len(Detail))
def _tree_twigs(shoots: ShootSet, detail: Detail) -> tuple[Mesh, ...]:
    return tuple(shoots.shoot(number, detail) for number in range(VARIANTS))


def twigs(name: str, detail: Detail) -> tuple[Mesh, ...]:
    """The meshes of the set that `twig_set` names, in the order of their numbers."""
    shoots = ShootSet.named(name)
    return _tree_twigs(shoots, detail) if shoots else _fixed_twigs(name, detail)


def twig_set(plant: Plant) -> str:
    """The name of the twigs that draw a plant. It is its foliage type, with a tree's sizes added."""
    traits = plant.traits
    if traits.foliage_type not in TREE_LEAVES or not plant.foliage.dry_mass.any():
        return traits.foliage_type
    mass = plant.foliage.dry_mass
    usual_surface = float(np.average(mass, weights=mass)) * traits.leaf_area_per_kg
    usual_length = max(float(np.average(plant.foliage.length, weights=mass)), TINY)
    return ShootSet.near(traits.foliage_type, usual_surface, usual_length, traits.leaf_scale).name


def twig_number(organ: Ints, roll: Floats) -> Ints:
    """Which twig draws each unit. The roll is random, so its low digits choose the variant."""
    return (roll * 1000).astype(np.int32) % VARIANTS + VARIANTS * (organ != Organ.LEAVES)


def placed_twigs(foliage: Foliage, traits: Traits, name: str) -> tuple[Ints, Floats]:
    """For each unit, which twig of the set `name` draws it, and that twig's (n, 3) scale.

    A twig fills its unit's length and width. But those of a tree, and any that are `sized_by_surface`,
    are scaled evenly until they have the surface of the unit's mass.
    """
    number = twig_number(foliage.organ, foliage.roll)
    surface = foliage.dry_mass * traits.leaf_area_per_kg
    if shoots := ShootSet.named(name):
        # The shoot that is nearest in surface, give or take a little for variety.
        wanted = np.log(surface.clip(TINY)) + _VARIETY * (number / (VARIANTS - 1) - 0.5)
        sizes = np.log(shoots.surfaces)
        number = np.searchsorted((sizes[1:] + sizes[:-1]) / 2, wanted)
        scale = shoots.length * np.sqrt(surface / shoots.surfaces[number])
        return number, np.repeat(scale[:, None], 3, axis=1)
    if traits.sized_by_surface and (species := species_drawn_as(name)):
        own = Unit.of(species)
        return number, np.outer(np.sqrt(surface / own.area), [own.width, own.width, own.length])
    return number, np.stack([foliage.width, foliage.width, foliage.length], axis=1)
