"""The few plants that a stand's many are copies of, and the mass of each copy."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.keyed_random import FAMILIES, KeyedRandom
from ..base.steps import Steps
from ..models.controls import EXTRAPOLATED
from ..plant.plant import ALIVE, FALLEN, Plant
from ..plant.plausibility import DENSEST_PACKING, overfull, solid_volumes
from .plant_recipe import Recipe, grown


@dataclass(frozen=True, eq=False)
class Copies:
    """The plants of one species, each as a stretched variant with a mass of its own."""

    variants: list[Plant]
    variant: Ints
    scale: Floats  # (n, 3): along the variant's x, y and z
    foliage_factor: Floats
    wood_factor: Floats
    warnings: list[str]


def _typical(sizes: Floats, count: int) -> Floats:
    """`count` typical rows of `sizes`: the means of groups, got by halving the most varied one."""
    groups = [sizes]
    while len(groups) < min(count, len(sizes)):
        varied = [
            group.var(axis=0).sum() * len(group) + 1e-9 * (len(group) - 1) for group in groups
        ]
        group = groups.pop(int(np.argmax(varied)))
        along = group[:, np.argmax(group.var(axis=0))]
        cut = int((along < along.mean() - 1e-9).sum()) or len(group) // 2
        groups += np.split(group[np.argsort(along, kind="stable")], [cut])
    return np.array([group.mean(axis=0) for group in groups])


def mass_of(recipe: Recipe, sizes: Floats) -> Floats:
    """The correlated dry mass at each (diameter, height). A recipe's own mass is that at its size."""
    allometry, values = recipe.declaration.allometry, recipe.values
    masses = allometry.mass(values, *sizes.T)
    if values["dry_mass"] is None:
        return masses
    diameter = np.array([values["diameter"]])
    height = allometry.height(values, diameter) if values["height"] is None else values["height"]
    return masses * values["dry_mass"] / allometry.mass(values, diameter, height + 0 * diameter)


def one_of_each_kind(warnings: list[str]) -> tuple[str, ...]:
    """Of warnings that differ only in their figures, the first."""
    kinds: dict[str, str] = {}
    for warning in warnings:
        kinds.setdefault(re.sub(r"\d[\d.,]*", "", warning), warning)
    return tuple(kinds.values())


def copies(recipe: Recipe, sizes: Floats, rank: Ints, sample: Floats, count: int) -> Steps[Copies]:
    """Plants of the (diameter, height) `sizes`, as copies of at most `count` that suit `sample`.

    Dead ones are stretched and weighed as they were in life, and lose what their variant lost.
    """
    condition = recipe.values["condition"]
    made = yield from _living(recipe.with_values(condition=ALIVE), sizes, rank, sample, count)
    if condition == ALIVE:
        return made
    of_living = (Recipe.from_toml(plant.recipe) for plant in made.variants)
    variants = [grown(own.with_values(condition=condition).to_toml()) for own in of_living]
    # What was the height of a fallen plant lies along x.
    scale = made.scale[:, ::-1] if condition == FALLEN else made.scale
    return replace(made, variants=variants, scale=scale)


def _living(recipe: Recipe, sizes: Floats, rank: Ints, sample: Floats, count: int) -> Steps[Copies]:
    model = recipe.declaration
    typical = _typical(np.log(sample), count)
    apart = ((np.log(sizes)[:, None] - typical) ** 2).sum(axis=2)
    # Among variants that fit equally well, plants take turns by their rank.
    apart += 1e-7 * ((rank[:, None] + np.arange(len(typical))) % len(typical))
    used, variant = np.unique(np.argmin(apart, axis=1), return_inverse=True)

    def within(name: str, value: float) -> float:
        return float(f"{np.clip(value, *model.parameter(name).limits):.4g}")

    seed = recipe.values["seed"]
    variants: list[Plant] = []
    warnings: list[str] = []
    for number, (diameter, height) in zip(used.tolist(), np.exp(typical[used]), strict=True):
        size = within("diameter", diameter), within("height", height)
        changes = {
            "diameter": size[0],
            "height": size[1],
            "dry_mass": within("dry_mass", mass_of(recipe, np.array([size]))[0]),
            "seed": seed % FAMILIES
            + FAMILIES * int(KeyedRandom(seed).uniform("variant", number)[0] * 100_000),
        }
        own = recipe.with_values(**changes)
        variants.append(plant := grown(own.to_toml()))
        # The stand itself speaks of its plants' sizes and of its idle values.
        unmet = own.unmet(plant)
        for warning in plant.warnings:
            if warning not in unmet and not warning.endswith(EXTRAPOLATED):
                warnings.append(warning)
        yield len(variants) / len(used)
    scale = sizes / np.array([(plant.crown_diameter, plant.height) for plant in variants])[variant]
    factor = mass_of(recipe, sizes) / np.array([p.derived["dry_mass"] for p in variants])[variant]
    # Where only foliage is correlated, wood has pipes in proportion to it, as long as the plant is.
    longer = 1 if model.allometry.includes_wood else np.sqrt(scale.prod(axis=1))
    ratios = [model.allometry.wood_ratio(recipe.values, *own.T) for own in (sizes, sizes / scale)]
    if ratios[0] is not None and ratios[1] is not None:
        longer = ratios[0] / ratios[1]
        if model.allometry.includes_wood:  # so the factor was the total's, and not the foliage's
            factor = factor * (1 + ratios[1]) / (1 + ratios[0])
    made = Copies(variants, variant, scale[:, [0, 0, 1]], factor, factor * longer, warnings)
    return replace(made, warnings=made.warnings + _overfull(made))


def _overfull(made: Copies) -> list[str]:
    """A warning if copies are too small for their mass, though their variant is not."""
    count = 0
    for number, plant in enumerate(made.variants):
        own = made.variant == number
        wood, leaves = solid_volumes(plant)
        solid = wood * made.wood_factor[own] + leaves * made.foliage_factor[own]
        volume_scale = made.scale[own].prod(axis=1)
        if not overfull(plant, np.array([wood + leaves]))[0]:
            count += int(overfull(plant, solid / volume_scale).sum())
    warning = (
        f"in {count:,} of its plants, wood and foliage fill over {DENSEST_PACKING:.0%} of the crown's hull, "
        "which no real plant does; check their sizes"
    )
    return [warning] if count else []
