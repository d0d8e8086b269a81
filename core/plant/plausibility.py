"""Warnings about plants that could not exist, whichever model made them."""

import numpy as np

from ..base.arrays import Bools, Floats
from ..base.constants import WATER_DENSITY
from .materials import CELL_WALL_DENSITY
from .plant import Plant

# Share of a crown's hull that wood and leaves may fill. Chosen: the shrub presets fill about 1%
# at most, and the grown trees under 5%.
DENSEST_PACKING = 0.2
# A pole or a flat drawing has no crown to fill. Its hull is thin, both for its wood and for its size.
_THIN_IN_RADII = 4
_THIN_IN_SIZES = 0.01
_LEAST_HULL_SHARE = 0.05  # of the bounding box; it saves finding the hull of a plainly airy plant
# A column buckles under its own weight at 0.792 (E / w)^(1/3) d^(2/3) (Greenhill 1881). This is the
# factor on d^(2/3), in metres, for green wood of 10 GPa and 900 kg/m3.
_BUCKLING_FACTOR = 83.0
_LIGHTEST_LEAF = 30.0  # dry kg/m3; chosen, below that of succulents


def solid_volumes(plant: Plant) -> tuple[float, float]:
    """Cubic metres of wood, and of foliage."""
    leaves = float(plant.pooled_foliage.dry_mass.sum()) / plant.traits.leaf_density
    return float(plant.pooled_wood.volume.sum()), leaves


def overfull(plant: Plant, solid: Floats) -> Bools:
    """Whether the plant's crown is too small for each of these volumes of wood and leaves, in m3."""
    low, high = plant.bounds
    fits = np.zeros(len(solid), dtype=bool)
    if solid.max() < DENSEST_PACKING * _LEAST_HULL_SHARE * (high - low).prod():
        return fits
    usual_radius = float(np.median(plant.wood.radius)) if len(plant.wood) else 0.0
    size = float((high - low).max())
    if plant.hull_volume <= min(_THIN_IN_RADII * usual_radius, _THIN_IN_SIZES * size) * size**2:
        return fits
    return solid > DENSEST_PACKING * plant.hull_volume


def impossibilities(plant: Plant) -> list[str]:
    """A warning for each way in which the plant is physically out of reach."""
    checks = (_packing, buckling, _leaf_density, _water, _water_in_dead_wood)
    return [warning for check in checks if (warning := check(plant))]


def _packing(plant: Plant) -> str:
    solid = sum(solid_volumes(plant))
    if not overfull(plant, np.array([solid]))[0]:
        return ""
    return (
        f"wood and foliage fill {solid / plant.hull_volume:.0%} of the crown's hull, which no real "
        "plant does; lower the mass or enlarge the crown"
    )


def buckling(plant: Plant) -> str:
    """A warning if the plant is too tall for its wood, or nothing. Scaling a plant can make it so."""
    if not len(plant.wood):
        return ""
    thickest = 2 * float(plant.pooled_wood.radius.max())
    if plant.height <= _BUCKLING_FACTOR * thickest ** (2 / 3):
        return ""
    return (
        f"the thickest wood is {thickest:.2g} m, which could not hold up a plant "
        f"{plant.height:.3g} m tall; raise the mass or lower the height"
    )


def _leaf_density(plant: Plant) -> str:
    density = plant.traits.leaf_density
    if not len(plant.foliage) or _LIGHTEST_LEAF <= density <= CELL_WALL_DENSITY:
        return ""
    return (
        f"the leaves come to {density:,.1f} kg/m3 of dry matter, and real ones have "
        f"{_LIGHTEST_LEAF:g} to {CELL_WALL_DENSITY:g}; check their size, count and mass"
    )


def _water(plant: Plant) -> str:
    wood, foliage = plant.pooled_wood, plant.pooled_foliage
    water = float(wood.dry_mass @ wood.moisture + foliage.dry_mass @ foliage.moisture)
    if water <= WATER_DENSITY * sum(solid_volumes(plant)):
        return ""
    return (
        "at this moisture the water alone takes more room than the wood and foliage have; "
        "lower it, since it is given to the wood as well as to the leaves"
    )


def _water_in_dead_wood(plant: Plant) -> str:
    wood = plant.pooled_wood
    water = float((wood.dry_mass * wood.moisture)[wood.dead].sum())
    if water <= WATER_DENSITY * wood.volume[wood.dead].sum():
        return ""
    return "the dead wood holds more water than it has room for; lower dead_moisture"
