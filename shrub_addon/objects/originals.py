"""The shrubs that were exported to a solver, which would cover their burning copies."""

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from ...core.formats.fds.results.plants import Burnt
from . import placement, shrubs

_HIDDEN_BY = "shrubwright_fds_hidden_by"  # points at the empty of the playback


def hide(root: Any, objects: Sequence[Any], burnt: Sequence[Burnt]) -> list[str]:
    """Hide those that were exported and still stand where their copies do. Returns a note on them."""
    hidden = []
    feet = {own.scene.recipe: own.scene.position for own in burnt}
    for obj in objects:
        is_shown = shrubs.is_shrub(obj) and not (obj.hide_render or obj.library)
        if not is_shown or shrubs.damage(obj):
            continue
        texts = {text for text, _ in shrubs.parse(shrubs.built_text(obj)).placed()}
        for recipe, positions in feet.items():
            if texts <= {text for text, _ in shrubs.parse(recipe).placed()}:
                foot = placement.in_world([obj]).position[0]
                if np.abs(positions - foot).max(axis=1).min() < 1e-3:
                    obj.hide_viewport = obj.hide_render = True
                    obj[_HIDDEN_BY] = root
                    hidden.append(obj.name)
    return [f"hidden, while a burning copy is shown: {', '.join(hidden)}"] if hidden else []


def show(root: Any) -> None:
    """Show again all that was hidden for this playback."""
    for obj in bpy.data.objects:
        if obj.get(_HIDDEN_BY) == root:
            obj.hide_viewport = obj.hide_render = False
            del obj[_HIDDEN_BY]
