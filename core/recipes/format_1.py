"""Recipes of format 1, which release 0.1.0 wrote. They keep their plants until they are updated.

Format 2 changed some defaults. Each such parameter declares its `former` one, which fills in for
whatever a recipe of format 1 leaves out.
"""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from ..base import toml
from ..base.parameters import AUTO, Parameter, Values, plain_name
from ..models.shrubs.measured_controls import SEASON_MONTHS
from ..plant.plant import CONDITIONS

NO_FORMAT = (
    "the recipe names no format, so it keeps the lighter plants of release 0.1.0; begin it with "
    "the line format = 2 for the weighed ones, or with format = 1 to keep these"
)
# The lines that format 2 added to a recipe of format 1, as they stand when it is written again.
_ADDED_LINES = {
    "month": "month = 6",
    "dead_share": 'dead_share = "auto"',
    "condition": 'condition = "alive"',
    "trunks": 'trunks = "auto"',
    "habit": 'habit = "open"',
    "mass_model": 'mass_model = "paper"',
    "leaf_layers": "leaf_layers = 1.0",
    "placement": 'placement = "sequence"',
}
_ADDED_TO_STANDS = {
    *("patchiness", "patch_size", "north", "hemisphere", "young_share", "standing_dead", "fallen"),
    *("prefers_sun", "prefers_steep", "regrowth", "most_variants"),
}
_NEW_WORDS = {
    *("condition", "young_share", "standing_dead", "fallen"),
    *("prefers_sun", "prefers_steep", "regrowth", "most_variants"),
}
_NEW_PLACEMENT = (
    'placement = "by-place"'  # which changes only a stand that is scattered on a terrain
)
_OF_THE_PLANT = ("habit", "denseness", "mass_model")  # an update resets these, whatever they were

# What the presets set in release 0.1.0, for the stands of format 1 that name them.
# fmt: off
_LOBED_TREE: dict[str, Any] = {
    "years": 40, "plot_size": 20.0, "plot_height": 20.0, "leaves": "lobed", "leaf_scale": 0.9,
    "leaf_mass": 48.0, "leaf_area": 1600.0, "leaf_dry_mass": 9.6,
}
PRESETS: dict[str, dict[str, Any]] = {
    "chamise": {},
    "chamise-mature": {"diameter": 1.6, "height": 2.0, "maturity": 0.7, "dead_fraction": 0.12, "seed": 3},
    "chamise-old": {
        "diameter": 2.0, "height": 2.5, "maturity": 1.0, "irregularity": 0.8, "fullness": 0.3,
        "droop": 0.45, "lean": 6.0, "dead_fraction": 0.45, "season": "summer", "seed": 4,
    },
    "chamise-resprout": {
        "diameter": 0.7, "height": 0.55, "maturity": 0.0, "branches": 36, "fullness": 0.8,
        "droop": 0.1, "season": "winter", "moisture": 1.2, "seed": 5,
    },
    "chamise-young": {
        "diameter": 0.9, "height": 0.9, "maturity": 0.15, "droop": 0.2, "season": "winter", "seed": 2,
    },
    "juniper": {},
    "juniper-mature": {
        "diameter": 3.2, "denseness": "dense", "maturity": 0.6, "dead_fraction": 0.05,
        "season": "summer", "seed": 2,
    },
    "juniper-old": {
        "diameter": 4.6, "height": 3.7, "denseness": "dense", "maturity": 1.0, "irregularity": 0.85,
        "fullness": 0.25, "droop": 0.4, "lean": 7.0, "dead_fraction": 0.25, "season": "autumn", "seed": 5,
    },
    "juniper-young": {
        "diameter": 0.9, "height_model": "short", "denseness": "dense", "maturity": 0.0,
        "irregularity": 0.4, "fullness": 0.7, "droop": 0.15, "season": "winter", "seed": 3,
    },
    "deciduous": {},
    "sycamore": _LOBED_TREE | {"old_wander": 0.06, "segment_length": 0.2, "wood_density": 460.0},
    "sugar-maple": _LOBED_TREE | {
        "young_wander": 0.02, "segment_length": 0.295, "wood_density": 676.0, "stress_proportion": 2140.0,
    },
}
# fmt: on


def is_format_1(table: toml.Table) -> bool:
    """Whether a parsed recipe is of format 1. One that names none is, unless it sets what is newer."""
    if "format" in table:
        return table["format"] == 1
    species = table.get("species")
    tables = [table, *(species if isinstance(species, list) else ())]
    names = {
        plain_name(name).rpartition(".")[2]
        for own in tables
        if isinstance(own, dict)
        for name in own
    }
    return not names & (_ADDED_LINES.keys() | _ADDED_TO_STANDS)


def with_defines_renamed(values: Mapping[str, Any], declared: Container[str]) -> dict[str, Any]:
    """The values, with any that is for a #define under the name that the define has today.

    Some words have become settings since release 0.1.0, so a #define of one gets an underscore. A value
    that is given by the old name alone is still the define's.
    """
    renamed = dict(values)
    for name in _NEW_WORDS & values.keys():
        is_condition = str(values[name]).strip().lower() in CONDITIONS
        if f"{name}_" in declared and f"{name}_" not in values and not is_condition:
            renamed[f"{name}_"] = renamed.pop(name)
    return renamed


def former_values(parameters: Iterable[Parameter]) -> dict[str, Any]:
    """The defaults of format 1, where they are not today's."""
    return {own.name: own.former for own in parameters if own.former is not None}


def is_outdated(values: Values) -> bool:
    """Whether these values grow the natural form as release 0.1.0 did."""
    return values.get("form") == "natural" and values.get("habit") == "open"


def updates(parameters: Iterable[Parameter], values: Values) -> dict[str, Any]:
    """The changes that give an outdated shrub today's habit and masses.

    A value at the old default counts as not set, and becomes today's default. The others stay.
    """
    if not is_outdated(values):
        return {}
    changes = {
        own.name: own.default
        for own in parameters
        if own.name in _OF_THE_PLANT or (own.former is not None and values[own.name] == own.former)
    }
    if "mass_model" in values and values["height"] is None:  # chamise's auto height has changed
        changes["height"] = values["diameter"] / 2
    if values["season"] != AUTO and "season" not in changes:
        changes |= {"season": AUTO, "month": SEASON_MONTHS[values["season"]]}
    return changes


def as_release_wrote_it(recipe: str) -> str:
    """A recipe's TOML without what format 2 added to an old one, to know it by its old fingerprint."""
    lines = recipe.replace(f"format = {toml.FORMAT}\n", "format = 1\n", 1).split("\n")
    added = set(_ADDED_LINES.values())
    if "[terrain]" not in lines or "[inventory]" in lines:
        added.add(_NEW_PLACEMENT)
    return "\n".join(line for line in lines if line not in added)


def changes_between(old: str, new: str) -> str:
    """In words, the values that differ between the TOML of a recipe and that of its update."""
    lines = (text.replace("\\n", "\n").replace("\\", "").splitlines() for text in (old, new))
    changed = (
        f"{before.replace(' = ', ' ')} to {after.partition(' = ')[2]}".replace('"', "")
        for before, after in zip(*lines, strict=False)
        if before != after and " = " in before
    )
    return ", ".join(dict.fromkeys(changed))
