"""Rothermel's (1972) model of a surface fire, with Albini's (1976) changes, on whole arrays.

Its constants were fitted in feet, pounds, minutes and Btu, so it converts on the way in and out.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.constants import FOOT, MILE_AN_HOUR, POUND
from .combustion import AMBIENT_TEMPERATURE, IGNITION_TEMPERATURE, WATER_SPECIFIC_HEAT

BTU = 1.05505585  # kJ
HEAT = 8000 * BTU / POUND  # kJ/kg, as in the standard fuel models
_MINERALS, _EFFECTIVE_MINERALS = 0.0555, 0.01
_SIZE_BINS = (16, 48, 96, 192, 1200)  # 1/ft


@dataclass(frozen=True, eq=False)
class Bed:
    """One fuel bed or many. The last axis of the first four runs over the classes of fuel."""

    load: Floats  # dry kg/m2
    surface_to_volume: Floats  # 1/m
    moisture: Floats
    dead: Bools
    depth: Any  # m
    extinction: Any  # the moisture at which the dead fuel no longer carries fire


class Behaviour(NamedTuple):
    """Of the head of the fire."""

    rate: Floats  # m/s
    reaction_intensity: Floats  # kW/m2
    fireline_intensity: Floats  # kW/m
    flame_length: Floats  # m (Byram 1959)
    residence: Floats  # s that a place flames (Anderson 1969)
    heading: Floats  # radians anticlockwise from +x
    length_to_breadth: Floats  # of the fire's ellipse


def residence_time(surface_to_volume: Any) -> Any:
    """Seconds of flaming: 384 / sigma minutes, with sigma in 1/ft (Anderson 1969)."""
    return 60 * 384 / (surface_to_volume * FOOT)


def heat_of_ignition(moisture: Any, start: float = AMBIENT_TEMPERATURE) -> Any:
    """kJ that bring a dry kilogram and its water to ignition, from `start` deg C.

    Rothermel's figure is from 20 deg C. Warmer fuel is spared what would have warmed it that far.
    """
    dry_specific_heat = 250 * BTU / POUND / (IGNITION_TEMPERATURE - AMBIENT_TEMPERATURE)
    spared = (dry_specific_heat + WATER_SPECIFIC_HEAT * moisture) * (start - AMBIENT_TEMPERATURE)
    return (250 + 1116 * moisture) * BTU / POUND - spared


def length_to_breadth_at(wind: Any) -> Any:
    """Length over breadth of a fire in an effective midflame wind in m/s: 1 + U / 4, with U in mph."""
    return 1 + 0.25 * wind / MILE_AN_HOUR


def _over(top: Any, bottom: Any) -> Any:
    return top / np.maximum(bottom, 1e-30)


def _reaction(bed: Bed, load: Floats, sigma: Floats) -> Floats:
    """The net load that burns, in lb/ft2, each category's damped by its moisture."""
    area, size = load * sigma, np.searchsorted(_SIZE_BINS, sigma, side="right")
    fine_dead, fine_live = (
        load * bed.dead * np.exp(-138 / sigma),
        load * ~bed.dead * np.exp(-500 / sigma),
    )
    dampness = _over((fine_dead * bed.moisture).sum(-1), fine_dead.sum(-1))
    kindling = _over(fine_dead.sum(-1), fine_live.sum(-1))
    live = np.maximum(bed.extinction, 2.9 * kindling * (1 - dampness / bed.extinction) - 0.226)
    total: Any = 0
    for member, extinction in ((bed.dead, bed.extinction), (~bed.dead, live)):
        share = _over(area * member, (area * member).sum(-1, keepdims=True))
        # Classes of one size bin each take the share of the whole bin.
        net = sum(
            (share * (size == n)).sum(-1) * (load * member * (size == n)).sum(-1)
            for n in range(1, 6)
        )
        r = np.minimum((share * bed.moisture).sum(-1) / extinction, 1)
        total = total + net * np.where(r < 1, 1 - 2.59 * r + 5.11 * r**2 - 3.52 * r**3, 0)
    return total * (1 - _MINERALS)


def behaviour(
    bed: Bed, wind: Any = 0.0, slope: Any = 0.0, wind_heading: Any = 0.0, uphill: Any = 0.0
) -> Behaviour:
    """In a midflame `wind` in m/s, on a `slope` of rise over run. Their pushes add as vectors."""
    load, sigma = np.broadcast_arrays(bed.load * FOOT**2 / POUND, bed.surface_to_volume * FOOT)
    sigma = np.maximum(sigma, 1.0)
    share = _over(load * sigma, (load * sigma).sum(-1, keepdims=True))
    s = np.maximum((share * sigma).sum(-1), 10.0)
    bulk = _over(load.sum(-1), bed.depth / FOOT).clip(1e-9, 32)
    packing = bulk / 32
    q, a = packing / (3.348 * s**-0.8189), 133 * s**-0.7913
    velocity = s**1.5 / (495 + 0.0594 * s**1.5) * np.exp(a * (np.log(q) + 1 - q))
    reaction = velocity * _reaction(bed, load, sigma) * 8000 * 0.174 * _EFFECTIVE_MINERALS**-0.19
    flux = np.exp((0.792 + 0.681 * s**0.5) * (packing + 0.1)) / (192 + 0.2595 * s)
    sink = bulk * (share * np.exp(-138 / sigma) * (250 + 1116 * bed.moisture)).sum(-1)

    per_speed = 7.47 * np.exp(-0.133 * s**0.55) * q ** (-0.715 * np.exp(-3.59e-4 * s))
    power, limit = 0.02526 * s**0.54, 0.9 * reaction  # ft/min; a weak fire is blown out, not along
    push = per_speed * np.minimum(wind * 60 / FOOT, limit) ** power * np.exp(1j * wind_heading)
    push = push + 5.275 * packing**-0.3 * slope**2 * np.exp(1j * uphill)
    effective = np.minimum(_over(np.abs(push), per_speed) ** (1 / power), limit) * FOOT / 60
    rate = _over(reaction * flux * (1 + np.abs(push)), sink)
    fireline = reaction * (384 / s) * rate / 60
    return Behaviour(
        rate=rate * FOOT / 60,
        reaction_intensity=reaction * BTU / FOOT**2 / 60,
        fireline_intensity=fireline * BTU / FOOT,
        flame_length=0.45 * fireline**0.46 * FOOT,
        residence=residence_time(s / FOOT),
        heading=np.angle(push),
        length_to_breadth=length_to_breadth_at(effective),
    )


def rate_in_dead_fuel(
    load: Any,
    surface_to_volume: Any,
    depth: Any,
    moisture: Any,
    extinction: Any,
    wind: Any,
    slope: Any,
) -> Floats:
    """m/s in a bed of one dead class, with the wind blowing uphill. This is what rules call."""
    classes = (np.asarray(value, float)[..., None] for value in (load, surface_to_volume, moisture))
    load, surface_to_volume, moisture = classes
    bed = Bed(load, surface_to_volume, moisture, np.ones(1, bool), depth, extinction)
    return behaviour(bed, wind, slope).rate
