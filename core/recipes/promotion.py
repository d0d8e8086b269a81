"""Turning one plant of a stand, which is a stretched copy of a variant, into a full plant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import Values
from ..base.steps import finish
from ..plant.plant import ALIVE, Plant
from .cohorts import cohorts
from .editing import EditedLayout, no_such_row
from .mix import Member
from .plant_recipe import Recipe
from .variants import mass_of

_DIGITS = 6  # of the values that are written


def promoted(
    values: Values, mix: Sequence[Member], stand: EditedLayout, is_survey: bool, number: int
) -> tuple[Recipe, Floats]:
    """The recipe of a plant like that of one row in all but its twigs, and its 3x4 turn and place."""
    if number not in range(len(stand.after)):
        raise no_such_row(number, stand.after)
    row = stand.after[np.array([int(number)])]
    if not row.is_plant[0]:
        raise ShrubError(f"number {number} is a guest's object, and no plant; pick a plant")
    groups = cohorts(mix, stand, values["variants"], is_survey)
    cohort = next(own for own in groups if number in own.rows)
    species = cohort.recipe
    made = finish(cohort.copies(row))
    (variant,) = made.variants
    own = {
        "diameter": row.sizes[0, 0],
        "height": row.sizes[0, 1],
        "dry_mass": mass_of(species, row.sizes)[0],
        **_of_variant(species, variant),
    }
    if not np.isnan(row.moisture[0]):
        own["moisture"] = row.moisture[0]
    changes = {
        name: float(f"{np.clip(value, *species.declaration.parameter(name).limits):.{_DIGITS}g}")
        for name, value in own.items()
    }
    seed = Recipe.from_toml(variant.recipe).values["seed"]
    recipe = replace(species, notes=()).with_values(**changes, seed=seed)
    if variant.condition != ALIVE:  # so that it does not warn of its species' month or moisture
        idle = recipe.idle().keys() - recipe.with_values(condition=ALIVE).idle().keys()
        recipe = recipe.with_values(
            **{own.name: own.default for own in recipe.parameters if own.name in idle}
        )
    return recipe, np.column_stack([row.turns[0], row.position[0]])


def _of_variant(species: Recipe, variant: Plant) -> dict[str, float]:
    """The values that would follow the plant's own size, but that its copy took from its variant."""
    left_auto = "maturity" in species.values and species.values["maturity"] is None
    if left_auto and "maturity" in variant.derived and "maturity" not in species.idle():
        return {"maturity": variant.derived["maturity"]}
    return {}
