"""The classes of fuel, and the amounts of it in each element of a plant."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Bools, Floats, Ints
from ..plant.elements import Wood
from ..plant.plant import Plant
from ..plant.scaling import length_scale_of, radius_scale, side_scale
from ..plant.size_classes import CLASS_NAMES, size_class
from ..scene.scene import Scene
from ..scene.surface_fuel import FINE_LAYERS, SurfaceLayer

FOLIAGE = "foliage"
# The classes of any plant, as (part, dead): foliage, and then live and dead wood of each size.
PLANT_CLASSES = (
    (FOLIAGE, False),
    *((size, dead) for size in CLASS_NAMES for dead in (False, True)),
)
PARTS = np.array([part for part, _ in PLANT_CLASSES])
IS_DEAD = np.array([dead for _, dead in PLANT_CLASSES])
# The classes in each of the masses that a user can choose.
COUNTED: dict[str, Bools] = {
    "total": np.ones(len(PLANT_CLASSES), dtype=bool),
    "fine": np.isin(PARTS, (FOLIAGE, CLASS_NAMES[0])),
    "foliage": PARTS == FOLIAGE,
}


class FuelClass(NamedTuple):
    """Fuel that a solver takes as one material."""

    species: str  # or "surface", for the fuel on the ground
    part: str  # "foliage", one of the wood's size classes, or the name of a surface layer
    dead: bool
    density: float  # dry kg per m3 of the material

    @classmethod
    def of_layer(cls, layer: SurfaceLayer) -> "FuelClass":
        return cls("surface", layer.name, True, layer.density)

    @property
    def is_wood(self) -> bool:
        """Whether it is the wood of a plant, which fallen wood is not."""
        return self.part in CLASS_NAMES

    @property
    def is_surface(self) -> bool:
        return not self.is_wood and self.part != FOLIAGE

    @property
    def is_fine(self) -> bool:
        """Whether it burns in a flaming front: foliage, grass, litter and wood under 6.35 mm."""
        return self.part in (FOLIAGE, CLASS_NAMES[0], *FINE_LAYERS)

    @property
    def name(self) -> str:
        state = ("dead_" if self.dead else "live_") if self.is_wood else ""
        return f"{self.species}_{state}{self.part}"


class ElementFuel(NamedTuple):
    """A row for each element of a plant, wood before foliage."""

    kind: Ints  # into PLANT_CLASSES
    dry_mass: Floats  # kg
    water: Floats  # kg
    area: Floats  # m2 of surface


def wood_class(radius: Floats, dead: Bools) -> Ints:
    """The place in PLANT_CLASSES of wood of each radius."""
    return 1 + 2 * size_class(radius) + dead


def scaled_wood(wood: Wood, matrix: Floats, factor: float) -> tuple[Ints, Floats]:
    """The class and the surface of each cylinder, under a 3x3 matrix and a factor on its mass."""
    metric = matrix.T @ matrix
    if np.abs(metric / metric[0, 0] - np.eye(3)).max() < 1e-12:  # alike in every direction
        longer = np.sqrt(metric[0, 0])
    else:
        longer = length_scale_of(matrix, wood.direction)
    kind = wood_class(wood.radius * radius_scale(factor, longer), wood.dead)
    return kind, wood.side_area * side_scale(factor, longer)


def element_fuel(scene: Scene, number: int, part: Plant | None = None) -> ElementFuel:
    """The fuel in each element of one plant of a scene, at that plant's own size, mass and moisture.

    With `part`, which is some of that plant's variant, it is of those elements alone.
    """
    plant = part or scene.variants[scene.variant[number]]
    wood, foliage = plant.wood, plant.foliage
    factor = scene.wood_factor[number]
    kind, sides = scaled_wood(wood, scene.matrix[number], factor)
    kind = np.append(kind, np.zeros(len(foliage), np.intp))
    leaves = foliage.dry_mass * scene.foliage_factor[number]
    dry_mass = np.append(wood.dry_mass * factor, leaves)
    moisture = np.append(wood.moisture, foliage.moisture)
    if not np.isnan(scene.moisture[number]):
        moisture[~IS_DEAD[kind]] = scene.moisture[number]
    area = np.append(sides, leaves * plant.traits.leaf_area_per_kg)
    return ElementFuel(kind, dry_mass, dry_mass * moisture, area)
