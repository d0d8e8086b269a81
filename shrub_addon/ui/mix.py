"""The species and objects of a stand's mix, of which the sidebar shows one at a time."""

import atexit
from dataclasses import replace
from typing import Any

from ...core import Guest, ShrubError, StandRecipe
from ...core.base.parameters import Parameter
from ...core.models.contract import Model
from ...core.models.table import MODELS
from ...core.recipes.mix import Member
from ...core.recipes.plant_recipe import SPECIES
from ...core.recipes.stand_parameters import (
    GUEST_PARAMETERS,
    MOST_VARIANTS,
    OF_AGES,
    OF_SIZING,
    OF_SLOPES,
    SHARE,
    SPREAD,
    species_parameters,
)
from ..objects import placement, shrubs
from .requests import request

# For Blender 4.2; see properties.py.
atexit.register(globals().clear)
MEMBER, GUEST = (
    "member",
    "guest",
)  # how the names of the chosen species' or object's parameters begin
NEW_SHARE = 0.2  # of a species that is added, against the sum of the others'
ANY_SPECIES = MODELS["sagebrush"]  # every species file's model has the names of its parameters
_MEAN_DIAMETER = next(own for own in species_parameters("broadleaf") if own.name == "diameter")
_member_items: list[tuple[str, str, str, str, int]] = []  # Blender needs these strings kept alive
OF_GUEST = [replace(own, name=f"{GUEST}.{own.name}") for own in GUEST_PARAMETERS]
# Every model has these as one of a mix, so they are registered once and not for each.
OF_ANY_MEMBER = {
    own.name: replace(own, name=f"{MEMBER}.mix.{own.name}")
    for own in (*OF_AGES, MOST_VARIANTS, *OF_SLOPES)
}


def of_species(model: str) -> list[Parameter]:
    """The parameters of one species in a stand, under the names that a stand's recipe takes."""
    return [replace(p, name=f"{model}.{p.name}") for p in species_parameters(model)]


def of_member(model: str, is_sized: bool = True, of_file: Model = ANY_SPECIES) -> list[Parameter]:
    """The parameters of the species that is chosen in the sidebar, given its model.

    Those of a user's species have the defaults and limits of the model `of_file`.
    """
    known = of_file if model == SPECIES else MODELS.get(model)
    declared = species_parameters(known) if known else (SHARE, _MEAN_DIAMETER, SPREAD)
    kept = (own for own in declared if is_sized or own.name not in OF_SIZING)
    return [replace(own, name=f"{MEMBER}.{model}.{own.name}", form=None) for own in kept]


def mix_of(obj: Any) -> Any:
    """The recipe of a stand that has a mix, and otherwise None."""
    recipe = shrubs.recipe_of(obj) if shrubs.is_stand(obj) and not shrubs.damage(obj) else None
    return recipe if recipe and recipe.model == StandRecipe.model else None


def chosen_index(obj: Any) -> int:
    """Which of a stand's species, and after them of its objects, the sidebar shows."""
    recipe = mix_of(obj)
    count = len(recipe.species) + len(recipe.guests) if recipe else 0
    return max(min(obj.shrubwright.member_index, count - 1), 0)


def chosen_member(obj: Any) -> Member | None:
    """The species of a stand that the sidebar shows, if it shows one."""
    recipe, index = mix_of(obj), chosen_index(obj)
    return recipe.species[index] if recipe and index < len(recipe.species) else None


def chosen_guest(obj: Any) -> int:
    """Which of a stand's objects the sidebar shows. If it shows a species, that is an error."""
    index = chosen_index(obj) - len(mix_of(obj).species) if mix_of(obj) else -1
    if index < 0:
        raise ShrubError("a species is chosen, and not one of your objects; choose that first")
    return index


def add_object(self: Any, context: Any) -> None:
    """Put the picked object in the stand's mix, and empty the picker."""
    obj, picked = self.id_data, self.add_object
    if picked is None or not (recipe := mix_of(obj)):
        return
    self.add_object = None
    across = max(picked.dimensions[:2]) * placement.metres_per_unit() or 1.0
    share = Guest.share * sum(own.share for own in recipe.species)
    guest = Guest(picked.name, float(f"{share:.3g}"), float(f"{min(max(across, 0.01), 100):.3g}"))
    request(obj, lambda: recipe.with_guests([*recipe.guests, guest]))
    self.member_index = len(recipe.species) + len(recipe.guests)


def member_choices(self: Any, context: Any) -> list[tuple[str, str, str, str, int]]:
    """A choice for each species and each object of a stand's mix."""
    recipe = mix_of(self.id_data)
    entries = (
        [(own.recipe.title, own.share, "OUTLINER_OB_CURVES") for own in recipe.species]
        if recipe
        else []
    )
    entries += [(own.name, own.share, "OBJECT_DATA") for own in recipe.guests] if recipe else []
    whole = sum(share for _, share, _ in entries) or 1
    _member_items[:] = [
        (str(number), f"{name}, {share / whole:.0%}", "Show its settings", icon, number)
        for number, (name, share, icon) in enumerate(entries)
    ]
    return _member_items
