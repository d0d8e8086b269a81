"""A scan as a model: its cylinders become wood, and may be given foliage."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import UP, rows, unit
from ...base.errors import ShrubError
from ...base.keyed_random import KeyedRandom
from ...base.parameters import Idle, Parameter, Values
from ...base.tree_graph import primary_branches, renumber, sum_up
from ...plant.elements import Foliage, Organ, Wood
from ...plant.materials import STANDARD_FUEL_DENSITY
from ...plant.plant import Plant, Traits
from ...species import chamise_data, juniper_data
from ..contract import CONDITION, SEED, Model, report_parameters
from ..controls import moisture
from ..sizing import SIZES, in_proportion, sized
from .scan import Scan

NAME = "scan"
MAX_UNITS = 300_000
_MOISTURE = moisture(0.8)
_TWIG = 0.6  # m; wood that carries less than this bears foliage


class _FoliageType(NamedTuple):
    """Chosen as typical, and not measured."""

    help: str
    length: float  # of a unit, in m
    width: float
    mass: float  # of a unit, in dry kg
    load: float  # dry kg on a square metre of crown
    surface_to_volume: float


_FOLIAGE_TYPES = {
    "pine": _FoliageType("Shoots of paired needles", 0.09, 0.13, 0.0015, 1.2, 4500),
    "deciduous": _FoliageType("Sprays of oval leaves", 0.14, 0.26, 0.0012, 0.25, 10_000),
    "maple": _FoliageType("Five-lobed leaves", 0.18, 0.42, 0.003, 0.25, 10_000),
    "juniper": _FoliageType(
        "Sprays of scales", 0.06, 0.042, 0.0003, 1.5, juniper_data.GROUP_SURFACE_TO_VOLUME
    ),
    "chamise": _FoliageType(
        "Bundles of short needles", 0.06, 0.02, 0.0001, 0.3, chamise_data.LEAF_SURFACE_TO_VOLUME
    ),
}
# fmt: off
PARAMETERS = (
    Parameter("foliage", "Foliage", str, "none", "Foliage to put on the twigs, since a scan has none",
              choices={"none": "The wood alone"} | {name: own.help for name, own in _FOLIAGE_TYPES.items()},
              group="main"),
    Parameter("foliage_mass", "Foliage Mass", float, None,
              "Dry, of each tree before any scaling; auto is a typical load on the crown's area",
              limits=(1e-6, 1e5), usual=(0.1, 100), unit="kg", group="main"),
    replace(SEED, help="For the places of the foliage"),
    Parameter("crown_base", "Crown Base", float, 0.0, "Share of the height below which twigs stay bare",
              limits=(0, 0.95), group="shape"),
    Parameter("foliage_spread", "Foliage Spread", float, 0.12,
              "How far foliage stands from its twig, for the fine shoots that a scan misses",
              limits=(0, 2), usual=(0, 0.5), unit="m", group="shape"),
    Parameter("wood_density", "Wood", float, 500.0, "Its dry density, unless the file gives masses",
              limits=(50, 1500), unit="kg/m³", group="fuel"),
    _MOISTURE,
    *SIZES,
    *report_parameters(mass="total", volume="hull"),
    CONDITION,
)
# fmt: on


def _added_foliage(bare: Plant, values: Values, foliage_type: _FoliageType) -> Foliage:
    wood, rng = bare.wood, KeyedRandom(values["seed"])
    twig = (sum_up(wood.parent, wood.length) - wood.length < _TWIG) & ~wood.dead
    weight = wood.length * twig * (wood.end[:, 2] >= values["crown_base"] * bare.height)
    if not weight.any():
        raise ShrubError("no live twig stands above the crown's base; lower crown_base")
    mass = values["foliage_mass"] or max(
        foliage_type.load * np.pi / 4 * bare.crown_diameter**2, foliage_type.mass
    )
    index = np.arange(int(np.clip(mass / foliage_type.mass, 1, MAX_UNITS)))
    place = (index + rng.uniform("along", index)) / len(index) * weight.sum()
    bearer = np.searchsorted(np.cumsum(weight), place).clip(max=len(wood) - 1)
    reach = rows(wood.end - wood.start, bearer)
    heading = unit(unit(reach) + 0.7 * rng.vectors("heading", index) + 0.4 * UP)
    start = rows(wood.start, bearer) + reach * rng.uniform("on", index)[:, None]
    start += heading * rng.between("out", 0, values["foliage_spread"], index)[:, None]
    size = max(1, mass / foliage_type.mass / len(index)) ** (1 / 3)
    start[:, 2] = start[:, 2].clip(size * foliage_type.length)
    one = np.ones(len(index))
    return Foliage(
        start=start,
        end=start + size * foliage_type.length * heading,
        parent=bearer,
        dry_mass=one * mass / len(index),
        moisture=one * values["moisture"],
        roll=2 * np.pi * rng.uniform("roll", index),
        width=one * size * foliage_type.width,
        organ=np.full(len(index), Organ.LEAVES),
    )


def plant_of(scan: Scan, values: Values) -> Plant:
    woody, leaf, water = ~scan.leaf, scan.leaf, np.nan_to_num(scan.moisture, nan=values["moisture"])
    parent, length = renumber(woody)[scan.parent], np.linalg.norm(scan.end - scan.start, axis=1)
    mass = np.where(
        np.isnan(scan.dry_mass),
        values["wood_density"] * np.pi * scan.radius**2 * length,
        scan.dry_mass,
    )
    branch = primary_branches(parent[woody], scan.order[woody])
    of_wood = scan.start, scan.end, parent, mass, water, scan.radius.clip(1e-9), scan.order
    columns: list[Any] = [column[woody] for column in of_wood]
    wood = Wood(*columns, branch=branch, dead=scan.dead[woody])
    name = "deciduous" if values["foliage"] == "none" else values["foliage"]
    foliage_type, index = _FOLIAGE_TYPES[name], np.arange(len(leaf))
    of_leaves = (
        *of_wood[:5],
        2 * np.pi * KeyedRandom(0).uniform("roll", index),
        length * foliage_type.width / foliage_type.length,
        0 * index,
    )
    columns = [column[leaf] for column in of_leaves]
    foliage = Foliage(*columns)
    surface = (
        2 / max(scan.radius[leaf].mean(), 1e-6) if leaf.any() else foliage_type.surface_to_volume
    )
    traits = Traits(NAME, name, STANDARD_FUEL_DENSITY, float(surface), age=0.1)
    plant = Plant(
        wood, foliage, traits, int(branch.max(initial=-1)) + 1, scan.notes, origin=scan.origin
    )
    if values["foliage"] != "none" and not leaf.any():
        note = "the foliage was added to the scan, and is not measured"
        plant = replace(
            plant, foliage=_added_foliage(plant, values, foliage_type), warnings=(*scan.notes, note)
        )
    return sized(
        replace(plant, derived={"foliage_mass": float(plant.foliage.dry_mass.sum())}), values
    )


def _parameters_for(scan: Scan) -> tuple[Parameter, ...]:
    """PARAMETERS, each knowing when this file's own figures leave it without effect."""

    def no_foliage_added(values: Values) -> str:
        if scan.leaf.any():
            return "the file's own foliage is kept"
        return "foliage is none" if values["foliage"] == "none" else ""

    def moisture_in_file(values: Values) -> str:
        kept = no_foliage_added(values) and not np.isnan(scan.moisture).any()
        return "the file's own moisture is kept" if kept else ""

    idle: dict[str, Idle] = dict.fromkeys(
        ("foliage_mass", "seed", "crown_base", "foliage_spread"), no_foliage_added
    )
    idle["moisture"] = moisture_in_file
    if not np.isnan(scan.dry_mass).any():
        idle["wood_density"] = lambda _: "the file gives masses"
    return tuple(replace(own, idle=idle.get(own.name)) for own in PARAMETERS)


@lru_cache(maxsize=4)
def scan_model(scan: Scan) -> Model:
    """The model whose one plant is this scan."""
    allometry = in_proportion(lambda values: plant_of(scan, values))
    parameters = _parameters_for(scan)
    return Model(NAME, "Scan", parameters, lambda values, _: plant_of(scan, values), allometry)
