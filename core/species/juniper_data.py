"""Utah juniper's measured sizes and masses (Prince et al. 2014)."""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Size
from ..base.errors import ShrubError
from ..plant.materials import STANDARD_FUEL_DENSITY


class HeightFit(NamedTuple):
    factor: float
    exponent: float


class MassFit(NamedTuple):
    quadratic: float
    linear: float
    constant: float


HEIGHT_FITS = {  # Table 2
    "short": HeightFit(9.8, 0.60),
    "average": HeightFit(21.067, 0.4786),
    "tall": HeightFit(50, 0.35),
}
MASS_FITS = {  # Table 3
    "sparse": MassFit(2.506e-5, 8.632e-3, -0.1820),
    "medium": MassFit(5.478e-5, 7.578e-3, -0.2225),
    "dense": MassFit(7.979e-5, 1.079e-2, -0.3229),
    "shen": MassFit(0.0, 3.005e-2, -1.764),
}
UNIT_MASS = 0.102e-3  # kg of one dry foliage unit (section 3.2)
UNIT_LENGTH = 0.03  # m (Table 4)
UNIT_SPACING = 0.015  # m (Table 4)
FORK_ANGLE = 38.4  # degrees (Table 4)
MEASURED_DIAMETERS = (0.6, 6.0)  # m; our reading, explained in the manual's validation

WOOD_DENSITY = 680.0  # dry kg per green m3 (US Forest Service FIA species table, code 65)
LEAF_DENSITY = STANDARD_FUEL_DENSITY  # for want of a measurement
# 1/m; the value of FastFuels for its species group. It is about twice the measured one, and serves
# only recipes of format 1 and the foliage that is put on scans.
GROUP_SURFACE_TO_VOLUME = 6562.0


def height(crown_diameter: Size, model: str) -> Size:
    """Height in m of a juniper `crown_diameter` metres across (Eq. 5)."""
    fit = HEIGHT_FITS[model]
    return fit.factor * (100 * crown_diameter) ** fit.exponent / 100


def _equation_6(crown_diameter: Size, denseness: str) -> Size:
    a, b, c = MASS_FITS[denseness]
    centimetres = 100 * crown_diameter
    return a * centimetres**2 + b * centimetres + c


def extended_foliage_mass(crown_diameter: Floats, denseness: str) -> Floats:
    """Eq. 6, and for seedlings, where it falls to zero, 0.4 kg times the diameter cubed (chosen)."""
    return np.maximum(
        _equation_6(crown_diameter, denseness), 0.4 * crown_diameter.clip(max=0.6) ** 3
    )


def foliage_mass(crown_diameter: float, denseness: str) -> float:
    """Dry foliage in kg of a juniper `crown_diameter` metres across (Eq. 6)."""
    (a, b, c), mass = MASS_FITS[denseness], _equation_6(crown_diameter, denseness)
    if mass < UNIT_MASS:
        zero = -2 * c / (b + math.sqrt(b * b - 4 * a * c)) / 100
        raise ShrubError(
            f"diameter {crown_diameter:g} m is too small for the {denseness} correlation, which "
            f"reaches zero mass at {zero:.2f} m; use a larger crown, another denseness or a dry mass"
        )
    return mass
