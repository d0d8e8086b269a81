"""An endless plane of candidate plants, which is the same whatever part of it is looked at.

Each candidate is keyed by a cell in plan and its number there, and has a time of birth. Time is
measured in candidates per m2, so by time 0.5 one has been born on every 2 m2. It passes in slices,
each with cells of its own size, and the candidates of a slice look for room together.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from ..base.arrays import Bools, Floats, Ints, expand
from ..base.keyed_random import KeyedRandom
from ..geometry.plan_cells import PlanCells, power_of_two
from .patches import Patches
from .scatter import MAX_PLANTS, Radii, too_many
from .spacing import Crowns, Propose, find_room

FIRST_TIME = 2.0**-17  # the end of the first slice, which is under 0.1 plants per hectare
SLICES_PER_DOUBLING = 2
WANDER = 8  # the furthest from its birthplace that one tries, in radii times spacing
_FEWEST_IN_CELL = 2  # born in one slice, on average; the mean is under four times this
_MOST_IN_CELL = 40
_MOST_CANDIDATES = 8 * MAX_PLANTS  # of which clumping, paint and the margins leave out many
_NUMBERS = 2**53  # that a candidate may have
Liking = Callable[[Floats], Floats]  # the share of the candidates that live at each (x, y)


@dataclass(frozen=True, eq=False)
class Slice:
    """The candidates of one slice of time, in order of birth."""

    end: float
    crowns: Crowns
    born: Floats
    offered: int  # how many there were before any was left out


@dataclass(frozen=True, eq=False)
class Candidates:
    """Those of one kind, over a part of the plane."""

    kind: str  # keys their random draws
    domain: PlanCells
    radii: Radii
    liking: Liking
    spacing: float
    rng: KeyedRandom
    patches: Patches | None = None

    @property
    def _surplus(self) -> float:
        """How many are drawn for each that the patches keep, so that time keeps its measure."""
        return float(self.patches.peaks.max()) if self.patches else 1.0

    def births(self) -> Iterator[Slice]:
        """Slice after slice of those that the clumps let live, each at its birthplace."""
        start = 0.0
        cells = None
        for number in count():
            end = FIRST_TIME * 2 ** (number / SLICES_PER_DOUBLING)
            if end * self.domain.area > _MOST_CANDIDATES:
                raise too_many(end * self.domain.area)
            edge = power_of_two((_FEWEST_IN_CELL / (self._surplus * (end - start))) ** 0.5)
            if cells is None or cells.edge != edge:
                cells = self.domain.resized(edge)
            yield self._born_in(cells, number, start, end)
            start = end

    def _born_in(self, cells: PlanCells, slice_number: int, start: float, end: float) -> Slice:
        rng = self.rng
        draws = rng.uniform(f"{self.kind} count", slice_number, cells.keys)
        cell, nth = expand(_poisson(self._surplus * (end - start) * cells.edge**2, draws))
        draws = rng.uniform(f"{self.kind} number", slice_number, cells.keys[cell], nth)
        numbers = (draws * _NUMBERS).astype(np.int64)
        within = rng.uniform("birthplace", numbers[:, None], np.arange(2))
        places = cells.corners[cell] + cells.edge * within
        inside = np.flatnonzero(self.domain.holds(places))
        inside = inside[self._suits_patch(numbers[inside], places[inside])]
        if not len(inside):
            return Slice(end, Crowns.none(), np.zeros(0), 0)
        living = inside[self._likes(numbers[inside], places[inside])]
        born = rng.between("birth", start, end, numbers[living])
        order = np.argsort(born)
        living = living[order]
        crowns = Crowns(numbers[living], places[living], self.radii(numbers[living]))
        return Slice(end, crowns, born[order], len(inside))

    def _likes(self, numbers: Ints, places: Floats) -> Bools:
        return self.rng.uniform("clumping", numbers) < self.liking(places)

    def _suits_patch(self, numbers: Ints, places: Floats) -> Bools:
        if not self.patches:
            return np.ones(len(numbers), dtype=bool)
        needed = self._surplus * self.rng.uniform("patch", numbers)
        return self.patches.exceeds(needed, numbers, places)

    def nearby(self, crowns: Crowns) -> Propose:
        """Proposes its birthplace to each of these, and then places around that."""

        def propose(rows: Ints, attempts: Ints) -> tuple[Floats, Bools]:
            own = crowns[rows]
            if not attempts.any():
                return own.places, np.ones(len(own), dtype=bool)
            angle = self.rng.between("retry angle", 0, 2 * np.pi, own.numbers, attempts)
            share = self.rng.uniform("retry distance", own.numbers, attempts)
            distance = self.spacing * own.radii * WANDER * np.sqrt(share)
            places = own.places + (distance * np.array([np.cos(angle), np.sin(angle)])).T
            allowed = self.domain.holds(places) & self._likes(own.numbers, places)
            allowed[allowed] = self._suits_patch(own.numbers[allowed], places[allowed])
            return places, allowed

        return propose

    def admissions(self) -> Iterator[Slice]:
        """Slice after slice of those that found room, each where it found it."""
        standing = Crowns.none()
        for new in self.births():
            moved, found = find_room(new.crowns, self.nearby(new.crowns), standing, self.spacing)
            standing += moved[found]
            yield Slice(new.end, moved[found], new.born[found], new.offered)


def until(time: float, slices: Iterator[Slice]) -> Crowns:
    """The candidates of these slices that are born by `time`, in order of birth."""
    crowns = Crowns.none()
    for own in slices:
        crowns += own.crowns[own.born <= time]
        if own.end >= time:
            break
    return crowns


def _poisson(mean: float, draws: Floats) -> Ints:
    """Counts of a Poisson distribution, from uniform draws."""
    chances = np.exp(-mean) * np.cumprod([1, *(mean / np.arange(1, _MOST_IN_CELL))])
    return np.searchsorted(np.cumsum(chances), draws)
