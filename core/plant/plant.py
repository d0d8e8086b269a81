"""What every model makes and everything else reads. Metres and kilograms, z up, ground at z = 0."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Bools, Floats, bounds
from ..base.files import plain_letters
from ..geometry.hull import hull_volume
from .elements import Elements, Foliage, Wood
from .scaling import length_scale_of, radius_scale, volume_scale_of
from .sprays import Sprays

_LONGEST_NAME = 24  # letters
ALIVE, DEAD, FALLEN = CONDITIONS = ("alive", "dead", "fallen")  # a dead plant still stands


def species_name(title: str) -> str:
    """A user's title as the name of a species, which is fit for the names of solvers' files."""
    return "_".join(re.findall("[a-z0-9]+", plain_letters(title).lower()))[:_LONGEST_NAME]


@dataclass(frozen=True)
class Traits:
    """What holds for a whole plant."""

    species: str
    foliage_type: str  # whose twigs and colours it is drawn with
    leaf_density: float  # dry kg per m3 of leaf
    leaf_surface_to_volume: float  # 1/m
    season: str = "summer"
    age: float = 0.0  # 0 for young bark, 1 for old, fluted and twisted
    month: int | None = None  # 1 to 12, of a species whose look follows the months
    # These change how it is drawn, and no figure.
    leaf_scale: float = 1.0  # of a tree's leaves; larger ones are fewer
    sized_by_surface: bool = False  # whether twigs follow the units' masses, and not their sizes
    tapered: bool = False  # whether its axes thin to fine twigs, where its model ends them bluntly

    @property
    def leaf_area_per_kg(self) -> float:
        """The whole surface of a dry kilogram of foliage, in m2."""
        return self.leaf_surface_to_volume / self.leaf_density

    @property
    def look(self) -> str:
        """The name of `foliage_type` in release 0.1.0."""
        return self.foliage_type


@dataclass(frozen=True, eq=False)
class Plant:
    """All its wood and foliage. If it has `sprays`, their twigs are worked out only when read."""

    wood: Wood
    foliage: Foliage
    traits: Traits
    primary_branches: int
    warnings: tuple[str, ...] = ()
    derived: Mapping[str, float] = field(default_factory=dict)  # what the auto parameters came to
    recipe: str = ""  # the TOML that it grew from
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)  # of a scan, in its file's coordinates
    plot: tuple[int, float] | None = None  # of many trees: their number, and their ground in m2
    condition: str = ALIVE
    # If fuel is to lie under it when it stands alone: the values of the parameters of that ground.
    surface_fuel: Mapping[str, Any] = field(default_factory=dict)

    @property
    def sprays(self) -> Sprays | None:
        """The same plant as limbs and copies of a few sprays, if it is still held so."""
        sprays = self.wood.source
        return sprays if isinstance(sprays, Sprays) and sprays is self.foliage.source else None

    @property
    def limbs(self) -> Wood:
        """All the wood that is in no spray."""
        return self.sprays.limbs if self.sprays else self.wood

    @property
    def pooled_wood(self) -> Wood:
        """Few cylinders with the mass, water, volume and surface of each class of the wood."""
        return self.sprays.pooled_wood if self.sprays else self.wood

    @property
    def pooled_foliage(self) -> Foliage:
        """Few units with the mass and the water of the foliage."""
        return self.sprays.pooled_foliage if self.sprays else self.foliage

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Low and high corner of the elements' axes."""
        if self.sprays:
            return self.sprays.bounds
        loose = self.foliage.start[self.foliage.parent < 0]
        return bounds(self.wood.start, self.wood.end, self.foliage.end, loose)

    @property
    def height(self) -> float:
        low, high = self.bounds
        return float(high[2] - low[2])

    @property
    def crown_diameter(self) -> float:
        """The mean of the x and y extents."""
        low, high = self.bounds
        return float((high - low)[:2].mean())

    @property
    def dry_mass(self) -> float:
        return float(self.pooled_wood.dry_mass.sum() + self.pooled_foliage.dry_mass.sum())

    @property
    def dead_share(self) -> float:
        """The share of the dry mass that is dead wood."""
        wood = self.pooled_wood
        return float(wood.dry_mass[wood.dead].sum()) / self.dry_mass

    @cached_property
    def hull_volume(self) -> float:
        """Cubic metres in the convex hull of the elements' axes."""
        if self.sprays:
            return hull_volume(self.sprays.outline)
        wood, foliage = self.wood, self.foliage
        # Every other element starts on its parent, and so within the hull of these points.
        roots = wood.start[wood.parent < 0], foliage.start[foliage.parent < 0]
        return hull_volume(np.concatenate([wood.end, foliage.end, *roots]))

    @cached_property
    def length_of_elements(self) -> float:
        """Metres of all the wood and all the foliage units."""
        if not (sprays := self.sprays):
            return float(self.wood.length.sum() + self.foliage.length.sum())
        each = sprays.of_kinds(lambda kind: kind.twigs.length.sum() + kind.foliage.length.sum())
        return float(sprays.limbs.length.sum() + each @ sprays.size)

    def limbs_alone(self) -> "Plant":
        """A plant that is held as sprays, without them."""
        assert self.sprays
        none = self.pooled_foliage._subset(np.zeros(1, bool), np.zeros(0, bool))
        return replace(self, wood=self.sprays.limbs, foliage=none)

    def at_bearers(self, of_wood: NDArray[Any], loose: float = 0) -> NDArray[Any]:
        """For each foliage unit the value of the wood that bears it, or `loose` if none does."""
        return np.append(of_wood, np.array(loose, of_wood.dtype))[self.foliage.parent]

    def subset(self, wood: Bools, foliage: Bools) -> "Plant":
        """The chosen elements. The choice must hold the parent of everything in it."""
        branch = self.wood.branch[wood]
        return replace(
            self,
            wood=self.wood._subset(wood, wood),
            foliage=self.foliage._subset(foliage, wood),
            primary_branches=len(np.unique(branch[branch >= 0])),
        )

    def transformed(
        self, matrix: Floats, wood_factor: float | None = None, foliage_factor: float | None = None
    ) -> "Plant":
        """The plant under a 3x3, 3x4 or 4x4 matrix, by the rule that `scaling` describes.

        The factors multiply the dry masses. Without them, mass follows volume.
        """
        matrix = np.asarray(matrix, dtype=float)
        linear = matrix[:3, :3]
        shift = matrix[:3, 3] if matrix.shape[1] == 4 else np.zeros(3)
        volume_scale = volume_scale_of(matrix)
        wood_factor = volume_scale if wood_factor is None else wood_factor
        foliage_factor = volume_scale if foliage_factor is None else foliage_factor

        def moved(part: Elements, factor: float) -> dict[str, Floats]:
            start, end = part.start @ linear.T + shift, part.end @ linear.T + shift
            return {"start": start, "end": end, "dry_mass": part.dry_mass * factor}

        wood, foliage = self.wood, self.foliage
        thicker = radius_scale(wood_factor, length_scale_of(linear, wood.direction))
        # A unit's width is only drawn, so it follows the matrix alone.
        wider = radius_scale(volume_scale, length_scale_of(linear, foliage.direction))
        plan_scale = abs(float(np.linalg.det(linear[:2, :2])))
        return replace(
            self,
            wood=replace(wood, radius=wood.radius * thicker, **moved(wood, wood_factor)),
            foliage=replace(foliage, width=foliage.width * wider, **moved(foliage, foliage_factor)),
            plot=self.plot and (self.plot[0], self.plot[1] * plan_scale),
        )

    def reweighed(self, wood_factor: float, foliage_factor: float) -> "Plant":
        """The plant at the same size, with its dry masses multiplied."""
        return self.transformed(np.eye(3), wood_factor, foliage_factor)

    def with_live_moisture(self, moisture: float) -> "Plant":
        """The plant with this moisture in its foliage and its live wood."""
        wood, foliage = self.wood, self.foliage
        return replace(
            self,
            wood=replace(wood, moisture=np.where(wood.dead, wood.moisture, moisture)),
            foliage=replace(foliage, moisture=np.full(len(foliage), moisture)),
        )
