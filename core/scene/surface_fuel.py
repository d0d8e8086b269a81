"""The fuel that lies on a stand's ground, between and under its plants."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ..base.arrays import Floats
from ..geometry.terrain import Terrain
from ..plant.materials import STANDARD_FUEL_DENSITY
from .fuelbeds import GRASS, GRASS_DEPTH, GRASS_LOAD, GRASS_MOISTURE, GRASS_SURFACE_TO_VOLUME
from .ground_pattern import EVEN, GroundPattern

# The layers, by name, that flame as a front passes. Duff smoulders, and thicker wood burns on after.
FINE_LAYERS = ("grass", "litter", "wood_1h")


@dataclass(frozen=True, eq=False)
class SurfaceLayer:
    """One kind of dead fuel on a piece of ground. Fallen wood has a layer for each class of size."""

    ground: Terrain
    load: float = GRASS_LOAD  # dry kg on a square metre in plan, as a mean over all the ground
    depth: float = GRASS_DEPTH  # m, wherever it lies
    moisture: float = GRASS_MOISTURE  # water over dry mass
    kind: str = GRASS  # or litter, duff or wood
    surface_to_volume: float = GRASS_SURFACE_TO_VOLUME  # 1/m
    density: float = STANDARD_FUEL_DENSITY  # dry kg per m3 of the material
    size: str = ""  # of wood, its time-lag class: 1h, 10h, 100h or 1000h
    pattern: GroundPattern | None = None  # without one, it lies evenly
    heeds_crowns: bool = True  # or else it follows only the pattern's bare patches
    is_default: bool = False  # whether it is plain grass, with none of the settings of layers

    @property
    def name(self) -> str:
        """Such as `litter` or `wood_10h`."""
        return f"{self.kind}_{self.size}" if self.size else self.kind

    @property
    def dry_mass(self) -> float:
        return self.load * self.ground.area

    @property
    def lies_as(self) -> str:
        """Which of its pattern's relative loads it follows."""
        return self.kind if self.heeds_crowns else EVEN

    def load_at(self, places: Floats) -> Floats:
        """The dry kg/m2 at each of (n, 2) places. It is 0 on bare patches, and off the ground."""
        places = np.asarray(places, dtype=float)[:, :2]
        loads = self.load * ~np.isnan(self.ground.height_at(places))
        if self.pattern is None:
            return loads
        return loads * self.pattern.relative_loads(places)[self.lies_as]


def moved_layers(
    layers: Sequence[SurfaceLayer],
    moved: Callable[[Terrain], Terrain],
    matrix: Floats,
    volume_scale: float,
) -> tuple[SurfaceLayer, ...]:
    """The layers after a 3x4 `matrix`, under which `moved` gives each ground.

    As for a plant, mass follows volume. So a layer keeps its bulk density.
    """

    @cache  # a stand's layers go on sharing one
    def pattern_of(old: GroundPattern | None) -> GroundPattern | None:
        return old and old.moved_to(moved(old.ground), matrix)

    def layer_of(old: SurfaceLayer) -> SurfaceLayer:
        ground = moved(old.ground)
        deeper = volume_scale * old.ground.area / ground.area
        return replace(
            old,
            ground=ground,
            load=old.load * deeper,
            depth=old.depth * deeper,
            pattern=pattern_of(old.pattern),
        )

    return tuple(map(layer_of, layers))


def mean_depth(layers: Sequence[SurfaceLayer]) -> float:
    """In metres, weighted by the layers' masses."""
    depths, masses = [own.depth for own in layers], [own.dry_mass for own in layers]
    return float(np.average(depths, weights=masses))
