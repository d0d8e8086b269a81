"""Chaparral at an age since fire, after the curves of Rothermel and Philpot (1973).

A recipe's own sizes and dead shares are taken to be those of 30 years, and the curves scale them. The
plants keep their places, as shrubs that sprout from their burls do. Each still has the mass of its
species' equation at its size. So the height follows the curve of depth, and the width is solved for:
it is the one at which that equation follows the curve of load.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats
from ..base.constants import FOOT
from ..base.keyed_random import KeyedRandom
from ..base.parameters import AUTO
from ..scene.fuelbeds import TON_AN_ACRE
from . import population
from .mix import Member
from .variants import mass_of

REFERENCE_AGE = 30.0  # years, at which a recipe's own sizes hold; chosen
OLDEST = 50.0  # years; their depths are scaled to this age, and we do not follow the curves past it
_DEAD_AT_FIRST, _DEAD_RISE = 0.0694, 0.0402  # the dead share, and its growth rate a year
_MOST_DEAD = 0.44  # as in harvest plots of about 114 years (Cunliffe et al. 2022)
_MOST_DEAD_IN_A_PLANT = 0.75  # chosen
# Their depth is zero at one year, though their load is not. So a young crown is at most this many
# times as squat as it is at 30 years, and is taller than the curve where it must be. Chosen.
_SQUATTEST = 1.8
_FACTORS = (0.02, 2.0)  # on a size, between which the one that gives a mass is sought
_HALVINGS = 24
_NOTABLE_MISS = 0.1  # of the load
_SAMPLE = 64  # plants whose summed mass is to follow the curve


@dataclass(frozen=True)
class Curves:
    """The load and depth of one of their two fuel types. The terms were read in the Behave program."""

    load_terms: tuple[float, float]  # a and b of age / (a + b age), in tons an acre
    depth_at_50: float  # ft

    def load(self, age: float) -> float:
        """Dry kg/m2."""
        first, second = self.load_terms
        return TON_AN_ACRE * age / (first + second * age)

    def depth(self, age: float) -> float:
        """In m."""
        return FOOT * self.depth_at_50 * (math.log(age) / math.log(OLDEST)) ** 2


CURVES = {"chamise": Curves((1.4459, 0.0315), 7.5), "mixed-brush": Curves((0.4849, 0.0170), 10.0)}
_OF_MODELS = {"chamise": "chamise", "manzanita": "mixed-brush", "scrub_oak": "mixed-brush"}


def dead_share(age: float) -> float:
    """The share of a stand's dry mass that is dead, in either fuel type."""
    return min(_DEAD_AT_FIRST * math.exp(_DEAD_RISE * age), _MOST_DEAD)


def curves_of(member: Member) -> Curves | None:
    """The curves that a species follows, or None if it is no chaparral."""
    name = _OF_MODELS.get(member.stands_for, "") if member.regrowth == AUTO else member.regrowth
    return CURVES.get(name)


def at_age(mix: Sequence[Member], age: float | None) -> tuple[tuple[Member, ...], list[str]]:
    """The species `age` years after a fire, and a warning for whatever does not follow the curves."""
    if age is None or not any(curves_of(own) for own in mix if own.share):
        return tuple(mix), []
    warnings = []
    if age > OLDEST:
        warnings.append(
            f"age {age:g} gives the stand of {OLDEST:g} years, past which the curves outgrow "
            "measured stands"
        )
    years = min(age, OLDEST)
    aged = []
    for member in mix:
        if (curves := curves_of(member)) and member.share:
            stretch, miss = _stretch(member, curves, years)
            member = replace(_with_dead_of(member, years), stretch=stretch)
            if abs(miss - 1) > _NOTABLE_MISS:
                warnings.append(
                    f"{member.label} has {miss:.0%} of the load that its curve gives at this age, "
                    "since no width gives that by its equation of mass"
                )
        elif member.share:
            warnings.append(
                f"age leaves {member.label} as it is, since that is no chaparral; set its "
                "regrowth to have it follow"
            )
        aged.append(member)
    return tuple(aged), warnings


def _stretch(member: Member, curves: Curves, age: float) -> tuple[tuple[float, float], float]:
    """The factors on its widths and heights, and the mass that they give over the one that is wanted."""
    if age == REFERENCE_AGE:
        return (1.0, 1.0), 1.0
    sample = population.sizes(member, np.arange(_SAMPLE), KeyedRandom(0))

    def mass(across: float, up: float) -> float:
        stretched: Floats = replace(member, stretch=(across, up)).stretched(sample)
        return float(mass_of(member.recipe, stretched).sum())

    wanted = mass(1, 1) * curves.load(age) / curves.load(REFERENCE_AGE)
    up = curves.depth(age) / curves.depth(REFERENCE_AGE)
    if mass(_SQUATTEST * up, up) < wanted:
        up = _solved(lambda factor: mass(_SQUATTEST * factor, factor), wanted)
    if mass(up, up) == mass(_SQUATTEST * up, up):  # an equation in height alone
        across = math.sqrt(up)
    else:
        across = _solved(lambda factor: mass(factor, up), wanted)
    return (across, up), mass(across, up) / wanted


def _solved(mass: Callable[[float], float], wanted: float) -> float:
    """The factor at which a `mass` that rises with it is the one `wanted`, by bisection."""
    low, high = _FACTORS
    for _ in range(_HALVINGS):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if mass(middle) < wanted else (low, middle)
    return math.sqrt(low * high)


def _with_dead_of(member: Member, age: float) -> Member:
    """With the dead plants, the dead wood and the maturity of this age."""
    values = member.recipe.values
    more = dead_share(age) / dead_share(REFERENCE_AGE)
    whole_plants = member.standing_dead + member.fallen
    more_plants = min(more, 1 / whole_plants) if whole_plants else 1.0
    changes = {
        name: min(values[name] * more, max(values[name], _MOST_DEAD_IN_A_PLANT))
        for name in ("dead_share", "dead_fraction")
        if values.get(name)
    }
    if "dead_share" in values and values["dead_share"] is None is values.get("dead_fraction"):
        changes["dead_share"] = max(dead_share(age) - whole_plants * more_plants, 0)
    if values.get("maturity") is not None:
        changes["maturity"] = min(values["maturity"] * age / REFERENCE_AGE, 1)
    return replace(
        member,
        recipe=member.recipe.with_values(**{name: round(own, 4) for name, own in changes.items()}),
        standing_dead=member.standing_dead * more_plants,
        fallen=member.fallen * more_plants,
    )


def source(age: float) -> str:
    """Sentences on where the sizes and the dead share of an aged stand come from."""
    return (
        f"At {age:g} years since fire, the chaparral's height, load and dead share are the recipe's "
        f"own, taken as those of {REFERENCE_AGE:g} years, and scaled by the curves of Rothermel and "
        "Philpot (1973). The crowns' widths are fitted to give that load. Age predicts the dead "
        "share of real stands poorly (Paysen and Cohen 1990)."
    )
