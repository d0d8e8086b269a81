"""Shrub and stand objects: making them, and rebuilding them in place.

It also offers scripts what `records` reads from an object.
"""

from typing import Any

import bpy
import numpy as np

from ...core import Scene, ShrubError, report
from ...core.base.arrays import Floats
from ...core.base.steps import Steps, finish, part
from ...core.recipes.interface import AnyRecipe
from ...core.scene.scene import Vegetation, scene_of
from ..nodes import surface, wind
from ..nodes.trees import asset_key, find_modifier, get_input, has_input, renew, set_input
from . import applied, ground, growth, stands, surfaces
from .curves import plant_columns
from .data_blocks import can_refill, fill_curves
from .records import (
    ERROR,
    FOLIAGE_TYPE,
    MESHES,
    RECIPE,
    built_text,
    damage,
    derived,
    foliage_type_of,
    has_old_report,
    is_asset,
    is_plant,
    is_shrub,
    is_stale,
    is_stand,
    parse,
    recipe_of,
    record,
    stored_report,
)
from .units import metres_per_unit

__all__ = [
    "ERROR",
    "RECIPE",
    "add_effect",
    "add_wind",
    "built_text",
    "copy_wind",
    "create",
    "creating",
    "damage",
    "derived",
    "foliage_type_of",
    "has_old_nodes",
    "has_old_report",
    "is_asset",
    "is_plant",
    "is_shrub",
    "is_stale",
    "is_stand",
    "parse",
    "rebuild",
    "rebuilding",
    "recipe_of",
    "stored_report",
]
_LARGE = 20_000  # foliage units, above which the whole report slows a slider


def _growing(recipe: AnyRecipe) -> Steps[tuple[Scene, growth.History | None]]:
    if not recipe.grows_by_years or recipe.shape or recipe.cuts:
        return scene_of((yield from recipe.growing())), None
    grown = scene_of((yield from part(recipe.growing(stages := []), 0, 0.5)))
    return grown, (yield from part(growth.history_of(recipe, stages, grown.plant(0)), 0.5, 1))


def create(recipe: AnyRecipe, collection: Any, grown: Vegetation | None = None) -> bpy.types.Object:
    """A new object in `collection`. Bad input raises before anything is made."""
    return finish(creating(recipe, collection, grown))


def creating(
    recipe: AnyRecipe, collection: Any, grown: Vegetation | None = None
) -> Steps[bpy.types.Object]:
    """A tree that is passed in grown gets no age slider."""
    grown, history = (scene_of(grown), None) if grown else (yield from _growing(recipe))
    obj = bpy.data.objects.new(recipe.title, _data(recipe, grown, recipe.title, np.eye(4)))
    obj[RECIPE] = grown.recipe
    _attach_nodes(obj, recipe, grown)
    growth.attach_years(obj, history)
    if grown.lone:
        ground.attach_to_plant(obj, grown)
    applied.remember_basis(obj)
    collection.objects.link(obj)
    return obj


def rebuild(obj: Any, recipe: AnyRecipe) -> None:
    """Show `recipe` on `obj`, and keep all else. Bad input raises and changes nothing."""
    finish(rebuilding(obj, recipe))


def rebuilding(obj: Any, recipe: AnyRecipe, is_live: bool = False) -> Steps[None]:
    """`rebuild` in steps. `is_live` is for a slider, which may store a brief report."""
    if obj.mode != "OBJECT":
        raise ShrubError("a shrub cannot be rebuilt while it is being edited; go to Object Mode")
    if is_asset(obj):
        raise ShrubError("an asset cannot be rebuilt; make it editable first")
    grown, history = yield from _growing(recipe)
    old = obj.data
    if grown.lone == is_stand(obj):
        raise ShrubError("a shrub cannot become a stand, nor a stand a shrub; add a new one")
    species = old.get(FOLIAGE_TYPE)
    meshes = old.get(MESHES, species)  # release 0.1.0 drew every plant with its species' twigs
    matrix = applied.matrix_of(obj)
    new, name = _data(recipe, grown, old.name, matrix, old, is_live), old.name
    if new != old:
        for slot in old.materials:
            new.materials.append(slot)
        obj.data = new
        if old.users == 0:
            (bpy.data.meshes if is_stand(obj) else bpy.data.hair_curves).remove(old)
            new.name = name
    obj[RECIPE] = grown.recipe
    obj.pop(ERROR, None)
    applied.remember_basis(obj)
    # The node groups of an earlier release stay, since they may have been edited, until they cannot serve.
    is_applied = not np.array_equal(matrix, np.eye(4))
    must_renew = bool(is_applied or surfaces.own_twig(obj)) and has_old_nodes(obj)
    if must_renew and find_modifier(obj, wind.KEY):
        add_wind(obj)
    is_drawn = find_modifier(obj, surface.KEY) and new.materials
    if meshes != new.get(MESHES) or not is_drawn or must_renew:
        _attach_nodes(obj, recipe, grown, species != new.get(FOLIAGE_TYPE))
    growth.attach_years(obj, history)
    if grown.lone:
        ground.attach_to_plant(obj, grown)


