"""How large a fire a scene can feed, which sizes the air around it. It is an estimate, on the high side."""

import math

from ...base.constants import GRAVITY
from ...fire.combustion import CHAR_YIELD, GAS_HEAT_OF_COMBUSTION
from ...fuel.voxels import Voxels
from ...scene.scene import Scene

FLAMING_HEAT = (1 - CHAR_YIELD) * GAS_HEAT_OF_COMBUSTION  # kJ from a dry kilogram
# A dry crown's fine fuel over its peak rate of loss. NIST's dry 2 m firs give 3.3 kg over 0.37 kg/s.
_TORCHING_TIME = 9.0  # s
_SLOWEST_RISE = (
    0.4  # of the largest flame's; chosen, to hold the flame of a juniper in FDS at 1 m/s
)
_CALM_SPREAD = 0.05  # m/s; chosen, as a brisk front in shrubs
_SPREAD_PER_WIND = 0.1  # Cruz and Alexander's (2019) rule of thumb for fast fires


def is_plot(scene: Scene) -> bool:
    """Whether a fire has ground to cross, and not just one crown to burn."""
    return len(scene) > 1 or bool(scene.surface_fuel)


def _crown_flame(fine_fuel: float, diameter: float) -> float:
    """Mean height in m of the flame of a crown that torches, by Heskestad's correlation."""
    power = fine_fuel * FLAMING_HEAT / _TORCHING_TIME
    return 0.235 * power**0.4 - 1.02 * diameter


def _front_flame(load: float, wind: float) -> float:
    """Length in m of the flames of a front in `load` kg/m2 of fine fuel, by Byram's correlation."""
    intensity = FLAMING_HEAT * load * (_CALM_SPREAD + _SPREAD_PER_WIND * wind)
    return 0.0775 * intensity**0.46


def flame_length(scene: Scene, voxels: Voxels, wind: float) -> float:
    """The mean length in m of the longest flame: that of the largest crown, or of a front."""
    is_fine = voxels.is_fine
    of_plants = float(voxels.dry_mass[is_fine & ~voxels.is_surface].sum())
    largest = int(scene.masses.argmax())
    share = scene.masses[largest] / max(scene.dry_mass, 1e-12)
    length = _crown_flame(share * of_plants, float(scene.diameters[largest]))
    if is_plot(scene):
        low, high = voxels.span
        area = float(((high - low) * voxels.cell)[:2].prod())
        length = max(length, _front_flame(float(voxels.dry_mass[is_fine].sum()) / area, wind))
    return max(length, 0.0)


def leans(length: float, wind: float) -> tuple[float, float]:
    """The least and the most radians from upright of a flame of up to this length in m.

    Each sets the wind against the speed of the rising gas, which is lower while the fire is small.
    """
    rising = math.sqrt(GRAVITY * max(length, 0.1))
    return math.atan2(wind, rising), math.atan2(wind, _SLOWEST_RISE * rising)
