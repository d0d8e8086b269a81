"""Asking for a new recipe from a control, without hanging the window."""

import math
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

import bpy

from ...core import ShrubError
from ...core.recipes.interface import AnyRecipe
from ..objects import shrubs

_PATIENCE, _PATIENCE_AT_REST = 0.8, 4.0  # s that a rebuild may take while a slider moves, and after
_REST = 0.3  # s


def _rebuild_within(obj: Any, recipe: AnyRecipe, seconds: float) -> None:
    """A slider must not hang a window. A slow tree waits for the Rebuild button, which can be stopped."""
    until = time.monotonic() + (math.inf if bpy.app.background else seconds)
    with closing(shrubs.rebuilding(obj, recipe, is_live=True)) as steps:
        for _ in steps:
            if time.monotonic() > until:
                return


def _rebuild_at_rest(identity: int, text: str) -> None:
    """Rebuild a stand, unless it was changed again or removed meanwhile."""
    obj = next((own for own in bpy.data.objects if own.session_uid == identity), None)
    if obj and obj.get(shrubs.RECIPE) == text and shrubs.is_stale(obj):
        try:
            _rebuild_within(obj, shrubs.recipe_of(obj), _PATIENCE_AT_REST)
        except ShrubError as error:
            obj[shrubs.ERROR] = str(error)


def request(obj: Any, make: Callable[[], AnyRecipe]) -> None:
    """Ask for a recipe from a control. What goes wrong is kept for the panel to show.

    A stand's variants take seconds to bake. So while a slider is dragged, it waits for that to rest.
    """
    try:
        recipe = make()
        obj[shrubs.RECIPE] = text = recipe.to_toml()
        obj.pop(shrubs.ERROR, None)
        if not obj.shrubwright.live or not shrubs.is_stale(obj):
            return
        region: Any = bpy.context.region
        if shrubs.is_stand(obj) and region and region.type == "UI":
            bpy.app.timers.register(
                partial(_rebuild_at_rest, obj.session_uid, text), first_interval=_REST
            )
        else:
            _rebuild_within(obj, recipe, _PATIENCE_AT_REST if shrubs.is_stand(obj) else _PATIENCE)
    except ShrubError as error:
        obj[shrubs.ERROR] = str(error)
