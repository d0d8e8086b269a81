"""Growing a few plants of a fitted species, to see that its borrowed form can carry its masses."""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...plant.plant import Plant
from ...plant.size_classes import size_class
from ...recipes.plant_recipe import Recipe
from ...species.species import Species
from .plants import Weighed
from .wood import share_name

_PLANTS_GROWN = 5


def grown_sample(species: Species, plants: Weighed, heights: Floats) -> Iterator[tuple[int, Plant]]:
    """A few of the table's plants by their index, from the least foliage to the most."""
    assert species.like
    ranking = np.argsort(species.masses(plants.diameter, heights).foliage)
    places = np.unique(np.linspace(0, len(plants) - 1, _PLANTS_GROWN).round().astype(int))
    recipe = Recipe.from_species(species.text)
    for row in ranking[places].tolist():
        try:
            yield row, recipe.with_values(diameter=plants.diameter[row], height=heights[row]).grow()
        except ShrubError as error:
            raise ShrubError(
                f"the plant of row {plants.lines[row]} cannot be grown like {species.like.title}: "
                f"{error}. Or choose a species of its own size with --like"
            ) from None


def finest_class_met(species: Species, plants: Weighed, heights: Floats) -> float:
    """The geometric mean of grown plants' mass in the finest weighed class, over what the file asks."""
    finest, ratios = plants.thinner[0], []
    for row, plant in grown_sample(species, plants, heights):
        counted = size_class(plant.wood.radius) <= finest.limit
        if plants.classes_are_live:
            counted &= ~plant.wood.dead
        grown = plant.wood.dry_mass[counted].sum()
        if finest.has_leaves:
            grown += plant.foliage.dry_mass.sum()
        scope = species.at(plants.diameter[row], height=heights[row])
        ratios.append(grown / (scope[share_name(finest)] * scope["total"]))
    return float(np.exp(np.log(ratios).mean()))
