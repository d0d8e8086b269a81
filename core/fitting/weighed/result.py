"""A species that was fitted to weighed plants: its file, and the account of the fit."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import ShrubError
from ...base.files import PathLike, read_text, write_text
from ...recipes.plant_recipe import Recipe
from ...species.reading import read_species
from ...species.species import Species
from .draft import is_unedited
from .equations import Equation
from .plants import Weighed

DEAD_SHARE = "dead_share"


@dataclass(frozen=True, eq=False)
class SpeciesFit:
    """What `fit_species` returns."""

    text: str  # of the species file
    plants: Weighed
    heights: Floats  # of the plants, with the usual one where none was measured
    equations: Mapping[str, Equation]  # by the name that the file gives each
    why_like: str  # the reason for the similar species; empty if the user chose it
    warnings: tuple[str, ...] = ()

    @property
    def species(self) -> Species:
        return read_species(self.text)

    @property
    def recipe(self) -> Recipe:
        """That of the species' usual plant."""
        return Recipe.from_species(self.text)

    def predicted(self, name: str, diameter: Floats, height: Floats | None = None) -> Floats:
        """What the file gives for one of `equations`. A share of a size class is given as kg."""
        if name in ("total", "foliage", DEAD_SHARE):
            return getattr(self.species.masses(diameter, height), name)
        if name == "height":
            return self.species.at(diameter)["height"] * np.ones(len(diameter))
        scope = self.species.at(diameter, height=height)
        return scope[name] * scope["total"] * np.ones(len(diameter))

    def ratios(self, name: str) -> Floats:
        """For each plant, what the file gives over what was measured, or else NaN."""
        fitted = self.predicted(name, self.plants.diameter, self.heights)
        return fitted / self.equations[name].measured

    def write(self, path: PathLike, force: bool = False) -> None:
        """Save the file. Without `force`, it replaces only a fit that has not been edited."""
        own = os.path.expanduser(path)
        if not force and os.path.isfile(own) and not is_unedited(read_text(own)):
            raise ShrubError(
                f"{path} has been edited, or is not from a fit, and would be lost; choose another "
                "path with -o, or replace it with --force"
            )
        write_text(path, self.text)


def label_of(name: str) -> str:
    """One of the `equations` in words, such as "fuel under 6 mm"."""
    return name.replace("_share_", " ").replace("_", " ").replace("mm", " mm")
