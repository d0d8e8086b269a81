"""Colours of foliage and bark, in linear RGB, chosen by eye."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..base.arrays import Floats, fraction, lengths, rows
from ..base.keyed_random import KeyedRandom
from ..models.shrubs.measured_controls import SEASON_MONTHS
from ..plant.elements import Foliage, Organ
from ..plant.plant import Plant, Traits
from ..plant.sprays import Spray
from ..species.entries import TABLES
from ..species.reading import species_drawn_as

Colour = tuple[float, float, float]

# Tints on leaves.
_FRESH, _PLAIN, _DULL = (0.97, 1.05, 0.95), (1.0, 1.0, 1.0), (1.04, 0.95, 0.95)
_BRONZED = (1.06, 0.9, 0.88)
_USUAL_TINTS = (_BRONZED,) * 2 + (_FRESH,) * 4 + (_PLAIN,) * 3 + (_DULL,) * 2 + (_BRONZED,)
# Mottled bark has three tones: a noise from 0 to 1 passes to a paler one at each of these levels.
MOTTLE_LEVELS = (0.45, 0.54)


@dataclass(frozen=True)
class Palette:
    """How a kind of plant is coloured, and what its bark is like."""

    inner: Colour  # leaves deep in the crown
    outer: Colour  # leaves in the sun
    blossom: tuple[Colour, ...]  # flowers or fruit, in each month from January
    twig: Colour
    bark: Colour
    bark_groove: Colour
    dead: Colour
    shreds: float = 0.0  # how much loose bark hangs from old wood, up to 1
    tints: tuple[Colour, ...] = _USUAL_TINTS  # on the leaves, in each month
    leaf_gloss: float = 0.78  # from matt at 0 to polished at 1
    bark_gloss: float = 0.0
    smoothness: float = 0.0  # of the bark, from ribbed and flaky at 0
    flake: tuple[float, float] = (1 / 150, 0.06)  # m across and along one of the bark's flakes
    cracks: float = (
        0.0  # how far a furrow reaches into the flake beside it, as a share of its width
    )
    mottled: bool = False  # whether old bark falls in patches of that size, and leaves pale ones


# Of the models that have no species file.
PALETTES = {
    "broadleaf": Palette(
        inner=(0.05, 0.1, 0.035),
        outer=(0.17, 0.26, 0.1),
        blossom=((0.8, 0.6, 0.6),) * 12,
        twig=(0.16, 0.075, 0.04),
        bark=(0.15, 0.04, 0.025),
        bark_groove=(0.09, 0.025, 0.018),
        dead=(0.3, 0.285, 0.27),
    ),
}
PALETTES["deciduous"] = replace(  # brown bark in long ridges, like an oak's or an elm's
    PALETTES["broadleaf"],
    inner=(0.045, 0.105, 0.016),
    outer=(0.14, 0.25, 0.035),
    twig=(0.13, 0.09, 0.05),
    bark=(0.21, 0.165, 0.12),
    bark_groove=(0.04, 0.03, 0.022),
    leaf_gloss=0.65,
    flake=(0.016, 0.13),
    cracks=0.2,
)
PALETTES["maple"] = replace(  # grey bark in long plates between deep furrows
    PALETTES["deciduous"],
    inner=(0.04, 0.1, 0.016),
    outer=(0.13, 0.25, 0.03),
    twig=(0.17, 0.09, 0.045),
    bark=(0.27, 0.245, 0.21),
    bark_groove=(0.035, 0.03, 0.025),
    leaf_gloss=0.55,
    flake=(0.03, 0.26),
    cracks=0.22,
)
PALETTES["sycamore"] = replace(  # smooth cream bark, mottled with olive
    PALETTES["deciduous"],
    inner=(0.06, 0.12, 0.02),
    outer=(0.18, 0.28, 0.05),
    twig=(0.22, 0.15, 0.07),
    bark=(0.52, 0.5, 0.4),
    bark_groove=(0.1, 0.08, 0.045),
    leaf_gloss=0.5,
    smoothness=0.7,
    flake=(0.09, 0.18),
    cracks=0.0,
    mottled=True,
)
PALETTES["pine"] = replace(  # red-brown plates
    PALETTES["broadleaf"],
    inner=(0.05, 0.1, 0.05),
    outer=(0.14, 0.23, 0.1),
    twig=(0.22, 0.13, 0.06),
    bark=(0.33, 0.18, 0.1),
    bark_groove=(0.04, 0.03, 0.025),
    dead=(0.17, 0.15, 0.13),
    leaf_gloss=0.6,
    flake=(0.032, 0.1),
    cracks=0.11,
)
_SECTORS = 6  # along each side of the grid of directions in which the crown's edge is found
_BROWNING = (1.45, 0.78, 0.6)  # the tint of a twig that is dying
_BROWNING_SHARE = 0.012


@cache
def palette_of(foliage_type: str) -> Palette:
    """The colours and the bark of a species' file, or of a model that has none."""
    if not (species := species_drawn_as(foliage_type)):
        return PALETTES[foliage_type]
    return Palette(
        **{name: species[f"colours.{name}"] for name in TABLES["colours"]},
        shreds=species["bark.shreds"],
        leaf_gloss=species["leaves.gloss"],
        bark_gloss=species["bark.gloss"],
        smoothness=species["bark.smoothness"],
        flake=(species["bark.flake_width"], species["bark.flake_length"]),
    )


