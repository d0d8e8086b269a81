"""What a plant model declares, and the parameters that models share."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..base.arrays import Floats, Ints
from ..base.parameters import Parameter, Values, declaration_faults
from ..geometry.obstacles import Obstacles
from ..geometry.pruning_volume import PruningVolume
from ..plant.plant import ALIVE, DEAD, FALLEN, Plant

# The parameters that every model has, with their type and unit.
REQUIRED: dict[str, tuple[type, str]] = {
    "seed": (int, ""),
    "diameter": (float, "m"),
    "height": (float, "m"),
    "dry_mass": (float, "kg"),
    "moisture": (float, ""),
    "density_mass": (str, ""),
    "density_volume": (str, ""),
    "voxel_size": (float, "m"),
}
# The words that stand beside parameters in a recipe, or in a stand's [[species]] table.
RESERVED = frozenset(
    {"model", "title", "format", "lsys", "pruning", "share", "spread", "preset", "file"}
    | {"young_share", "standing_dead", "fallen", "prefers_sun", "prefers_steep"}
    | {"regrowth", "most_variants"}
)
REPORT_NAMES = ("density_mass", "density_volume", "voxel_size")


@dataclass(frozen=True)
class Allometry:
    """A species' correlations on whole arrays, for the plants of a stand that are never grown."""

    height: Callable[[Values, Floats], Floats]  # from the diameter
    mass: Callable[[Values, Floats, Floats], Floats]  # what `dry_mass` is, from diameter and height
    includes_wood: bool  # in that mass
    measured: tuple[str, float, float]  # the size that was measured, and its range
    reads: tuple[str, ...] = ()  # parameters of `mass` that a single plant's `dry_mass` overrides
    # The kg of wood for each kg of foliage, where the values have an equation.
    wood_ratio: Callable[[Values, Floats, Floats], Floats | None] = lambda *_: None
    # In place of `measured`, where the values choose among equations.
    measured_for: Callable[[Values], tuple[str, float, float]] | None = None

    def range_of(self, values: Values) -> tuple[str, float, float]:
        """The size that was measured for the equation that these values use, and its range."""
        return self.measured_for(values) if self.measured_for else self.measured


@dataclass(frozen=True, eq=False)
class Stage:
    """A year of a model that grows year by year."""

    year: int
    share: float  # of the work
    keys: Ints  # of the woody cylinders, each the same from year to year
    plant: Callable[[], Plant]  # made only if it is wanted


@dataclass(frozen=True)
class Model:
    """A way to make a plant. A declaration that breaks the contract below fails as it is made."""

    name: str
    title: str
    parameters: tuple[Parameter, ...]  # with at least those of REQUIRED
    # Takes checked values, and gives a plant that has its `dry_mass` in `derived`. The volume is a hint
    # where to grow; the caller cuts the plant to it.
    grow: Callable[[Values, PruningVolume | None], Plant]
    allometry: Allometry
    other_names: tuple[str, ...] = ()  # in inventories: lower case, without punctuation
    years: Callable[[Values, Obstacles | None], Iterator[Stage]] | None = None  # if it has any
    sources: Callable[[Values], str] | None = None  # where its masses come from, in sentences

    def __post_init__(self) -> None:
        if all(own.name != CONDITION.name for own in self.parameters):
            object.__setattr__(self, "parameters", (*self.parameters, CONDITION))
        if faults := [*declaration_faults(self.parameters), *self._faults()]:
            raise TypeError(f"the model {self.name} breaks its contract: {'; '.join(faults)}")

    def _faults(self) -> Iterator[str]:
        """Where it lacks what recipes, stands, inventories, reports and the sidebar rely on."""
        declared = {own.name: own for own in self.parameters}
        if not re.fullmatch(r"[a-z][a-z0-9_]*", self.name):
            yield "its name is not lower case with underscores"
        for name, (kind, unit) in REQUIRED.items():
            if name not in declared:
                yield f"it has no parameter {name}"
            elif (declared[name].kind, declared[name].unit) != (kind, unit):
                yield f"{name} must be a {kind.__name__}" + (f" in {unit}" if unit else "")
        for name in sorted(declared.keys() & RESERVED):
            yield f"{name} is a word of recipes, and cannot name a parameter"
        forms = declared["form"].choices if "form" in declared else {}
        for own in self.parameters:
            if own.form is not None and own.form not in forms:
                yield f"{own.name} is for form={own.form}, which the model does not have"
        if self.allometry.measured[0] not in ("diameter", "height"):
            yield "its allometry is measured by neither diameter nor height"
        for name in self.allometry.reads:
            if name not in declared:
                yield f"its allometry reads {name}, which is no parameter"
        for name in self.other_names:
            if not re.fullmatch(r"[a-z0-9]+( [a-z0-9]+)*", name):
                yield f"the other name {name!r} is not lower-case words without punctuation"

    def parameter(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)


SEED = Parameter(
    "seed", "Seed", int, 1, "Each seed gives another plant of the same size and mass",
    limits=(0, 2**31 - 1), group="main",
)  # fmt: skip

# Every model has it, and none reads it: a recipe applies it to the plant that the model grew.
CONDITION = Parameter(
    "condition", "Condition", str, ALIVE,
    "Whether the plant lives; its other values are those that it had in life",
    choices={
        ALIVE: "As it grew",
        DEAD: "Standing, without foliage or some of its twigs; all of it is dead fuel",
        FALLEN: "Dead and lying along +X, partly crushed, without most of its twigs",
    },
    group="shape",
)  # fmt: skip


def report_parameters(mass: str, volume: str) -> tuple[Parameter, ...]:
    """How bulk density is reckoned, with these defaults. Only plants on a ground have a `bed`."""
    masses = {
        "total": "All foliage and wood",
        "fine": "Foliage and wood under 6.35 mm",
        "foliage": "Foliage alone",
    }
    volumes = {
        "hull": "The convex hull of the plant",
        "voxel": "The cubes that hold any of the plant",
        "envelope": "A cone (75% of the height) on a cylinder (25%), as measured in the field",
    }
    if volume == "bed":
        volumes["bed"] = "The ground's area times the mean height of the plants"
    return (
        Parameter(
            "density_mass", "Mass", str, mass, "The dry mass that bulk density counts",
            choices=masses, group="fuel",
        ),
        Parameter(
            "density_volume", "Volume", str, volume, "The crown volume of the headline bulk density",
            choices=volumes, group="fuel",
        ),
        Parameter(
            "voxel_size", "Cube Edge", float, 0.1,
            "Edge of the cubes of the voxel volume, and depth of the layers of the profile",
            limits=(0.01, 2), usual=(0.02, 0.5), unit="m", group="fuel",
        ),
    )  # fmt: skip
