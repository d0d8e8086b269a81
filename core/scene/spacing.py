"""The spacing rule: finding room for newcomers among the plants that stand.

Whether one finds room depends only on what is near it, and never on how many others are waiting.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..geometry.neighbours import near

_TRIES = (1, 2, 4, 8, 16, 32)  # places that each waiting newcomer tries, round by round
_FAR_WIDER = 2  # times the widest of the crowns that are being placed
# From newcomers' rows and the number of each attempt: the (x, y) tried, and whether it is allowed.
Propose = Callable[[Ints, Ints], tuple[Floats, Bools]]


@dataclass(frozen=True, eq=False)
class Crowns:
    """Circles in plan, each with the number that keys its plant's random draws."""

    numbers: Ints
    places: Floats  # (n, 2)
    radii: Floats

    @classmethod
    def none(cls) -> "Crowns":
        return cls(np.zeros(0, np.int64), np.zeros((0, 2)), np.zeros(0))

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, rows: Ints | Bools) -> "Crowns":
        return Crowns(self.numbers[rows], self.places[rows], self.radii[rows])

    def __add__(self, other: "Crowns") -> "Crowns":
        return Crowns(
            np.concatenate([self.numbers, other.numbers]),
            np.concatenate([self.places, other.places]),
            np.concatenate([self.radii, other.radii]),
        )


def clashes(ones: Crowns, others: Crowns, spacing: float) -> Iterator[tuple[Ints, Ints]]:
    """Batches of the rows of pairs whose stems are nearer than `spacing` times their two radii."""
    if not (spacing and len(ones)):
        return
    # Far wider crowns search for the ones, or else each of these would search as far as they reach.
    is_wide = others.radii > _FAR_WIDER * ones.radii.max()
    wide = np.flatnonzero(is_wide)
    rest = np.flatnonzero(~is_wide)
    for one, other in _too_near(ones, others[rest] if len(wide) else others, spacing):
        yield one, rest[other]
    for other, one in _too_near(others[wide], ones, spacing):
        yield one, wide[other]


def _too_near(ones: Crowns, others: Crowns, spacing: float) -> Iterator[tuple[Ints, Ints]]:
    reach = spacing * (ones.radii + others.radii.max(initial=0))
    for one, other, distance in near(ones.places, reach, others.places):
        clash = distance < spacing * (ones.radii[one] + others.radii[other])
        yield one[clash], other[clash]


def find_room(
    newcomers: Crowns, propose: Propose, standing: Crowns, spacing: float
) -> tuple[Crowns, Bools]:
    """The newcomers at the first free place that each tries, and whether each found one.

    Of two that want one spot in the same round, the earlier row has it.
    """
    places = newcomers.places.copy()
    found = np.zeros(len(newcomers), dtype=bool)
    made = 0
    for tries in _TRIES:
        if not len(waiting := np.flatnonzero(~found)):
            break
        rows = np.repeat(waiting, tries)
        tried, allowed = propose(rows, made + np.tile(np.arange(tries), len(waiting)))
        made += tries
        rows = rows[allowed]
        trials = Crowns(newcomers.numbers[rows], tried[allowed], newcomers.radii[rows])
        free = np.ones(len(trials), dtype=bool)
        for one, _ in clashes(trials, standing, spacing):
            free[one] = False
        rows, first = np.unique(rows[free], return_index=True)
        chosen = trials[free][first]
        wins = np.ones(len(chosen), dtype=bool)
        for one, other in clashes(chosen, chosen, spacing):
            wins[one[other < one]] = False
        places[rows[wins]] = chosen.places[wins]
        found[rows[wins]] = True
        standing += chosen[wins]
    return Crowns(newcomers.numbers, places, newcomers.radii), found