def _month(traits: Traits) -> int:
    """The number, from 0, of the month whose look the plant has."""
    return (traits.month or SEASON_MONTHS[traits.season]) - 1


def _exposure(points: Floats, low: Floats, high: Floats) -> Floats:
    """For each point, from 0 at the heart of a crown in this box, to 1 at its edge in that direction."""
    half = np.maximum(high - low, 1e-6) / 2
    offset = [(points[:, axis] - low[axis]) / half[axis] - 1 for axis in range(3)]
    reach = np.sqrt(offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2) + 1e-9
    x, y, z = (((part / reach + 1) * (_SECTORS / 2 - 1e-6)).astype(np.intp) for part in offset)
    sector = (x * _SECTORS + y) * _SECTORS + z
    edge = np.zeros(_SECTORS**3)
    np.maximum.at(edge, sector, reach)
    return reach / edge[sector]


def _unit_colours(foliage: Foliage, sunny: Floats, traits: Traits) -> Floats:
    """(n, 3), from the inner colour where `sunny` is 0 to the outer where it is 1, varied by twig."""
    palette, month = palette_of(traits.foliage_type), _month(traits)
    own = fraction(foliage.roll * 97)
    sunny = np.clip(sunny + 0.3 * (own - 0.5), 0, 1)
    ramp = np.linspace(palette.inner, palette.outer, 256) * palette.tints[month]
    colours = rows(ramp.astype(np.float32), (sunny * 255).astype(np.intp))
    colours[own > 1 - _BROWNING_SHARE] *= _BROWNING
    other = np.flatnonzero(foliage.organ != Organ.LEAVES)
    colours[other] = np.outer(0.75 + 0.35 * own[other], palette.blossom[month])
    return colours


def spray_colours(spray: Spray, traits: Traits) -> Floats:
    """(n, 3) for the units of one kind of spray, which are lighter towards its tips."""
    out = lengths(spray.foliage.end) / spray.reach
    return _unit_colours(spray.foliage, 1.5 * out - 0.3, traits)


def spray_tints(plant: Plant) -> Floats:
    """(n, 3) factors on the colours of each of a plant's sprays: by depth, by patch and by chance."""
    sprays, rng = plant.sprays, KeyedRandom(0)
    assert sprays
    own = fraction(sprays.roll * 97)
    bright = 0.7 + 0.38 * _exposure(sprays.origin, *plant.bounds) ** 2 + 0.2 * (own - 0.5)
    warm = 0.035 * rng.noise("patch", sprays.origin / 0.35) + 0.09 * (fraction(own * 31) - 0.5)
    tints = bright[:, None] * (1 + np.outer(warm, [1, 0.25, -0.8]))
    tints[fraction(own * 53) < _BROWNING_SHARE] *= np.cbrt(_BROWNING)
    return tints


def foliage_colours(plant: Plant) -> Floats:
    """(n, 3) for each foliage unit: lighter towards the outside, and varied by patch and by twig."""
    if sprays := plant.sprays:
        tints = spray_tints(plant).astype(np.float32)
        each = (
            tints[own, None] * spray_colours(kind, plant.traits) for kind, own in sprays.by_kind()
        )
        return np.concatenate([colours.reshape(-1, 3) for colours in each])
    foliage = plant.foliage
    patch = KeyedRandom(0).noise("patch", foliage.start[::16] / 0.2).repeat(16)[: len(foliage)]
    sunny = 1.1 * _exposure(foliage.end, *plant.bounds) ** 2 + 0.1 * patch
    return _unit_colours(foliage, sunny, plant.traits)


def wood_colours(species: str, radius: Floats, dead: Floats) -> Floats:
    """(n, 3) mean colours, for formats that cannot hold the bark material."""
    palette = palette_of(species)
    barked = np.clip(radius / 0.004, 0, 1)[:, None]
    bark = 0.7 * np.array(palette.bark) + 0.3 * np.array(palette.bark_groove)
    live = (1 - barked) * palette.twig + barked * bark
    return live + dead[:, None] * (palette.dead - live)
