"""Print the tables of docs/validation.md that set the communities beside surveyed stands."""

from typing import NamedTuple

import numpy as np
from shrubwright.core import Scene, load, scene_of
from shrubwright.core.base.arrays import Floats
from shrubwright.core.base.constants import HECTARE
from shrubwright.core.fuel.classes import COUNTED, IS_DEAD
from shrubwright.core.fuel.table import fuel_table
from shrubwright.core.recipes import regrowth
from shrubwright.core.scene.scatter import cover_of

SEEDS = (1, 2, 3)
SIZE = 100  # m, for a hectare
AGES = (2, 5, 10, 16, 30, 40, 50)  # years
TREES = ("pinyon", "juniper")
# The species of each preset that are summed. None names all of them.
GROUPS = {
    "mixed-chaparral": [(), ("chamise",), ("manzanita",), ("scrub_oak",)],
    "pinyon-juniper": [TREES, ("pinyon",), ("juniper",), ("sagebrush",)],
    "sagebrush-steppe": [("sagebrush",), ("bunchgrass",)],
}


class Survey(NamedTuple):
    """What a field crew would find of some of a stand's species."""

    cover: float  # with the dead plants
    per_hectare: float  # living plants
    depth: float  # m; the mean height, weighted by crown area
    lowest_tenth: float  # m; this and the next two are of the living plants' heights
    median: float
    tallest_tenth: float
    load: float  # dry kg/m2
    foliage: float  # dry kg/m2
    dead_share: float  # of the dry mass


def survey(stand: Scene, species: tuple[str, ...] = ()) -> Survey:
    """The figures of these species, or without any of the whole stand."""
    table = fuel_table(stand)
    own = np.isin(np.array(table.species_names)[table.species], species or table.species_names)
    living = own & (stand.conditions == "alive")
    by_class = table.dry_mass[own].sum(axis=0) / stand.area
    lowest, median, tallest = np.percentile(stand.heights[living], [10, 50, 90])
    return Survey(
        cover=cover_of(stand.plots[0], stand.position[own], stand.diameters[own] / 2),
        per_hectare=HECTARE * living.sum() / stand.area,
        depth=float(np.average(stand.heights[own], weights=stand.diameters[own] ** 2)),
        lowest_tenth=lowest,
        median=median,
        tallest_tenth=tallest,
        load=by_class.sum(),
        foliage=by_class[COUNTED["foliage"]].sum(),
        dead_share=by_class[IS_DEAD].sum() / by_class.sum(),
    )


def hectares(preset: str, **changes: object) -> list[Scene]:
    """A hectare of the preset for each of SEEDS."""
    return [scene_of(load(preset, size=SIZE, seed=seed, **changes).grow()) for seed in SEEDS]


def print_row(name: str, figures: Floats) -> None:
    print(f"{name:<44}", *(f"{value:13.3f}" for value in figures))


def main() -> None:
    print(" " * 44, *(f"{name:>13}" for name in Survey._fields))
    for preset, groups in GROUPS.items():
        stands = hectares(preset)
        for species in groups:
            mean = np.mean([survey(stand, species) for stand in stands], axis=0)
            print_row(f"{preset}: {', '.join(species) or 'all'}", mean)
    for preset in ("chaparral", "mixed-chaparral"):
        for age in AGES:
            mean = np.mean([survey(stand) for stand in hectares(preset, age=age)], axis=0)
            print_row(f"{preset} at {age} years", mean)
    print("\nRothermel and Philpot: depth, load and dead share")
    for name, curves in regrowth.CURVES.items():
        for age in AGES:
            published = [curves.depth(age), curves.load(age), regrowth.dead_share(age)]
            print_row(f"{name} at {age} years", np.array(published))


if __name__ == "__main__":
    main()
