"""Giving each drawn twig, spray and tuft the fate of the nearest particle of its class of fuel."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....base.arrays import Floats, Ints
from ....geometry.neighbours import near
from .fates import CHANGES, WASTING, Fates

# In cells. An export may raise fuel onto the solver's ground, and a user's cells may be uneven.
_REACH = 3.0


def nearest(places: Floats, particles: Floats, cell: Floats) -> Ints:
    """For each place, the particle that is nearest to the middle of its cell; or -1 if none is near."""
    anchor = particles[0]
    steps = np.rint((places - anchor) / cell).astype(np.int64)
    if not len(steps):
        return np.zeros(0, np.intp)
    low = steps.min(axis=0)
    keys = np.ravel_multi_index(tuple((steps - low).T), tuple(steps.max(axis=0) - low + 1))
    _, first, own_cell = np.unique(keys, return_index=True, return_inverse=True)
    middles, targets = steps[first].astype(float), (particles - anchor) / cell
    is_around = (targets >= middles.min(axis=0) - _REACH) & (
        targets <= middles.max(axis=0) + _REACH
    )
    around = np.flatnonzero(is_around.all(axis=1))
    targets = targets[around]

    found, least = np.full(len(middles), -1), np.full(len(middles), _REACH + 1e-3)
    for reach in (0.5, _REACH):  # most cells hold a particle, and need no wide search
        lacking = np.flatnonzero(least > 0.5)
        pairs = near(middles[lacking, :2], np.full(len(lacking), reach), targets[:, :2])
        for middle, target, in_plan in pairs:
            middle = lacking[middle]
            distance = np.hypot(in_plan, middles[middle, 2] - targets[target, 2])
            np.minimum.at(least, middle, distance)
            is_best = distance == least[middle]
            found[middle[is_best]] = around[target[is_best]]
    return found[own_cell]


@dataclass(frozen=True, eq=False)
class FuelFates:
    """The fates of all the particles of one export."""

    by_class: Mapping[str, Fates]  # by the name of a FuelClass
    cell: Floats  # m

    @cached_property
    def _all(self) -> Fates:
        return Fates.joined(list(self.by_class.values()))

    def at(self, places: Floats, name: str) -> Floats:
        """The (n, changes, 3) ramps of fuel of one class at these places.

        Where the case has none of that class, as when thick wood was left out of it, the fuel dries,
        blackens and glows with any other that is near, and keeps its mass.
        """
        ramps = np.zeros((len(places), len(CHANGES), 3))
        found = np.full(len(places), -1)
        if own := self.by_class.get(name):
            found = nearest(places, own.places, self.cell)
            ramps[found >= 0] = own.ramps[found[found >= 0]]
        if len(lacking := np.flatnonzero(found < 0)):
            other = nearest(places[lacking], self._all.places, self.cell)
            ramps[lacking[other >= 0]] = self._all.ramps[other[other >= 0]]
            ramps[lacking, WASTING] = 0
        return ramps
