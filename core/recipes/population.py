"""Drawing the plants of one species in a stand: the size of each, and whether it is dead."""

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.keyed_random import KeyedRandom
from ..plant.plant import CONDITIONS, DEAD, FALLEN
from .mix import Member

# Where a mean height is given, a plant's own goes as this power of its diameter, which is about
# juniper's (Prince et al. 2014, Table 2), and varies by this share of the diameter's spread.
_HEIGHT_EXPONENT, _HEIGHT_SPREAD = 0.5, 0.3
# The smallest young plant is the smallest that was measured, but within these shares of the grown
# plants' mean diameter. Chosen.
_SMALLEST_YOUNG = (0.2, 0.5)


def _log_deviation(spread: float) -> float:
    return np.sqrt(np.log1p(spread**2))


def size_ratios(spread: float, numbers: Ints, rng: KeyedRandom) -> Floats:
    """Each numbered plant's diameter over the mean: log-normal, cut at 2.5 deviations."""
    sigma = _log_deviation(spread)
    return np.exp(sigma * rng.normal("diameter", numbers).clip(-2.5, 2.5) - sigma**2 / 2)


def _is_young(member: Member, numbers: Ints, rng: KeyedRandom) -> np.ndarray:
    return rng.uniform("young", numbers) < member.young_share


def diameters(member: Member, numbers: Ints, rng: KeyedRandom) -> Floats:
    """The crown diameters of the numbered plants, in m.

    Those of the young are even in their logarithm, so each size class has fewer than the one below.
    """
    values, model = member.recipe.values, member.recipe.declaration
    ratio = size_ratios(member.spread, numbers, rng)
    if member.young_share:
        measure, least, _ = model.allometry.range_of(values)
        smallest = np.clip(least / values["diameter"] * (measure == "diameter"), *_SMALLEST_YOUNG)
        of_young = smallest ** (1 - rng.uniform("diameter", numbers))
        ratio = np.where(_is_young(member, numbers, rng), of_young, ratio)
    return (values["diameter"] * ratio).clip(*model.parameter("diameter").limits)


def sizes(member: Member, numbers: Ints, rng: KeyedRandom) -> Floats:
    """(diameter, height) of the numbered plants, in m, before any age since fire changes them."""
    values, model = member.recipe.values, member.recipe.declaration
    diameter = diameters(member, numbers, rng)
    height = model.allometry.height(values, diameter)
    if values["height"] is not None:
        taller = size_ratios(member.spread, numbers, rng) ** _HEIGHT_EXPONENT
        if member.young_share:  # the young follow the species' own curve up to the mean
            at_mean = model.allometry.height(values, np.array([values["diameter"]]))
            taller = np.where(_is_young(member, numbers, rng), height / at_mean, taller)
        sigma = _log_deviation(member.spread)
        vigour = np.exp(_HEIGHT_SPREAD * sigma * rng.normal("height", numbers).clip(-2, 2))
        height = values["height"] * taller * vigour
    return np.stack([diameter, height.clip(*model.parameter("height").limits)], axis=1)


def size_ranks(member: Member, numbers: Ints, rng: KeyedRandom) -> Floats:
    """Each numbered plant's place by size, evenly from 0 to 1. The young come before the grown."""
    within = rng.uniform("diameter", numbers)
    young = member.young_share
    return np.where(_is_young(member, numbers, rng), young * within, young + (1 - young) * within)


def conditions(member: Member, numbers: Ints, ranks: Floats, rng: KeyedRandom) -> Ints:
    """For each numbered plant, its place in CONDITIONS, given its rank by size from 0 to 1.

    The chance of being dead rises with the rank, since small plants leave little behind. A larger
    share of dead plants keeps those of a smaller one.
    """
    share = min(member.standing_dead + member.fallen, 1)
    chance = share + (2 * ranks - 1) * min(share, 1 - share)
    has_died = rng.uniform("death", numbers) < chance
    has_fallen = (
        rng.uniform("fall", numbers) * (member.standing_dead + member.fallen) < member.fallen
    )
    of_dead = np.where(has_fallen, CONDITIONS.index(FALLEN), CONDITIONS.index(DEAD))
    return np.where(has_died, of_dead, CONDITIONS.index(member.recipe.values["condition"]))
