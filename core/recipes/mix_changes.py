"""Changing the species of a stand's mix, by their names or by their places in it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ..base.errors import ShrubError, unknown
from ..base.parameters import Parameter, plain_name
from ..models.table import MODELS
from ..scene.inventory import Inventory
from .mix import Member, new_member, number_in
from .plant_recipe import plant_preset
from .stand_parameters import MEMBER_PARAMETERS, OF_SIZING, PARAMETERS

Mix = tuple[Member, ...]


def parameter_called(mix: Mix, typed: str) -> Parameter | None:
    """The declaration of what NAME or SPECIES.NAME sets in a stand of this mix, if there is one."""
    species, _, name = typed.rpartition(".")
    called = [member.recipe for member in mix if member.is_called(species)]
    preset = plant_preset(species)
    recipes = called or ([preset] if preset else [member.recipe for member in mix])
    declared = [
        *(() if species else PARAMETERS),
        *MEMBER_PARAMETERS,
        *(own for recipe in recipes for own in recipe.parameters),
        *(MODELS[species].parameters if species in MODELS else ()),
    ]
    return next((own for own in declared if own.name == name), None)


def with_value(mix: Mix, called: str, name: str, value: object, is_survey: bool) -> Mix:
    """With a value set in the species that are so `called`, or without a name in all that have it.

    A species that is called and absent is added.
    """
    species = list(mix)
    if called and not any(member.is_called(called) for member in species):
        species.append(new_member(called, species))
    chosen = [
        number
        for number, member in enumerate(species)
        if (member.is_called(called) if called else member.takes(name))
    ]
    if not chosen:
        raise unknown("stand parameter", name, _known_names(species))
    _check_are_used([name], is_survey)
    before = sum(species[number].share for number in chosen)
    for number in chosen:
        old, new = species[number], species[number].with_values({name: value})
        part = old.share / before if before else 1 / len(chosen)  # they keep their proportions
        species[number] = replace(new, share=new.share * part) if name == "share" else new
    return tuple(species)


def with_values_at(mix: Mix, index: int, changes: Mapping[str, object], is_survey: bool) -> Mix:
    """With other values in `mix[index]` alone."""
    plain = {plain_name(name): value for name, value in changes.items()}
    _check_are_used(plain, is_survey)
    member = _member_at(mix, index).with_values(plain).with_a_diameter()
    return (*mix[:index], member, *mix[index + 1 :])


def without(mix: Mix, index: int, inventory: Inventory | None) -> Mix:
    """Without `mix[index]`, if the stand can do without it."""
    title = _member_at(mix, index).recipe.title
    rest = (*mix[:index], *mix[index + 1 :])
    listed = set(inventory.species) if inventory else ()
    if any(number_in(rest, label) is None for label in listed):
        raise ShrubError(f"the inventory lists plants of {title}; delete those instead")
    if not rest:
        raise ShrubError(f"{title} is the stand's only species; add another first")
    return rest


def _known_names(mix: Sequence[Member]) -> list[str]:
    of_stand = [own.name for own in PARAMETERS]
    of_species = {name for member in mix for name in member.recipe.values}
    of_species |= {own.name for own in MEMBER_PARAMETERS}
    return [*of_stand, *sorted(of_species.difference(of_stand))]


def _check_are_used(names: Iterable[str], is_survey: bool) -> None:
    for name in names:
        if is_survey and name in OF_SIZING:
            raise ShrubError(
                f"an inventory gives each plant's size, so {name} is unused; leave it out"
            )


def _member_at(mix: Mix, index: int) -> Member:
    if index not in range(len(mix)):
        raise ShrubError(f"the stand has {len(mix)} species, and none at index {index}")
    return mix[index]
