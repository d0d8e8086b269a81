"""Juniper's full habit: billows of stiff sprays down to the soil, on one or several crooked trunks.

The shape's figures are chosen by eye, beside photographs. Each pair is a young and an old tree's.
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import lerp
from ...base.parameters import Values
from ...lsystem import RuleSet, rule
from ...plant.elements import Organ
from ...species import juniper_data as paper
from ...species import juniper_weighed as weighed
from .architecture import Architecture, Masses
from .billows import Billows
from .crown import Crown
from .limbs import Habit
from .scaffold import Stool
from .shoots import Shoot

# A spray T bears branchlets A and B, which end in fingers C. Each sweeps up after it forks off.
_RULES = (
    RuleSet(
        rule("T", "F/[&(55)A]/[&(55)B]+F/[&(46)B]/[&C]+H/[&C]+HK"),
        rule("T", "F/[&(55)B]/[&(55)B]/[&(50)B]+F/[&(46)B]+H/[&C]+H/[&C]HK"),
    ),
    RuleSet(
        rule("A", "F^(14)[/&C]H^(12)[/(250)&C]+H/[&C]HHK"),
        rule("A", "F^(14)[/(90)&B]H^(12)[/(270)&C]+HHK"),
    ),
    RuleSet(rule("B", "H^(12)[/&C]+HHK"), rule("B", "H^(12)H[/(240)&C]HK")),
    RuleSet(rule("C", "H^(14)K", 2), rule("C", "H^(14)HK")),
)
SHOOT = Shoot(
    axiom="T",
    rules=_RULES,
    steps={"F": 0.055, "H": 0.04, "K": 0.034},
    fork_angle=paper.FORK_ANGLE,
    tip_radius=0.00047,
    wood_density=paper.WOOD_DENSITY,
    unit_mass=paper.UNIT_MASS,
    unit_length=paper.UNIT_LENGTH,
    unit_width=0.7 * paper.UNIT_LENGTH,
    side_units=3,
    blossom=Organ.FRUIT,
    blossom_place=0.55,
    blossom_width=0.7,
    # The cones take two summers to ripen, so a tree is never without some.
    blossoming=(0.12, 0.12, 0.12, 0.2, 0.35, 0.45, 0.5, 0.5, 0.5, 0.45, 0.3, 0.2),
)
# A small tree has sprays of one branchlet, so that its twigs keep their true size.
_SMALL_SHOOT = replace(SHOOT, axiom="F(0.03)/[&(55)C]A")
_SMALL = 1.1  # m across or tall
# A large one has sprays of four, so that it has fewer to place.
_LARGE_SHOOT = replace(
    SHOOT, axiom="F(0.03)[&(52)FT]/[&(48)FT]/[&(45)FT]F(0.045)F(0.045)[/&A]+FT", tip_radius=0.00052
)
_LARGE = 3.4
_STUMP = 0.85  # the diameter of the trunk's foot over the root collar's, as in the felled trees


def shoot_for(diameter: float, height: float) -> Shoot:
    """The kind of spray that suits a tree of this size."""
    least = min(diameter, height)
    return _SMALL_SHOOT if least < _SMALL else SHOOT if least < _LARGE else _LARGE_SHOOT


def usual_maturity(diameter: float) -> float:
    return float(np.clip((diameter - 0.5) / 4, 0, 1))


def usual_trunks(age: float) -> int:
    return round(lerp(1.7, 4.2, age))


def masses(diameter: float, height: float, foliage: float, dead_share: float) -> Masses:
    """With live wood in the felled trees' proportion to `foliage` kg, and dead wood on top."""
    live = weighed.live_wood(diameter, height) * foliage / weighed.foliage_mass(diameter, height)
    dead = (foliage + live.sum()) * dead_share / (1 - dead_share)
    return Masses(foliage, live + dead * weighed.DEAD_CLASSES, dead)


def architecture(
    diameter: float, height: float, age: float, trunks: int, wood: float, values: Values
) -> Architecture:
    """The layout of a juniper with `wood` dry kg of wood."""
    wild, spread = values["irregularity"], np.sqrt(age)
    heavier = wood / weighed.live_wood(diameter, height).sum()
    foot = _STUMP * weighed.ROOT_COLLAR(diameter, height) * heavier**0.4 / trunks**0.2
    step = 0.025 + (diameter + height) / 110
    return Architecture(
        crown=Crown(
            diameter,
            height,
            skirt=lerp(0.0, 0.03, age**2),
            widest=lerp(0.24, 0.34, spread),
            foot=lerp(0.82, 0.8, age),
            roundness=lerp(1.38, 2.3, age**0.8),
        ),
        billows=Billows(
            lobes=round(lerp(10, 22, age) + diameter),
            sprays_each=lerp(7, 11, age),
            relief=(lerp(0.25, 0.5, spread), lerp(0.55, 0.42, age)),
            tufting=0.48,
            lift=1.55,
            depth=lerp(0.8, 0.5, age),
            hollowness=lerp(1.3, 2.2, age),
            leaders=0.03,
            stem_tops=(0.08, 0.5),
        ),
        stool=Stool(trunks, radius=0.7 * foot * (trunks > 1), rise=0.8 * foot),
        habit=Habit(
            step=step,
            fork_angle=lerp(58, 46, spread),
            limbs=round(lerp(1, 5, age)),
            sag=lerp(0.0, 0.5, values["droop"]),
            wander=lerp(0.015, 0.04, spread) * (0.25 + 1.5 * wild),
            splay=0.95,
            kink=0.0,
            hug=1.6,
            crook=0.04 + 0.11 * wild,
            growth=2.6,
            wanderers=120,
            sampled_hosts=900,
        ),
        shoot=shoot_for(diameter, height),
        thickest=foot,
        stubs=round(lerp(4, 20, age)),
        shade_deaths=0.55,
        limb_share=0.05,
        dead_limb_weight=5.0,
        blossom_from=0.1,
        shed=0.65,
    )
