"""The fuel table: how much of each class a scene holds.

The report, the fire beds and each export's balance read their figures here. Voxels and element files
take their classes from it, and share out the same amounts.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import TINY, Floats, Ints
from ..plant.materials import STANDARD_FUEL_DENSITY
from ..scene.scene import Scene
from ..scene.surface_fuel import SurfaceLayer
from .classes import FOLIAGE, IS_DEAD, PARTS, PLANT_CLASSES, FuelClass
from .wood_sums import wood_sums


class Amounts(NamedTuple):
    """Of one class of fuel."""

    dry_mass: float  # kg
    water: float  # kg
    area: float  # m2 of surface
    volume: float  # m3 of the material itself


@dataclass(frozen=True, eq=False)
class FuelTable:
    """The four arrays have a row for each plant, and a column for each of PLANT_CLASSES."""

    dry_mass: Floats
    water: Floats
    area: Floats
    volume: Floats
    species_names: tuple[str, ...]  # in alphabetical order
    species: Ints  # of each plant, into those
    surface: dict[FuelClass, Amounts]  # the layers on the ground

    @property
    def plant_mass(self) -> float:
        return float(self.dry_mass.sum())

    @property
    def surface_mass(self) -> float:
        return float(sum(amounts.dry_mass for amounts in self.surface.values()))

    @cached_property
    def classes_of_species(self) -> list[list[FuelClass]]:
        """For each species, the class of each column.

        Solvers take one density for a material, so a species' foliage has its mean, as has its wood.
        """
        found = []
        for number, name in enumerate(self.species_names):
            own = self.species == number
            mass, volume = self.dry_mass[own].sum(axis=0), self.volume[own].sum(axis=0)
            leafy = PARTS == FOLIAGE
            leaf, wood = (
                _density(mass[some].sum(), volume[some].sum()) for some in (leafy, ~leafy)
            )
            found.append(
                [
                    FuelClass(name, part, dead, leaf if part == FOLIAGE else wood)
                    for part, dead in PLANT_CLASSES
                ]
            )
        return found


def _density(mass: float, volume: float) -> float:
    """To nine digits, which drops the rounding of the sums."""
    return float(f"{mass / volume:.9g}") if mass and volume > TINY**3 else STANDARD_FUEL_DENSITY


def layer_amounts(layer: SurfaceLayer) -> Amounts:
    """The fuel in a whole layer."""
    mass = layer.dry_mass
    volume = mass / layer.density
    return Amounts(mass, mass * layer.moisture, volume * layer.surface_to_volume, volume)


_tables: WeakKeyDictionary[Scene, FuelTable] = WeakKeyDictionary()


def fuel_table(scene: Scene) -> FuelTable:
    """The scene's table, which is worked out once."""
    if scene not in _tables:
        _tables[scene] = _weighed(scene)
    return _tables[scene]


def _weighed(scene: Scene) -> FuelTable:
    sums = np.zeros((len(Amounts._fields), len(scene), len(PLANT_CLASSES)))
    for plant, own in scene.copies():
        matrices, factors = scene.matrix[own], scene.wood_factor[own]
        # Stretching changes each twig by its own direction, so only then are they all needed.
        as_grown = (factors == 1).all() and (matrices == np.eye(3)).all()
        sums[:, own] = wood_sums(plant.pooled_wood if as_grown else plant.wood, matrices, factors)
        foliage, traits = plant.pooled_foliage, plant.traits
        mass = float(foliage.dry_mass.sum())
        water = float(foliage.dry_mass @ foliage.moisture)
        leaves = Amounts(mass, water, mass * traits.leaf_area_per_kg, mass / traits.leaf_density)
        sums[:, own, 0] = np.outer(leaves, scene.foliage_factor[own])
    dry_mass, water, area, volume = sums
    measured = ~np.isnan(scene.moisture)[:, None] & ~IS_DEAD
    np.copyto(water, dry_mass * scene.moisture[:, None], where=measured)

    names, species = np.unique([own.traits.species for own in scene.variants], return_inverse=True)
    surface: dict[FuelClass, Amounts] = {}
    for layer in scene.surface_fuel:
        kind = FuelClass.of_layer(layer)
        surface[kind] = Amounts(*np.add(surface.get(kind, 0.0), layer_amounts(layer)).tolist())
    return FuelTable(
        dry_mass, water, area, volume, tuple(names.tolist()), species[scene.variant], surface
    )
