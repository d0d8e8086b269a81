"""Chamise's measured sizes and masses (Prince et al. 2014)."""

import math

import numpy as np

from ..base.arrays import Floats, Size
from ..plant.materials import STANDARD_FUEL_DENSITY

THICKNESS_EXPONENT = 0.383  # Eq. 1
CLASS_FITS = np.array(  # Table 1, finest first. The first row is what makes the classes sum to one
    [(0.2455, 0.2477), (0.2141, -0.0073), (0.3312, -0.0323), (0.2092, -0.2081)]
)
ELEMENT_LENGTH = 0.06  # m; the pieces that Eqs. 1 and 4 were fitted on
REFERENCE_MOISTURE = (
    0.8  # at which Eq. 4 is read, so that the user's moisture leaves dry mass alone
)
FORK_ANGLE = 30.0  # degrees
LENGTH_RATIO = 0.45  # of a side branch to its parent
MAX_TILT = 77.0  # degrees from vertical
BASAL_RADIUS = 1.84 / (2 * math.pi)  # m, from the mean basal circumference
MEASURED_HEIGHTS = (0.5, 2.5)  # m; our reading, explained in the manual's validation

# Rothermel and Philpot (1973)
WOOD_DENSITY = 737.0  # kg/m3
LEAF_DENSITY = STANDARD_FUEL_DENSITY
LEAF_SURFACE_TO_VOLUME = 7218.0  # 1/m


def thickness(share: Floats, thinnest: float, thickest: float) -> Floats:
    """Diameter in m that `share` of the wood's length between two diameters exceeds.

    This is Eq. 1, t = x^-0.383 in mm, with x kept to the span that gives those diameters.
    """
    first, last = (1000 * np.array([thickest, thinnest])) ** (-1 / THICKNESS_EXPONENT)
    return (first + share * (last - first)) ** -THICKNESS_EXPONENT / 1000


def total_mass(height: Size) -> Size:
    """Dry kg of a whole shrub `height` metres tall (Eq. 2)."""
    return 0.2868 * math.e ** (1.201 * height)


def class_masses(total: float) -> Floats:
    """Dry kg in the four size classes (Eq. 3). Foliage is in the first. None is negative."""
    masses = np.maximum(CLASS_FITS[:, 0] * total + CLASS_FITS[:, 1], 0)
    return masses * total / masses.sum()


def element_wet_mass(diameter: Floats, moisture: float, length: float) -> Floats:
    """Wet kg of a leafy fine element, from its diameter and length in m (Eq. 4)."""
    millimetres, centimetres = 1000 * diameter, 100 * length
    return (-0.13575 + 0.136 * millimetres + 0.127 * moisture + 0.0178 * centimetres) / 1000


def wood_per_metre(diameter: Floats) -> Floats:
    return WOOD_DENSITY * np.pi / 4 * diameter**2


def leaves_per_metre(diameter: Floats) -> Floats:
    """Dry kg of leaves on a metre of live twig: what Eq. 4 gives beyond the wood itself."""
    wet = element_wet_mass(diameter, REFERENCE_MOISTURE, ELEMENT_LENGTH)
    return np.maximum(wet / (1 + REFERENCE_MOISTURE) / ELEMENT_LENGTH - wood_per_metre(diameter), 0)
