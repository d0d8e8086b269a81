"""The foliage that is put on a scan's twigs: that of a species, or a typical one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...base.arrays import UP, rows, unit
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Values
from ...base.tree_graph import sum_up
from ...plant.elements import Foliage, Organ
from ...plant.materials import STANDARD_FUEL_DENSITY
from ...plant.plant import Plant, Traits
from ...species import chamise_data, juniper_data
from ...species.reading import FILES, shipped
from ...species.species import Species

MAX_UNITS = 300_000
BARE = "none"
OF_FILE = "species-file"  # the choice that stands for the species file which the recipe holds
_TWIG = 0.6  # m; wood that carries less than this bears foliage
_BARK_AGE = 0.1  # nearly smooth, since the cylinders are the measured surface


@dataclass(frozen=True)
class Leafage:
    """One choice of a scan's `foliage`."""

    help: str
    traits: Traits
    length: float  # of a unit, in m
    width: float
    mass: float  # of a unit, in dry kg
    on_crown: Callable[[float, float], float]  # dry kg, from the crown's diameter and height in m
    species: Species | None = None

    def enlargement(self, heavier: float) -> float:
        """The factor on the size of a unit that is so many times its usual mass.

        A species' units keep their surface for each kilogram. The typical ones grow as solids.
        """
        return heavier ** (1 / 2 if self.species else 1 / 3)


def _typical(
    name: str, help: str, size: tuple[float, float, float], load: float, surface_to_volume: float
) -> tuple[str, Leafage]:
    """`size` is a unit's length, width and mass, and `load` the dry kg on a square metre of crown."""
    traits = Traits("scan", name, STANDARD_FUEL_DENSITY, float(surface_to_volume), age=_BARK_AGE)
    return name, Leafage(help, traits, *size, lambda diameter, _: load * np.pi / 4 * diameter**2)


def of_species(species: Species) -> Leafage:
    """The species' own leaves, bark, leaf surface and equation."""
    traits = Traits(
        species=species.name,
        foliage_type=species.foliage_type,
        leaf_density=species["leaves.density"],
        leaf_surface_to_volume=species["leaves.surface_to_volume"],
        age=_BARK_AGE,
    )

    def on_crown(diameter: float, height: float) -> float:
        return float(species.masses(diameter, height).foliage)

    length, width, mass = (species[f"shoot.unit_{name}"] for name in ("length", "width", "mass"))
    help = f"The leaves and bark of {species.title}, and the mass by its equation"
    return Leafage(help, traits, length, width, mass, on_crown, species)


# These figures are chosen as typical, and not measured.
_TYPICAL = dict(
    (
        _typical("pine", "Shoots of paired needles", (0.09, 0.13, 0.0015), 1.2, 4500),
        _typical("deciduous", "Sprays of oval leaves", (0.14, 0.26, 0.0012), 0.25, 10_000),
        _typical("maple", "Five-lobed leaves", (0.18, 0.42, 0.003), 0.25, 10_000),
        _typical(
            "juniper", "Sprays of scales", (0.06, 0.042, 0.0003), 1.5,
            juniper_data.GROUP_SURFACE_TO_VOLUME,
        ),
        _typical(
            "chamise", "Bundles of short needles", (0.06, 0.02, 0.0001), 0.3,
            chamise_data.LEAF_SURFACE_TO_VOLUME,
        ),
    )
)  # fmt: skip
LEAFAGES = _TYPICAL | {
    f"weighed-{name}" if name in _TYPICAL else name.replace("_", "-"): of_species(shipped(name))
    for name in FILES
}


def added_foliage(bare: Plant, values: Values, leafage: Leafage) -> Foliage:
    """Units along the live twigs above the crown's base, in proportion to their length."""
    wood, rng = bare.wood, KeyedRandom(values["seed"])
    twig = (sum_up(wood.parent, wood.length) - wood.length < _TWIG) & ~wood.dead
    weight = wood.length * twig * (wood.end[:, 2] >= values["crown_base"] * bare.height)
    if not weight.any():
        raise ShrubError("no live twig stands above the crown's base; lower crown_base")
    diameter = max(bare.crown_diameter, leafage.width) if leafage.species else bare.crown_diameter
    mass = values["foliage_mass"] or max(leafage.on_crown(diameter, bare.height), leafage.mass)
    index = np.arange(int(np.clip(mass / leafage.mass, 1, MAX_UNITS)))
    place = (index + rng.uniform("along", index)) / len(index) * weight.sum()
    bearer = np.searchsorted(np.cumsum(weight), place).clip(max=len(wood) - 1)
    reach = rows(wood.end - wood.start, bearer)
    heading = unit(unit(reach) + 0.7 * rng.vectors("heading", index) + 0.4 * UP)
    start = rows(wood.start, bearer) + reach * rng.uniform("on", index)[:, None]
    start += heading * rng.between("out", 0, values["foliage_spread"], index)[:, None]
    size = leafage.enlargement(max(1, mass / leafage.mass / len(index)))
    start[:, 2] = start[:, 2].clip(size * leafage.length)
    one = np.ones(len(index))
    return Foliage(
        start=start,
        end=start + size * leafage.length * heading,
        parent=bearer,
        dry_mass=one * mass / len(index),
        moisture=one * values["moisture"],
        roll=2 * np.pi * rng.uniform("roll", index),
        width=one * size * leafage.width,
        organ=np.full(len(index), Organ.LEAVES),
    )
