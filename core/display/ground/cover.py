"""From a scene's surface fuel and stones to the pieces that show them.

Grass and fallen wood are drawn by mass: the pieces weigh what the layer does. Litter and duff are
drawn by the ground that they hide, and so are stones. Sizes and shares here are chosen by eye.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...base.arrays import UP, Bools, Floats, Ints
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...geometry.terrain import Terrain
from ...scene.fuelbeds import DUFF, GRASS, LITTER, WOOD
from ...scene.scene import Scene
from ...scene.stones import stone_shares
from ...scene.surface_fuel import SurfaceLayer
from . import grass, litter, sticks, stones
from .kinds import NUMBER
from .loads import local_load
from .noise import noise
from .pieces import Pieces
from .shedding import sheds_leaves
from .strewing import Density, Strewn, strew

MAX_WIDENING = 3.0  # of a piece that stands for several; beyond that the cover is drawn thinner
# Grass is all cured below the first moisture and all green above the second, as in the dynamic
# standard fuel models.
_CURING = (0.3, 1.2)
_TUFT_SIZES = (0.6, 1.4)  # over the layer's depth
_TUFT_SPREAD = 1.5  # across the tips of its blades, over the width of its crown

_CLOSED_LOAD = 0.2  # dry kg/m2 of litter and duff that hide the soil
_MATTED_LOAD = 0.1  # below this, litter lies loose
_MAT_LAYERS = 2.4  # of patches, where they hide the soil
_MAT_WIDTHS = (0.5, 0.7, 1.0)  # m; the one that is nearest to half of a usual crown is taken
_MAT_THICKNESSES = (0.015, 0.05)  # m; between these it follows the layers' depth

_STICKS = {
    "1h": ("twigs", sticks.TWIGS),
    "10h": ("sticks", sticks.STICKS),
    "100h": ("limbs", sticks.LIMBS),
    "1000h": ("logs", sticks.LOGS),
}
_STICK_MASSES = (0.4, 1.6)  # over that of the mesh

_GRAVEL_WIDTH = 1.2  # m, of a patch
_ROCK_WIDTHS = (0.14, 1.3)  # m
_ROCK_RARITY = 1.9  # the number of rocks wider than w goes as 1 over w to this power
_MOST_EXPOSED = 1.6  # stones between the mats of litter, over their mean
_STONY_PATCHES = {"gravel": 3.0, "rock": 7.0}  # m across


def ground_cover(scene: Scene, stands: Sequence[Values]) -> Pieces:
    """All that lies on the scene's ground. `stands` has the parameters of each of its plots."""
    of_plots = dict(zip(scene.plots, stands, strict=True))
    parts = []
    # A single plant that has surface fuel has a ground, but no plot and no stones.
    for plot in dict.fromkeys([*scene.plots, *(layer.ground for layer in scene.surface_fuel)]):
        values = of_plots.get(plot)
        rng = KeyedRandom(values["seed"] if values else 0)
        layers = [layer for layer in scene.surface_fuel if layer.ground is plot]
        floor = [layer for layer in layers if layer.kind in (LITTER, DUFF)]
        own = [_tufts(rng, layer) for layer in layers if layer.kind == GRASS]
        own += [_litter(rng, scene, floor)] if floor else []
        own += [_fallen_wood(rng, layer) for layer in layers if layer.kind == WOOD]
        shares = stone_shares(values) if values else {}
        if any(shares.values()):
            exposure = _exposure(plot, floor)
            own.append(_gravel(rng, plot, shares["gravel"], exposure))
            own.append(_rocks(rng, plot, shares["rock"], exposure))
        parts.append(Pieces.joined(own).set_down(plot))
    return Pieces.joined(parts)


def _pieces(rng: KeyedRandom, name: str, strewn: Strewn, kind: Ints | int, size: Floats) -> Pieces:
    """Level pieces at z = 0. One that stands for several is as wide as they would be together."""
    widening = min(math.sqrt(strewn.stands_for), MAX_WIDENING)
    return Pieces(
        kind=np.broadcast_to(kind, len(strewn)),
        position=np.column_stack([strewn.places, np.zeros(len(strewn))]),
        normal=np.broadcast_to(UP, (len(strewn), 3)),
        spin=rng.between(f"{name} spin", 0, math.tau, strewn.keys),
        size=size * np.array([widening, widening, 1]),
        rank=rng.uniform(f"{name} rank", strewn.keys),
    )


def _by_mass(rng: KeyedRandom, layer: SurfaceLayer, each: float) -> Strewn:
    """A place for every `each` dry kg of the layer."""

    def density(places: Floats) -> Floats:
        return local_load([layer], places) / each

    return strew(rng, layer.name, layer.ground, density, layer.load / each)


