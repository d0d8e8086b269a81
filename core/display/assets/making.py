"""Making assets of plants: sharing a triangle budget between their limbs and their foliage."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...plant.plant import Plant
from ..curves import as_drawn
from . import bark
from .cards import Resolution, as_cards, billboard
from .clumps import clumped
from .limbs import bend_weights, limb_mesh
from .parts import OWN_LOOK, Asset, Look, Part, Surface, mean_colour, merged
from .tufts import UNPAINTED, Shape, Tufts, foliage_tufts, sticks, with_colours_in_kinds

USUAL_TRIANGLES = 10_000
MIN_TRIANGLES, MAX_TRIANGLES = 500, 10_000_000
_FOLIAGE_SHARE = 0.76  # of the budget; the limbs get what the foliage leaves
_CARDS_OF_A_CLUMP = 4
_MOST_CLUMPS = 20_000
_ATLAS_SIDES = {0: 512, 6000: 1024, 100_000: 2048}  # texels, from so many triangles
_POINTS_PER_TEXEL = 2
# For plants that are seen from several metres. Its texel is 3 mm of a chamise, or about a pixel there.
_FROM_AFAR = Resolution(side=512, points=120_000, most_cards=16, is_quick=True)


@dataclass(frozen=True, eq=False)
class _Draft:
    """A plant whose foliage is ready to be drawn."""

    plant: Plant
    tufts: Tufts
    limbs: tuple[Part, ...] | None  # None if they are to take what the foliage leaves


def assets_of(
    plants: Sequence[Plant], triangles: int, look: Look = OWN_LOOK, is_distant: bool = False
) -> list[Asset]:
    """Each plant in at most so many triangles. Those with the same sprays share an atlas.

    With `is_distant` they get smaller pictures and fewer cards, which take a small part of the time.
    """
    bark_side = bark.DISTANT_SIDE if is_distant else bark.SIDE
    for_foliage = int(_FOLIAGE_SHARE * triangles)
    drafts = [
        _draft(plant, triangles, for_foliage, look, bark_side) for plant in map(as_drawn, plants)
    ]
    foliage: dict[_Draft, tuple[Part, ...]] = {}
    sharing: dict[tuple[Shape, ...], list[_Draft]] = {}
    for draft in drafts:
        if draft.tufts.triangle_count <= for_foliage:
            foliage[draft] = tuple(_coloured(own, draft.plant) for own in draft.tufts.realised())
        else:
            sharing.setdefault(draft.tufts.kinds, []).append(draft)
    side = max(side for least, side in _ATLAS_SIDES.items() if triangles >= least)
    resolution = _FROM_AFAR if is_distant else Resolution(side, _POINTS_PER_TEXEL * side**2)
    for group in sharing.values():
        name = look.leaves.name if look.leaves else f"{_title(group[0].plant)} Cards"
        tufts = with_colours_in_kinds([draft.tufts for draft in group])
        cards = as_cards(tufts, for_foliage, resolution, name)
        foliage |= {draft: (part,) for draft, part in zip(group, cards, strict=True)}

    assets = []
    for draft in drafts:
        left = triangles - sum(len(part.triangles) for part in foliage[draft])
        limbs = draft.limbs
        if limbs is None:
            limbs, _ = limb_mesh(draft.plant, left, look, bark_side)
        assets.append(Asset(_title(draft.plant), merged([*limbs, *foliage[draft]])))
    return assets


def whole_plant(plant: Plant, look: Look = OWN_LOOK) -> Tufts:
    """All the foliage and all the wood."""
    wood = as_drawn(plant).limbs
    bend = bend_weights(wood)
    limbs = sticks(wood, np.ones(len(wood), bool), plant.traits.foliage_type, look, bend)
    return foliage_tufts(plant, look, bend) + limbs


def billboard_of(plant: Plant, look: Look = OWN_LOOK) -> Asset:
    """The plant as three crossed pictures of itself."""
    name = _title(plant)
    return Asset(name, (billboard(whole_plant(plant, look), f"{name} Billboard"),))


def _title(plant: Plant) -> str:
    return plant.traits.species.replace("_", " ").title()


def _draft(plant: Plant, triangles: int, for_foliage: int, look: Look, bark_side: int) -> _Draft:
    """The plant's own tufts if each can have a card. Or else clumps, with the finest wood in them."""
    wood = plant.limbs
    bend = bend_weights(wood)
    tufts = foliage_tufts(plant, look, bend)
    if len(tufts) <= for_foliage:
        return _Draft(plant, tufts, None)
    limbs, left_out = limb_mesh(plant, triangles - for_foliage, look, bark_side)
    twigs = sticks(wood, left_out, plant.traits.foliage_type, look, bend)
    clumps = clumped(tufts + twigs, min(for_foliage // _CARDS_OF_A_CLUMP, _MOST_CLUMPS))
    return _Draft(plant, clumps, limbs)


def _coloured(part: Part, plant: Plant) -> Part:
    """Real twigs with a base colour, for programs that ignore the tints that had all of it."""
    if part.surface is not UNPAINTED:
        return part
    colour = mean_colour(np.quantile(part.tint, [0.8], axis=0).clip(1e-3, 1))
    surface = Surface(f"{_title(plant)} Twigs", colour, roughness=0.6, is_foliage=True)
    return replace(part, surface=surface, tint=part.tint / colour)
