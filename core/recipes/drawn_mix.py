"""Who each numbered plant of a scattered stand is: its species, its size and its condition."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import TINY, Bools, Floats, Ints
from ..base.keyed_random import KeyedRandom
from ..base.parameters import Values
from ..geometry.terrain import Terrain
from ..scene import slopes
from ..scene.patches import Patches
from ..scene.scatter import mean_crown_area
from . import population
from .mix import Member

# Both are chosen.
FULL_PREFERENCE = (
    5.0  # factor on a species' share of the crowns, on the ground that it most prefers
)
SLOPE_REACH = (
    1.5  # m to each side of a plant, over which the slope is taken, so that no bump counts
)


@dataclass(frozen=True, eq=False)
class DrawnMix:
    """The species of a stand, with the stand's own `values`."""

    members: Sequence[Member]
    values: Values

    @cached_property
    def rng(self) -> KeyedRandom:
        return KeyedRandom(self.values["seed"])

    @property
    def shares(self) -> Floats:
        return np.array([member.share for member in self.members])

    @property
    def mean_diameter(self) -> float:
        diameters = [member.recipe.values["diameter"] for member in self.members]
        return float(np.average(diameters, weights=self.shares))

    @cached_property
    def crown_areas(self) -> Floats:
        """The m2 under an average plant of each species."""
        diameters = (partial(population.diameters, own, rng=self.rng) for own in self.members)
        return np.array([mean_crown_area(own) / 4 for own in diameters])

    @cached_property
    def patches(self) -> Patches | None:
        """Where each species gathers, unless they mix freely."""
        if not self.values["patchiness"] or np.count_nonzero(self.shares) < 2:
            return None
        patchiness, size = self.values["patchiness"], self.values["patch_size"]
        return Patches(self.member, self.shares * self.crown_areas, patchiness, size, self.rng)

    def member(self, numbers: Ints) -> Ints:
        """The species of each numbered plant on level ground."""
        steps = np.cumsum(self.shares)
        draws = self.rng.uniform("species", numbers)
        return np.searchsorted(steps / steps[-1], draws, side="right")

    def member_on(self, ground: Terrain, numbers: Ints, places: Floats) -> tuple[Ints, Bools]:
        """The species of each numbered plant, given the slope at its (x, y), and whether it stands.

        The slope sets each species' share of the crown area there. A species whose share fell gives
        up that part of its places to those whose shares rose. A larger species fills only as many of
        them as cover the same ground, so that no thicket of trees grows where shrubs were placed.
        """
        member = self.member(numbers)
        preferences = np.array([(own.prefers_sun, own.prefers_steep) for own in self.members])
        if not preferences.any() or ground.is_flat:
            return member, np.ones(len(member), dtype=bool)
        gradient = slopes.gradients(ground, places, SLOPE_REACH)
        towards_sun = self.values["north"] + 180 * (self.values["hemisphere"] == "northern")
        site = np.column_stack(
            [slopes.sunniness(gradient, towards_sun), slopes.steepness(gradient)]
        )
        level = self.shares * self.crown_areas / (self.shares @ self.crown_areas)
        here = level * FULL_PREFERENCE ** (site @ preferences.T)
        here /= here.sum(axis=1, keepdims=True)
        kept = here[np.arange(len(member)), member] / level[member]
        gains = np.cumsum((here - level).clip(0), axis=1)
        yields = (self._draws("yield", numbers, places) >= kept) & (gains[:, -1] > TINY)
        taker = (gains <= self._draws("take", numbers, places)[:, None] * gains[:, -1:]).sum(axis=1)
        new = np.where(yields, taker, member)
        room = self.crown_areas[member] / self.crown_areas[new]
        return new, self.rng.uniform("room", numbers) < room

    def _draws(self, purpose: str, numbers: Ints, places: Floats) -> Floats:
        """Uniform draws, which plants that keep to a patch share, so that it changes as a whole."""
        own = self.rng.uniform(purpose, numbers)
        if not self.patches:
            return own
        keeps_to_patch = self.rng.uniform("with its patch", numbers) < self.patches.patchiness
        return np.where(keeps_to_patch, self.patches.uniform(purpose, places), own)

    def radii(self, numbers: Ints) -> Floats:
        """The crown radius that each numbered plant is given room for, in m."""
        member = self.member(numbers)
        return self._of_each(population.diameters, member, numbers, np.zeros(len(numbers))) / 2

    def sizes(self, member: Ints, numbers: Ints) -> Floats:
        """(diameter, height) of each numbered plant, as one of the species `member`."""
        return self._of_each(population.sizes, member, numbers, np.zeros((len(numbers), 2)))

    def conditions(self, member: Ints, numbers: Ints) -> Ints:
        """The place in CONDITIONS of each numbered plant, as one of the species `member`."""

        def drawn(entry: Member, own: Ints, rng: KeyedRandom) -> Ints:
            return population.conditions(entry, own, population.size_ranks(entry, own, rng), rng)

        return self._of_each(drawn, member, numbers, np.zeros(len(numbers), np.intp))

    def _of_each(
        self,
        draw: Callable[[Member, Ints, KeyedRandom], NDArray[Any]],
        member: Ints,
        numbers: Ints,
        blank: NDArray[Any],
    ) -> NDArray[Any]:
        """`blank`, filled species by species with what `draw` gives."""
        for number, entry in enumerate(self.members):
            blank[member == number] = draw(entry, numbers[member == number], self.rng)
        return blank
