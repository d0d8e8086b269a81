"""The layout of a stand whose plants are scattered from a mix, with its guests."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.constants import HECTARE
from ..base.errors import ShrubError
from ..base.parameters import Values
from ..geometry.terrain import Terrain
from ..scene import by_place
from ..scene.scatter import COVER_TOLERANCE, NO_PLACE, scatter
from ..scene.spacing import Crowns
from . import guest_placing
from .drawn_mix import DrawnMix
from .guest_mix import Guest
from .layout import NO_ONE, Layout, ranks_within, rectangle_for
from .mix import Member
from .stand_parameters import BY_PLACE

_USUAL_SIZE = 30.0  # m
_NOTABLY_BARE = 0.005  # of a terrain
_COUNT_TOLERANCE = 0.1  # of the plants per hectare; a wider miss is explained
_FULL_WEIGHT = 0.99  # a plot whose mean weight is lower is thinned by its paint
_FEW_PLANTS = 100  # a plot with fewer may miss its target by a single plant or two


def scattered(
    values: Values,
    members: Sequence[Member],
    guests: Sequence[Guest],
    terrain: Terrain | None,
    edited_places: Floats,
) -> Layout:
    """The plants and guests before any edit. `edited_places` are (x, y) on the map."""
    mix = DrawnMix(members, values)
    if not mix.shares.any():
        raise ShrubError("the stand has no species; give one a share above zero")
    half = np.full(2, _USUAL_SIZE / 2)
    ground = terrain or rectangle_for(values, -half, half)
    plot = ground.plantable(values["slope_limit"])
    if terrain and values["placement"] == BY_PLACE:
        layout = _by_place(values, mix, guests, ground, plot, edited_places - ground.origin)
    else:
        layout = _in_sequence(values, mix, guests, ground, plot)
    absent = (
        f"the guest {guest.name} has no place on this plot; raise its share, or lower its diameter"
        for number, guest in enumerate(guests)
        if guest.share and number not in layout.guest[layout.stands]
    )
    # The cover that was asked for is met at the species' own sizes, and only then does age count.
    sizes = layout.sizes.copy()
    for number, member in enumerate(members):
        sizes[layout.member == number] = member.stretched(sizes[layout.member == number])
    return replace(layout, sizes=sizes, notes=(*layout.notes, *absent))


def _in_sequence(
    values: Values, mix: DrawnMix, guests: Sequence[Guest], ground: Terrain, plot: Terrain
) -> Layout:
    numbers, places, missed = scatter(plot, mix.radii, values, mix.rng, mix.patches)
    plants = Crowns(numbers, places[:, :2], mix.radii(numbers))
    offer = guest_placing.in_sequence(plot, len(plants), mix.rng)
    seating = _seat(values, mix, guests, plants, offer)
    heights = places[:, 2]
    if len(seating.crowns):
        heights = np.append(heights, plot.height_at(seating.crowns.places))
    layout = _rows(mix, plants, seating, heights, ~np.isnan(heights), ground, plot)
    displaced, resized = bool(seating.displaced.any()), _is_resized(layout, plants)
    if not missed and (displaced or resized):
        missed = _missed_target(values, layout, _cause(layout, False, displaced, resized))
    notes = (*missed, *_bare(ground, plot), *seating.notes)
    return replace(layout, rank=ranks_within(layout.member), notes=notes)


def _by_place(
    values: Values,
    mix: DrawnMix,
    guests: Sequence[Guest],
    ground: Terrain,
    plot: Terrain,
    edited_places: Floats,
) -> Layout:
    low, high = ground.bounds
    kept = edited_places.clip(low[:2], high[:2])
    placing = by_place.place(ground, plot, kept, mix.radii, values, mix.rng, mix.patches)
    plants = placing.crowns
    seating = _seat(values, mix, guests, plants, guest_placing.by_place(placing, mix.rng))
    everyone = plants + seating.crowns
    heights, allowed = by_place.on_terrain(everyone, ground, values["slope_limit"], mix.rng)
    layout = _rows(mix, plants, seating, heights, allowed, ground, plot)
    cause = _cause(
        layout, placing.is_full, bool(seating.displaced.any()), _is_resized(layout, plants)
    )
    notes = (*_bare(ground, plot), *_missed_target(values, layout, cause), *seating.notes)
    return replace(layout, notes=notes)


def _seat(
    values: Values,
    mix: DrawnMix,
    guests: Sequence[Guest],
    plants: Crowns,
    offer: guest_placing.Offer,
) -> guest_placing.Seating:
    share = float(mix.shares.sum())
    return guest_placing.seat(guests, share, plants, mix.mean_diameter, offer, values["spacing"])


def _rows(
    mix: DrawnMix,
    plants: Crowns,
    seating: guest_placing.Seating,
    heights: Floats,
    allowed: Bools,
    ground: Terrain,
    plot: Terrain,
) -> Layout:
    """The layout of the plants and then the guests, of which `heights` and `allowed` have each."""
    objects = seating.crowns
    everyone = plants + objects
    stands = allowed.copy()
    stands[: len(plants)] &= ~seating.displaced
    if not allowed[: len(plants)].any():
        raise ShrubError(NO_PLACE)
    if not stands[: len(plants)].any():
        raise ShrubError("the guests leave no room for a plant; lower their shares or diameters")
    member, has_room = mix.member_on(ground, plants.numbers, plants.places)
    if (stands[: len(plants)] & has_room).any():  # or else the stand would be left with no plant
        stands[: len(plants)] &= has_room
    return Layout(
        member=np.append(member, np.full(len(objects), NO_ONE)),
        guest=np.append(np.full(len(plants), NO_ONE), seating.guest),
        position=np.column_stack([everyone.places, heights]),
        sizes=np.concatenate([mix.sizes(member, plants.numbers), np.outer(objects.radii, [2, 2])]),
        condition=np.append(
            mix.conditions(member, plants.numbers), np.zeros(len(objects), np.intp)
        ),
        moisture=np.full(len(everyone), np.nan),
        turn=mix.rng.uniform("turn", everyone.numbers),
        rank=everyone.numbers,
        stands=stands,
        ground=ground,
        plot=plot,
        origin=ground.origin,
        notes=(),
    )


def _bare(ground: Terrain, plot: Terrain) -> list[str]:
    """A warning if part of the terrain has no plants."""
    if (bare := 1 - plot.area / ground.area) <= _NOTABLY_BARE:
        return []
    return [f"{bare:.0%} of the terrain is too steep or unpainted; figures are of the rest"]


def _is_resized(layout: Layout, plants: Crowns) -> bool:
    """Whether the slope gave any of the plants' places to another species, of another size."""
    return not np.allclose(layout.sizes[: len(plants), 0], 2 * plants.radii)