def has_old_nodes(obj: Any) -> bool:
    """Whether a modifier is of an earlier release, and so knows no applied transform or own twig."""
    found = {
        key: find_modifier(obj, key) for key in (surface.KEY, wind.KEY, growth.KEY, stands.KEY)
    }
    return any(own and asset_key(own.node_group) != key for key, own in found.items())


def _data(
    recipe: AnyRecipe,
    grown: Scene,
    name: str,
    matrix: Floats,
    old: Any = None,
    is_live: bool = False,
) -> Any:
    """Curves for one plant, or else a point for each, with the recipe and the report of what they show.

    `matrix` is the transform that is applied to them. It is the `old` data filled afresh where that
    can be, which spares Blender relinking the scene.
    """
    is_large = grown.lone and len(grown.variants[0].foliage) > _LARGE
    brief = is_live and is_large and grown.variants[0].sprays is not None
    brief |= not old and not grown.lone  # a new stand's panels with the rest start folded
    figures = report(recipe, grown, brief)
    data: Any
    if grown.lone:
        curves = plant_columns(plant := grown.plant(0))
        data = old if can_refill(old) else bpy.data.hair_curves.new(name)
        fill_curves(data, *curves)
        data[FOLIAGE_TYPE] = plant.traits.foliage_type
        data[MESHES] = surfaces.meshes_key(plant)
    else:
        data = old if old and old.users == 1 and old.library is None else bpy.data.meshes.new(name)
        stands.fill_stand(data, grown)
    record(data, grown.recipe, figures)
    applied.track(data, matrix)
    data.update_tag()
    return data


def _attach_nodes(obj: Any, recipe: AnyRecipe, grown: Scene, is_new_species: bool = True) -> None:
    """Give the object the modifier and the meshes that draw it."""
    if grown.lone:
        surfaces.attach_surface(obj, grown.plant(0), is_new_species)
    else:
        stands.attach_plants(obj, grown, stands.triangles_of(recipe))


def add_wind(obj: Any) -> Any:
    """The wind modifier. It is added only on request, since it reruns the nodes on every frame.

    A new one loops over the scene's frames, and one of an earlier release is renewed.
    """
    modifier = find_modifier(obj, wind.KEY)
    if modifier and asset_key(modifier.node_group) == wind.KEY:
        return modifier
    if modifier:
        renew(modifier, wind.wind_group(), *wind.SETTINGS)
    else:
        modifier = add_effect(obj, "Shrub Wind", wind.wind_group())
    scene: Any = bpy.context.scene
    set_input(modifier, "Loop Frames", max(scene.frame_end - scene.frame_start + 1, 2))
    set_input(modifier, "Metres a Unit", metres_per_unit())
    return modifier


def copy_wind(source: Any, obj: Any) -> None:
    """Give an object the wind that `source` has, if any."""
    if blowing := find_modifier(source, wind.KEY):
        modifier = add_wind(obj)
        for name in (name for name in wind.SETTINGS if has_input(blowing, name)):
            set_input(modifier, name, get_input(blowing, name))


def add_effect(obj: Any, name: str, group: Any) -> Any:
    """A modifier on the bare curves: first in the stack, but for the one that picks a tree's age."""
    modifier = obj.modifiers.new(name, "NODES")
    modifier.node_group = group
    obj.modifiers.move(len(obj.modifiers) - 1, int(find_modifier(obj, growth.KEY) is not None))
    return modifier
