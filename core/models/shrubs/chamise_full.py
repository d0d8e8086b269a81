"""Chamise's full habit: a thicket of crooked stems from a broad burl, ending in erect leafy wands.

The shape's figures are chosen by eye, beside photographs. Each pair is a young and an old shrub's.
"""

from dataclasses import replace

import numpy as np

from ...base.arrays import lerp
from ...base.parameters import Values
from ...lsystem import RuleSet, rule
from ...plant.elements import Organ
from ...plant.size_classes import CLASS_LIMITS
from ...species import chamise_data as paper
from ...species import chamise_weighed as weighed
from .architecture import Architecture, Masses
from .billows import Billows
from .crown import Crown
from .limbs import Habit
from .scaffold import Stool
from .shoots import Shoot

# A wand W has side shoots A, B and C, which shorten towards its long leader. Its oldest, D, are bare.
_RULES = (
    RuleSet(
        rule(
            "W",
            "F/[&D]/[&D]+F/[&A]+H/[&A]/[&B]+H/[&B]+H/[&C]/[&C]+H/[&K]/[&K]+H(0.025)/[&K(0.035)]K",
        ),
        rule(
            "W",
            "F/[&D]+F/[&D]/[&A]/[&B]+H/[&A]+H/[&B]/[&C]+H/[&C]/[&K]+H(0.03)/[&K(0.04)]/[&K(0.035)]H(0.02)K",
        ),
    ),
    RuleSet(
        rule("A", "H^(9)/[&C]H/[&C]+H/[&C]K"),
        rule("A", "F^(9)[&C]H/[&B]+HK"),
        rule("D", "F+/[&F]F/[&F]+F"),
        rule("D", "F/[&F+F]+F"),
    ),
    RuleSet(rule("B", "H^(9)H/[&C]K"), rule("B", "H^(9)+HK"), rule("B", "H^(9)[&C]+HH", 0.6)),
    RuleSet(rule("C", "H"), rule("C", "H^(9)H", 0.5), rule("C", "HK", 0.5)),
)
_UNIT_LENGTH = 0.05  # m
_UNIT_MASS = _UNIT_LENGTH * float(paper.leaves_per_metre(np.array(0.001)))  # on a twig of 1 mm
SHOOT = Shoot(
    axiom="W",
    rules=_RULES,
    steps={"F": 0.05, "H": 0.046, "K": 0.052},
    fork_angle=paper.FORK_ANGLE,
    tip_radius=0.00043,
    wood_density=paper.WOOD_DENSITY,
    unit_mass=_UNIT_MASS,
    unit_length=_UNIT_LENGTH,
    unit_width=0.016,
    side_units=0,
    blossom=Organ.FLOWERS,
    blossom_place=1.0,
    blossom_width=0.55,
    # It flowers in May and June, and the dry panicles hang on until the winter's storms.
    blossoming=(0.15, 0.1, 0, 0.35, 0.75, 0.75, 0.7, 0.65, 0.6, 0.5, 0.4, 0.25),
)
# A small shrub has short wands, so that its needles keep their true size.
_SMALL_SHOOT = replace(SHOOT, axiom="F/[&D]/[&C]/[&B]A")
_SMALL = 1.25  # m across or tall
_FOOT = 0.025  # m; the diameter of the thickest stem's foot on a shrub of 1 kg


def usual_maturity(height: float) -> float:
    return float(np.clip((height - 0.3) / 2, 0, 1))


def usual_stems(diameter: float) -> int:
    return round(9 + 7 * diameter)


def masses(total: float, dead_share: float) -> Masses:
    """`total` dry kg, shared among the classes as in Rothermel and Philpot's (1973) stands."""
    leaves, *wood = total * weighed.live_shares(dead_share)
    dead = total * dead_share
    return Masses(float(leaves), wood + dead * weighed.DEAD_CLASSES, dead)


def architecture(
    diameter: float, height: float, age: float, stems: int, total: float, values: Values
) -> Architecture:
    """The layout of a chamise of `total` dry kg."""
    wild = values["irregularity"]
    foot = min(_FOOT * total**0.33, 0.99 * CLASS_LIMITS[-1])
    burl = min(0.085 * total**0.35, diameter / 6)
    return Architecture(
        crown=Crown(
            diameter,
            height,
            skirt=0.04,
            widest=lerp(0.36, 0.46, age),
            foot=0.88,
            roundness=2.6,
        ),
        billows=Billows(
            lobes=round(8 + 3 * diameter),
            sprays_each=6,
            relief=(0.55, 0.5),
            tufting=0.6,
            lift=1.35,
            depth=0.6,
            hollowness=2.3,
            leaders=0.06,
            stem_tops=(0.03, 1.0),
        ),
        stool=Stool(stems, radius=burl, rise=0.85 * foot),
        habit=Habit(
            step=min(paper.ELEMENT_LENGTH, 0.015 + (diameter + height) / 70),
            fork_angle=paper.FORK_ANGLE + 2,
            limbs=0,
            sag=lerp(0.0, 0.25, values["droop"]),
            wander=0.005 * (0.25 + 1.5 * wild),
            splay=0.65,
            kink=0.03 + 0.07 * wild,
            hug=1.0,
            crook=lerp(0.09, 0.14, age) * (0.4 + 1.2 * wild),
            growth=2.0,
            wanderers=150,
            sampled_hosts=1500,
        ),
        shoot=_SMALL_SHOOT if min(diameter, height) < _SMALL else SHOOT,
        thickest=foot,
        stubs=round(lerp(10, 40, age)),
        shade_deaths=0.65,
        limb_share=min(2.5 / stems, 0.3),
        dead_limb_weight=1.6,
        blossom_from=0.5,
        shed=0.0,
    )