def _cause(layout: Layout, is_full: bool, displaced: bool, resized: bool) -> str:
    """Why the stand misses its cover or its count, should it do so."""
    causes = []
    if is_full:
        causes.append("the spacing or clumping leaves no room for more plants")
    if displaced:
        causes.append("guests that found no gap took the place of plants")
    if resized:
        causes.append("the slopes give some places to species of another size")
    if layout.plot.mean_weight < _FULL_WEIGHT and layout.ground.mean_weight < _FULL_WEIGHT:
        causes.append("the painted weight thins the plants")
    if causes:
        return ", and ".join(causes)
    if layout.plot.area < (1 - _NOTABLY_BARE) * layout.ground.area:
        return "the plants are placed for the whole terrain, and only a part of it is planted"
    if layout.stands.sum() < _FEW_PLANTS:
        return "each plant counts for much on so small a plot"
    return "the terrain has more, or less, than its share of the clumps"


def _missed_target(values: Values, layout: Layout, cause: str) -> list[str]:
    """A warning if the plants that stand do not have the cover or the count that was asked for."""
    if (wanted := values["plants_per_hectare"]) is None:
        if abs(layout.cover - values["cover"]) <= COVER_TOLERANCE:
            return []
        cover = "cover" if values["age"] is None else "cover at 30 years"
        return [
            f"{cover} is {layout.cover:.0%}, not the {values['cover']:.0%} asked for, because {cause}"
        ]
    density = HECTARE * (layout.stands & layout.is_plant).sum() / layout.plot.area
    if abs(density - wanted) <= _COUNT_TOLERANCE * wanted:
        return []
    return [f"a hectare has {density:,.0f} plants, not the {wanted:,g} asked for, because {cause}"]
