"""Juniper's open habit: tufts on a few forking limbs. Stored recipes rely on every figure here."""

from functools import cache

import numpy as np

from ...base.arrays import UP, Bools, lerp, unit
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...geometry.pruning_volume import PruningVolume
from ...lsystem import RuleSet, expected_count, rule
from ...species.juniper_data import FORK_ANGLE
from . import sprays
from .crown import Crown, scatter
from .limbs import Habit, gather
from .skeleton import Skeleton

# A tuft T bears shoots A, which bear sprigs B and C. H is a step with an opposite pair of foliage
# units, set crosswise to the pair before as juniper's leaves are; K is a tip.
_TUFT = (
    RuleSet(
        rule("T", "F/[&A]/[&A]F/[&A]/[&A]H/[&A]H/[&B]/[&B]H/[&C]H/[&C]HK"),
        rule("T", "F/[&A]F/[&A]/[&A]H/[&A]/[&A]H/[&B]H/[&B]/[&C]HK"),
        rule("T", "F/[&A]/[&A]/[&B]F/[&A]H/[&A]/[&B]H/[&B]H/[&B]H/[&C]K"),
    ),
    RuleSet(
        rule("A", "F/[&B]H/[&C]/[&C]H/[&C]HK"),
        rule("A", "F/[&C]H/[&B]H/[&C]K"),
        rule("A", "FH/[&B]/[&C]H/[&C]HK"),
    ),
    RuleSet(rule("B", "HHK"), rule("B", "H[&C]HK"), rule("B", "HK")),
    RuleSet(rule("C", "HK"), rule("C", "K", 1.5)),
    RuleSet(rule("H", "+F[&S][/(180)&S]/(90)"), rule("K", "+F[&S][/(180)&S][+S]")),
)
_SPRAY = sprays.Spray("T", _TUFT, {"F": 0.021, "S": 0.037}, FORK_ANGLE + 4)
_REACH = 0.17  # m from the base of a tuft to its tip


@cache
def units_per_branch() -> float:
    return expected_count("T", _TUFT, sprays.LEAF)


def usual_maturity(diameter: float) -> float:
    return float(np.clip((diameter - 0.7) / 4, 0, 1))


def skeleton(
    diameter: float,
    height: float,
    count: int,
    dead_count: int,
    age: float,
    values: Values,
    pruning: PruningVolume | None,
    rng: KeyedRandom,
) -> tuple[Skeleton, Bools]:
    """The skeleton, with a tuft on each of `count` branches, and which branches are dead."""
    index = np.arange(count)
    wild, droop = values["irregularity"], values["droop"]
    spread = np.sqrt(age)
    crown = Crown(
        diameter,
        height,
        skirt=lerp(0.05, 0.2, age),
        widest=lerp(0.2, 0.46, spread),
        foot=lerp(0.75, 0.6, age),
        roundness=lerp(1.25, 2.3, spread),
    )
    clumps = max(3, round(lerp(2.2, 1.6, age) * count**0.55))
    sites = scatter(
        crown, count, clumps, lerp(0.12, 0.3, spread), 0.42, lerp(0.35, 0.66, age), values, rng
    )

    lift = lerp(1.0, -0.7, droop)
    heading = unit(sites.outward + lift * UP + 0.22 * rng.vectors("heading", index))
    heading[0] = unit((heading[0] + 3 * UP)[None])[0]
    largest = min(lerp(1.05, 1.25, age), diameter / 0.5, height / 0.5)
    size = largest * rng.between("tuft size", 0.8, 1.15, index)
    tip = sites.tip if pruning is None else pruning.draw_in(sites.tip, 0.02)
    base = tip - _REACH * size[:, None] * heading
    base[:, 2] = np.hypot(base[:, 2], 0.04 * largest)

    habit = Habit(
        step=(diameter + height) / 62,
        fork_angle=lerp(66, 47, spread),
        limbs=round(6 * age),
        sag=lerp(0.0, 0.5, droop),
        wander=lerp(0.02, 0.048, spread) * (0.25 + 1.5 * wild),
        splay=0.25,
        kink=0.02 + 0.04 * wild,
        bole=0.14 * height * age,
    )
    limbs = gather(np.zeros((1, 3)), base, heading, habit, rng)
    pool = sprays.draw_pool(_SPRAY, rng)
    whole = sprays.place(limbs, pool, heading, size, np.full(count, 1.3 * lift), rng)
    # Sites drawn into a shape no longer span the crown, and must not be stretched out of it again.
    return whole.fitted(diameter, height, np.inf if pruning else 0.0), sites.dead(dead_count)
