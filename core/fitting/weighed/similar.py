"""Finding the shipped species that some weighed plants are most like."""

import re
from collections.abc import Iterable

import numpy as np

from ...models.shrubs.species_model import usual_height
from ...species.reading import FILES, shipped
from ...species.species import Species
from .plants import Weighed

_TREE = 10  # m; a species that may be this tall is a tree
_LARGEST_SHRUB = 5  # m tall or wide; chosen


def most_similar(plants: Weighed, names: Iterable[str]) -> tuple[Species, str]:
    """The species, and why. One that shares a name or a genus with `names` comes first."""
    words = f" {' '.join(re.findall('[a-z]+', ' '.join(names).lower()))} "
    everyone = [shipped(name) for name in FILES]
    kin = [own for own in everyone if any(f" {name} " in words for name in _family_names(own))]
    possible = [own for own in everyone if _has_the_form(plants, own)]
    nearest = min(kin or possible, key=lambda own: _distance(plants, own))
    return nearest, "shares its name or genus" if kin else "is the nearest in size and mass"


def _has_the_form(plants: Weighed, species: Species) -> bool:
    """A woody plant is no grass, and a shrub is no tree, though a sapling may be as heavy."""
    if species["habit.kind"] == "tuft":
        return not plants.is_woody
    is_tree = species["size.heights"][1] >= _TREE
    return not is_tree or bool(np.nanmax([plants.height, plants.diameter]) > _LARGEST_SHRUB)


def _family_names(species: Species) -> tuple[str, str]:
    return species.name.replace("_", " "), species["names.latin"].partition(" ")[0].lower()


def _distance(plants: Weighed, species: Species) -> float:
    """The sum of the mean squared logarithms of the ratios in width, height and masses."""
    diameter = np.clip(plants.diameter, *species["size.diameters"])
    usual = np.asarray(usual_height(species, diameter))
    height = np.where(np.isnan(plants.height), usual, plants.height)
    masses = species.masses(plants.diameter, height)
    ratios = (
        plants.diameter / diameter,  # of the plants that are beyond the species' limits
        np.median(plants.diameter, keepdims=True) / species["size.diameter"],
        plants.height / usual,
        plants.total / masses.total,
        plants.foliage / masses.foliage,
    )
    return sum(float(np.nanmean(np.log(own) ** 2)) for own in ratios if np.isfinite(own).any())
