"""Chamise's mass from its width and height together, by weighing four sources that disagree.

No equation in width has been published for chamise. So the powers of width and height are the means
of two equations for shrubs in general. The level is a weighted geometric mean of all four sources, at
one mature shrub. The manual's validation gives the reasons, and what each source would make of it.
"""

import math

import numpy as np

from ..base.arrays import Floats, Size
from ..plant.materials import STANDARD_FUEL_DENSITY
from . import chamise_data as paper
from .equations import SizeEquation

# Dry kg of a whole shrub. Both were read in programs that use them, and not in the papers.
CONTI = SizeEquation(1.403 * math.exp(-0.370), 1.903, 0.652)  # Conti et al. 2019, world's shrubs
MCGINNIS = SizeEquation(  # McGinnis et al. 2010, Sierra Nevada shrubs; from grams and centimetres
    1.28 * math.exp(-4.658) * 100 ** (2.078 + 0.336) / 1000, 2.078, 0.336
)
_POWERS = (
    (CONTI.width_power + MCGINNIS.width_power) / 2,
    (CONTI.height_power + MCGINNIS.height_power) / 2,
)
# Our fit of the factor alone to the 19 chamise plots of Cunliffe et al. (2022) that were 0.5 m tall
# or more, each taken as one round crown.
HARVEST = SizeEquation(1.492, *_POWERS, scatter=1.5)

MATURE_SIZE = (1.5, 1.7)  # m across and tall
# Each source's mass at that size, and its weight. Only the plots are chamise of a known width.
SOURCES = {
    "harvest plots": (HARVEST(*MATURE_SIZE), 1 / 2),
    "Conti": (CONTI(*MATURE_SIZE), 1 / 6),
    "McGinnis": (MCGINNIS(*MATURE_SIZE), 1 / 6),
    "Eq. 2": (paper.total_mass(MATURE_SIZE[1]), 1 / 6),
}
_MATURE_MASS = math.prod(mass**weight for mass, weight in SOURCES.values())
TOTAL = SizeEquation(
    _MATURE_MASS / SizeEquation(1, *_POWERS)(*MATURE_SIZE), *_POWERS, scatter=HARVEST.scatter
)
WEIGHED_DIAMETERS = (0.5, 3.2)  # m; of all the plots
WEIGHED_HEIGHTS = (0.4, 2.6)

# Chosen, to give mature crowns the 1.5 to 2.5 m of measured stands (Regelbrugge and Conard 2002).
_HEIGHT_AT_1M, _HEIGHT_POWER = 1.0, 0.75

# Rothermel and Philpot (1973). A live class's share of the whole mass is the first figure, less the
# second times the dead share. The rows are the leaves, and then the wood from the finest.
_LIVE_SHARES = np.array(
    [(0.1957, 0.305), (0.2416, 0.256), (0.1918, 0.256), (0.2648, 0.050), (0.1061, 0.133), (0, 0)]
)
_MOST_DEAD = 0.45  # past this those lines near zero, so the live classes keep their proportions
DEAD_CLASSES = np.array([0.347, 0.364, 0.207, 0.082, 0])
_DEAD_AT_FIRST, _DEAD_RISE = 0.0694, 0.0402  # a stand's dead share, and its growth rate a year
_OLD_AGE = 35  # years, at maturity 1; chosen

# Their 7218 1/m. One side of a kilogram measures 3.6 to 4.6 m2 (the TRY database), which for round
# needles is a surface of 11 to 14.5.
LEAF_SURFACE = paper.LEAF_SURFACE_TO_VOLUME / STANDARD_FUEL_DENSITY  # m2/kg

# Median water over dry mass from January on, of 15,363 samples in the National Fuel Moisture Database.
MOISTURE_BY_MONTH = (0.73, 0.85, 1.05, 1.17, 1.02, 0.86, 0.72, 0.64, 0.61, 0.60, 0.63, 0.69)


def usual_height(crown_diameter: Size) -> Size:
    """Height in m of a chamise `crown_diameter` metres across."""
    return _HEIGHT_AT_1M * crown_diameter**_HEIGHT_POWER


def dead_share(maturity: float) -> float:
    """The usual share of the dry mass that is dead wood, from a young shrub (0) to an old one (1)."""
    return _DEAD_AT_FIRST * math.exp(_DEAD_RISE * _OLD_AGE * maturity)


def live_shares(dead_share: float) -> Floats:
    """The shares of the whole dry mass in leaves, and then in live wood of each size class."""
    shares = _LIVE_SHARES[:, 0] - _LIVE_SHARES[:, 1] * min(dead_share, _MOST_DEAD)
    return shares / shares.sum() * (1 - dead_share)
