"""The plants of a stand that share variants: those of one species in one condition."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.keyed_random import KeyedRandom
from ..base.steps import Steps
from ..plant.plant import CONDITIONS
from . import population
from .editing import EditedLayout
from .layout import Layout
from .mix import Member
from .plant_recipe import Recipe
from .variants import Copies, copies

_SAMPLE = 256  # sizes of a species that its variants are chosen to suit
_LIVING_FOR_EACH_DEAD = 3  # variants; the standing dead and the fallen each have at least one


@dataclass(frozen=True, eq=False)
class Cohort:
    """One species in one condition."""

    member: int  # the place of its species in the mix
    rows: Ints  # of the layout after its edits
    recipe: Recipe
    sample: Floats  # the (diameter, height) that its variants are chosen to suit
    variants: int  # at most

    def copies(self, layout: Layout) -> Steps[Copies]:
        """The rows of `layout`, which are all of this cohort, as copies of its variants."""
        return copies(self.recipe, layout.sizes, layout.rank, self.sample, self.variants)


def cohorts(
    mix: Sequence[Member], stand: EditedLayout, variants: int, is_survey: bool
) -> list[Cohort]:
    """Those that have any plant, species by species, given the stand's number of `variants`."""
    found = []
    before, after = stand.before, stand.after
    for number, member in enumerate(mix):
        for code, condition in enumerate(CONDITIONS):
            if not len(
                rows := np.flatnonzero((after.member == number) & (after.condition == code))
            ):
                continue
            is_usual = condition == member.recipe.values["condition"]
            count = min(variants, member.most_variants)
            count = count if is_usual else max(count // _LIVING_FOR_EACH_DEAD, 1)
            if is_survey:
                sample = before.sizes[(before.member == number) & (before.condition == code)]
            else:
                sample = _sample(member, is_usual)
            recipe = member.recipe.with_values(condition=condition)
            found.append(Cohort(number, rows, recipe, sample, count))
    return found


def _sample(member: Member, is_usual: bool) -> Floats:
    """Sizes that stay the same while plants are edited, and while the seed, cover or size is changed."""
    numbers, rng = np.arange(_SAMPLE), KeyedRandom(0)
    sizes = member.stretched(population.sizes(member, numbers, rng))
    if is_usual and not member.young_share:
        return sizes
    # The many young would take most of the variants, though the grown hold the mass and catch the
    # eye. So each counts by its width. The dead count by their chance of being so, too.
    weights = sizes[:, 0] * (1 if is_usual else population.size_ranks(member, numbers, rng))
    order = np.argsort(sizes[:, 0], kind="stable")
    running = np.cumsum(weights[order]) / weights.sum()
    return sizes[order[np.searchsorted(running, (numbers + 0.5) / _SAMPLE)]]
