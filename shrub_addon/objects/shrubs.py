"""Shrub and stand objects: making them, and rebuilding them in place.

All state is text on Blender's own data, so undo, duplication and saving need no help. The object holds
the recipe that the user asked for. Its data holds the recipe and the report of what it shows.
"""

import json
from functools import lru_cache
from typing import Any

import bpy

from ...core import Scene, ShrubError, report
from ...core.base.steps import Steps, finish, part
from ...core.fuel.report import Report
from ...core.recipes.interface import AnyRecipe
from ...core.recipes.readers import from_toml
from ...core.scene.scene import Vegetation, scene_of
from ..nodes import surface, wind
from ..nodes.trees import find_modifier
from . import growth, stands, surfaces
from .curves import plant_columns
from .data_blocks import can_refill, fill_curves

RECIPE = "shrubwright_recipe"
ERROR = "shrubwright_error"
_REPORT = "shrubwright_report"
_PROBE = "shrubwright_probe"
_REPORT_VERSION_KEY = "shrubwright_report_version"
_REPORT_VERSION = 2  # release 0.1.0 stored none, and knew no surface fuel
_FOLIAGE_TYPE = "shrubwright_look"
_MESHES = "shrubwright_meshes"
_LARGE = 20_000  # foliage units, above which the whole report slows a slider
_GROUP_TRIANGLES = 100_000

parse = lru_cache(maxsize=64)(from_toml)
_parse_report = lru_cache(maxsize=16)(json.loads)


def is_plant(obj: Any) -> bool:
    return obj is not None and obj.type == "CURVES" and RECIPE in obj


