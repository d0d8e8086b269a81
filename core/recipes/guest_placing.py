"""Finding room for a stand's guests after its plants, so that the plants stay where they are.

A guest takes a gap if it finds one. Only one that is wider than the usual plant, and finds none,
takes the place of the plants in its way.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..base.keyed_random import KeyedRandom
from ..geometry.terrain import Terrain
from ..scene.by_place import Placing
from ..scene.candidates import until
from ..scene.scatter import MAX_PLANTS, too_many
from ..scene.spacing import Crowns, Propose, clashes, find_room
from .guest_mix import Guest

_NUMBERS = 2**53  # that an object may have
_NOTABLY_FEWER = 0.9  # a guest of which a smaller share found room gets a warning
_MOST_CROWDED = (
    2.0  # the room that a guest's objects ask for over that of the ground; no more are tried
)
Proposer = Callable[[Crowns], Propose]  # how some objects look for room


@dataclass(frozen=True, eq=False)
class Offer:
    """A way to make the objects of a guest, which suits the way that the plants were placed."""

    density: float  # plants per m2
    objects: Callable[[Guest, float], tuple[Crowns, Proposer]]  # at so many per m2


@dataclass(frozen=True, eq=False)
class Seating:
    """Where the guests' objects stand."""

    crowns: Crowns
    guest: Ints  # the place of each one's guest among the guests
    displaced: Bools  # of each plant, whether an object took its place
    notes: list[str]


def by_place(placing: Placing, rng: KeyedRandom) -> Offer:
    """Objects that are keyed by place, as these plants are."""

    def objects(guest: Guest, density: float) -> tuple[Crowns, Proposer]:
        radii = partial(guest.radii, rng=rng)
        own = replace(placing.candidates, kind=f"guest {guest.name}", radii=radii, patches=None)
        return until(density, own.births()), own.nearby

    return Offer(placing.time, objects)


def in_sequence(plot: Terrain, plants: int, rng: KeyedRandom) -> Offer:
    """A count of objects, each of which tries places all over the plot."""
    heaviest = plot.weights[plot.triangles].max()

    def anywhere(crowns: Crowns) -> Propose:
        def propose(rows: Ints, attempts: Ints) -> tuple[Floats, Bools]:
            keys = crowns.numbers[rows, None], attempts[:, None], np.arange(4)
            draws = rng.uniform("guest place", *keys)
            places, weights = plot.sample(draws)
            return places[:, :2], draws[:, 3] * heaviest < weights

        return propose

    def objects(guest: Guest, density: float) -> tuple[Crowns, Proposer]:
        count = max(1, round(density * plot.area))
        draws = rng.uniform(f"guest {guest.name} number", np.arange(count))
        numbers = (draws * _NUMBERS).astype(np.int64)
        return Crowns(numbers, np.zeros((count, 2)), guest.radii(numbers, rng)), anywhere

    return Offer(plants / plot.area, objects)


def seat(
    guests: Sequence[Guest],
    species_share: float,
    plants: Crowns,
    plant_diameter: float,
    offer: Offer,
    spacing: float,
) -> Seating:
    """Place each guest in turn among `plants`, whose species have `species_share` in all."""
    objects = len(plants) * sum(guest.share for guest in guests) / species_share
    if objects > MAX_PLANTS:
        raise too_many(objects, "guests", "lower their shares")
    seated = Crowns.none()
    counts = np.zeros(len(guests), dtype=np.intp)
    displaced = np.zeros(len(plants), dtype=bool)
    notes = []
    for number, guest in enumerate(guests):
        if not guest.share:
            continue
        density = offer.density * guest.share / species_share
        crowding = density * np.pi * (spacing * guest.diameter / 2) ** 2
        tried_share = _MOST_CROWDED / max(crowding, _MOST_CROWDED)
        wanted, proposer = offer.objects(guest, tried_share * density)
        moved, found = find_room(wanted, proposer(wanted), plants[~displaced] + seated, spacing)
        own = moved[found]
        if guest.diameter > plant_diameter:
            left = wanted[~found]
            moved, found = find_room(left, proposer(left), seated + own, spacing)
            for _, plant in clashes(moved[found], plants, spacing):
                displaced[plant] = True
            own += moved[found]
        if len(wanted) and (found_share := tried_share * len(own) / len(wanted)) < _NOTABLY_FEWER:
            notes.append(
                f"only {found_share:.0%} of the guest {guest.name} found room; lower "
                "its share or its diameter, or the spacing"
            )
        seated += own
        counts[number] = len(own)
    return Seating(seated, np.repeat(np.arange(len(guests)), counts), displaced, notes)
