"""A scene: placed plants, their ground, and the fuel that lies on it.

One plant, a stand and a selection of either are all scenes, and reports, fires and exports read
nothing else.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from ..base.arrays import Floats, Ints, bounds, frames, lengths, unit
from ..geometry.terrain import Terrain
from ..plant.plant import FALLEN, Plant
from ..plant.plausibility import buckling
from ..plant.scaling import radius_scale, stretch_in, volume_scale_of
from .ground_parameters import derived_values, overpacked
from .guests import Guests
from .lone_ground import LEAST_EDGE, ground_of
from .surface_fuel import SurfaceLayer, moved_layers

_ON_EDGE = 0.01  # of its plan area; ground that is left with less by a turn stands on its edge


@dataclass(frozen=True, eq=False)
class Scene:
    """One row for each plant. Its shape is that of one of a few variants, but its mass is its own."""

    variants: tuple[Plant, ...]
    variant: Ints
    position: Floats  # (n, 3)
    matrix: Floats  # (n, 3, 3), which scales and turns the variant
    foliage_factor: Floats  # on the variant's dry masses
    wood_factor: Floats
    moisture: Floats  # of the live fuel; NaN keeps the variant's
    ground: Terrain
    area: float  # m2 in plan, of the ground where plants may stand
    cover: float  # share of that area under a crown
    origin: tuple[float, ...] = (0.0, 0.0)  # the map coordinates of x = y = 0; for scans, z too
    warnings: tuple[str, ...] = ()
    derived: Mapping[str, float] = field(default_factory=dict)
    recipe: str = ""
    plots: tuple[Terrain, ...] = ()  # the planted ground of each stand; single shrubs have none
    surface_fuel: tuple[SurfaceLayer, ...] = ()
    lone: bool = False  # one plant by itself, whose figures are of its crown and not of any ground
    guests: Guests = field(default_factory=Guests)  # objects among the plants, which are no fuel

    def __len__(self) -> int:
        return len(self.variant)

    @cached_property
    def volume_scales(self) -> Floats:
        """The volume of each plant's crown, over its variant's."""
        return np.abs(np.linalg.det(self.matrix))

    @property
    def radius_scales(self) -> Floats:
        """The thickness of each plant's wood over its variant's, were it stretched evenly."""
        return radius_scale(self.wood_factor, np.cbrt(self.volume_scales))

    @property
    def plots_or_ground(self) -> tuple[Terrain, ...]:
        """The stands' plots, or without a stand the whole ground."""
        return self.plots or (self.ground,)

    @cached_property
    def conditions(self) -> np.ndarray:
        """Whether each plant is "alive", "dead" and standing, or "fallen"."""
        return np.array([own.condition for own in self.variants])[self.variant]

    @cached_property
    def heights(self) -> Floats:
        """The height of each plant along its own axis, in m."""
        return np.array([v.height for v in self.variants])[self.variant] * lengths(
            self.matrix[..., 2]
        )

    @cached_property
    def diameters(self) -> Floats:
        """The crown diameter of each plant, in m."""
        wide = (lengths(self.matrix[..., 0]) + lengths(self.matrix[..., 1])) / 2
        return np.array([v.crown_diameter for v in self.variants])[self.variant] * wide

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """A box that holds every plant, and may be a little larger."""
        low, high = (
            np.array([v.bounds[end] for v in self.variants])[self.variant] for end in (0, 1)
        )
        middle = self.position + np.einsum("nij,nj->ni", self.matrix, (low + high) / 2)
        half = np.einsum("nij,nj->ni", np.abs(self.matrix), (high - low) / 2)
        return (middle - half).min(axis=0), (middle + half).max(axis=0)

    @cached_property
    def fuel_bounds(self) -> tuple[Floats, Floats]:
        """A box that holds the surface fuel too."""
        corners = list(self.bounds)
        for layer in self.surface_fuel:
            low, high = layer.ground.bounds
            corners += [low, high + np.array([0, 0, layer.depth])]
        return bounds(np.array(corners))

    @property
    def transforms(self) -> Floats:
        """The (n, 4, 4) matrix that puts each plant's variant in its place."""
        upper = np.concatenate([self.matrix, self.position[..., None]], axis=2)
        return np.concatenate([upper, np.tile([[[0, 0, 0, 1.0]]], (len(self), 1, 1))], axis=1)

    @property
    def elements(self) -> int:
        return int(
            np.array([len(v.wood) + len(v.foliage) for v in self.variants])[self.variant].sum()
        )

    @cached_property
    def masses(self) -> Floats:
        """Dry kg of each plant."""
        own = np.array(
            [(v.pooled_wood.dry_mass.sum(), v.pooled_foliage.dry_mass.sum()) for v in self.variants]
        )
        return own[self.variant, 0] * self.wood_factor + own[self.variant, 1] * self.foliage_factor

    @property
    def dry_mass(self) -> float:
        """Dry kg of the plants, without the surface fuel."""
        return float(self.masses.sum())

    def copies(self) -> Iterator[tuple[Plant, Ints]]:
        """Each variant that is used, with the numbers of the plants that are copies of it."""
        for number, variant in enumerate(self.variants):
            if len(own := np.flatnonzero(self.variant == number)):
                yield variant, own

    def plant(self, number: int) -> Plant:
        """One plant where it stands, with its own mass and moisture."""
        plant = self.variants[self.variant[number]]
        matrix = np.column_stack([self.matrix[number], self.position[number]])
        factors = self.wood_factor[number], self.foliage_factor[number]
        if factors != (1, 1) or not np.array_equal(matrix, np.eye(3, 4)):
            plant = plant.transformed(matrix, *factors)
        moisture = self.moisture[number]
        return plant if np.isnan(moisture) else plant.with_live_moisture(moisture)

    def plants(self) -> Iterator[Plant]:
        return map(self.plant, range(len(self)))

    def transformed(self, matrix: Floats) -> "Scene":
        """The scene under a 3x4 or 4x4 matrix. Mass follows volume, as in `Plant.transformed`."""
        matrix = np.asarray(matrix, dtype=float)[:3]
        linear, shift = matrix[:, :3], matrix[:, 3]
        volume_scale = volume_scale_of(matrix)
        origin = np.array(self.origin, dtype=float)
        if origin.any():  # it becomes the map coordinates of the point that is now at zero
            origin -= np.linalg.solve(linear, shift)[: len(origin)]
        plants = replace(
            self,
            position=self.position @ linear.T + shift,
            matrix=linear @ self.matrix,
            foliage_factor=self.foliage_factor * volume_scale,
            wood_factor=self.wood_factor * volume_scale,
            origin=tuple(origin.tolist()),
            guests=self.guests.transformed(matrix),
        )

        def moved(ground: Terrain) -> Terrain:
            new = ground.transformed(matrix)
            on_edge = new.area < _ON_EDGE * volume_scale ** (2 / 3) * ground.area
            return plants.rectangle_under() if on_edge else new

        if not np.allclose(linear.T @ linear, np.eye(3)):
            tallest = self.plant(int(plants.heights.argmax())).transformed(stretch_in(linear))
            plants = replace(plants, warnings=_with_buckling(self.warnings, tallest))
        return plants._on_grounds(moved, matrix, volume_scale)

    def flattened(self) -> "Scene":
        """With the ground, and the foot of every plant, set down at z = 0."""
        flatten = np.diag([1.0, 1, 0, 0])[:3]
        matrix, lying = self.matrix.copy(), self.conditions == FALLEN
        tilts = frames(unit(matrix[lying, :, 2]), np.zeros(lying.sum()))  # of those on a slope
        matrix[lying] = tilts.transpose(0, 2, 1) @ matrix[lying]
        position, guests = self.position * [1, 1, 0], self.guests.flattened()
        plants = replace(self, position=position, matrix=matrix, guests=guests)
        return plants._on_grounds(lambda ground: ground.transformed(flatten), flatten, 1.0)

    def _on_grounds(
        self, moved: Callable[[Terrain], Terrain], matrix: Floats, volume_scale: float
    ) -> "Scene":
        """With each piece of ground changed by `moved`, and the surface fuel following `matrix`."""
        moved = cache(moved)  # the ground, the plot and the layer are often one mesh
        measured = self.plots_or_ground
        plan_scale = sum(moved(own).area for own in measured) / sum(own.area for own in measured)
        return replace(
            self,
            ground=moved(self.ground),
            area=self.area * plan_scale,
            plots=tuple(map(moved, self.plots)),
            surface_fuel=moved_layers(self.surface_fuel, moved, matrix, volume_scale),
        )

    def rectangle_under(self) -> Terrain:
        """The level rectangle around the crowns' circles, at the height of the lowest foot."""
        places = self.position[:, :2]
        radii = np.maximum(self.diameters, LEAST_EDGE)[:, None] / 2
        low, high = (places - radii).min(axis=0), (places + radii).max(axis=0)
        return Terrain.rectangle(low, high, self.position[:, 2].min())