def is_stand(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH" and RECIPE in obj and RECIPE in obj.data


def is_shrub(obj: Any) -> bool:
    """Whether it is ours: one plant, or a stand."""
    return is_plant(obj) or is_stand(obj)


def recipe_of(obj: Any) -> AnyRecipe:
    """The recipe as last set, which the data lags behind after an error or with live update off."""
    return parse(str(obj[RECIPE]))


def built_text(obj: Any) -> str:
    """The recipe of what the object shows."""
    return str(obj.data.get(RECIPE, obj[RECIPE]))


def damage(obj: Any) -> str:
    """Why the object's recipe cannot be read, or nothing if it can."""
    try:
        recipe_of(obj)
    except ShrubError as error:
        return str(error)
    return ""


def foliage_type_of(obj: Any) -> str:
    """Whose twigs a shrub is drawn with."""
    return str(obj.data[_FOLIAGE_TYPE])


def derived(obj: Any) -> dict[str, float]:
    """What the optional parameters came to when the object was built."""
    return _parse_report(obj.data[_REPORT])["derived"] if _REPORT in obj.data else {}


def is_stale(obj: Any) -> bool:
    return obj.data.get(RECIPE) != obj[RECIPE]


def stored_report(obj: Any, brief: bool = False) -> Report | None:
    """The report as grown, or None once the object's data has been edited.

    After a slider's change, a large shrub of sprays has only a brief one, for the Fuel panel.
    Unless that will do, the rest is worked out here.
    """
    data = obj.data
    if _REPORT not in data or list(data.get(_PROBE, ())) != _probe(data):
        return None
    stored = _parse_report(data[_REPORT])
    return stored if brief or "profile" in stored else _whole_report(built_text(obj))


@lru_cache(maxsize=16)
def _whole_report(recipe: str) -> Report:
    return report(parse(recipe))


def has_old_report(obj: Any) -> bool:
    """Whether it is a stand whose stored figures an earlier release worked out in another way."""
    return is_stand(obj) and obj.data.get(_REPORT_VERSION_KEY, 1) < _REPORT_VERSION


def _probe(data: Any) -> list[float]:
    """The point count and a few coordinates: enough to notice an applied transform or a deletion."""
    mesh = isinstance(data, bpy.types.Mesh)
    points, field = (data.vertices, "co") if mesh else (data.position_data, "vector")
    picks = range(len(points) - 1, -1, -max(1, len(points) // 16))
    return [float(len(points)), *(part for i in picks for part in getattr(points[i], field))]


def _growing(recipe: AnyRecipe) -> Steps[tuple[Scene, growth.History | None]]:
    if not recipe.grows_by_years or recipe.shape:
        return scene_of((yield from recipe.growing())), None
    plant = yield from part(recipe.growing(stages := []), 0, 0.5)
    return scene_of(plant), (yield from part(growth.history_of(recipe, stages), 0.5, 1))


def create(recipe: AnyRecipe, collection: Any, grown: Vegetation | None = None) -> bpy.types.Object:
    """A new object in `collection`. Bad input raises before anything is made."""
    return finish(creating(recipe, collection, grown))


def creating(
    recipe: AnyRecipe, collection: Any, grown: Vegetation | None = None
) -> Steps[bpy.types.Object]:
    """A tree that is passed in grown gets no age slider."""
    grown, history = (scene_of(grown), None) if grown else (yield from _growing(recipe))
    obj = bpy.data.objects.new(recipe.title, _data(recipe, grown, recipe.title))
    obj[RECIPE] = grown.recipe
    _attach_nodes(obj, recipe, grown)
    growth.attach_years(obj, history)
    collection.objects.link(obj)
    return obj


def rebuild(obj: Any, recipe: AnyRecipe) -> None:
    """Show `recipe` on `obj`, and keep all else. Bad input raises and changes nothing."""
    finish(rebuilding(obj, recipe))


def rebuilding(obj: Any, recipe: AnyRecipe, is_live: bool = False) -> Steps[None]:
    """`rebuild` in steps. `is_live` is for a slider, which may store a brief report."""
    if obj.mode != "OBJECT":
        raise ShrubError("a shrub cannot be rebuilt while it is being edited; go to Object Mode")
    grown, history = yield from _growing(recipe)
    old = obj.data
    if grown.lone == is_stand(obj):
        raise ShrubError("a shrub cannot become a stand, nor a stand a shrub; add a new one")
    species = old.get(_FOLIAGE_TYPE)
    meshes = old.get(_MESHES, species)  # release 0.1.0 drew every plant with its species' twigs
    new, name = _data(recipe, grown, old.name, old, is_live), old.name
    if new != old:
        for slot in old.materials:
            new.materials.append(slot)
        obj.data = new
        if old.users == 0:
            (bpy.data.meshes if is_stand(obj) else bpy.data.hair_curves).remove(old)
            new.name = name
    obj[RECIPE] = grown.recipe
    obj.pop(ERROR, None)
    if meshes != new.get(_MESHES) or not new.materials or not find_modifier(obj, surface.KEY):
        _attach_nodes(obj, recipe, grown, species != new.get(_FOLIAGE_TYPE))
    growth.attach_years(obj, history)


def _data(
    recipe: AnyRecipe, grown: Scene, name: str, old: Any = None, is_live: bool = False
) -> Any:
    """Curves for one plant, or else a point for each, with the recipe and the report of what they show.

    It is the `old` data filled afresh where that can be, which spares Blender relinking the scene.
    """
    is_large = grown.lone and len(grown.variants[0].foliage) > _LARGE
    brief = is_live and is_large and grown.variants[0].sprays is not None
    figures = json.dumps(report(recipe, grown, brief))
    if grown.lone:
        curves = plant_columns(plant := grown.plant(0))
        data = old if can_refill(old) else bpy.data.hair_curves.new(name)
        fill_curves(data, *curves)
        data.update_tag()
        data[_FOLIAGE_TYPE] = plant.traits.foliage_type
        data[_MESHES] = surfaces.meshes_key(plant)
    else:
        data = stands.stand_points(grown, name)
    data[RECIPE] = grown.recipe
    data[_REPORT] = figures
    data[_REPORT_VERSION_KEY] = _REPORT_VERSION
    data[_PROBE] = _probe(data)
    return data


def _attach_nodes(obj: Any, recipe: AnyRecipe, grown: Scene, is_new_species: bool = True) -> None:
    """Give the object the modifier and the meshes that draw it."""
    if grown.lone:
        surfaces.attach_surface(obj, grown.plant(0), is_new_species)
    else:
        stands.attach_variants(obj, grown, recipe.values.get("triangles", _GROUP_TRIANGLES))


def add_wind(obj: Any) -> Any:
    """The wind modifier. It is added only on request, since it reruns the nodes on every frame."""
    return find_modifier(obj, wind.KEY) or add_effect(obj, "Shrub Wind", wind.wind_group())


def add_effect(obj: Any, name: str, group: Any) -> Any:
    """A modifier on the bare curves: first in the stack, but for the one that picks a tree's age."""
    modifier = obj.modifiers.new(name, "NODES")
    modifier.node_group = group
    obj.modifiers.move(len(obj.modifiers) - 1, int(find_modifier(obj, growth.KEY) is not None))
    return modifier
