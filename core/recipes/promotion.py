"""Turning one plant of a stand, which is a stretched copy of a variant, into a full plant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..base.errors import ShrubError
from ..base.parameters import Values
from ..base.steps import finish
from ..plant.plant import Plant
from .editing import EditedLayout, no_such_row
from .mix import Member
from .plant_recipe import Recipe
from .planting import sample_of
from .variants import copies, mass_of

_DIGITS = 6  # of the values that are written


def promoted(
    values: Values, mix: Sequence[Member], stand: EditedLayout, is_survey: bool, number: int
) -> tuple[Recipe, Floats]:
    """The recipe of a plant with the size, mass and moisture of one row, and its 3x4 turn and place."""
    if number not in range(len(stand.after)):
        raise no_such_row(number, stand.after)
    row = stand.after[np.array([int(number)])]
    if not row.is_plant[0]:
        raise ShrubError(f"number {number} is a guest's object, and no plant; pick a plant")
    member = int(row.member[0])
    species = mix[member].recipe
    sample = sample_of(mix, member, stand, is_survey)
    made = finish(copies(species, row.sizes, row.rank, sample, values["variants"]))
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
    return recipe, np.column_stack([row.turns[0], row.position[0]])


def _of_variant(species: Recipe, variant: Plant) -> dict[str, float]:
    """The values that would follow the plant's own size, but that its copy took from its variant."""
    left_auto = "maturity" in species.values and species.values["maturity"] is None
    if left_auto and "maturity" in variant.derived and "maturity" not in species.idle():
        return {"maturity": variant.derived["maturity"]}
    return {}