def _with_buckling(warnings: tuple[str, ...], plant: Plant) -> tuple[str, ...]:
    """The warnings, and one more if a change of scale has left the plant too tall for its wood."""
    warning = buckling(plant)
    return (*warnings, warning) if warning and warning not in warnings else warnings


Vegetation = Plant | Scene  # what the public functions take


def scene_of(vegetation: Vegetation) -> Scene:
    """The scene itself, or that of one plant by itself at the origin."""
    if isinstance(vegetation, Scene):
        return vegetation
    plant, one = vegetation, np.ones(1)
    ground, cover, layers = ground_of(plant)
    warnings, derived = _with_buckling(plant.warnings, plant), plant.derived
    if values := plant.surface_fuel:
        warnings += tuple(overpacked(values, layers))
        derived = {**derived, **derived_values(values, layers), "ground_size": ground.area**0.5}
    return Scene(
        variants=(plant,),
        variant=np.zeros(1, dtype=np.intp),
        position=np.zeros((1, 3)),
        matrix=np.eye(3)[None],
        foliage_factor=one,
        wood_factor=one,
        moisture=np.nan * one,
        ground=ground,
        area=ground.area,
        cover=cover,
        origin=plant.origin,
        warnings=warnings,
        derived=derived,
        recipe=plant.recipe,
        surface_fuel=layers,
        lone=True,
    )
