"""The values that were set in a stand's species, and that the stand has no use for."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.arrays import Bools
from ..base.parameters import Values, idle_warning
from ..models.contract import REPORT_NAMES
from ..scene.inventory import Inventory
from .mix import Member, number_in
from .plant_recipe import plant_preset
from .preset_files import is_preset_value
from .stand_parameters import SHARE, SPREAD

_LISTED = "the inventory gives that of each plant"


def idle_species_warnings(
    mix: Sequence[Member], inventory: Inventory | None, stand: Values, title: str
) -> Iterator[str]:
    """A warning for each, given the stand's own values and its title."""
    for number, member in enumerate(mix):
        if inventory is None:
            idle = _idle_in_any_stand(member, stand)
            if not member.share:
                idle = dict.fromkeys(("spread", *member.recipe.values), "its share is 0")
                if member.recipe.declaration.parameter("diameter").optional:
                    del idle["diameter"]  # we filled it in
            elif len(mix) == 1:
                idle["share"] = "it is the only species; cover sets how many plants there are"
        elif (rows := _rows_of(number, mix, inventory)).any():
            idle = _idle_in_survey(member, stand, inventory, rows)
        else:
            yield f"species {number + 1}, {member.recipe.title}, has no plant in the inventory"
            continue
        values = {**member.recipe.values, "share": member.share, "spread": member.spread}
        titles = title, (plant_preset(member.source) or member.recipe).title
        for own in (SHARE, SPREAD, *member.recipe.parameters):
            value = values[own.name]
            by_preset = any(is_preset_value(name, own.name, value) for name in titles)
            if own.name in idle and own.is_set(value) and not by_preset:
                yield idle_warning(f"{member.label}.{own.name}", idle[own.name])


def _rows_of(number: int, mix: Sequence[Member], inventory: Inventory) -> Bools:
    labels = [label for label in set(inventory.species) if number_in(mix, label) == number]
    return np.isin(inventory.species, labels)


def _idle_in_any_stand(member: Member, stand: Values) -> dict[str, str]:
    recipe = member.recipe
    # Each plant gets the mass that the allometry gives, so what that reads always counts.
    reads = recipe.declaration.allometry.reads
    idle = {name: why for name, why in recipe.idle().items() if name not in reads}
    for name in REPORT_NAMES:
        if recipe.values[name] != stand[name]:
            idle[name] = f"a stand has one {name} for all its species; set that"
    return idle


def _idle_in_survey(
    member: Member, stand: Values, inventory: Inventory, rows: Bools
) -> dict[str, str]:
    recipe = member.recipe
    # Heights that were not measured follow the species' equation, whatever its mean height.
    unmeasured = np.isnan(inventory.height[rows]).any()
    height = None if unmeasured else recipe.declaration.parameter("height").limits[1]
    idle = _idle_in_any_stand(member.with_values({"height": height}), stand)
    idle |= dict.fromkeys(("share", "spread"), "the inventory lists the plants")
    if recipe.values["dry_mass"] is None:  # or else they are the size at which it has that mass
        idle["height"] = _LISTED
        if not recipe.declaration.parameter("diameter").optional:  # or else we filled it in
            idle["diameter"] = _LISTED
    if not np.isnan(inventory.moisture[rows]).any():
        idle["moisture"] = _LISTED
    return idle
