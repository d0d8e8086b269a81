"""What a species says of one shrub of the full habit: its masses, and how it is laid out."""

from dataclasses import dataclass

from ...base.arrays import Floats
from .billows import Billows
from .crown import Crown
from .limbs import Habit
from .scaffold import Stool
from .shoots import Shoot


@dataclass(frozen=True, eq=False)
class Masses:
    """The dry kg that a shrub is to have."""

    foliage: float
    wood: Floats  # live and dead, in each size class from the finest
    dead: float  # of that wood

    @property
    def total(self) -> float:
        return self.foliage + float(self.wood.sum())


@dataclass(frozen=True, eq=False)
class Architecture:
    """How a species lays out a shrub of one size and age."""

    crown: Crown
    billows: Billows
    stool: Stool
    habit: Habit
    shoot: Shoot
    thickest: float  # m; the diameter of its foot
    stubs: int
    shade_deaths: float  # share of the dead sprays that died one by one in the shade
    limb_share: float  # the largest share of the crown that dies as one
    dead_limb_weight: float  # a dead limb is as thick as a live one with so many times its sprays
    blossom_from: float  # how sunny, from 0 to 1, a spray must be to flower or fruit
    shed: float  # share of its sprays that a dead limb has lost
