"""The frames of a plant that grows: a tree by its years, and any other from small to its full size."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core import Scene, ShrubError
from ...core.base.steps import finish
from ...core.models.contract import Stage
from ...core.models.sizing import scale_to, scaled
from ...core.recipes.interface import AnyRecipe
from ...core.scene.scene import scene_of
from ..nodes.trees import find_modifier, set_input
from ..objects import growth, shrubs
from .shot import check_growth

_FIRST_SHARES = (0.15, 0.25, 0.4, 0.6, 0.8)  # of its full size; the least that grows is the first
_PAST_ROUNDING = 1e-6  # years


def growing_up(plants: Any, grown: Scene, frames: int, notes: list[str]) -> Callable[[int], Scene]:
    """A function that has the object show a frame, counted from 0, and returns that frame's plant."""
    recipe = shrubs.parse(grown.recipe)
    check_growth(recipe)
    if recipe.grows_by_years:
        return _by_years(plants, recipe, grown, frames, notes)
    shares = np.linspace(1, _first_share(recipe, grown), frames)[::-1]

    def show(number: int) -> Scene:
        is_last = number == frames - 1
        now = recipe if is_last else _smaller(recipe, grown, float(shares[number]))
        shrubs.rebuild(plants, now)
        return grown if is_last else scene_of(now.grow())

    return show


def _smaller(recipe: AnyRecipe, grown: Scene, share: float) -> AnyRecipe:
    """The recipe at a share of its size. What it leaves to the species' equations follows from that."""
    powers = {"diameter": 1, "height": 1, "dry_mass": 3}
    given = {name: recipe.values[name] for name in powers if recipe.values[name] is not None}
    if not given.keys() & {"diameter", "height"}:
        given["height"] = grown.plant(0).height
    return recipe.with_values(**{name: own * share ** powers[name] for name, own in given.items()})


def _first_share(recipe: AnyRecipe, grown: Scene) -> float:
    """The least share of its size at which the plant can be grown."""
    refusal = None
    for share in _FIRST_SHARES:
        try:
            _smaller(recipe, grown, share).grow()
        except ShrubError as error:
            refusal = error
        else:
            return share
    raise ShrubError(f"growth needs a larger plant, since this one has no smaller size: {refusal}")


def _by_years(
    plants: Any, recipe: AnyRecipe, grown: Scene, frames: int, notes: list[str]
) -> Callable[[int], Scene]:
    """Frames are whole years, unless there are more frames than years."""
    stages: list[Stage] = []
    finish(recipe.growing(stages))
    full = grown.plant(0)
    history = finish(growth.history_of(recipe, stages, full))
    growth.attach_years(plants, history)
    masses = {int(year): mass for year, _, mass in history[2]}
    years = np.array(list(masses))
    if frames <= len(years):
        ages = years[np.rint(np.linspace(len(years) - 1, 0, frames)[::-1]).astype(int)]
    else:
        ages = np.linspace(years[0], years[-1], frames)
        notes.append(
            f"{frames} frames show {len(years)} years, so some fall within a year; "
            "the fuel of such a frame is that of its year's end"
        )
    scale = scale_to(stages[-1].plant(), recipe.values["diameter"], recipe.values["height"])
    of_year = {stage.year: stage for stage in stages}

    def show(number: int) -> Scene:
        set_input(find_modifier(plants, growth.KEY), "Age", float(ages[number]))
        year = int(years[np.searchsorted(years, ages[number] - _PAST_ROUNDING)])
        plant = full
        if year < years[-1]:
            plant = scaled(of_year[year].plant(), scale)
            heavier = masses[year] / plant.dry_mass if recipe.values["dry_mass"] else 1
            plant = plant.reweighed(heavier, heavier)
            plant = replace(plant, recipe=full.recipe, surface_fuel=full.surface_fuel)
        now = scene_of(plant)
        return replace(now, derived={**now.derived, "year": year})

    return show
