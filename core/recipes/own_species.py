"""The users' own species in a stand's mix: adding one, and telling those of one name apart."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..scene.inventory import Inventory, plain_words
from .mix import Member, in_month_of
from .plant_recipe import Recipe
from .species_files import are_namesakes


def with_species_file(mix: Sequence[Member], text: str, old: str = "") -> tuple[Member, ...]:
    """The mix with the species of this file added, or in the place of `old` or of its namesake."""
    held = [member.recipe.species_file for member in mix if member.recipe.species_file]
    namesakes = (own for own in held if are_namesakes(own, text))
    old = old or (text if text in held else next(namesakes, ""))
    if not old:
        return _joined(mix, Member(Recipe.from_species(text)))
    return told_apart(
        replace(member, recipe=member.recipe.with_species(text))
        if member.recipe.species_file == old
        else member
        for member in mix
    )


def _joined(mix: Sequence[Member], new: Member) -> tuple[Member, ...]:
    """With a user's species in the place of ours of the same Latin name, or else after the rest."""

    def is_replaced(member: Member) -> bool:
        return not member.recipe.species_file and member.recipe.model == new.stands_for

    def replaced(member: Member) -> Member:
        old = member.recipe
        chosen = (own.name for own in old.parameters if own.is_set(old.values[own.name]))
        kept = {name: old.values[name] for name in ("diameter", *chosen) if new.recipe.takes(name)}
        return replace(member, recipe=new.recipe.with_values(**kept))

    if not any(map(is_replaced, mix)):
        return (*mix, in_month_of(mix, new))
    return tuple(replaced(member) if is_replaced(member) else member for member in mix)


def relabelled(inventory: Inventory, old: Sequence[Member], new: Sequence[Member]) -> Inventory:
    """The inventory with the labels of the new mix, since an edited file may have another name."""
    labels = {before.label: after.label for before, after in zip(old, new, strict=False)}
    return replace(inventory, species=tuple(labels.get(own, own) for own in inventory.species))


def told_apart(mix: Iterable[Member]) -> tuple[Member, ...]:
    """The mix with a number after the title of each species file whose title an earlier file has."""
    files: dict[str, str] = {}  # the text that has each title
    members = []
    for member in mix:
        recipe = member.recipe
        title = recipe.title
        number = 1
        while recipe.species_file and (
            files.setdefault(plain_words(title), recipe.species_file) != recipe.species_file
        ):
            number += 1
            title = f"{recipe.title} {number}"
        members.append(member if number == 1 else replace(member, recipe=recipe.with_title(title)))
    return tuple(members)
