"""Utah juniper as weighed in the field.

The equations are our least-squares fits of logarithms to the 33 trees that Miller, Meeuwig and Budy
(1981, USDA Forest Service INT-273) felled in Nevada and California. A script in the repository
fits them again, and the manual's validation sets grown plants beside the trees.
"""

import math

import numpy as np

from ..base.arrays import Floats, Size
from ..plant.materials import STANDARD_FUEL_DENSITY
from .equations import SizeEquation

# Dry kg. The wood is live.
FOLIAGE = SizeEquation(0.9953, 1.683, 0.697, scatter=1.32)
WOOD_UNDER_6MM = SizeEquation(0.2437, 1.618, 0.591, scatter=1.33)
WOOD_6_TO_25MM = SizeEquation(0.3552, 2.091, 0.312, scatter=1.56)
WOOD_25_TO_76MM = SizeEquation(0.2504, 2.349, 0.673, scatter=1.46)
WOOD_OVER_76MM = SizeEquation(0.0877, 2.214, 1.664, scatter=1.46)
ROOT_COLLAR = SizeEquation(0.04595, 0.824, 0.499, scatter=1.28)  # its diameter in m
_DEAD_PER_METRE, _DEAD_AT_ZERO = 0.0126, -0.0067  # a straight line through the trees' dead shares

SMALLEST_FELLED = 1.8  # m across
# The one smaller Utah juniper that was weighed: Table 7 of Prince et al. (2014), in m and kg.
SMALL_DIAMETER, SMALL_HEIGHT, SMALL_FOLIAGE = 0.84, 1.40, 0.664
WEIGHED_DIAMETERS = (0.8, 9.4)  # m
WEIGHED_HEIGHTS = (1.4, 9.4)
_SMALL_POWER = math.log(SMALL_FOLIAGE / FOLIAGE(SMALL_DIAMETER, SMALL_HEIGHT)) / math.log(
    SMALL_DIAMETER / SMALLEST_FELLED
)

# These two are chosen, since the trees' wood of 6 to 25 mm and their dead wood were each weighed whole.
_UNDER_13MM = 0.45  # of the first
DEAD_CLASSES = np.array([0.2, 0.17, 0.2, 0.35, 0.08])  # shares of the second, finest first

# One side of a kilogram of foliage measures 2.3 to 2.5 m2 in the TRY database, and 1.8 m2 in one-seed
# juniper (Grier, Elliott and McCullough 1992). The whole surface of round cords is pi times that.
LEAF_SURFACE_TO_VOLUME = 3800.0  # 1/m, for 2.36 m2
LEAF_SURFACE = LEAF_SURFACE_TO_VOLUME / STANDARD_FUEL_DENSITY  # m2/kg

# Median water over dry mass from January on, of 9,081 samples in the National Fuel Moisture Database.
MOISTURE_BY_MONTH = (0.76, 0.78, 0.81, 0.77, 0.77, 0.81, 0.86, 0.84, 0.81, 0.80, 0.79, 0.77)


def foliage_mass(crown_diameter: Size, height: Size) -> Size:
    """Dry kg of foliage. Below the smallest felled tree, it bends down to pass through the small shrub."""
    small = np.minimum(crown_diameter / SMALLEST_FELLED, 1) ** _SMALL_POWER
    return FOLIAGE(crown_diameter, height) * small


def live_wood(crown_diameter: Size, height: Size) -> Floats:
    """Dry kg of live wood in each of our five size classes, finest first."""
    size = crown_diameter, height
    middle = WOOD_6_TO_25MM(*size)
    return np.array(
        [
            WOOD_UNDER_6MM(*size),
            _UNDER_13MM * middle,
            (1 - _UNDER_13MM) * middle,
            WOOD_25_TO_76MM(*size),
            WOOD_OVER_76MM(*size),
        ]
    )


def dead_share(crown_diameter: Size) -> Size:
    """The usual share of the dry mass that is dead wood."""
    return np.maximum(_DEAD_AT_ZERO + _DEAD_PER_METRE * crown_diameter, 0)
