"""The values that were set in a stand or in its species, and that the stand has no use for."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..base.arrays import Bools
from ..base.parameters import Values, idle_warning
from ..geometry.terrain import Terrain
from ..models.contract import REPORT_NAMES
from ..plant.plant import DEAD, FALLEN
from ..scene.inventory import Inventory
from .mix import Member, number_in
from .plant_recipe import plant_preset
from .preset_files import is_preset_value
from .regrowth import curves_of
from .stand_parameters import MEMBER_PARAMETERS, MOST_VARIANTS, OF_SLOPES

_LISTED = "the inventory gives that of each plant"
_PLACED = "the inventory places the plants"
_OF_TERRAIN = ("slope_limit", "placement")
_OF_PATCHES = ("patchiness", "patch_size")
_OF_PLACING = ("cover", "plants_per_hectare", "spacing", "clumping", "clump_size", *_OF_TERRAIN)
_OF_COMPASS = ("north", "hemisphere")


def idle_in_stand(
    mix: Sequence[Member], terrain: Terrain | None, inventory: Inventory | None, stand: Values
) -> dict[str, str]:
    """The stand's own parameters that its species, terrain or inventory leave idle, with the reason."""
    planted = [own for own in mix if own.share or inventory]
    idle: dict[str, str] = {}
    if len(planted) < 2:
        idle |= dict.fromkeys(_OF_PATCHES, "the stand has only one species")
    if not any(map(curves_of, planted)):
        idle["age"] = "no species is chaparral; set a species' regrowth to have it follow"
    if planted and all(own.most_variants < stand["variants"] for own in planted):
        idle["variants"] = "each species has fewer, by its most_variants"
    if why := _why_no_slopes(mix, terrain, inventory):
        idle |= dict.fromkeys(_OF_COMPASS, why)
    elif not any(own.prefers_sun for own in planted):
        idle |= dict.fromkeys(_OF_COMPASS, "prefers_sun is 0 for every species")
    if not terrain:
        idle |= dict.fromkeys(_OF_TERRAIN, "there is no terrain")
    if inventory:
        idle |= dict.fromkeys((*_OF_PLACING, *_OF_PATCHES), _PLACED)
        idle["age"] = "the inventory gives each plant's size"
    elif terrain:
        idle |= dict.fromkeys(("size", "length"), "the plants cover the whole terrain")
    return idle


def _why_no_slopes(
    mix: Sequence[Member], terrain: Terrain | None, inventory: Inventory | None
) -> str:
    """Why the mix cannot answer to slope and aspect, or nothing if it can."""
    if inventory:
        return _PLACED
    if not terrain:
        return "there is no terrain"
    if terrain.is_flat:
        return "the terrain is level"
    return "the stand has only one species" if sum(own.share > 0 for own in mix) < 2 else ""


def idle_in_species(
    number: int,
    mix: Sequence[Member],
    terrain: Terrain | None,
    inventory: Inventory | None,
    stand: Values,
) -> dict[str, str]:
    """The settings and parameters of `mix[number]` that are idle, with the reason."""
    member = mix[number]
    if inventory:
        idle = _idle_in_survey(member, stand, inventory, _rows_of(number, mix, inventory))
    elif member.share:
        idle = _idle_in_any_stand(member, stand)
        if len(mix) == 1:
            idle["share"] = "it is the only species; cover sets how many plants there are"
    else:
        idle = dict.fromkeys((*member.settings, *member.recipe.values), "its share is 0")
        del idle["share"]
        if member.recipe.declaration.parameter("diameter").optional:
            del idle["diameter"]  # we filled it in
    if why := _why_no_slopes(mix, terrain, inventory):
        idle = dict.fromkeys((own.name for own in OF_SLOPES), why) | idle
    for own in OF_SLOPES:
        if (
            len({other.settings[own.name] for other in mix if other.share}) == 1
            and member.settings[own.name]
        ):
            idle.setdefault(own.name, "every species has the same; they count against each other")
    return idle


def idle_species_warnings(
    mix: Sequence[Member],
    terrain: Terrain | None,
    inventory: Inventory | None,
    stand: Values,
    title: str,
) -> Iterator[str]:
    """A warning for each idle value that was set in a species, given the stand's values and title."""
    for number, member in enumerate(mix):
        if inventory and not _rows_of(number, mix, inventory).any():
            yield f"species {number + 1}, {member.recipe.title}, has no plant in the inventory"
            continue
        idle = idle_in_species(number, mix, terrain, inventory, stand)
        values = {**member.recipe.values, **member.settings}
        titles = title, (plant_preset(member.source) or member.recipe).title
        for own in (*MEMBER_PARAMETERS, *member.recipe.parameters):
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
    if member.standing_dead or member.fallen:
        as_dead = recipe.with_values(condition=DEAD).idle()
        idle = {name: why for name, why in idle.items() if name in as_dead}
    if recipe.values["condition"] == DEAD:
        idle["standing_dead"] = "its condition is dead"
    elif recipe.values["condition"] == FALLEN:
        idle["fallen"] = "its condition is fallen"
    if member.young_share == 1 and recipe.values["height"] is None:
        idle["spread"] = "all its plants are young"
    if stand["age"] is None:
        idle["regrowth"] = "the stand's age is auto"
    if stand["variants"] < member.most_variants < MOST_VARIANTS.limits[1]:
        idle["most_variants"] = f"the stand's variants is only {stand['variants']}"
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
    idle |= dict.fromkeys(
        ("share", "spread", "young_share", "regrowth"), "the inventory lists the plants"
    )
    if recipe.values["dry_mass"] is None:  # or else they are the size at which it has that mass
        idle["height"] = _LISTED
        if not recipe.declaration.parameter("diameter").optional:  # or else we filled it in
            idle["diameter"] = _LISTED
    if not np.isnan(inventory.moisture[rows]).any():
        idle["moisture"] = _LISTED
    return idle
