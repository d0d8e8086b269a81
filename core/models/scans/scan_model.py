"""A scan as a model: its cylinders become wood, and may be given foliage."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...base.keyed_random import KeyedRandom
from ...base.parameters import Idle, Parameter, Values
from ...base.tree_graph import primary_branches, renumber
from ...plant.elements import Foliage, Wood
from ...plant.plant import Plant
from ...species.species import Species
from ..contract import CONDITION, SEED, Model, report_parameters
from ..controls import moisture, range_warning
from ..shrubs.species_model import mass_sentences
from ..sizing import SIZES, in_proportion, sized
from .scan import Scan
from .scan_foliage import BARE, LEAFAGES, OF_FILE, Leafage, added_foliage, of_species

NAME = "scan"
_MOISTURE = moisture(0.8)
_FOLIAGES = {
    BARE: "The wood alone",
    **{name: own.help for name, own in LEAFAGES.items()},
    OF_FILE: "That of your own species file; give its path in place of this word",
}
# fmt: off
PARAMETERS = (
    Parameter("foliage", "Foliage", str, BARE, "Foliage to put on the twigs, since a scan has none",
              choices=_FOLIAGES, group="main"),
    Parameter("foliage_mass", "Foliage Mass", float, None,
              "Dry, of each tree before any scaling; auto is by the species' equation, or a typical load",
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


def _leafage(values: Values, species: Species | None) -> Leafage:
    """The foliage that is chosen. A bare scan has the bark of a deciduous tree."""
    if species and values["foliage"] == OF_FILE:
        return of_species(species)
    return LEAFAGES["deciduous" if values["foliage"] == BARE else values["foliage"]]


def _foliage_notes(bare: Plant, values: Values, species: Species | None) -> list[str]:
    notes = ["the foliage was added to the scan, and is not measured"]
    if species and values["foliage_mass"] is None:
        notes += range_warning("diameter", bare.crown_diameter, *species.weighed_range("diameters"))
        notes += range_warning("height", bare.height, *species.weighed_range("heights"))
    return notes


def plant_of(scan: Scan, values: Values, species: Species | None = None) -> Plant:
    """The scan's plant. `species` is that of a user's file, for its foliage."""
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
    leafage = _leafage(values, species)
    index = np.arange(len(leaf))
    of_leaves = (
        *of_wood[:5],
        2 * np.pi * KeyedRandom(0).uniform("roll", index),
        length * leafage.width / leafage.length,
        0 * index,
    )
    columns = [column[leaf] for column in of_leaves]
    foliage = Foliage(*columns)
    traits = replace(leafage.traits, sized_by_surface=True)
    if leaf.any():
        surface = 2 / max(scan.radius[leaf].mean(), 1e-6)
        traits = replace(traits, leaf_surface_to_volume=float(surface))
    plant = Plant(
        wood, foliage, traits, int(branch.max(initial=-1)) + 1, scan.notes, origin=scan.origin
    )
    if values["foliage"] != BARE and not leaf.any():
        warnings = (*scan.notes, *_foliage_notes(plant, values, leafage.species))
        plant = replace(plant, foliage=added_foliage(plant, values, leafage), warnings=warnings)
    return sized(
        replace(plant, derived={"foliage_mass": float(plant.foliage.dry_mass.sum())}), values
    )


def _parameters_for(scan: Scan) -> tuple[Parameter, ...]:
    """PARAMETERS, each knowing when this file's own figures leave it without effect."""

    def no_foliage_added(values: Values) -> str:
        if scan.leaf.any():
            return "the file's own foliage is kept"
        return "foliage is none" if values["foliage"] == BARE else ""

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


def _sources(scan: Scan, own: Species | None, values: Values) -> str:
    """Where the masses come from, if a species' equation gives the foliage; or else nothing."""
    species = _leafage(values, own).species
    if not species or scan.leaf.any() or values["foliage_mass"] or values["dry_mass"]:
        return ""
    sentences = (
        "The wood is the scan's cylinders, at wood_density unless the file gives masses",
        f"The foliage was added, as much as {species.title} has on a crown of this width and height",
        "That may rest on either of the species' equations",
        *mass_sentences(species, "total"),
        *mass_sentences(species, "foliage"),
    )
    return " ".join(f"{own.rstrip('.')}." for own in sentences)


@lru_cache(maxsize=4)
def scan_model(scan: Scan, species: Species | None = None) -> Model:
    """The model whose one plant is this scan. `species` is that of a user's file, for its foliage."""

    def plant(values: Values, pruning: object = None) -> Plant:
        return plant_of(scan, values, species)

    sources = partial(_sources, scan, species)
    return Model(NAME, "Scan", _parameters_for(scan), plant, in_proportion(plant), sources=sources)