def _tufts(rng: KeyedRandom, layer: SurfaceLayer) -> Pieces:
    strewn = _by_mass(rng, layer, grass.tuft_mass(layer.depth))
    is_green = rng.between("curing", *_CURING, strewn.keys) < layer.moisture
    kind = np.where(is_green, NUMBER["green grass"], NUMBER["cured grass"])
    width = _TUFT_SPREAD * grass.tuft_width(layer.depth)
    vigour = rng.between("tuft size", *_TUFT_SIZES, strewn.keys)
    return _pieces(rng, "tuft", strewn, kind, np.outer(vigour, [width, width, layer.depth]))


def _fallen_wood(rng: KeyedRandom, layer: SurfaceLayer) -> Pieces:
    name, scatter = _STICKS[layer.size]
    strewn = _by_mass(rng, layer, scatter.volume * layer.density)
    scale = np.cbrt(rng.between(f"{name} mass", *_STICK_MASSES, strewn.keys))
    return _pieces(rng, name, strewn, NUMBER[name], np.outer(scale, np.ones(3)))


def _litter(rng: KeyedRandom, scene: Scene, layers: Sequence[SurfaceLayer]) -> Pieces:
    """Litter and duff together: loose where they are light, and elsewhere a mat."""
    crown = float(np.median([plant.crown_diameter for plant in scene.variants]))
    width = min(_MAT_WIDTHS, key=lambda width: abs(width - crown / 2))
    closed = _MAT_LAYERS / (litter.MAT_AREA * width**2)  # patches on a square metre

    def density(places: Floats) -> Floats:
        return closed * (local_load(layers, places) / _CLOSED_LOAD).clip(max=1)

    mean = closed * min(sum(layer.load for layer in layers) / _CLOSED_LOAD, 1)
    strewn = strew(rng, "litter", layers[0].ground, density, mean)
    is_mat = strewn.density >= closed * _MATTED_LOAD / _CLOSED_LOAD
    of_leaves = np.where(is_mat, NUMBER["leaf mat"], NUMBER["leaves"])
    of_needles = np.where(is_mat, NUMBER["needle mat"], NUMBER["needles"])
    kind = np.where(sheds_leaves(scene, strewn.places), of_leaves, of_needles)
    thickness = float(np.clip(sum(layer.depth for layer in layers), *_MAT_THICKNESSES))
    size = np.array([width, width, thickness / litter.MAT_HEIGHT])
    vigour = rng.between("litter size", 0.85, 1.15, strewn.keys)
    return _pieces(rng, "litter", strewn, kind, np.outer(vigour, size))


def _exposure(ground: Terrain, floor: Sequence[SurfaceLayer]) -> Density:
    """A factor on the number of stones, with a mean of 1, that moves them off the mats of litter."""

    def is_matted(places: Floats) -> Bools:
        return local_load(floor, places) >= _MATTED_LOAD

    # It is rounded, so that a small change to the stand moves no stone elsewhere.
    matted = round(float(is_matted(ground.probes(2000)).mean()), 1) if floor else 0
    if not matted:
        return lambda places: np.ones(len(places))
    in_open = 1 / max(1 - matted, 1 / _MOST_EXPOSED)
    on_mats = (1 - (1 - matted) * in_open) / matted
    return lambda places: np.where(is_matted(places), on_mats, in_open)


def _by_area(
    rng: KeyedRandom, name: str, ground: Terrain, share: float, each: float, exposure: Density
) -> Strewn:
    """Places, in patches, for pieces of `each` m2 that are to hide this share of the ground."""
    mean = -math.log(1 - share) / each  # since they may lie on one another
    contrast = 1.5 * (1 - share)  # stones that hide most of the ground leave no room for patches

    def density(places: Floats) -> Floats:
        patches = noise(f"{name} {rng.seed}", places, _STONY_PATCHES[name], 2)
        return mean * exposure(places) * (1 + (contrast * patches).clip(-1, 1))

    return strew(rng, name, ground, density, mean)


def _gravel(rng: KeyedRandom, ground: Terrain, share: float, exposure: Density) -> Pieces:
    strewn = _by_area(rng, "gravel", ground, share, stones.GRAVEL_AREA * _GRAVEL_WIDTH**2, exposure)
    size = np.full((len(strewn), 3), _GRAVEL_WIDTH)
    return _pieces(rng, "gravel", strewn, NUMBER["gravel"], size)


def _rock_widths(chance: Floats) -> Floats:
    """In metres, for draws from 0 to 1. Small rocks are the commonest."""
    most, fewest = (width**-_ROCK_RARITY for width in _ROCK_WIDTHS)
    return (most + (fewest - most) * chance) ** (-1 / _ROCK_RARITY)


def _rocks(rng: KeyedRandom, ground: Terrain, share: float, exposure: Density) -> Pieces:
    usual = float(np.mean(_rock_widths((np.arange(1000) + 0.5) / 1000) ** 2))
    strewn = _by_area(rng, "rock", ground, share, stones.ROCK_AREA * usual, exposure)
    width = _rock_widths(rng.uniform("rock width", strewn.keys))
    height = width * rng.between("rock height", 0.6, 1.3, strewn.keys)
    return _pieces(rng, "rock", strewn, NUMBER["rock"], np.column_stack([width, width, height]))
